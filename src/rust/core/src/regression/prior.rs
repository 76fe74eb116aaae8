//! The priors of the terms, and how far each coefficient is drawn to 0 under them.
//!
//! Every prior is a mixture of normal laws. A coefficient is given the one normal prior under which
//! it has the mixture's posterior mean, as in Minka's (2001) expectation propagation.

use crate::numeric::elementary::{log_sum, softmax};
use crate::numeric::tails::normal_hazard;
use std::iter::zip;

/// A term's true sd is equally likely to be these multiples of its usual one, so the data decide.
pub const SPREADS: [f64; 10] = [0.02, 0.06, 0.15, 0.3, 0.5, 0.8, 1.2, 1.8, 3.0, 6.0];
/// Now and then a level stands apart from the rest, by so many usual sds.
pub const APART_CHANCE: f64 = 0.03;
pub const APART_SDS: f64 = 4.0;
const CENTRING_ROUNDS: usize = 3;

#[derive(Debug, Clone, Copy)]
pub enum Prior {
    None,
    /// The coefficients share an unknown sd, which is usually about this.
    Spread(f64),
    /// With this sd.
    Normal(f64),
    /// It falls as exp(−|coefficient| / this). A large one is followed, and never more than
    /// followed.
    Laplace(f64),
}

/// What the claims say of a coefficient x: a log likelihood of pull × x − precision × x² / 2.
#[derive(Debug, Clone, Copy, Default)]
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

/// The log of how much likelier a group is to stand apart among so few. A handful cannot show their
/// spread, so the chance is at least one over the square of their number.
pub fn lean_among(groups: usize) -> f64 {
    ((groups as f64).powi(-2) / APART_CHANCE).max(1.0).ln()
}

