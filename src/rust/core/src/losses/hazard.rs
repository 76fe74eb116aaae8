//! Nelson and Aalen's estimate of a book's cumulative hazard, which is minus the log of the chance
//! of exceeding a loss.

use crate::losses::book::{Book, Entry, Row};
use crate::numeric::elementary::log_ratio;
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
pub fn at_risk(book: &Book) -> impl Iterator<Item = f64> + '_ {
    let (mut entries, mut reached) = (book.entries.iter().peekable(), 0.0);
    book.rows.iter().map(move |row: &Row| {
        reached += row.weight();
        while let Some(entry) = entries.next_if(|entry| entry.point > row.loss) {
            reached -= entry.weight;
        }
        f64::max(reached, row.weight())
    })
}

/// An index fans one reporting point out into many, and just above the lowest only a year or two is
/// at risk. The other years make that up to this many claims, at the book's mean hazard.
const FEWEST_AT_RISK: f64 = 15.0;

/// Pareto's α for all the losses above the lowest floor that is not 0.
fn mean_hazard(book: &Book) -> f64 {
    let floor = book
        .floors
        .iter()
        .rfind(|floor| floor.point > 0.0)
        .map_or(f64::MAX, |floor| floor.point);
    let [events, exposure] = book.above(floor);
    events / exposure.max(f64::MIN_POSITIVE)
}

/// For each row. Equal losses are taken one after another, as if they had been rounded.
///
/// With several years, prices are per year. An error below a year's floor then moves that year's
/// rate of losses and their chance of being large in opposite ways, and cancels. So the variance
/// counts only for the share of the claims whose years report such losses.
pub fn cum_hazards(book: &Book) -> Vec<CumHazard> {
    let unfilled = |at_risk| CumHazard {
        at_risk,
        ..CumHazard::default()
    };
    let mut hazards: Vec<CumHazard> = at_risk(book).map(unfilled).collect();
    let claims: f64 = book.floors.iter().map(|floor| floor.weight).sum();
    let (mut floors, mut entered) = (book.floors.iter().rev().peekable(), 0.0);
    let (mut total, mut variance, mut from, mut alpha) = (0.0, 0.0, book.lowest_point(), None);
    for (hazard, row) in hazards.iter_mut().zip(&book.rows).rev() {
        while let Some(floor) = floors.next_if(|floor| floor.point <= row.loss) {
            entered += floor.weight;
        }
        let share = if entered > 0.0 && floors.peek().is_some() {
            entered / claims
        } else {
            1.0
        };
        let lent = (FEWEST_AT_RISK.min(hazard.at_risk / share) - hazard.at_risk).max(0.0);
        hazard.below = total;
        if lent > 0.0 {
            // A gap of over three mean spacings is no Pareto law's, and counts as three.
            let across =
                *alpha.get_or_insert_with(|| mean_hazard(book)) * log_ratio(row.loss, from);
            total += across.min(3.0 / hazard.at_risk) * lent / (hazard.at_risk + lent);
        }
        (hazard.at_risk, from) = (hazard.at_risk + lent, row.loss);
        let (first, last) = (hazard.at_risk, hazard.at_risk + 1.0 - row.observed);
        total += match row.observed == 1.0 {
            true => 1.0 / first,
            false => digamma(first + 1.0) - digamma(last),
        };
        variance += share * share * row.observed / (first * last).max(f64::MIN_POSITIVE);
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

/// The highest truncation point with losses below it, just under which no claim is at risk. Among
/// the years' floors that is chance, and moves no price.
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
        .filter(|entry| {
            book.floors
                .first()
                .map_or(true, |floor| entry.point > floor.point)
        })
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
