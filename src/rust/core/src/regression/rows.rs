//! Claims as rows with weights, and their log score. A life table's rows are one case.
//!
//! Sizes are scored given that each passed its point: the counts are left to the model of the rate.
//! Small losses count only as small, or an effect on the body would decide the tail.

use crate::losses::book::Book;
use crate::losses::claims::Claim;
use crate::numeric::elementary::ramp;
use crate::regression::burr::{softplus, Burr};
use crate::regression::effect::Scaling;
use std::iter::zip;

#[derive(Debug, Clone, Copy)]
enum Outcome {
    Seen,
    /// At least so large. With a negative weight, this is a truncation point.
    Capped,
    /// Somewhere from this log amount up to the row's.
    SmallFrom(f64),
}

#[derive(Debug, Clone, Copy)]
pub struct Row {
    outcome: Outcome,
    log_amount: f64,
    weight: f64,
}

/// The log amounts over which losses go from small to large, so that none crosses a line at a
/// stroke.
#[derive(Debug, Clone, Copy)]
pub struct LargeFrom(pub f64, pub f64);

impl LargeFrom {
    pub fn middle(&self) -> f64 {
        (self.0 + self.1) / 2.0
    }

    pub fn lowered(&self, by: f64) -> Self {
        Self(self.0 - by, self.1 - by)
    }

    fn small_share(&self, log_loss: f64) -> f64 {
        ramp(log_loss, (self.1, self.0))
    }

    /// Of the claims that came in by one point.
    fn entering(&self, log_point: f64, small: f64, others: f64) -> [Row; 2] {
        let end = self.middle().max((log_point + self.1) / 2.0);
        [
            row(
                Outcome::SmallFrom(log_point),
                end,
                if end > log_point { small } else { 0.0 },
            ),
            row(
                Outcome::Capped,
                log_point,
                if log_point.is_finite() { -others } else { 0.0 },
            ),
        ]
    }

    /// A claim's rows, once `money` is added to its log amounts. Its weights may be less than its
    /// own.
    pub fn claim_rows(
        &self,
        claim: &Claim,
        [observed, censored]: [f64; 2],
        money: f64,
    ) -> impl Iterator<Item = Row> {
        let log_loss = claim.loss.ln() + money;
        let small = observed * self.small_share(log_loss);
        let ends = [
            row(Outcome::Seen, log_loss, observed - small),
            row(Outcome::Capped, log_loss, censored),
        ];
        let starts = self.entering(
            claim.truncation.ln() + money,
            small,
            observed - small + censored,
        );
        ends.into_iter()
            .chain(starts)
            .filter(|row| row.weight != 0.0)
    }

    /// The same for a whole book.
    pub fn book_rows(&self, book: &Book, money: f64) -> Vec<Row> {
        let (mut large, mut rows) = (book.clone(), Vec::new());
        large.thin(|loss| self.small_share(loss.ln() + money), 0.0);
        for one in &large.rows {
            let log_loss = one.loss.ln() + money;
            rows.extend([
                row(Outcome::Seen, log_loss, one.observed),
                row(Outcome::Capped, log_loss, one.censored),
            ]);
        }
        for (all, large) in zip(&book.entries, &large.entries) {
            rows.extend(self.entering(
                all.point.ln() + money,
                all.weight - large.weight,
                large.weight,
            ));
        }
        rows.extend(self.entering(
            f64::NEG_INFINITY,
            book.untruncated() - large.untruncated(),
            0.0,
        ));
        rows.retain(|row| row.weight.abs() > 1e-9);
        rows
    }
}

/// The weight of the claims in some rows.
pub fn claims(rows: &[Row]) -> f64 {
    rows.iter().map(|row| row.weight.max(0.0)).sum()
}

fn row(outcome: Outcome, log_amount: f64, weight: f64) -> Row {
    Row {
        outcome,
        log_amount,
        weight,
    }
}

/// In the log of α, the centre, the log of the width, the shift and the log stretch.
pub type Slopes = [f64; 5];

/// Of one risk's rows.
#[derive(Default)]
pub struct Score {
    pub value: f64,
    pub slopes: Slopes,
    pub information: [Slopes; 5],
}

impl Score {
    fn add(&mut self, weight: f64, value: f64, slopes: Slopes) {
        self.value += weight * value;
        zip(&mut self.slopes, slopes).for_each(|(sum, slope)| *sum += weight * slope);
    }