/// A level is like the rest, or stands apart. `log_evidence` is that of its data at a variance, and
/// `lean` the log of what else favours its standing apart. Gives the chance and the variance of
/// each account, and the log evidence of both.
pub fn accounts(
    usual: f64,
    multiple: f64,
    lean: f64,
    log_evidence: impl Fn(f64) -> f64,
) -> ([(f64, f64); 2], f64) {
    let (like, apart) = ((multiple * usual).powi(2), APART_CHANCE);
    let variances = [like, like + (APART_SDS * usual).powi(2)];
    let logs = [
        (1.0 - apart).ln() + log_evidence(variances[0]),
        apart.ln() + lean + log_evidence(variances[1]),
    ];
    let total = log_sum(logs[0], logs[1]);
    (
        [0, 1].map(|at| ((logs[at] - total).exp(), variances[at])),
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
    /// With a prior variance of at most `most`, and the same error.
    pub fn limited(self, evidence: &Evidence, most: f64) -> Self {
        let variance = self.variance.min(most);
        Self {
            variance,
            excess: self.excess + evidence.kept(self.variance) - evidence.kept(variance),
        }
    }

    /// `kept` is the posterior mean over the pull, which is the variance under a normal prior.
    fn matching(evidence: &Evidence, kept: f64, variance: f64) -> Self {
        Self {
            variance: kept / (1.0 - evidence.precision * kept).max(1e-9),
            excess: (variance - kept).max(0.0),
        }
    }
}

impl Evidence {
    /// That which gives a normal posterior, from a normal prior around 0.
    pub fn behind(mean: f64, variance: f64, prior: f64) -> Self {
        match prior > 0.0 {
            true => Self {
                pull: mean / variance,
                precision: (1.0 / variance - 1.0 / prior).max(0.0),
            },
            false => Self::default(),
        }
    }

    /// The same of what is left of the coefficient, once `centre` is taken from it.
    fn around(&self, centre: f64) -> Self {
        Self {
            pull: self.pull - self.precision * centre,
            ..*self
        }
    }

    /// The posterior variance under a normal prior.
    pub fn kept(&self, variance: f64) -> f64 {
        variance / (1.0 + self.precision * variance)
    }

    fn log_evidence(&self, variance: f64) -> f64 {
        (self.pull.powi(2) * self.kept(variance) - (self.precision * variance).ln_1p()) / 2.0
    }
}

/// The shifts of a term, or its log stretches, which share an unknown sd.
struct Levels {
    usual: f64,
    /// Each with the log of how far its other part favours its standing apart.
    levels: Vec<(Evidence, f64)>,
    is_factor: bool,
}

impl Levels {
    /// The centre that they have at one spread, and the log of that spread's evidence. A factor's
    /// centre is free, and a few rounds move it away from any level that stands apart.
    fn centre(&self, multiple: f64) -> (f64, f64) {
        let (mut centre, mut log_evidence) = (0.0, 0.0);
        for _ in 0..CENTRING_ROUNDS {
            let (mut all, mut height) = (
                Evidence {
                    pull: -centre,
                    precision: 1.0,
                },
                -centre * centre / 2.0,
            );
            for (level, lean) in &self.levels {
                let left = level.around(centre);
                let (kinds, total) = accounts(self.usual, multiple, *lean, |variance| {
                    left.log_evidence(variance)
                });
                let share: f64 = kinds
                    .iter()
                    .map(|(chance, variance)| chance / (1.0 + left.precision * variance))
                    .sum();
                (all.pull, all.precision) = (
                    all.pull + share * left.pull,
                    all.precision + share * left.precision,
                );
                height += total + centre * (level.pull + left.pull) / 2.0;
            }
            if !self.is_factor {
                return (0.0, height);
            }
            centre += all.pull / all.precision;
            log_evidence = height + (all.pull.powi(2) / all.precision - all.precision.ln()) / 2.0;
        }
        (centre, log_evidence)
    }

    /// With each one's own lean towards standing apart.
    fn shrinkages(&self) -> Vec<(Shrinkage, f64)> {
        let centres = SPREADS.map(|multiple| self.centre(multiple));
        let weights = softmax(&centres.map(|centre| centre.1));
        let shrinkage = |&(level, lean): &(Evidence, f64)| {
            let (mut kept, mut mean, mut square, mut chances) = (0.0, 0.0, 0.0, [1e-12; 2]);
            for ((multiple, (centre, _)), weight) in zip(SPREADS, centres).zip(&weights) {
                let left = level.around(centre);
                let kinds = accounts(self.usual, multiple, lean, |variance| {
                    left.log_evidence(variance)
                })
                .0;
                for (total, (chance, variance)) in zip(&mut chances, kinds) {
                    let (weight, own) = (weight * chance, left.kept(variance));
                    (*total, kept) = (*total + weight, kept + weight * own);
                    mean += weight * (centre + own * left.pull);
                    square += weight * (centre + own * left.pull).powi(2);
                }
            }
            let own_lean = (chances[1] / chances[0] / APART_CHANCE).ln() - lean;
            (
                Shrinkage::matching(&level, kept, kept + square - mean * mean),
                own_lean,
            )
        };
        self.levels.iter().map(shrinkage).collect()
    }
}

impl Prior {
    pub fn usual_variance(self) -> f64 {
        match self {
            Self::None => 0.0,
            Self::Spread(sd) | Self::Normal(sd) | Self::Laplace(sd) => sd * sd,
        }
    }

    fn shrinkages(self, levels: Vec<(Evidence, f64)>, is_factor: bool) -> Vec<(Shrinkage, f64)> {
        let of_laplace = |one: &Evidence, scale: f64| {
            let Posterior { mean, variance } = laplace_posterior(*one, scale).0;
            let kept = if (one.pull * scale).abs() > 1e-4 {
                mean / one.pull
            } else {
                variance
            };
            (Shrinkage::matching(one, kept, variance), 0.0)
        };
        match self {
            Self::None | Self::Normal(_) => vec![
                (
                    Shrinkage {
                        variance: self.usual_variance(),
                        excess: 0.0
                    },
                    0.0
                );
                levels.len()
            ],
            Self::Spread(usual) => Levels {
                usual,
                levels,
                is_factor,
            }
            .shrinkages(),
            Self::Laplace(scale) => levels.iter().map(|one| of_laplace(&one.0, scale)).collect(),
        }
    }
}

/// For the shift and the log stretch of each of a term's columns. A factor's evidence is given the
/// law. A level that stands apart does so in both, so each part tells the other.
pub fn shrinkages(
    priors: [Prior; 2],
    term: &[[Evidence; 2]],
    is_factor: bool,
    lean: f64,
) -> Vec<[Shrinkage; 2]> {
    let of_part = |part: usize, other: &[(Shrinkage, f64)]| {
        let lean = |at: usize| lean + other.get(at).map_or(0.0, |one| one.1);
        priors[part].shrinkages(
            term.iter()
                .zip(0..)
                .map(|(both, at)| (both[part], lean(at)))
                .collect(),
            is_factor,
        )
    };
    let stretches = of_part(1, &of_part(0, &[]));
    zip(of_part(0, &stretches), stretches)
        .map(|(shift, stretch)| [shift.0, stretch.0])
        .collect()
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
        let term = Vec::from_iter(
            values
                .iter()
                .map(|value| [evidence(value), Evidence::default()]),
        );
        let found = shrinkages([Prior::Spread(0.3), Prior::None], &term, true, 0.0);
        found
            .iter()
            .map(|one| one[0].variance / (one[0].variance + variance))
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
