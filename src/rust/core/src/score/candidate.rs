//! What is scored: a Pareto law, or a model's values at the largest losses.

use crate::losses::tail::Tail;

/// A law for the ratios of losses to their threshold.
pub enum Candidate {
    Pareto {
        gamma: f64,
    },
    /// The law of a fitted model above each threshold.
    Model(LawValues),
}

/// The candidates' indices, if all are Pareto laws.
pub fn pareto_gammas(candidates: &[Candidate]) -> Option<Vec<f64>> {
    let gamma = |candidate: &Candidate| match *candidate {
        Candidate::Pareto { gamma } => Some(gamma),
        Candidate::Model(_) => None,
    };
    candidates.iter().map(gamma).collect()
}

/// As much of a law as one rule needs. A law may call back to R, and these are plain numbers,
/// which threads can share. Each vector runs over the losses, the last threshold included.
#[derive(Default)]
pub struct LawValues {
    pub log_survival: Vec<f64>,
    pub log_density: Vec<f64>,
    /// The rule's integral from each loss up to the one before it.
    pub between: Vec<f64>,
    /// The rule's integral from each loss to infinity.
    pub beyond: Vec<f64>,
    /// The log survival at each loss's truncation point, or at the last threshold if that is
    /// higher.
    pub at_truncation: Vec<f64>,
}

impl LawValues {
    /// Of the log of the loss at a rank, which if it is censored is only a bound.
    pub(crate) fn log_likelihood(&self, tail: &Tail, rank: usize) -> f64 {
        match tail.is_observed(rank) {
            true => self.log_density[rank - 1] + tail.loss(rank).ln(),
            false => self.log_survival[rank - 1],
        }
    }

    /// A model that puts nothing above the threshold has no law to score there.
    pub(crate) fn offset_at(&self, k: usize, offset: f64) -> f64 {
        if self.log_survival[k] == f64::NEG_INFINITY {
            f64::NEG_INFINITY
        } else {
            offset
        }
    }
}