    fn inform(&mut self, weight: f64, slopes: Slopes) {
        for (sums, first) in zip(&mut self.information, slopes) {
            zip(sums, slopes).for_each(|(sum, second)| *sum += weight * first * second);
        }
    }

    pub fn of(rows: &[Row], law: &Burr, scaling: &Scaling) -> Self {
        let (mut score, shrink, log_alpha) = (
            Self::default(),
            (-scaling.log_stretch).exp(),
            law.alpha.ln(),
        );
        // The cumulative hazard and the log hazard, each with its slopes.
        let at = |log_amount: f64| {
            let from_pivot = ((log_amount - scaling.shift - scaling.pivot) * shrink).max(-1e100);
            let from_centre = from_pivot + scaling.pivot - law.centre;
            let (standard, soft) = (from_centre / law.width, softplus(from_centre / law.width));
            let (total, left) = (law.alpha * law.width * soft, (-soft).exp());
            let (hazard, rise) = (law.alpha * (standard - soft).exp(), left / law.width);
            let of_total = [
                total,
                -hazard,
                total - hazard * from_centre,
                -hazard * shrink,
                -hazard * from_pivot,
            ];
            let of_log = [
                1.0,
                -rise,
                -rise * from_centre,
                -rise * shrink,
                -rise * from_pivot - 1.0,
            ];
            (
                (total, of_total),
                (log_alpha + standard - soft - scaling.log_stretch, of_log),
            )
        };
        for &Row {
            outcome,
            log_amount,
            weight,
        } in rows
        {
            let ((total, of_total), (log_hazard, of_log)) = at(log_amount);
            match outcome {
                Outcome::Capped => score.add(-weight, total, of_total),
                Outcome::Seen => {
                    score.add(-weight, total, of_total);
                    score.add(weight, log_hazard, of_log);
                    score.inform(weight, of_log);
                }
                Outcome::SmallFrom(log_point) => {
                    let (start, of_start) = if log_point.is_finite() {
                        at(log_point).0
                    } else {
                        Default::default()
                    };
                    let span = (total - start).max(1e-100);
                    let (slopes, odds) = (
                        std::array::from_fn(|i| of_total[i] - of_start[i]),
                        1.0 / span.exp_m1(),
                    );
                    score.add(
                        weight,
                        (-(-span).exp_m1()).ln(),
                        slopes.map(|slope| odds * slope),
                    );
                    score.inform(weight * odds * (1.0 + odds), slopes);
                }
            }
        }
        score
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of, even_losses};

    fn score(rows: &[Row], at: Slopes) -> Score {
        let law = Burr {
            alpha: at[0].exp(),
            centre: at[1],
            width: at[2].exp(),
        };
        let scaling = Scaling {
            pivot: 0.7,
            ..Scaling::default()
        };
        Score::of(rows, &law, &scaling.changed([at[3], at[4]]))
    }

    #[test]
    fn a_book_scores_as_its_claims_do_and_the_slopes_are_the_score_s() {
        let losses = even_losses(30, |p| p.powf(-0.5));
        let censored = Vec::from_iter((0..30).map(|at| at % 7 == 0));
        let claims = Claims {
            censored: Some(&censored),
            truncation: Some(&[0.9; 30]),
            ..Claims::of(&losses)
        };
        let (large, at) = (LargeFrom(0.5, 0.7), [0.5, 0.2, -0.4, 0.1, -0.2]);
        let weights = |claim: &Claim| {
            if claim.is_censored {
                [0.0, 1.0]
            } else {
                [1.0, 0.0]
            }
        };
        let each = Vec::from_iter(
            claims
                .iter()
                .flat_map(|claim| large.claim_rows(&claim, weights(&claim), 0.3)),
        );
        let found = score(&large.book_rows(&book_of(&claims), 0.3), at);
        assert_close(found.value, score(&each, at).value, 1e-10);
        for along in 0..5 {
            let moved = |by: f64| {
                score(
                    &each,
                    std::array::from_fn(|i| at[i] + if i == along { by } else { 0.0 }),
                )
                .value
            };
            assert_close(
                found.slopes[along],
                (moved(1e-5) - moved(-1e-5)) / 2e-5,
                1e-6,
            );
        }
    }
}
