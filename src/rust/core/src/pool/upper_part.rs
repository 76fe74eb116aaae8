//! Where the top third of a book starts, and how far it reaches.

use crate::losses::book::Book;
use crate::losses::hazard::{cum_hazards, CumHazard};
use crate::pool::settings::{LEAST_EXCESS, UPPER_PART};

/// A book with the estimate of its cumulative hazard.
pub struct Observed<'a> {
    pub book: &'a Book,
    pub hazards: Vec<CumHazard>,
}

#[derive(Debug, Clone, Copy)]
pub struct UpperPart {
    /// In logs.
    pub start: f64,
    /// The variance of the cumulative hazard there.
    pub variance: f64,
    /// The observed losses above it, and the log amount over which claims were at risk there.
    pub events: f64,
    pub exposure: f64,
    /// The cumulative hazard by which `start` falls short of the top third, as under a low limit.
    /// It is negative by up to one claim's step where `start` is the first loss past that point.
    pub unreached: f64,
}

impl UpperPart {
    /// The mean log excess, which is Hill's estimate, or `None` if no loss shows it.
    pub fn excess(&self) -> Option<f64> {
        (self.events > 0.0).then(|| (self.exposure / self.events).max(LEAST_EXCESS))
    }
}

impl<'a> Observed<'a> {
    pub fn new(book: &'a Book) -> Self {
        Self {
            book,
            hazards: cum_hazards(book),
        }
    }

    pub fn claims(&self) -> f64 {
        self.book.rows.iter().map(|row| row.weight()).sum()
    }

    /// The lowest truncation point, or `None` if some claim has none.
    pub fn lowest_point(&self) -> Option<f64> {
        let truncated: f64 = self.book.entries.iter().map(|entry| entry.weight).sum();
        let lowest = self.book.entries.last().map(|entry| entry.point);
        lowest.filter(|_| truncated > self.claims() - 0.5)
    }

    pub fn cum_hazard_below(&self, amount: f64) -> f64 {
        let below = self.book.rows.partition_point(|row| row.loss >= amount);
        self.hazards.get(below).map_or(0.0, |hazard| hazard.above)
    }

    /// The total over claims of how far `scale` rises while each is at risk. It is 0 up to `from`.
    pub fn exposure(&self, from: f64, scale: impl Fn(f64) -> f64) -> f64 {
        let rows = self.book.rows.iter().take_while(|row| row.loss > from);
        let entries = self
            .book
            .entries
            .iter()
            .take_while(|entry| entry.point > from);
        rows.map(|row| row.weight() * scale(row.loss)).sum::<f64>()
            - entries
                .map(|entry| entry.weight * scale(entry.point))
                .sum::<f64>()
    }

    /// Of the cumulative hazard `wanted`, in the row `at`. Equal losses past it add no doubt.
    fn variance_at(&self, at: usize, wanted: f64) -> f64 {
        let hazard = self.hazards[at];
        if self.book.rows[at].observed <= 1.0 {
            return hazard.variance;
        }
        let below = self.hazards.get(at + 1).map_or(0.0, |next| next.variance);
        (below + (wanted - hazard.below).exp_m1() / hazard.at_risk).min(hazard.variance)
    }

    /// That of the losses past the cumulative hazard `from`.
    pub fn upper_part(&self, from: f64) -> UpperPart {
        let (wanted, rows) = (from + UPPER_PART, &self.book.rows);
        let at = self
            .hazards
            .partition_point(|hazard| hazard.above >= wanted)
            .max(1)
            - 1;
        // One largest loss is too wild to mark the start, so the next one falls short of it.
        let is_lone_top = at == 0 && rows.len() > 1 && rows[0].observed == 1.0;
        let at = at + usize::from(is_lone_top);
        let (start, hazard) = (rows[at].loss, self.hazards[at]);
        UpperPart {
            start: start.ln(),
            variance: self.variance_at(at, wanted),
            events: rows[..at].iter().map(|row| row.observed).sum(),
            exposure: self.exposure(start, |loss| loss.ln() - start.ln()),
            unreached: (wanted - hazard.above).max(-1.0 / hazard.at_risk),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, pareto_book};

    #[test]
    fn a_pareto_book_has_its_index_as_the_excess_of_any_upper_part() {
        let book = pareto_book(3000, 0.6);
        for from in [0.0, 1.0] {
            let part = Observed::new(&book).upper_part(from);
            assert_close(part.start, 0.6 * (from + 3f64.ln()), 0.01);
            assert_close(part.excess().unwrap(), 0.6, 0.01);
        }
    }
}
