//! The data's own law, which serves below the tail.

use crate::law::piecewise::Piecewise;
use crate::losses::life_table::{Depth, LifeTable};
use crate::numeric::elementary::log_ratio;
use crate::Result;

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
            let mut add = |depth, variance| knots.push([depth, place, variance]);
            let before = depths.get(at + 1).map_or(0.0, |own| own.variance);
            if at + 1 == depths.len() {
                add(0.0, depth.at_risk.powi(-2));
            }
            let first = depth.below + 1.0 / depth.at_risk;
            if row.observed > 1.0 && row.is_bin {
                add((first + depth.above) / 2.0, depth.variance);
            } else if row.observed > 0.0 {
                (row.observed > 1.0).then(|| add(first, before + depth.at_risk.powi(-2)));
                add(depth.above, depth.variance);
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

    /// The depths that a band `z` standard errors wide needs, ending with `end`: the knots', and
    /// those at which its edges enter and leave each heap.
    pub fn corners_to(&self, end: f64, z: f64) -> Vec<f64> {
        let mut depths = self.depths_to(end, 0.0);
        for (ends, places) in self.depths.windows(2).zip(self.places.windows(2)) {
            if places[0] == places[1] && ends[1] - ends[0] >= CLOSE[0] {
                let corner = |z: f64, knot| (0..8).fold(knot, |own, _| knot + z * self.se(own));
                let corners = [-z, z].map(|z| [corner(z, ends[0]), corner(z, ends[1])]);
                let is_inside = |&depth: &f64| depth > 0.0 && depth < end - 1e-9;
                depths.extend(corners.into_iter().flatten().filter(is_inside));
            }
        }
        depths.sort_by(f64::total_cmp);
        depths.dedup();
        depths
    }

    /// Log losses at some depths, between those of the ends of Greenwood's interval.
    pub fn banded(&self, depths: &[f64], z: f64, unit: f64) -> Result<[Vec<f64>; 3]> {
        let law = self.law()?;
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
        let at = at.clamp(1, self.depths.len() - 1);
        let [from, to] = [at - 1, at].map(|at| self.variances[at].sqrt());
        let share = (depth - self.depths[at - 1]) / (self.depths[at] - self.depths[at - 1]);
        from + (to - from) * share.clamp(0.0, 1.0)
    }
}
