//! The priors of the terms, and how far each coefficient is drawn to 0 under them.
//!
//! Every prior is a mixture of normal laws. A coefficient is given the one normal prior under which it
//! has the mixture's posterior mean, as in Minka's (2001) expectation propagation.

use crate::numeric::elementary::{log_sum, softmax};
use crate::numeric::tails::normal_hazard;
use std::iter::zip;

/// A term's true sd is equally likely to be these multiples of its usual one, so the data decide.
pub const SPREADS: [f64; 10] = [0.02, 0.06, 0.15, 0.3, 0.5, 0.8, 1.2, 1.8, 3.0, 6.0];
/// Now and then a level stands apart from the rest, by so many usual sds.
pub const APART_CHANCE: f64 = 0.03;
pub const APART_SDS: f64 = 4.0;

#[derive(Debug, Clone, Copy)]
pub enum Prior {
    None,
    /// The coefficients share an unknown sd, which is usually about this.
    Spread(f64),
    /// It falls as exp(−|coefficient| / this). A large one is followed, and never more than followed.
    Laplace(f64),
}

/// What the claims say of a coefficient x: a log likelihood of pull × x − precision × x² / 2.
#[derive(Debug, Clone, Copy)]
pub struct Evidence {
    pub pull: f64,
    pub precision: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Posterior {
    pub mean: f64,
    pub variance: f64,
}

/// Under `Prior::Laplace`, a normal law on each side of 0. With its log evidence.
pub fn laplace_posterior(Evidence { pull, precision }: Evidence, scale: f64) -> (Posterior, f64) {
    // An sd of 1 is no constraint, and keeps the digits.
    let sd = (precision + 1.0).powf(-0.5);
    let sides = [-1.0, 1.0].map(|side| {
        let z = (1.0 / scale - side * pull) * sd;
        let (log_tail, hazard) = normal_hazard(z);
        let part = Posterior {
            mean: side * sd * (hazard - z),
            variance: sd * sd * (1.0 - hazard * (hazard - z)).max(0.0),
        };
        (part, z * z / 2.0 + log_tail + sd.ln())
    });
    let logs = sides.map(|side| side.1);
    (
        Posterior::mixed(&sides.map(|side| side.0), &softmax(&logs)),
        log_sum(logs[0], logs[1]),
    )
}

impl Posterior {
    pub fn mixed(parts: &[Self], weights: &[f64]) -> Self {
        let mean: f64 = zip(parts, weights)
            .map(|(part, weight)| weight * part.mean)
            .sum();
        let square = |part: &Self| part.variance + (part.mean - mean).powi(2);
        let variance = zip(parts, weights)
            .map(|(part, weight)| weight * square(part))
            .sum();
        Self { mean, variance }
    }
}

/// A level is like the rest, or stands apart. `log_evidence` is that of its data at a variance. Gives
/// the chance and the variance of each account, and the log evidence of both.
pub fn accounts(
    usual: f64,
    multiple: f64,
    log_evidence: impl Fn(f64) -> f64,
) -> ([(f64, f64); 2], f64) {
    let like = (multiple * usual).powi(2);
    let kinds = [
        (1.0 - APART_CHANCE, like),
        (APART_CHANCE, like + (APART_SDS * usual).powi(2)),
    ];
    let logs = kinds.map(|(chance, variance)| chance.ln() + log_evidence(variance));
    let total = log_sum(logs[0], logs[1]);
    (
        [0, 1].map(|at| ((logs[at] - total).exp(), kinds[at].1)),
        total,
    )
}

/// The normal prior that stands for a mixture, and the posterior variance that it leaves out.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shrinkage {
    pub variance: f64,
    pub excess: f64,
}

impl Shrinkage {
    /// `kept` is the posterior mean over the pull, which is the variance under a normal prior.
    fn matching(evidence: &Evidence, kept: f64, variance: f64) -> Self {
        Self {
            variance: kept / (1.0 - evidence.precision * kept).max(1e-9),
            excess: (variance - kept).max(0.0),
        }
    }
}

