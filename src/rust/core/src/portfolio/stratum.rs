//! One group's claims of one year, and a group's years brought into one money.

use crate::losses::book::{is_total, Book, Entry, Resolution, Row, Settlement};
use crate::portfolio::settlements::without_settlements;
use crate::Result;

#[derive(Clone)]
pub struct Stratum {
    /// Years before the one priced, as a negative number. It is 0 for claims with no date.
    pub time: f64,
    /// Relative to that of the year priced.
    pub exposure: f64,
    /// Brings its money to that of the year priced, by the user's index.
    pub index: f64,
    /// In its own money. It may be empty.
    pub book: Book,
    /// Its open claims with nothing paid.
    pub open: f64,
}

/// A coarse row holds at most this share of the claims above it.
const COARSE_SHARE: f64 = 0.005;

impl Stratum {
    /// The log of what brings its money to that of the year priced, with a further trend.
    pub fn log_factor(&self, trend: f64) -> f64 {
        self.index.ln() - trend * self.time
    }

    /// The number of its claims that are not nil.
    pub fn claims(&self) -> f64 {
        self.open + self.book.claims()
    }

    /// The total of its losses, at the user's index.
    pub fn cost(&self) -> f64 {
        let costs = self.book.rows.iter().map(|row| row.loss * row.weight());
        self.index * costs.sum::<f64>()
    }

    /// With total losses taken as censored.
    pub fn cut_short_at(&self, maximum: f64) -> Self {
        let mut cut = self.clone();
        for row in &mut cut.book.rows {
            *row = row.cut_short_at(maximum);
        }
        cut
    }

    /// With a large book in about a thousand rows, which is enough for trends and scales. A total
    /// loss is one that was cut short, and settlements are thinned.
    pub fn coarse(&self, maximum: f64, tie_scale: f64) -> Self {
        let book = without_settlements(self.cut_short_at(maximum).book, tie_scale);
        let (mut rows, mut above) = (Vec::<Row>::new(), 0.0);
        for &row in &book.rows {
            match rows.last_mut() {
                Some(last) if last.weight() + row.weight() <= COARSE_SHARE * above => {
                    last.take_in(row)
                }
                _ => rows.push(row),
            }
            above += row.weight();
        }
        let (mut entries, mut above) = (Vec::<Entry>::new(), 0.0);
        for &entry in &book.entries {
            match entries.last_mut() {
                Some(last) if last.weight + entry.weight <= COARSE_SHARE * above => {
                    (last.point, last.weight) = (entry.point, last.weight + entry.weight)
                }
                _ => entries.push(entry),
            }
            above += entry.weight;
        }
        Self {
            book: Book::exact(rows, entries),
            ..*self
        }
    }
}

pub fn claims(strata: &[Stratum]) -> f64 {
    strata.iter().map(Stratum::claims).sum()
}

/// The mean time of a group's claims.
pub fn mean_time(strata: &[Stratum]) -> f64 {
    strata
        .iter()
        .map(|one| one.time * one.claims())
        .sum::<f64>()
        / claims(strata)
}

/// All of a group's years as one book, in the money of the year priced. A total loss stays one.
pub fn merged(
    strata: &[Stratum],
    trend: f64,
    maximum: f64,
    resolution: &Resolution,
) -> Result<Book> {
    let in_money = |stratum: &Stratum| {
        let factor = stratum.index * (-trend * stratum.time).exp();
        stratum
            .book
            .moved(|amount| match is_total(amount, maximum) {
                true => amount,
                false => {
                    (amount * factor).clamp(f64::MIN_POSITIVE.min(amount), maximum.min(f64::MAX))
                }
            })
    };
    let mut book = Book::joined(
        &strata.iter().map(in_money).collect::<Result<Vec<_>>>()?,
        resolution,
    )?;
    // The years' settlements are parts of one.
    if let Some(part) = book.settlements.first() {
        let surplus = Book::joined(
            book.settlements.iter().map(|part| &part.surplus),
            resolution,
        )?;
        book.settlements = vec![Settlement { surplus, ..*part }];
    }
    Ok(book)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, pareto_book, stratum, RESOLUTION};

    #[test]
    fn money_moves_by_the_index_and_the_trend_but_cost_by_the_index_alone() {
        let year = Stratum {
            index: 2.0,
            ..stratum(-3.0, &[7.0, 3.0], 1.0)
        };
        assert_close(year.cost(), 20.0, 1e-12);
        let book = merged(&[year], 1.1f64.ln(), f64::INFINITY, &RESOLUTION).unwrap();
        assert_close(book.largest(), 14.0 * 1.331, 1e-12);
    }

    #[test]
    fn a_coarse_book_keeps_its_claims_and_their_total() {
        let year = Stratum {
            book: pareto_book(20_000, 0.5),
            ..stratum(0.0, &[], 0.0)
        };
        let coarse = year.coarse(f64::INFINITY, 1.0);
        assert!(coarse.book.rows.len() < 1500);
        assert_close(coarse.claims(), 20_000.0, 1e-12);
        assert_close(coarse.cost(), year.cost(), 1e-12);
    }
}
