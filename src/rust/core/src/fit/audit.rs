//! The last line of defence: compares a finished fit with the claims that it came from.

use crate::fit::settings::AUDIT_CHANCE;
use crate::law::piecewise::Piecewise;
use crate::losses::book::Book;
use crate::losses::hazard::CumHazard;
use crate::numeric::tails::gamma_tails;

/// The losses that reach an amount, against the number that the fit expects.
pub struct Contradiction {
    pub amount: f64,
    pub observed: f64,
    pub expected: f64,
    p_value: f64,
}

/// The clearest contradiction among the first `rows`, if it is beyond chance and off by
/// `least_ratio`.
///
/// A true law's chance of exceeding the k-th largest loss, times n, has a gamma law of shape k.
/// Under censoring and truncation, k is the count that would give the estimate its variance.
pub fn audit(
    law: &Piecewise,
    book: &Book,
    hazards: &[CumHazard],
    rows: usize,
    least_ratio: f64,
) -> Option<Contradiction> {
    let (mut reached, known) = (0.0, hazards.get(rows).map_or(0.0, |hazard| hazard.variance));
    let compared = book.rows[..rows]
        .iter()
        .zip(hazards)
        .filter_map(|(row, hazard)| {
            reached += row.weight();
            // Equal losses span a range of chances.
            let first = hazard.above.min(hazard.below + 1.0 / hazard.at_risk);
            let fitted = law.cum_hazard_at(row.loss.ln());
            let just_below = law.cum_hazard_at(row.loss.ln() - 1e-9);
            let ratio = ((first - fitted).max(0.0) + (hazard.above - just_below).min(0.0)).exp();
            if row.observed == 0.0 || ratio.max(1.0 / ratio) < least_ratio {
                return None;
            }
            let count = 1.0 / (hazard.variance - known) + 0.5;
            let expected = ratio * (count - 0.5);
            let [low, high] = gamma_tails(count, expected);
            Some(Contradiction {
                amount: row.loss,
                observed: reached,
                expected: reached * expected / count,
                p_value: 2.0 * low.min(high),
            })
        });
    let beyond_chance = compared.filter(|found| found.p_value < AUDIT_CHANCE);
    beyond_chance.min_by(|a, b| a.p_value.total_cmp(&b.p_value))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::hazard::cum_hazards;
    use crate::testing::{assert_close, pareto_book};

    fn audited(gamma: f64) -> Option<Contradiction> {
        let (book, log_losses) = (pareto_book(2000, 0.5), [0.0, gamma]);
        let law = Piecewise::new(&[0.0, 1.0], &log_losses).unwrap();
        audit(&law, &book, &cum_hazards(&book), 1000, 1.25)
    }

    #[test]
    fn the_true_law_passes_and_a_wrong_one_is_shown_its_count() {
        assert!(audited(0.5).is_none() && audited(0.52).is_none());
        let found = audited(0.7).unwrap();
        assert_close(found.observed, 2000.0 * found.amount.powi(-2), 0.01);
        assert_close(found.expected, 2000.0 * found.amount.powf(-1.0 / 0.7), 0.01);
    }
}
