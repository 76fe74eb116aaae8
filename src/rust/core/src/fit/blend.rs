//! Averages the families' quantiles into one tail, and gives it a band.

use crate::fit::component::Component;
use crate::fit::draws::FamilyDraws;
use crate::fit::grid::Grid;
use crate::fit::settings::*;
use crate::law::band::{Band, Draws};
use crate::law::curve::Curve;
use crate::numeric::elementary::ramp;
use crate::numeric::interval::{normal_margin, Interval};
use rayon::prelude::*;

/// One family's tail, in log ratios on the grid.
pub struct FamilyTail {
    mean: Vec<f64>,
    draws: FamilyDraws,
}

fn weighted_mean<T: AsRef<[f64]>>(tails: impl Iterator<Item = (f64, T)>) -> Vec<f64> {
    tails.fold(Vec::new(), |mut total, (weight, tail)| {
        total.resize(tail.as_ref().len(), 0.0);
        let pairs = total.iter_mut().zip(tail.as_ref());
        pairs.for_each(|(total, value)| *total += weight * value);
        total
    })
}

impl FamilyTail {
    pub fn of(components: &[Component], grid: &Grid) -> Self {
        let weighted = |part: &Component| (part.weight, grid.log_ratios(&part.log_rises));
        Self {
            mean: weighted_mean(components.iter().map(weighted)),
            draws: FamilyDraws::of(components, grid),
        }
    }
}

/// Some families' tails, each with its weight.
pub struct Blend<'a> {
    pub parts: Vec<(f64, &'a FamilyTail)>,
    pub grid: &'a Grid,
    pub level: f64,
}

impl Blend<'_> {
    pub fn mean(&self) -> Vec<f64> {
        weighted_mean(self.parts.iter().map(|part| (part.0, &part.1.mean)))
    }

    /// The upper end of the draws' interval if `side` is 1, and the lower if it is −1. It is the
    /// mean of their weighted quantiles around its level, as one quantile would leap from draw to
    /// draw.
    fn edge(&self, side: f64, rising: impl Fn(&FamilyDraws) -> &[f64]) -> f64 {
        let outside = (1.0 - self.level) / 2.0 * DRAWS as f64;
        let averaged = |passed: f64| ramp(passed / outside, (0.5, 1.5));
        let (mut taken, mut passed, mut mean) = (vec![0; self.parts.len()], 0.0, 0.0);
        while averaged(passed) < 1.0 {
            let next = |part: usize| {
                let from_top = DRAWS - 1 - taken[part];
                let rank = if side < 0.0 { taken[part] } else { from_top };
                rising(&self.parts[part].1.draws)[rank]
            };
            let counts = |&part: &usize| self.parts[part].0 > LEAST_WEIGHT && taken[part] < DRAWS;
            let open = (0..self.parts.len()).filter(counts);
            let Some(part) = open.max_by(|&a, &b| (side * next(a)).total_cmp(&(side * next(b))))
            else {
                return f64::NAN;
            };
            mean += (averaged(passed + self.parts[part].0) - averaged(passed)) * next(part);
            passed += self.parts[part].0;
            taken[part] += 1;
        }
        mean
    }

    fn spread(&self, estimate: f64, rising: impl Fn(&FamilyDraws) -> &[f64]) -> Interval<f64> {
        Interval {
            lower: self.edge(-1.0, &rising),
            estimate,
            upper: self.edge(1.0, &rising),
        }
    }

    /// The mean at each point, between the quantiles of the draws there.
    pub fn spreads(&self) -> Vec<Interval<f64>> {
        let at = |(point, mean): (usize, f64)| self.spread(mean, |draws| &draws.at_points[point]);
        self.mean()
            .into_par_iter()
            .enumerate()
            .with_min_len(16)
            .map(at)
            .collect()
    }

    /// From the spread of the draws to the interval of their mean.
    fn narrowed(&self, spread: Interval<f64>) -> Interval<f64> {
        let mixed = 1.0 - self.parts.iter().map(|part| part.0 * part.0).sum::<f64>();
        let estimate = spread.estimate;
        let nearer = |end: f64, share: f64| estimate + (1.0 - share * mixed) * (end - estimate);
        Interval {
            lower: nearer(spread.lower, CANCELLED_BELOW),
            estimate,
            upper: nearer(spread.upper, CANCELLED_ABOVE),
        }
    }

    pub fn index_beyond(&self) -> Interval<f64> {
        let estimate = self.grid.index_beyond(&self.mean());
        self.narrowed(self.spread(estimate, |draws| &draws.indices))
    }

    /// The band in log ratios, on the grid.
    pub fn band(&self) -> Band {
        let spreads = self.spreads().into_iter();
        let points: Vec<_> = spreads.map(|at| self.narrowed(at)).collect();
        let curve = |side: fn(&Interval<f64>) -> f64| Curve {
            cum_hazards: self.grid.cum_hazards.clone(),
            log_losses: points.iter().map(side).collect(),
        };
        Interval {
            lower: curve(|point| point.lower),
            estimate: curve(|point| point.estimate),
            upper: curve(|point| point.upper),
        }
    }

    /// Draws at even steps of weight, from the lightest where the data end to the heaviest.
    fn representative_tails(&self) -> Vec<&Vec<f64>> {
        let weighted = self.parts.iter().flat_map(|&(weight, family)| {
            let share = weight / DRAWS as f64;
            family.draws.tails.iter().map(move |tail| (share, tail))
        });
        let mut weighted: Vec<(f64, &Vec<f64>)> = weighted.collect();
        weighted.sort_by(|a, b| a.1[self.grid.data_end].total_cmp(&b.1[self.grid.data_end]));
        let (mut kept, mut passed) = (Vec::new(), 0.0);
        for (weight, tail) in weighted {
            passed += weight;
            if passed * KEPT_DRAWS as f64 > kept.len() as f64 + 0.5 {
                kept.push(tail);
            }
        }
        kept
    }

    /// `heaped` is the cumulative hazard that lies below the tail and is not on the grid.
    pub fn draws(&self, heaped: f64) -> Draws {
        let (spreads, furthest) = (self.spreads(), FURTHEST_DRAW / normal_margin(self.level));
        let position = |(value, spread): (&f64, &Interval<f64>)| {
            let gap = value - spread.estimate;
            let width = (spread.end_towards(gap) - spread.estimate)
                .abs()
                .max(f64::MIN_POSITIVE);
            (gap / width).clamp(-furthest, furthest)
        };
        let tails = self.representative_tails().into_iter();
        let points = tails.flat_map(|tail| tail.iter().zip(&spreads).step_by(KEPT_EVERY));
        let cum_hazards = self.grid.cum_hazards.iter().step_by(KEPT_EVERY);
        Draws {
            cum_hazards: cum_hazards.map(|point| point + heaped).collect(),
            positions: points.map(position).collect(),
        }
    }
}
