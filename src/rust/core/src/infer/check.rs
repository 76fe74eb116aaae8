//! Checks candidates at a ladder of thresholds.

use crate::infer::calibration::{joint_p_value, Observed, Predicted};
use crate::law::forecast::{entry_levels, Forecast};
use crate::losses::hill::Hill;
use crate::losses::kset::KSet;
use crate::losses::product_limit::SampleSummary;
use crate::losses::tail::Tail;
use crate::numeric::elementary::log_ratio;
use crate::runtime::memory::collected;
use crate::score::candidate::Candidate;
use crate::Result;

/// So few values of k are taken as they are.
const FEW: usize = 10;
const LEAST_K: usize = 8;

/// Beside a model's values at the losses, what the check needs of it.
pub struct TailWeight {
    /// Turns its survival into a chance for a positive loss. NaN if it gives only a shape.
    pub log_factor: f64,
    /// The least log survival that is believed: simulated losses end by chance.
    pub floor: f64,
    /// Its log survival at any thresholds that were given as amounts.
    pub at_amounts: Vec<f64>,
    /// For a forecast of each claim, its expected count and its hazard at each threshold.
    pub given: Vec<[f64; 2]>,
}

/// The k to check at: the largest, and then a third of that, and so on.
pub fn ladder(tail: &Tail, ks: &KSet) -> Vec<usize> {
    let mut rungs: Vec<usize> = if ks.count() <= FEW {
        ks.iter().rev().collect()
    } else {
        let thirds = std::iter::successors(Some(ks.last()), |k| Some(k / 3));
        thirds.take_while(|&k| k >= LEAST_K).collect()
    };
    rungs.retain(|&k| tail.events(tail.larger(k + 1)) > 0);
    rungs.dedup_by_key(|k| tail.larger(*k + 1));
    rungs
}

pub struct Check<'a> {
    hill: &'a Hill<'a>,
    pub observed: Vec<Observed>,
}

impl<'a> Check<'a> {
    pub fn at_ranks(hill: &'a Hill, totals: &SampleSummary, ladder: &[usize]) -> Result<Self> {
        let at = |k: &usize| Observed::at(&hill.tail, totals, hill.tail.loss(k + 1), true);
        let observed = ladder.iter().map(at).collect::<Result<_>>()?;
        Ok(Self { hill, observed })
    }

    pub fn at_amounts(hill: &'a Hill, totals: &SampleSummary, amounts: &[f64]) -> Result<Self> {
        let at = |&amount: &f64| Observed::at(&hill.tail, totals, amount, false);
        let observed = amounts.iter().map(at).collect::<Result<_>>()?;
        Ok(Self { hill, observed })
    }

    pub fn predict(&self, candidate: &Candidate, weight: &TailWeight) -> Vec<Predicted> {
        let at = |(rung, seen): (usize, &Observed)| match candidate {
            _ if !weight.given.is_empty() => Predicted {
                chance: weight.given[rung][0] / seen.exposed,
                hazard: weight.given[rung][1],
            },
            Candidate::Pareto { gamma } => Predicted {
                chance: f64::NAN,
                hazard: self.log_excess(seen) / gamma,
            },
            Candidate::Model(model) => {
                let levels = &model.log_survival;
                let base = (weight.at_amounts.get(rung)).unwrap_or_else(|| &levels[seen.above]);
                let base = base.max(weight.floor);
                let start = |at| {
                    model
                        .at_truncation
                        .get(at)
                        .map_or(base, |own: &f64| base.min(*own))
                };
                let hazard = |at| start(at).max(weight.floor) - f64::max(levels[at], weight.floor);
                let hazards = (0..seen.above).map(hazard);
                Predicted {
                    chance: (weight.log_factor + base).exp(),
                    hazard: if base.is_finite() {
                        hazards.sum()
                    } else {
                        f64::INFINITY
                    },
                }
            }
        };
        self.observed.iter().enumerate().map(at).collect()
    }

