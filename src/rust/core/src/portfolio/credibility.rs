//! Normal credibility for a shift and a stretch together, averaged over their unknown spreads.
//!
//! A spread is weighed by its evidence: the log score of each group, as predicted from the others.

use crate::numeric::elementary::{log_sum, softmax};
use crate::portfolio::priors::*;
use rayon::prelude::*;
use std::iter::zip;

/// A shift and a log stretch.
pub type Pair = [f64; 2];
pub type Matrix = [Pair; 2];

const USUAL: Pair = [USUAL_SHIFT, USUAL_STRETCH];
/// Rounds in which the centre moves away from groups that stand apart.
const CENTRING_ROUNDS: usize = 3;

fn times(matrix: &Matrix, pair: Pair) -> Pair {
    matrix.map(|row| row[0] * pair[0] + row[1] * pair[1])
}

/// With the determinant.
fn inverse([[a, b], [c, d]]: Matrix) -> (Matrix, f64) {
    let determinant = a * d - b * c;
    (
        [[d, -b], [-c, a]].map(|row| row.map(|entry| entry / determinant)),
        determinant,
    )
}

fn entries(entry: impl Fn(usize, usize) -> f64) -> Matrix {
    [0, 1].map(|i| [0, 1].map(|j| entry(i, j)))
}

/// What a group's claims say of its pair θ: a log likelihood of θ · pull − θ · information θ / 2.
#[derive(Debug, Clone, Copy, Default)]
pub struct Likelihood {
    pub pull: Pair,
    pub information: Matrix,
}

impl Likelihood {
    /// Adds the observation that `slopes` · θ is `value`.
    pub fn observe(&mut self, slopes: Pair, value: f64, precision: f64) {
        self.pull = [0, 1].map(|i| self.pull[i] + precision * slopes[i] * value);
        self.information =
            entries(|i, j| self.information[i][j] + precision * slopes[i] * slopes[j]);
    }

    /// Under a normal prior.
    fn posterior(&self, centre: Pair, variances: Pair, chance: f64) -> Posterior {
        let own = |i: usize, j: usize| if i == j { 1.0 / variances[i] } else { 0.0 };
        let (covariance, determinant) = inverse(entries(|i, j| self.information[i][j] + own(i, j)));
        let at_centre = times(&self.information, centre);
        let slope = [0, 1].map(|i| self.pull[i] - at_centre[i]);
        let change = times(&covariance, slope);
        let height =
            |i: usize| centre[i] * (self.pull[i] - at_centre[i] / 2.0) + slope[i] * change[i] / 2.0;
        Posterior {
            mean: [0, 1].map(|i| centre[i] + change[i]),
            log_weight: height(0) + height(1) + chance.ln()
                - (determinant * variances[0] * variances[1]).ln() / 2.0,
            covariance,
            variances,
        }
    }

    /// A group is like the rest, or stands apart. Gives the chance of each, and the log evidence.
    fn accounts(&self, centre: Pair, sds: Pair) -> ([(f64, Posterior); 2], f64) {
        let like = self.posterior(centre, sds.map(|sd| sd * sd), 1.0 - APART.chance);
        let wide = [0, 1].map(|i| sds[i].powi(2) + (APART.sd * USUAL[i]).powi(2));
        let apart = self.posterior(centre, wide, APART.chance);
        let total = log_sum(like.log_weight, apart.log_weight);
        (
            [like, apart].map(|one| ((one.log_weight - total).exp(), one)),
            total,
        )
    }
}

