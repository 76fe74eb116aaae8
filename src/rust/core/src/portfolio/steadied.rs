//! A group's cumulative hazard, for comparing it with others. An index fans one reporting point out
//! into many, so just above the floor only a year or two is at risk, and one claim there would move
//! the whole estimate. Claims whose points are a little higher count too, at the mean hazard.

use crate::losses::book::{Book, Entry};
use crate::losses::hazard::{cum_hazards, CumHazard};
use crate::numeric::elementary::ramp;

/// A point is a little higher up to the second of these cumulative hazards, and not past the first.
/// Over so short a stretch, any law is close to Pareto.
const NEAR_FLOOR: (f64, f64) = (0.6, 0.3);

/// Pareto's α for all the losses.
fn mean_hazard(book: &Book, floor: f64) -> f64 {
    let ends = book.rows.iter().map(|row| (row.loss, row.weight()));
    let starts = book.entries.iter().map(|at| (at.point, -at.weight));
    let spans = ends
        .chain(starts)
        .map(|(amount, weight)| weight * (amount.ln() - floor));
    book.events() / spans.sum::<f64>().max(1e-9)
}

/// For each row. With one truncation point or none, they are Nelson and Aalen's.
pub fn steadied_hazards(book: &Book) -> Vec<CumHazard> {
    let (mut hazards, floor) = (cum_hazards(book), book.lowest_point().ln());
    if !floor.is_finite() || book.entries.len() < 2 {
        return hazards;
    }
    let alpha = mean_hazard(book, floor);
    let early = |entry: &Entry| {
        let rise = entry.point.ln() - floor;
        (rise, entry.weight * ramp(alpha * rise, NEAR_FLOOR))
    };
    let mut entries = book.entries.iter().rev().map(early).peekable();
    let mut waiting: f64 = entries.clone().map(|entry| entry.1).sum();
    let (mut last, mut from, mut plain_variance) = (CumHazard::default(), 0.0, 0.0);
    for (hazard, row) in hazards.iter_mut().zip(&book.rows).rev() {
        // The time that the waiting claims would have been at risk, since the last row.
        let (rise, mut unseen) = (row.loss.ln() - floor, 0.0);
        while let Some((point, weight)) = entries.next_if(|entry| entry.0 <= rise) {
            unseen += weight * (point - from);
            waiting = (waiting - weight).max(0.0);
        }
        unseen += waiting * (rise - from);
        let at_risk = hazard.at_risk + waiting;
        let (share, filled) = (hazard.at_risk / at_risk, alpha * unseen / at_risk);
        last = CumHazard {
            at_risk,
            below: last.above,
            above: last.above + filled + share * (hazard.above - hazard.below),
            variance: last.variance
                + filled / at_risk
                + share * share * (hazard.variance - plain_variance),
        };
        (from, plain_variance) = (rise, hazard.variance);
        *hazard = last;
    }
    hazards
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::testing::{book_of, even_losses};

    #[test]
    fn one_claim_that_crosses_the_other_years_point_moves_little() {
        let top = |first: f64, hazards: fn(&Book) -> Vec<CumHazard>| {
            let mut losses = even_losses(40, |p| 1.01 * p.powf(-0.5));
            losses.extend([first, 1.5]);
            let points = [vec![1.01; 40], vec![1.0; 2]].concat();
            let claims = Claims {
                truncation: Some(&points),
                ..Claims::of(&losses)
            };
            hazards(&book_of(&claims))[0].above
        };
        let jump = |hazards| (top(1.0099, hazards) - top(1.0101, hazards)).abs();
        assert!(jump(cum_hazards) > 0.4);
        assert!(jump(steadied_hazards) < 0.001);
    }
}
