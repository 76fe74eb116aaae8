//! A fitted curve as a short piecewise Pareto table that gives nearly the same premiums.

use crate::law::curve::Curve;
use crate::law::{Law, Layer};
use crate::numeric::chords::closest_chords;
use crate::numeric::elementary::significant;
use crate::price::measure::Measure;
use crate::runtime::problem::require;
use crate::Result;
use std::iter::{once, zip};

/// Knots are chosen among so many even steps in logs, and the sides of so many heaps.
const GRID: u32 = 400;
const MOST_HEAPS: usize = 50;
/// Knots are added until no premium's log is off by the first, and moved while one is by the
/// second.
const ADD_ABOVE: f64 = 0.001;
const MOVE_ABOVE: f64 = 0.005;

pub struct FittedCurve {
    pub curve: Curve,
    /// The log of the chance that a loss is positive.
    pub log_chance: f64,
    /// The fit's lowest threshold.
    pub threshold: f64,
    pub largest: f64,
    pub maximum: f64,
}

/// P(X > x) = chance · (threshold / x)^alpha, from each threshold to the next.
pub struct ParetoTable {
    pub thresholds: Vec<f64>,
    pub chances: Vec<f64>,
    pub alphas: Vec<f64>,
    /// The worst relative error of a layer as wide as its retention.
    pub error: f64,
}

/// An even grid in logs, and both sides of the curve's steepest steps, which are its heaps.
fn candidate_amounts(curve: &Curve, from: f64, to: f64) -> Vec<f64> {
    let mut heaps: Vec<(f64, f64, f64)> = zip(curve.knots(), curve.knots().skip(1))
        .map(|(a, b)| {
            (
                a.log_loss.exp(),
                b.log_loss.exp(),
                b.cum_hazard - a.cum_hazard,
            )
        })
        .filter(|&(foot, top, drop)| top < 1.02 * foot && drop > 0.01 && top >= from && foot < to)
        .collect();
    heaps.sort_by(|a, b| b.2.total_cmp(&a.2));
    let sides = (heaps.iter().take(MOST_HEAPS))
        .flat_map(|(foot, top, _)| [foot * (1.0 - 1e-6), top * (1.0 + 1e-6)]);
    let step = (to.ln() - from.ln()) / f64::from(GRID - 1);
    let grid = (0..GRID).map(|at| (from.ln() + f64::from(at) * step).exp());
    let mut inner: Vec<f64> = (grid.chain(sides))
        .filter(|&amount| amount > from * (1.0 + 1e-7) && amount < to * (1.0 - 1e-7))
        .map(|amount| significant(amount, 8))
        .collect();
    inner.sort_by(f64::total_cmp);
    inner.dedup();
    once(from).chain(inner).chain([to]).collect()
}

fn worst(errors: &[f64]) -> f64 {
    errors.iter().fold(0.0, |most, error| error.abs().max(most))
}

/// The fewest knots whose `errors` are negligible. Failing that, the most, each moved in turn to
/// cut Σ error⁸, which the worst errors decide.
fn choose_knots(
    choices: Vec<Vec<usize>>,
    errors: impl Fn(&[usize]) -> Result<Vec<f64>>,
) -> Result<Vec<usize>> {
    let mut knots = Vec::new();
    for choice in choices {
        knots = choice;
        if worst(&errors(&knots)?) < ADD_ABOVE {
            break;
        }
    }
    for _ in 0..5 {
        if worst(&errors(&knots)?) < MOVE_ABOVE {
            break;
        }
        for at in 1..knots.len() - 1 {
            let (start, free) = (knots[at], knots[at - 1] + 1..knots[at + 1]);
            let places = [0, -1, 1, -3, 3, -8, 8].map(|step| start.saturating_add_signed(step));
            let mut best = (f64::INFINITY, start);
            for place in places.into_iter().filter(|place| free.contains(place)) {
                knots[at] = place;
                let loss: f64 = errors(&knots)?.iter().map(|error| error.powi(8)).sum();
                if loss < best.0 {
                    best = (loss, place);
                }
            }
            knots[at] = best.1;
        }
    }
    Ok(knots)
}

fn alpha_between(amounts: &[f64], chances: &[f64]) -> f64 {
    ((chances[0].ln() - chances[1].ln()) / (amounts[1].ln() - amounts[0].ln())).max(0.0)
}

impl FittedCurve {
    fn price(&self, measure: Measure) -> Result<Vec<f64>> {
        measure.of(&self.curve.law()?.above(0.0), self.log_chance)
    }

