//! Each candidate's mean score over a set of k, with the error of its gap to the leader.

use crate::infer::comparison::{beats, leader, RankingRequest};
use crate::infer::stability::{self, Stability};
use crate::infer::uncertainty::{sampling_errors, Averaging, DifferenceErrors, SamplingError};
use crate::losses::hill::Hill;
use crate::runtime::memory::{filled, reserved};
use crate::score::candidate::pareto_gammas;
use crate::score::curves::{for_each_candidate, ScoreCurves};
use crate::Result;

/// Each vector runs over the candidates.
pub struct MeanScores {
    pub merit: Vec<f64>,
    pub penalty: f64,
    /// The number of k at which each candidate leads.
    pub leads: Vec<usize>,
    /// The error of the difference from the leader.
    pub error: Vec<SamplingError>,
    pub averaging: Averaging,
    /// Whether the lead holds; tested only if there are models.
    pub lead: Stability,
    /// The scores at the shown k, one candidate after another.
    pub path: Vec<f64>,
}

/// Measures any candidates. Only a batch of curves is in memory at a time.
pub fn from_curves(
    curves: &dyn ScoreCurves,
    comparison: &RankingRequest,
    hill: &Hill,
) -> Result<MeanScores> {
    let RankingRequest { ks, shown, .. } = comparison;
    let penalty = curves.penalty()?;
    let mut merit = Vec::new();
    let mut path = reserved(curves.size() * shown.count())?;
    let mut front = filled(ks.count(), (f64::NEG_INFINITY, 0))?;
    let parts = match pareto_gammas(comparison.candidates) {
        None if !curves.is_per_claim() => stability::parts(ks)?,
        _ => Vec::new(),
    };
    let mut by_part: Vec<Vec<f64>> = Vec::new();
    let visit = |candidate, curve: Vec<f64>| {
        by_part.push(
            parts
                .iter()
                .map(|part| part.mean(|k| curve[k - 1]))
                .collect(),
        );
        merit.push(ks.mean(|k| curve[k - 1]));
        path.extend(shown.iter().map(|k| curve[k - 1] - penalty[k - 1]));
        for (k, front) in ks.iter().zip(&mut front) {
            // Censored losses alone say nothing for any candidate.
            if beats(curve[k - 1], front.0) && comparison.tail.events(k) > 0 {
                *front = (curve[k - 1], candidate);
            }
        }
        Ok(())
    };
    for_each_candidate(curves, |batch| curves.merits(batch), visit)?;
    let mut leads = vec![0; curves.size()];
    for (merit, candidate) in front {
        leads[candidate] += usize::from(merit.is_finite());
    }
    let errors = DifferenceErrors::new(hill, ks)?;
    Ok(MeanScores {
        error: sampling_errors(curves, leader(&merit), ks, &errors)?,
        lead: stability::of_lead(
            curves,
            leader(&merit),
            (&parts, &by_part),
            hill,
            comparison.level,
        )?,
        penalty: ks.mean(|k| penalty[k - 1]),
        averaging: errors.averaging,
        merit,
        leads,
        path,
    })
}
