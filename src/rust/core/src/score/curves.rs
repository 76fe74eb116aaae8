//! What ranking and comparison need from a set of scored candidates.
//!
//! A score is split as merit − penalty. The penalty is the part that all candidates share.
//! It grows fastest with the loss, so leaving it out keeps differences accurate.

use crate::losses::kset::KSet;
use crate::Result;
use std::ops::Range;

/// Every vector returned runs over k = 1, 2, ….
pub trait ScoreCurves: Sync {
    /// The number of candidates.
    fn size(&self) -> usize;

    /// How many candidates are best handled at once. This bounds the memory in use.
    fn batch(&self) -> usize;

    /// Whether each claim has its own law. Such curves know only the k that they were made for.
    fn is_per_claim(&self) -> bool {
        false
    }

    /// The mean merit of the top k losses, for each of `candidates`.
    fn merits(&self, candidates: Range<usize>) -> Result<Vec<Vec<f64>>>;

    /// The mean penalty of the top k losses.
    fn penalty(&self) -> Result<Vec<f64>>;

    /// For each of `candidates` and each rank j up to the last k: the influence of loss j on
    /// the mean merit over `ks`, less the mean influence of the larger losses, times
    /// √((j − 1)/j). These are uncorrelated, so their squares add up to a variance.
    fn innovations(&self, candidates: Range<usize>, ks: &KSet) -> Result<Vec<Vec<f64>>>;

    /// The sum of squared deviations of the k scores, or of their differences from the scores
    /// of `reference`.
    fn deviance(&self, candidate: usize, reference: Option<usize>) -> Result<Vec<f64>>;
}

/// Hands `visit` each candidate's vector in turn, holding only one batch at a time.
pub fn for_each_candidate(
    curves: &dyn ScoreCurves,
    compute: impl Fn(Range<usize>) -> Result<Vec<Vec<f64>>>,
    mut visit: impl FnMut(usize, Vec<f64>) -> Result<()>,
) -> Result<()> {
    for start in (0..curves.size()).step_by(curves.batch()) {
        let batch = start..curves.size().min(start + curves.batch());
        for (candidate, values) in batch.clone().zip(compute(batch)?) {
            visit(candidate, values)?;
        }
    }
    Ok(())
}

/// Turns the influences of the losses, from the largest down, into their innovations.
pub(crate) fn innovations(mut influences: Vec<f64>) -> Vec<f64> {
    let mut mean = 0.0;
    for (larger, influence) in influences.iter_mut().enumerate() {
        let (gap, rank) = (*influence - mean, larger as f64 + 1.0);
        mean += gap / rank;
        *influence = gap * (larger as f64 / rank).sqrt();
    }
    influences
}
