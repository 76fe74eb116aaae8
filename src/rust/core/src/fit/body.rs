//! The data's own law, which serves below the tail.

use crate::law::piecewise::Piecewise;
use crate::losses::life_table::{Depth, LifeTable};
use crate::numeric::elementary::log_ratio;
use crate::Result;
use statrs::distribution::{ContinuousCDF, Normal};

/// Knots are dropped while they are this close in depth, and in log loss.
const CLOSE: [f64; 2] = [0.01, 0.05];

/// Places are logs of ratios to the largest loss.
pub struct Body {
    depths: Vec<f64>,
    places: Vec<f64>,
    variances: Vec<f64>,
}

impl Body {
    pub fn of(table: &LifeTable, depths: &[Depth]) -> Self {
        let mut knots: Vec<[f64; 3]> = Vec::new();
        for (at, (row, depth)) in table.rows.iter().zip(depths).enumerate().rev() {
            let place = -log_ratio(table.rows[0].loss, row.loss);
            let mut add = |depth_here| knots.push([depth_here, place, depth.variance]);
            if at + 1 == depths.len() {
                add(0.0);
            }
            let first = depth.below + 1.0 / depth.at_risk;
            if row.observed > 1.0 && at >= table.exact {
                add((first + depth.above) / 2.0);
            } else if row.observed > 0.0 {
                (row.observed > 1.0).then(|| add(first));
                add(depth.above);
            }
        }
        let mut kept = vec![knots[0]];
        for (at, &knot) in knots.iter().enumerate().skip(1) {
            let last = kept[kept.len() - 1];
            let near = |next: &[f64; 3]| (0..2).all(|i| next[i] - last[i] < CLOSE[i]);
            if !knots.get(at + 1).is_some_and(near) {
                kept.push(knot);
            }
        }
        let [depths, places, variances] =
            [0, 1, 2].map(|i| kept.iter().map(|knot| knot[i]).collect());
        Self {
            depths,
            places,
            variances,
        }
    }

    pub fn law(&self) -> Result<Piecewise<'_>> {
        Piecewise::new(&self.depths, &self.places)
    }

    /// The knots' depths that are `gap` apart, or closer near 0, ending with `end`.
    pub fn depths_to(&self, end: f64, gap: f64) -> Vec<f64> {
        let mut kept: Vec<f64> = self
            .depths
            .iter()
            .copied()
            .filter(|&depth| depth < end - 1e-9)
            .collect();
        kept.dedup_by(|next, last| *next - *last < gap.min(*last / 3.0));
        kept.push(end);
        kept
    }

    /// Log losses at some depths, between those of the ends of Greenwood's interval.
    pub fn banded(&self, depths: &[f64], level: f64, unit: f64) -> Result<[Vec<f64>; 3]> {
        let (law, z) = (
            self.law()?,
            Normal::standard().inverse_cdf((1.0 + level) / 2.0),
        );
        Ok([-z, 0.0, z].map(|z| {
            let rising = |last: &mut f64, &depth: &f64| {
                *last = last.max(unit + law.place_at(depth + z * self.se(depth)).min(0.0));
                Some(*last)
            };
            depths.iter().scan(f64::MIN, rising).collect()
        }))
    }

    /// Each knot's loss and the chance of exceeding it, from the largest down.
    pub fn knots(&self, unit: f64) -> Vec<[f64; 2]> {
        let knot = |(place, depth): (&f64, &f64)| [(unit + place).exp(), (-depth).exp()];
        self.places
            .iter()
            .zip(&self.depths)
            .rev()
            .map(knot)
            .collect()
    }

    /// The standard error of the estimate of a depth.
    pub fn se(&self, depth: f64) -> f64 {
        let at = self.depths.partition_point(|&own| own < depth);
        self.variances[at.min(self.depths.len() - 1)].sqrt()
    }
}
