//! Scoring rules: a module each, behind one trait.

mod log;

use crate::board::{Board, Candidate};
use crate::hill::Hill;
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
}

pub fn named(name: &str, _beta: f64) -> Result<Box<dyn Rule>> {
    match name {
        "log" => Ok(Box::new(log::Log)),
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
        let mut merit = rule.merit(gammas[0]);
        for (index, score) in (chunk * CHUNK..).zip(scores) {
            if paired {
                merit = rule.merit(gammas[index]);
            }
            let s = y[index].ln();
            *score = if s.is_nan() {
                s
            } else {
                merit(s) - rule.penalty(s)
            };
        }
        run.check()
    };
    scores
        .par_chunks_mut(CHUNK)
        .enumerate()
        .try_for_each(fill)?;
    Ok(scores)
}