struct Posterior {
    mean: Pair,
    covariance: Matrix,
    /// The prior's.
    variances: Pair,
    log_weight: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Credible {
    pub mean: Pair,
    pub covariance: Matrix,
    /// The weight of the group's own claims, from 0 to 1.
    pub credibility: f64,
}

/// The book's own pair at some spreads, and the log of their evidence.
fn centre(groups: &[Likelihood], sds: Pair) -> (Pair, f64) {
    let (mut centre, mut log_evidence) = ([0.0; 2], 0.0);
    for _ in 0..CENTRING_ROUNDS {
        let (mut all, mut height) = (Likelihood::default(), 0.0);
        for group in groups {
            let (accounts, total) = group.accounts(centre, sds);
            height += total;
            for (
                chance,
                Posterior {
                    mean,
                    covariance,
                    variances,
                    ..
                },
            ) in accounts
            {
                let kept = |i: usize, j: usize| {
                    (if i == j { variances[i] } else { 0.0 } - covariance[i][j])
                        / (variances[i] * variances[j])
                };
                all.information = entries(|i, j| all.information[i][j] + chance * kept(i, j));
                all.pull =
                    [0, 1].map(|i| all.pull[i] + chance * (mean[i] - centre[i]) / variances[i]);
            }
        }
        // The common law was fitted to these groups, so the centre is near 0.
        let step = all.posterior(centre.map(|value| -value), [1.0; 2], 1.0);
        centre = [0, 1].map(|i| centre[i] + step.mean[i]);
        log_evidence = height + step.log_weight;
    }
    (centre, log_evidence)
}

/// Each group's pair, drawn towards the book's.
pub fn drawn_together(groups: &[Likelihood]) -> Vec<Credible> {
    let spreads = Vec::from_iter(
        SPREADS
            .iter()
            .flat_map(|a| SPREADS.map(|b| [a * USUAL[0], b * USUAL[1]])),
    );
    let (centres, logs): (Vec<Pair>, Vec<f64>) =
        spreads.par_iter().map(|&sds| centre(groups, sds)).unzip();
    let weights = softmax(&logs);
    let credible = |group: &Likelihood| {
        let mut found = Credible::default();
        for ((&sds, &centre), weight) in zip(&spreads, &centres).zip(&weights) {
            for (chance, one) in group.accounts(centre, sds).0 {
                let (weight, mean) = (weight * chance, [0, 1].map(|i| one.mean[i] - centre[i]));
                found.mean = [0, 1].map(|i| found.mean[i] + weight * mean[i]);
                found.covariance = entries(|i, j| {
                    found.covariance[i][j] + weight * (one.covariance[i][j] + mean[i] * mean[j])
                });
                let left = one.covariance[0][0] / one.variances[0]
                    + one.covariance[1][1] / one.variances[1];
                found.credibility += weight * (1.0 - left / 2.0).max(0.0);
            }
        }
        found.covariance = entries(|i, j| found.covariance[i][j] - found.mean[i] * found.mean[j]);
        found
    };
    groups.par_iter().map(credible).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::tails::even_scores;
    use crate::testing::assert_close;

    fn shift_of(value: f64, variance: f64) -> Likelihood {
        let mut group = Likelihood::default();
        group.observe([1.0, 0.0], value, 1.0 / variance);
        group
    }

    #[test]
    fn many_groups_get_the_credibility_of_buhlmann() {
        // Variances of 0.13 between groups and 0.26 within them give a third.
        let scores = Vec::from_iter(even_scores(401));
        let groups = Vec::from_iter(
            scores
                .iter()
                .map(|score| shift_of(0.2 + score * 0.39f64.sqrt(), 0.26)),
        );
        let found = drawn_together(&groups);
        assert!(found[200].mean[0].abs() < 1e-3);
        assert_close(found[340].mean[0], scores[340] * 0.39f64.sqrt() / 3.0, 0.12);
    }

    #[test]
    fn a_group_that_stands_apart_keeps_its_value_and_leaves_the_rest_alike() {
        let mut groups = vec![shift_of(0.0, 0.01); 12];
        groups[0] = shift_of(1.5, 0.01);
        let found = drawn_together(&groups);
        assert!(
            found[0].mean[0] > 1.45 && found[1].credibility < 0.1 && found[1].mean[0].abs() < 0.01
        );
    }
}
