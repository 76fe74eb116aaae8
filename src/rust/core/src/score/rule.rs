//! What a scoring rule must provide.

use crate::law::Law;
use crate::losses::tail::Tail;
use crate::runtime::run::Run;
use crate::score::candidate::{Candidate, LawValues};
use crate::score::curves::ScoreCurves;
use crate::{Problem, Result};

/// A function of s = log y, where y ≥ 1 is the ratio of a loss to its threshold.
pub type Kernel = Box<dyn Fn(f64) -> f64 + Sync + Send>;

/// The score of a Pareto law at a ratio is `merit(gamma)(s) - penalty(s)`.
pub trait Rule: Sync {
    fn merit(&self, gamma: f64) -> Kernel;

    fn penalty(&self, s: f64) -> f64;

    /// The whole score. A rule overrides this where the difference would lose digits.
    fn score(&self, gamma: f64) -> Box<dyn Fn(f64) -> f64 + '_> {
        let merit = self.merit(gamma);
        Box::new(move |s| merit(s) - self.penalty(s))
    }

    /// The γ from which the score is infinite.
    fn gamma_limit(&self) -> f64 {
        f64::INFINITY
    }

    /// The α at which the merit's formula has a pole.
    fn pole(&self) -> f64 {
        0.0
    }

    /// The moments of the score of the Pareto law `gamma` at ratios from the Pareto law `truth`.
    fn moments(&self, gamma: f64, truth: f64) -> Moments;

    /// Scores the candidates at every k.
    fn curves<'a>(
        &'a self,
        tail: Tail<'a>,
        candidates: &'a [Candidate],
        run: &'a Run,
    ) -> Result<Box<dyn ScoreCurves + 'a>>;

    /// What the score needs of a model. By default a rule scores Pareto laws only.
    fn values(&self, _: &dyn Law, _: &Tail) -> Result<LawValues> {
        Err(Problem::Invalid("the rule scores models"))
    }

    /// Whether this is the log likelihood, whose Pareto merit is a straight line in s.
    fn is_likelihood(&self) -> bool {
        false
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
}

impl Moments {
    /// For a score that falls as −y^β, where `load` is β times the true index.
    pub(crate) fn where_finite(
        load: f64,
        mean: impl Fn() -> f64,
        variance: impl Fn() -> f64,
    ) -> Self {
        Self {
            mean: if load < 1.0 {
                mean()
            } else {
                f64::NEG_INFINITY
            },
            variance: if load < 0.5 {
                variance()
            } else {
                f64::INFINITY
            },
        }
    }
}

/// The score of each ratio in `y`. `gammas` has one value, or one for each ratio.
pub fn pareto_scores(rule: &dyn Rule, y: &[f64], gammas: &[f64], run: &Run) -> Result<Vec<f64>> {
    use rayon::prelude::*;
    const CHUNK: usize = 4096;
    let paired = gammas.len() == y.len();
    crate::runtime::problem::require(paired || gammas.len() == 1, "gamma matches y")?;
    let mut scores = crate::runtime::memory::filled(y.len(), 0.0)?;
    let fill = |(chunk, scores): (usize, &mut [f64])| {
        let mut score_at = rule.score(gammas[0]);
        for (index, score) in (chunk * CHUNK..).zip(scores) {
            if paired {
                score_at = rule.score(gammas[index]);
            }
            let s = y[index].ln();
            *score = if s.is_nan() { s } else { score_at(s) };
        }
        run.check()
    };
    scores
        .par_chunks_mut(CHUNK)
        .enumerate()
        .try_for_each(fill)?;
    Ok(scores)
}
