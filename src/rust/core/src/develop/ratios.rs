//! A law of the ratio of a later amount to the present one, on a grid of its logs.

use crate::develop::settings::{RATIO_REACH, RATIO_STEP, SLICES};
use crate::numeric::tails::even_scores;
use std::iter::{once, zip};

pub const POINTS: usize = 2 * RATIO_REACH + 1;

/// Weights, which add up to 1 if it is a whole law.
#[derive(Clone)]
pub struct Ratios {
    pub at: [f64; POINTS],
    /// Of closing with nothing paid.
    pub nil: f64,
}

pub fn log_ratio(point: usize) -> f64 {
    (point as f64 - RATIO_REACH as f64) * RATIO_STEP
}

impl Ratios {
    pub const EMPTY: Self = Self {
        at: [0.0; POINTS],
        nil: 0.0,
    };

    /// With this mean, and this sd of its log.
    pub fn lognormal(mean: f64, sd: f64) -> Self {
        const SCORES: usize = 400;
        let mut law = Self::EMPTY;
        for score in even_scores(SCORES) {
            law.observe(
                mean * (sd * score - sd * sd / 2.0).exp(),
                1.0 / SCORES as f64,
            );
        }
        law
    }

    /// Shares a ratio between two points, so as to keep its mean.
    pub fn observe(&mut self, ratio: f64, weight: f64) {
        if ratio <= 0.0 {
            self.nil += weight;
            return;
        }
        let position =
            (ratio.ln() / RATIO_STEP + RATIO_REACH as f64).clamp(0.0, POINTS as f64 - 1.0);
        let below = (position as usize).min(POINTS - 2);
        let share = ((position - below as f64) * RATIO_STEP).exp_m1() / RATIO_STEP.exp_m1();
        self.at[below] += weight * (1.0 - share);
        self.at[below + 1] += weight * share;
    }

    pub fn add(&mut self, other: &Self, weight: f64) {
        zip(&mut self.at, &other.at).for_each(|(sum, own)| *sum += weight * own);
        self.nil += weight * other.nil;
    }

    /// Adds the law of `later` after a first step to the point `step`. The ends keep what passes
    /// them.
    pub fn add_after(&mut self, step: usize, later: &Self, weight: f64) {
        let (up, down) = (
            step.saturating_sub(RATIO_REACH),
            RATIO_REACH.saturating_sub(step),
        );
        zip(&mut self.at[up..], &later.at[down..]).for_each(|(sum, own)| *sum += weight * own);
        self.at[0] += weight * later.at[..down].iter().sum::<f64>();
        self.at[POINTS - 1] += weight * later.at[POINTS - up..].iter().sum::<f64>();
        self.nil += weight * later.nil;
    }

    pub fn total(&self) -> f64 {
        self.nil + self.at.iter().sum::<f64>()
    }

    /// Each ratio with its weight, rising.
    fn atoms(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let ratios = std::iter::successors(Some(log_ratio(0).exp()), |ratio| {
            Some(ratio * RATIO_STEP.exp())
        });
        once((0.0, self.nil)).chain(zip(ratios, self.at))
    }

    pub fn moment(&self, power: i32) -> f64 {
        self.atoms()
            .map(|(ratio, weight)| weight * ratio.powi(power))
            .sum()
    }

    pub fn quantile(&self, chance: f64) -> f64 {
        let mut left = chance * self.total();
        let is_reached = |&(_, weight): &(f64, f64)| {
            left -= weight;
            weight > 0.0 && left <= 0.0
        };
        self.atoms().find(is_reached).map_or(1.0, |atom| atom.0)
    }

    /// The mean ratio over each of `SLICES` of the part above `least`, and the chance of that part.
    /// A point stands for the step around it, so the chance moves smoothly with `least`.
    pub fn slices_above(&self, least: f64) -> ([f64; SLICES.len()], f64) {
        let cut = least.ln() / RATIO_STEP + RATIO_REACH as f64;
        let kept = |(point, (ratio, weight)): (usize, (f64, f64))| match point {
            // A claim that stays where it is keeps its side of the point.
            RATIO_REACH => (1.0, if least <= 1.0 { weight } else { 0.0 }),
            _ => (
                ratio.max(least),
                weight * (point as f64 + 0.5 - cut).clamp(0.0, 1.0),
            ),
        };
        let atoms = Vec::from_iter(
            self.atoms()
                .skip(1)
                .enumerate()
                .map(kept)
                .filter(|atom| atom.1 > 0.0),
        );
        let chance: f64 = atoms.iter().map(|atom| atom.1).sum();
        let (mut atoms, mut atom) = (atoms.into_iter(), (least.max(1.0), 0.0));
        let means = SLICES.map(|share| {
            let (mut wanted, mut sum) = (share * chance, 0.0);
            while wanted > atom.1 {
                (sum, wanted) = (sum + atom.0 * atom.1, wanted - atom.1);
                atom = atoms.next().unwrap_or((atom.0, f64::INFINITY));
            }
            atom.1 -= wanted;
            if chance > 0.0 {
                (sum + atom.0 * wanted) / (share * chance)
            } else {
                atom.0
            }
        });
        (means, chance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::cholesky::dot;
    use crate::numeric::tails::normal_below;
    use crate::testing::assert_close;

    #[test]
    fn a_lognormal_keeps_its_mean_and_its_chances_in_slices() {
        let law = Ratios::lognormal(1.5, 0.4);
        let (means, chance) = law.slices_above(0.0);
        assert_close(chance, 1.0, 1e-9);
        assert_close(dot(&means, &SLICES), 1.5, 1e-3);
        assert_close(
            law.slices_above(2.0).1,
            normal_below((0.75f64.ln() - 0.08) / 0.4),
            0.01,
        );
    }
}
