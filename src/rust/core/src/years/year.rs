//! One year of a dated book, and the years brought into one money.

use crate::losses::book::{Book, Entry, Resolution, Row};
use crate::runtime::memory::collected;
use crate::Result;

pub struct Year {
    /// Years before the one priced, as a negative number.
    pub time: f64,
    pub exposure: f64,
    /// Brings its money to that of the year priced, by the user's index.
    pub index: f64,
    /// In its own money. It may be empty.
    pub book: Book,
    /// Its open claims with nothing paid.
    pub open: f64,
}

impl Year {
    /// Brings its money to that of the year priced, with a further trend.
    pub fn factor(&self, trend: f64) -> f64 {
        self.index * (-trend * self.time).exp()
    }

    /// The number of its claims that are not nil.
    pub fn claims(&self) -> f64 {
        self.open + self.book.rows.iter().map(Row::weight).sum::<f64>()
    }

    /// The total of its losses, at the user's index.
    pub fn cost(&self) -> f64 {
        self.index
            * self
                .book
                .rows
                .iter()
                .map(|row| row.loss * row.weight())
                .sum::<f64>()
    }

    /// Its truncation points with their claims, and those with none at a point of 0.
    fn points(&self) -> impl Iterator<Item = Entry> + '_ {
        let truncated: f64 = self.book.entries.iter().map(|entry| entry.weight).sum();
        let (point, weight) = (0.0, self.claims() - truncated);
        let untruncated = (weight > 0.5).then_some(Entry { point, weight });
        self.book.entries.iter().copied().chain(untruncated)
    }
}

/// Each year's truncation points in its own money, merged where they are within 1%. A year with no
/// claim shows none, so it takes those of the nearest year that has claims.
pub fn reporting_points(years: &[Year]) -> Vec<Vec<Entry>> {
    let shown: Vec<&Year> = years.iter().filter(|year| year.claims() > 0.0).collect();
    let points_of = |year: &Year| {
        let gap = |other: &Year| (other.time - year.time).abs();
        let nearest = shown
            .iter()
            .copied()
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
            .unwrap_or(year);
        let mut points: Vec<Entry> = nearest.points().collect();
        points.dedup_by(|next, last| {
            let is_near = next.point > 0.99 * last.point;
            last.weight += if is_near { next.weight } else { 0.0 };
            is_near
        });
        points
    };
    years.iter().map(points_of).collect()
}

/// The share of a year's losses that is reported and exceeds `floor`. `chance` is that of exceeding
/// an amount of its money. A claim stands for one over its chance of reaching its own point.
pub fn reported_share(points: &[Entry], floor: f64, chance: impl Fn(f64) -> f64) -> f64 {
    let (mut all, mut counted) = (0.0, 0.0);
    for entry in points {
        let losses = entry.weight / chance(entry.point).max(1e-100);
        all += losses;
        counted += losses * chance(entry.point.max(floor));
    }
    counted / all
}

/// All the years as one book, in the money of the year priced. A total loss stays one.
pub fn merged(years: &[Year], trend: f64, maximum: f64, resolution: &Resolution) -> Result<Book> {
    let in_money = |year: &Year| {
        let factor = year.factor(trend);
        let moved = |amount: f64| match amount < maximum {
            true => (amount * factor).clamp(f64::MIN_POSITIVE, maximum.min(f64::MAX)),
            false => maximum,
        };
        let row = |&row: &Row| Row {
            loss: moved(row.loss),
            ..row
        };
        let entry = |&entry: &Entry| Entry {
            point: moved(entry.point),
            ..entry
        };
        Ok(Book {
            rows: collected(year.book.rows.iter().map(row))?,
            exact: year.book.exact,
            entries: collected(year.book.entries.iter().map(entry))?,
        })
    };
    Book::joined(
        &years.iter().map(in_money).collect::<Result<Vec<_>>>()?,
        resolution,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn year(time: f64, losses: &[f64], point: f64) -> Year {
        let weight = losses.len() as f64;
        let book = Book {
            rows: losses
                .iter()
                .map(|&loss| Row::of_claim(loss, false))
                .collect(),
            exact: losses.len(),
            entries: Vec::from_iter((weight > 0.0).then_some(Entry { point, weight })),
        };
        Year {
            time,
            exposure: 1.0,
            index: 2.0,
            book,
            open: 0.0,
        }
    }

    #[test]
    fn money_moves_by_the_index_and_the_trend_but_cost_by_the_index_alone() {
        let year = year(-3.0, &[7.0, 3.0], 1.0);
        assert_close(year.factor(1.1f64.ln()), 2.0 * 1.331, 1e-12);
        assert_close(year.cost(), 20.0, 1e-12);
    }

    #[test]
    fn an_empty_year_takes_the_points_of_the_nearest_with_claims() {
        let years = [
            year(-5.0, &[9.0], 1.0),
            year(-2.0, &[], 0.0),
            year(-1.0, &[9.0], 4.0),
        ];
        let points: Vec<f64> = reporting_points(&years)
            .iter()
            .map(|of| of[0].point)
            .collect();
        assert_eq!(points, [1.0, 4.0, 4.0]);
    }

    #[test]
    fn a_claim_stands_for_the_losses_that_its_deductible_hid() {
        // 100 losses meet each deductible, and exceed x with chance 1 / x.
        let points = [(4.0, 25.0), (1.0, 100.0)].map(|(point, weight)| Entry { point, weight });
        assert_close(
            reported_share(&points, 0.0, f64::recip),
            125.0 / 200.0,
            1e-12,
        );
        assert_close(
            reported_share(&points, 2.0, f64::recip),
            75.0 / 200.0,
            1e-12,
        );
    }
}
