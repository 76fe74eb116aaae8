//! Nelson and Aalen's estimate of a book's cumulative hazard, which is minus the log of the chance
//! of exceeding a loss.

use crate::losses::book::{Book, Entry, Row};
use statrs::function::gamma::digamma;

/// The estimate at one row.
#[derive(Debug, Clone, Copy, Default)]
pub struct CumHazard {
    pub at_risk: f64,
    /// Just below the row's losses, and just above them.
    pub below: f64,
    pub above: f64,
    /// The variance of `above`.
    pub variance: f64,
}

/// A claim is at risk from its truncation point up to its loss.
fn at_risk(book: &Book) -> impl Iterator<Item = f64> + '_ {
    let (mut entries, mut reached) = (book.entries.iter().peekable(), 0.0);
    book.rows.iter().map(move |row: &Row| {
        reached += row.weight();
        while let Some(entry) = entries.next_if(|entry| entry.point > row.loss) {
            reached -= entry.weight;
        }
        f64::max(reached, row.weight())
    })
}

/// For each row. Equal losses are taken one after another, as if they had been rounded.
pub fn cum_hazards(book: &Book) -> Vec<CumHazard> {
    let unfilled = |at_risk| CumHazard {
        at_risk,
        ..CumHazard::default()
    };
    let mut hazards: Vec<CumHazard> = at_risk(book).map(unfilled).collect();
    let (mut total, mut variance) = (0.0, 0.0);
    for (hazard, row) in hazards.iter_mut().zip(&book.rows).rev() {
        let (first, last) = (hazard.at_risk, hazard.at_risk + 1.0 - row.observed);
        hazard.below = total;
        total += match row.observed == 1.0 {
            true => 1.0 / first,
            false => digamma(first + 1.0) - digamma(last),
        };
        variance += row.observed / (first * last);
        (hazard.above, hazard.variance) = (total, variance);
    }
    hazards
}

/// How many losses above the lowest truncation point went unreported.
pub fn unreported(book: &Book, hazards: &[CumHazard]) -> f64 {
    let missed = |entry: &Entry| {
        let below = hazards.get(book.rows.partition_point(|row| row.loss >= entry.point));
        entry.weight * below.map_or(0.0, |hazard| hazard.above.exp_m1())
    };
    book.entries.iter().map(missed).sum()
}

/// The highest truncation point with losses below it, just under which no claim is at risk.
pub fn uncovered_below(book: &Book) -> Option<f64> {
    let (mut rows, mut at_risk) = (book.rows.iter().peekable(), 0.0);
    let is_uncovered = |entry: &&Entry| {
        while let Some(row) = rows.next_if(|row| row.loss >= entry.point) {
            at_risk += row.weight();
        }
        at_risk -= entry.weight;
        at_risk < 0.5 && rows.peek().is_some()
    };
    book.entries
        .iter()
        .find(is_uncovered)
        .map(|entry| entry.point)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of};

    #[test]
    fn a_claim_is_at_risk_from_its_truncation_point_up() {
        let hazards = cum_hazards(&book_of(&Claims {
            truncation: Some(&[3.0, 0.0, 0.0, 2.0, 0.0]),
            ..Claims::of(&[8.0, 4.0, 2.0, 2.0, 1.0])
        }));
        let at_risk: Vec<f64> = hazards.iter().map(|hazard| hazard.at_risk).collect();
        assert_eq!(at_risk, [1.0, 2.0, 3.0, 3.0]);
        assert_close(hazards[1].above, 2.0 / 3.0 + 2.0 / 2.0, 1e-12);
    }
}