    /// The logs of the ratios to the threshold, summed.
    fn log_excess(&self, seen: &Observed) -> f64 {
        let tail = &self.hill.tail;
        if tail.is_truncated() {
            let excess = |(&loss, &point): (&f64, &f64)| log_ratio(loss, point.max(seen.threshold));
            return tail.losses()[..seen.above]
                .iter()
                .zip(tail.truncation())
                .map(excess)
                .sum();
        }
        let Some(larger) = seen.above.checked_sub(1) else {
            return 0.0;
        };
        let to_least = if larger > 0 {
            larger as f64 * self.hill.at(larger)
        } else {
            0.0
        };
        to_least + seen.above as f64 * log_ratio(self.hill.tail.loss(seen.above), seen.threshold)
    }

    pub fn p_value(&self, predicted: &[Predicted]) -> f64 {
        let rungs = self.observed.iter().zip(predicted);
        joint_p_value(rungs.flat_map(|(seen, &predicted)| seen.test(predicted)))
    }

    /// For each threshold, the values of `COLUMNS`. `intervals` are those of `Observed`.
    pub fn rows(&self, predicted: &[Predicted], intervals: &[[[f64; 2]; 2]]) -> Vec<[f64; 11]> {
        let row =
            |((seen, &own), [chances, hazards]): ((&Observed, &Predicted), &[[f64; 2]; 2])| {
                let (expected, [p_count, p_shape]) = (seen.exposed * own.chance, seen.test(own));
                let hazard = if seen.events() > 0.0 {
                    own.hazard
                } else {
                    f64::NAN
                };
                [
                    seen.threshold,
                    seen.above as f64,
                    expected,
                    seen.above as f64 / expected,
                    chances[0] / own.chance,
                    chances[1] / own.chance,
                    p_count,
                    p_shape,
                    hazard / seen.events(),
                    hazard / hazards[1],
                    hazard / hazards[0],
                ]
            };
        (self.observed.iter().zip(predicted).zip(intervals))
            .map(row)
            .collect()
    }
}

pub const COLUMNS: [&str; 11] = [
    "threshold",
    "observed",
    "expected",
    "ratio",
    "lower",
    "upper",
    "p_count",
    "p_shape",
    "shape",
    "shape_lower",
    "shape_upper",
];

/// At a threshold: how many losses a forecast expects to be seen above it, and its cumulative
/// hazard up to those that are.
pub fn predictions(
    forecast: &dyn Forecast,
    all: &Tail,
    thresholds: &[f64],
) -> Result<Vec<[f64; 2]>> {
    let claims = collected(0..all.depth() + 1)?;
    let entries = entry_levels(forecast, all, claims.len())?;
    let bounds: Vec<usize> = (0..claims.len())
        .filter(|at| !all.is_observed(at + 1))
        .collect();
    let limits = collected(bounds.iter().map(|&at| all.losses()[at]))?;
    let at_limits = forecast.log_survival(&bounds, &limits)?;
    let above = |threshold: f64| all.losses().partition_point(|&loss| loss > threshold);
    let most = thresholds
        .iter()
        .map(|&threshold| above(threshold))
        .max()
        .unwrap_or(0);
    let exits = forecast.log_survival(&claims[..most], &all.losses()[..most])?;
    let at = |&threshold: &f64| {
        let levels = forecast.log_survival_at(&claims, &[threshold])?;
        let chances = levels
            .iter()
            .zip(&entries)
            .map(|(level, entry)| (level - entry).min(0.0).exp());
        let hazard = |at: usize| (levels[at].min(entries[at]) - exits[at]).min(f64::INFINITY);
        // Limits may differ with the covariates, so each claim's own law says what its limit hid.
        let cut_short = bounds
            .iter()
            .zip(&at_limits)
            .filter(|pair| *pair.0 >= above(threshold));
        let hidden: f64 = cut_short
            .map(|(&at, level)| (levels[at] - level).min(0.0).exp())
            .sum();
        let (expected, count) = (chances.sum::<f64>(), above(threshold) as f64);
        let seen = if count > 0.0 {
            expected * count / (count + hidden)
        } else {
            (expected - hidden).max(0.0)
        };
        Ok([
            if forecast.has_weight() {
                seen
            } else {
                f64::NAN
            },
            (0..above(threshold)).map(hazard).sum(),
        ])
    };
    thresholds.iter().map(at).collect()
}
