//! The candidates of a ranking, and what it means for one to lead.

use crate::losses::kset::KSet;
use crate::losses::tail::Tail;
use crate::runtime::run::Run;
use crate::score::candidate::Candidate;

pub struct RankingRequest<'a> {
    pub tail: Tail<'a>,
    pub candidates: &'a [Candidate],
    /// The k to average over.
    pub ks: &'a KSet,
    /// A few k at which to keep the curves, for drawing.
    pub shown: &'a KSet,
    pub level: f64,
    /// Whether the tail is already known to have one index, at this level.
    pub is_stable: bool,
    pub run: &'a Run,
}

/// Whether one merit exceeds another by more than rounding and quadrature can explain.
pub(crate) fn beats(merit: f64, other: f64) -> bool {
    merit - other > 1e-11 * merit.abs()
}

/// The first candidate with the highest merit.
pub(crate) fn leader(merits: &[f64]) -> usize {
    (0..merits.len()).fold(0, |leader, next| {
        if merits[next] > merits[leader] {
            next
        } else {
            leader
        }
    })
}
