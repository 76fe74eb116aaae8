//! Scoring rules: a module each, behind one trait.

pub(crate) mod crps;
mod energy;
mod energy_law;
mod log;

use crate::board::{Board, Candidate};
use crate::hill::Hill;
use crate::index::{Estimate, Search};
use crate::kernel::Points;
use crate::kset::KSet;
use crate::maximiser::Maximiser;
use crate::rank::{evidence_from_board, Contest, Evidence};
use crate::run::Run;
use crate::tail::Tail;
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
    fn gamma_limit(&self) -> f64;

    /// The α at which the merit's formula has a pole.
    fn pole(&self) -> f64;

    /// The moments of the score of the Pareto law `gamma` at ratios from the Pareto law `truth`.
    fn moments(&self, gamma: f64, truth: f64) -> Moments;

    /// Scores the candidates at every k.
    fn board<'a>(
        &'a self,
        tail: Tail<'a>,
        candidates: &'a [Candidate],
        run: &'a Run,
    ) -> Result<Box<dyn Board + 'a>>;

    /// Measures a contest. A rule overrides this where it knows a shortcut.
    fn evidence(&self, contest: &Contest, hill: &Hill) -> Result<Evidence> {
        let board = self.board(contest.tail, contest.candidates, contest.run)?;
        evidence_from_board(&*board, contest, hill)
    }

    /// Maximises the score at each k. A rule overrides this where it knows the answer.
    fn estimates(
        &self,
        tail: &Tail,
        _hill: &Hill,
        ks: &KSet,
        search: Search,
        run: &Run,
    ) -> Result<Vec<Estimate>> {
        tail.require_uncensored()?;
        Maximiser::new(self, search)?.estimates(&Points::of(tail, ks.last())?, ks, run)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
}

impl Moments {
    /// For a score that falls as −y^β, where `load` is β times the true index.
    fn where_finite(load: f64, mean: impl Fn() -> f64, variance: impl Fn() -> f64) -> Self {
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

pub fn named(name: &str, beta: f64) -> Result<Box<dyn Rule>> {
    match name {
        "log" => Ok(Box::new(log::Log)),
        "crps" => Ok(Box::new(crps::Crps)),
        "energy" if beta == 1.0 => Ok(Box::new(crps::Crps)),
        "energy" if 0.0 < beta && beta < 2.0 => Ok(Box::new(energy::Energy { beta })),
        _ => Err(Problem::Invalid("the rule is known")),
    }
}

/// The score of each ratio in `y`. `gammas` has one value, or one for each ratio.
pub fn pareto_scores(rule: &dyn Rule, y: &[f64], gammas: &[f64], run: &Run) -> Result<Vec<f64>> {
    use rayon::prelude::*;
    const CHUNK: usize = 4096;
    let paired = gammas.len() == y.len();
    crate::problem::require(paired || gammas.len() == 1, "gamma matches y")?;
    let mut scores = crate::memory::filled(y.len(), 0.0)?;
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