    /// The alpha that keeps the price of an unlimited cover, or else the local one.
    fn alpha_beyond(&self, retention: f64) -> Result<f64> {
        let (amounts, limit) = ([retention, 1.01 * retention], f64::INFINITY);
        let chances = self.price(Measure::Probability(&amounts))?;
        let unlimited = self.price(Measure::Premium(&[Layer { retention, limit }]))?[0];
        Ok(match unlimited.is_finite() && unlimited > 0.0 {
            true => 1.0 + retention * chances[0] / unlimited,
            false => alpha_between(&amounts, &[chances[0], chances[1].max(1e-300)]),
        })
    }

    /// It is held to the curve's premiums up to ten times the largest loss.
    pub fn table(&self, most_rows: usize) -> Result<ParetoTable> {
        let from = self.threshold.min(self.maximum / 2.0);
        let reach = 10.0 * self.largest.max(from);
        let to = match self.maximum.is_finite() {
            // Just short of a maximum, total losses still count.
            true => self.maximum * (1.0 - 1e-9),
            false => 2.0 * reach,
        };
        let mut amounts = candidate_amounts(&self.curve, from, to);
        let chances = self.price(Measure::Probability(&amounts))?;
        amounts.truncate(chances.partition_point(|&chance| chance > 1e-280));
        require(amounts.len() > 1, "losses exceed the fit's threshold")?;
        let end = amounts[amounts.len() - 1];

        let layers_up_to = |top: f64| -> Vec<Layer> {
            let retentions = (amounts.iter()).filter(|&&x| x <= reach && x < end * (1.0 - 1e-4));
            let layer = |&retention: &f64| Layer {
                retention,
                limit: retention.min(top - retention),
            };
            retentions.map(layer).collect()
        };
        let premiums = self.price(Measure::Premium(&layers_up_to(f64::INFINITY)))?;
        let layers = layers_up_to(end);
        let logs: Vec<f64> = amounts.iter().map(|amount| amount.ln()).collect();
        let mut hazards: Vec<f64> = chances[..logs.len()].iter().map(|p| -p.ln()).collect();
        // Rounding must not make a chance rise.
        (1..hazards.len()).for_each(|at| hazards[at] = hazards[at].max(hazards[at - 1]));
        let pick = |all: &[f64], knots: &[usize]| Vec::from_iter(knots.iter().map(|&at| all[at]));
        let errors = |knots: &[usize]| {
            let short = Curve {
                cum_hazards: pick(&hazards, knots),
                log_losses: pick(&logs, knots),
            };
            let pairs = zip(short.law()?.layer(&layers)?, &premiums);
            Ok(Vec::from_iter(
                pairs.map(|(cost, premium)| (cost.max(1e-300) / premium).ln()),
            ))
        };
        let knots = choose_knots(closest_chords(&logs, &hazards, most_rows), errors)?;

        let (mut thresholds, mut chances) = (pick(&amounts, &knots), pick(&chances, &knots));
        let mut alphas: Vec<f64> = zip(thresholds.windows(2), chances.windows(2))
            .map(|(amounts, chances)| alpha_between(amounts, chances))
            .collect();
        if end == to && self.maximum.is_finite() {
            (thresholds[alphas.len()], chances[alphas.len()]) = (self.maximum, 0.0);
            alphas.push(0.0);
        } else {
            alphas.push(self.alpha_beyond(end)?);
        }
        let relative: Vec<f64> = errors(&knots)?.into_iter().map(f64::exp_m1).collect();
        Ok(ParetoTable {
            thresholds,
            chances,
            alphas,
            error: worst(&relative),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// Half of the losses exceed 1, with alpha 2. A heap at 10 takes half of those that reach it.
    #[test]
    fn a_pareto_law_with_a_heap_needs_four_rows() {
        let (heap, halved) = (10f64.ln(), 2f64.ln());
        let curve = Curve {
            cum_hazards: vec![
                0.0,
                2.0 * heap,
                2.0 * heap + halved,
                2.0 * heap + halved + 2.0,
            ],
            log_losses: vec![0.0, heap, heap, heap + 1.0],
        };
        let fitted = FittedCurve {
            curve,
            log_chance: -halved,
            threshold: 2.0,
            largest: 50.0,
            maximum: f64::INFINITY,
        };
        let table = fitted.table(25).unwrap();
        assert_eq!(table.thresholds, [2.0, 9.99999, 10.00001, 1000.0]);
        assert_close(table.chances[0], 0.125, 1e-12);
        assert_close(table.chances[3], 0.25e-6, 1e-12);
        for row in [0, 2, 3] {
            assert_close(table.alphas[row], 2.0, 1e-10);
        }
        assert!(table.error < 1e-5);
    }
}
