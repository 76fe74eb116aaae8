//! One group's claims of one year, and a group's years brought into one money.

use crate::heaps::search::{mark, Year};
use crate::losses::book::{is_total, Book, Entry, Resolution, COARSE_SHARE};
use crate::losses::claims::Claim;
use crate::Result;
use std::sync::Arc;

/// A risk among those of the covariates, and its share of something.
pub type Share = (usize, f64);

#[derive(Clone, Default)]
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
    /// The log of a further factor on its amounts: the trend in size, and the drift of the mix.
    pub growth: f64,
    /// Its group's level in each of several columns that make the groups, from 0.
    pub levels: Vec<usize>,
    /// With covariates, its positive claims one by one.
    pub rated: Vec<Claim>,
    /// With a profile: the shares of its exposure, and of that of the year priced; and the factor
    /// that their difference has put on `exposure`.
    pub risks: Arc<Vec<Share>>,
    pub coming: Arc<Vec<Share>>,
    pub mix_factor: f64,
}

impl Stratum {
    /// The log of what brings its money to that of the year priced.
    pub fn log_factor(&self) -> f64 {
        self.index.ln() + self.growth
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

    /// As trends and scales see it: with no heaps, in few rows, and with total losses cut short.
    pub fn coarse(&self, maximum: f64) -> Self {
        Self {
            book: self
                .book
                .without_heaps()
                .coarse(4.0 * COARSE_SHARE)
                .cut_short_at(maximum),
            levels: Vec::new(),
            rated: Vec::new(),
            risks: Arc::default(),
            coming: Arc::default(),
            ..*self
        }
    }
}

pub fn mark_heaps(groups: &mut [Vec<Stratum>], maximum: f64) -> Result<()> {
    let years = groups.iter_mut().map(|strata| {
        strata
            .iter_mut()
            .map(|stratum| Year {
                time: stratum.time,
                book: &mut stratum.book,
            })
            .collect()
    });
    mark(&mut Vec::from_iter(years), maximum)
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
pub fn merged(strata: &[Stratum], maximum: f64, resolution: &Resolution) -> Result<Book> {
    let in_money = |stratum: &Stratum| {
        let factor = stratum.index * stratum.growth.exp();
        stratum
            .book
            .moved(|amount| match is_total(amount, maximum) {
                true => amount,
                false => {
                    (amount * factor).clamp(f64::MIN_POSITIVE.min(amount), maximum.min(f64::MAX))
                }
            })
    };
    let years: Vec<Book> = strata.iter().map(in_money).collect::<Result<_>>()?;
    let mut book = Book::joined(&years, resolution)?;
    let floor = |year: &Book| Entry {
        point: year.lowest_point(),
        weight: year.claims(),
    };
    book.floors = years
        .iter()
        .map(floor)
        .filter(|floor| floor.weight > 0.0)
        .collect();
    book.floors.sort_by(|a, b| b.point.total_cmp(&a.point));
    // Every year has its part of each heap, in one order.
    if let Some(heaps) = &mut book.heaps {
        heaps.smooth.floors = book.floors.clone();
        let later = heaps.found.split_off(heaps.found.len() / years.len());
        for (at, part) in later.iter().enumerate() {
            let count = heaps.found.len();
            heaps.found[at % count].take_in(part);
        }
    }
    Ok(book)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, stratum, RESOLUTION};

    #[test]
    fn money_moves_by_the_index_and_the_trend_but_cost_by_the_index_alone() {
        let year = Stratum {
            index: 2.0,
            growth: 3.0 * 1.1f64.ln(),
            ..stratum(-3.0, &[7.0, 3.0], 1.0)
        };
        assert_close(year.cost(), 20.0, 1e-12);
        let book = merged(&[year], f64::INFINITY, &RESOLUTION).unwrap();
        assert_close(book.largest(), 14.0 * 1.331, 1e-12);
    }
}