fn of_spread(usual: f64, term: &[Evidence]) -> Vec<Shrinkage> {
    let kept = |one: &Evidence, variance: f64| variance / (1.0 + one.precision * variance);
    let of_level = |one: &Evidence| {
        let log_evidence = |variance: f64| {
            (one.pull.powi(2) * kept(one, variance) - (one.precision * variance).ln_1p()) / 2.0
        };
        SPREADS.map(|multiple| accounts(usual, multiple, log_evidence))
    };
    let levels = Vec::from_iter(term.iter().map(of_level));
    let weights = softmax(&Vec::from_iter(
        (0..SPREADS.len()).map(|at| levels.iter().map(|level| level[at].1).sum()),
    ));
    let shrinkage = |(one, level): (&Evidence, &[([(f64, f64); 2], f64); SPREADS.len()])| {
        let (mut mean, mut square) = (0.0, 0.0);
        for (weight, (kinds, _)) in zip(&weights, level) {
            for &(chance, variance) in kinds {
                mean += weight * chance * kept(one, variance);
                square += weight * chance * kept(one, variance).powi(2);
            }
        }
        Shrinkage::matching(one, mean, mean + one.pull.powi(2) * (square - mean * mean))
    };
    zip(term, &levels).map(shrinkage).collect()
}

impl Prior {
    pub fn usual_variance(self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Spread(sd) | Self::Laplace(sd) => sd * sd,
        }
    }

    /// For each coefficient of a term.
    pub fn shrinkages(self, term: &[Evidence]) -> Vec<Shrinkage> {
        let of_laplace = |one: &Evidence, scale: f64| {
            let Posterior { mean, variance } = laplace_posterior(*one, scale).0;
            let kept = if (one.pull * scale).abs() > 1e-4 {
                mean / one.pull
            } else {
                variance
            };
            Shrinkage::matching(one, kept, variance)
        };
        match self {
            Self::None => vec![Shrinkage::default(); term.len()],
            Self::Spread(usual) => of_spread(usual, term),
            Self::Laplace(scale) => term.iter().map(|one| of_laplace(one, scale)).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::tails::even_scores;
    use crate::testing::assert_close;

    fn credibilities(values: &[f64], variance: f64) -> Vec<f64> {
        let evidence = |value: &f64| Evidence {
            pull: value / variance,
            precision: 1.0 / variance,
        };
        let found = Prior::Spread(0.3).shrinkages(&Vec::from_iter(values.iter().map(evidence)));
        found
            .iter()
            .map(|one| one.variance / (one.variance + variance))
            .collect()
    }

    /// Variances of 0.13 between levels and 0.26 within them give a third.
    #[test]
    fn many_levels_get_the_credibility_of_buhlmann() {
        let values = Vec::from_iter(even_scores(401).map(|score| score * 0.39f64.sqrt()));
        assert_close(credibilities(&values, 0.26)[340], 1.0 / 3.0, 0.12);
    }

    #[test]
    fn a_level_that_stands_apart_keeps_its_value_and_leaves_the_rest_alike() {
        let found = credibilities(&[[1.5].as_slice(), &[0.0; 11]].concat(), 0.01);
        assert!(found[0] > 0.97 && found[1] < 0.1);
    }

    #[test]
    fn the_posterior_under_laplace_is_that_of_a_plain_sum() {
        for (pull, precision) in [(0.0, 0.0), (30.0, 900.0), (-2000.0, 1e4)] {
            let density =
                |x: f64| (pull * x - (precision + 1.0) * x * x / 2.0 - x.abs() / 0.02).exp();
            let points = || (-50_000..=50_000).map(|step| f64::from(step) * 1e-5);
            let moment = |power: i32| points().map(|x| x.powi(power) * density(x)).sum::<f64>();
            let (found, _) = laplace_posterior(Evidence { pull, precision }, 0.02);
            assert!((found.mean - moment(1) / moment(0)).abs() < 1e-7);
            assert_close(
                found.variance + found.mean.powi(2),
                moment(2) / moment(0),
                1e-4,
            );
        }
    }
}
