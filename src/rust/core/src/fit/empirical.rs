//! The data's own law, which serves below the tail.

use crate::fit::settings::{CLOSE_CUM_HAZARD, CLOSE_LOG_LOSS};
use crate::law::band::Band;
use crate::law::curve::{Curve, Knot};
use crate::losses::book::Book;
use crate::losses::hazard::CumHazard;
use crate::numeric::elementary::{interpolate, log_ratio};
use crate::numeric::interval::SIDES;
use crate::Result;

/// Keeps a knot from falling on the end of a curve by rounding.
const ROUNDING: f64 = 1e-9;

pub struct Empirical {
    /// In log ratios.
    pub curve: Curve,
    /// Of the cumulative hazard at each knot.
    variances: Vec<f64>,
    /// The log of the largest loss.
    pub unit: f64,
}

/// A knot for each observed loss, and two for a heap, each with its variance.
fn every_knot(book: &Book, hazards: &[CumHazard]) -> Vec<(Knot, f64)> {
    let mut knots = Vec::new();
    for (at, (row, hazard)) in book.rows.iter().zip(hazards).enumerate().rev() {
        let log_loss = -log_ratio(book.largest(), row.loss);
        let mut add = |cum_hazard, variance| {
            let knot = Knot {
                cum_hazard,
                log_loss,
            };
            knots.push((knot, variance));
        };
        let (first, of_first) = (hazard.below + 1.0 / hazard.at_risk, hazard.at_risk.powi(-2));
        let lower_row = hazards.get(at + 1);
        if lower_row.is_none() {
            add(0.0, of_first);
        }
        if row.observed > 1.0 && row.is_bin {
            add((first + hazard.above) / 2.0, hazard.variance);
        } else if row.observed > 0.0 {
            if row.observed > 1.0 {
                add(first, lower_row.map_or(0.0, |row| row.variance) + of_first);
            }
            add(hazard.above, hazard.variance);
        }
    }
    knots
}

impl Empirical {
    pub fn of(book: &Book, hazards: &[CumHazard]) -> Self {
        let knots = every_knot(book, hazards);
        let mut kept = vec![knots[0]];
        for (at, &knot) in knots.iter().enumerate().skip(1) {
            let last = kept[kept.len() - 1].0;
            let is_near = |(next, _): &(Knot, f64)| {
                next.cum_hazard - last.cum_hazard < CLOSE_CUM_HAZARD
                    && next.log_loss - last.log_loss < CLOSE_LOG_LOSS
            };
            if !knots.get(at + 1).is_some_and(is_near) {
                kept.push(knot);
            }
        }
        Self {
            curve: kept.iter().map(|pair| pair.0).collect(),
            variances: kept.iter().map(|pair| pair.1).collect(),
            unit: book.largest().ln(),
        }
    }

    /// The curve in log losses.
    pub fn in_money(&self) -> Curve {
        self.curve
            .knots()
            .map(|knot| knot.raised(self.unit))
            .collect()
    }

    /// The knots' cumulative hazards below `end` that are `gap` apart, or closer near 0.
    pub fn knots_below(&self, end: f64, gap: f64) -> Vec<f64> {
        let all = self.curve.cum_hazards.iter().copied();
        let mut kept: Vec<f64> = all.filter(|&knot| knot < end - ROUNDING).collect();
        kept.dedup_by(|next, last| *next - *last < gap.min(*last / 3.0));
        kept
    }

    /// Where the edges of a band `z` standard errors wide enter and leave each heap.
    fn heap_corners(&self, z: f64) -> impl Iterator<Item = f64> + '_ {
        let pieces = (self.curve.cum_hazards.windows(2)).zip(self.curve.log_losses.windows(2));
        let heaps = pieces
            .filter(|(ends, logs)| logs[0] == logs[1] && ends[1] - ends[0] >= CLOSE_CUM_HAZARD);
        // The standard error changes slowly, so a few rounds find where it reaches the knot.
        let corner = |z: f64, knot| (0..8).fold(knot, |guess, _| knot + z * self.se(guess));
        let ends = heaps.flat_map(|(ends, _)| ends);
        ends.flat_map(move |&end| [corner(-z, end), corner(z, end)])
    }

    /// The law up to the cumulative hazard `end`, with a band `z` standard errors wide.
    pub fn body(&self, end: f64, z: f64) -> Result<Band> {
        let mut knots = self.knots_below(end, 0.0);
        knots.extend(
            (self.heap_corners(z)).filter(|&corner| corner > 0.0 && corner < end - ROUNDING),
        );
        knots.push(end);
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        let law = self.curve.law()?;
        Ok(SIDES.map(|side| {
            let edge = |knot| self.unit + law.log_loss_at(knot + side * z * self.se(knot)).min(0.0);
            Curve::tabulate(&knots, edge).rising_from(f64::MIN)
        }))
    }

    /// The standard error of the estimate of a cumulative hazard.
    pub fn se(&self, cum_hazard: f64) -> f64 {
        let at_knot = |at: usize| self.variances[at].sqrt();
        interpolate(&self.curve.cum_hazards, at_knot, cum_hazard)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::hazard::cum_hazards;
    use crate::testing::{assert_close, pareto_book};

    #[test]
    fn the_band_at_the_median_is_the_binomial_interval() {
        let book = pareto_book(2500, 0.5);
        let body = Empirical::of(&book, &cum_hazards(&book))
            .body(2.0, 2.0)
            .unwrap();
        let chance = |curve: Curve| (-curve.law().unwrap().cum_hazard_at(2f64.ln() / 2.0)).exp();
        let chances = body.map(chance);
        assert_close(chances.lower, 0.48, 0.003);
        assert_close(chances.estimate, 0.5, 0.003);
        assert_close(chances.upper, 0.52, 0.003);
    }
}
