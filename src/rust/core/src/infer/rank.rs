//! Ranks candidates by their mean score over a set of k.

use crate::infer::comparison::{beats, leader, RankingRequest};
use crate::infer::hill_scores::from_hill;
use crate::infer::mean_scores::{from_curves, MeanScores};
use crate::infer::stability::{self, Stability};
use crate::infer::uncertainty::SamplingError;
use crate::losses::hill::Hill;
use crate::runtime::problem::require;
use crate::score::candidate::{pareto_gammas, Candidate};
use crate::score::rule::Rule;
use crate::{Problem, Result};

/// Each vector but `path` runs over the candidates, in the order given. NaN means unknown.
pub struct Ranking {
    pub score: Vec<f64>,
    pub rank: Vec<usize>,
    pub diff: Vec<f64>,
    pub se: Vec<f64>,
    pub interval: Vec<[f64; 2]>,
    pub best: Vec<bool>,
    pub lead_share: Vec<f64>,
    pub stability: Stability,
    pub path: Vec<f64>,
}

pub fn rank(rule: &dyn Rule, comparison: &RankingRequest, hill: &Hill) -> Result<Ranking> {
    require(!comparison.candidates.is_empty(), "there is a candidate")?;
    comparison.ks.require_within(comparison.tail.depth())?;
    comparison.shown.require_within(comparison.tail.depth())?;
    rank_means(mean_scores(rule, comparison, hill)?, comparison, hill)
}

pub fn rank_means(means: MeanScores, comparison: &RankingRequest, hill: &Hill) -> Result<Ranking> {
    if !means.penalty.is_finite() || means.merit.iter().any(|merit| merit.is_nan()) {
        return Err(Problem::Overflow);
    }
    let stability = match (means.lead, &comparison.candidates[leader(&means.merit)]) {
        (Stability::Stable | Stability::Untested, Candidate::Pareto { .. }) => {
            match comparison.is_stable {
                true => Stability::Stable,
                false => stability::of_pareto_tail(hill, comparison.ks.last(), comparison.level),
            }
        }
        (lead, _) => lead,
    };
    Ok(verdict(means, stability, comparison))
}

pub fn mean_scores(
    rule: &dyn Rule,
    comparison: &RankingRequest,
    hill: &Hill,
) -> Result<MeanScores> {
    let RankingRequest {
        tail,
        candidates,
        run,
        ..
    } = *comparison;
    match pareto_gammas(candidates) {
        Some(gammas) if rule.is_likelihood() && tail.is_complete() => {
            from_hill(rule, &gammas, comparison, hill)
        }
        _ => from_curves(&*rule.curves(tail, candidates, run)?, comparison, hill),
    }
}

fn verdict(means: MeanScores, stability: Stability, comparison: &RankingRequest) -> Ranking {
    let merit = &means.merit;
    let top = merit[leader(merit)];
    let diff: Vec<f64> = merit
        .iter()
        .map(|&own| match own {
            _ if own == f64::NEG_INFINITY => own,
            _ if beats(top, own) => own - top,
            _ => 0.0,
        })
        .collect();
    // A real difference with no spread comes from tied losses, not from certainty.
    let error: Vec<SamplingError> = (diff.iter().zip(&means.error))
        .map(|(&diff, &error)| {
            let known = diff.is_finite() && (error.se > 0.0 || diff == 0.0);
            let se = if known { error.se } else { f64::NAN };
            SamplingError { se, ..error }
        })
        .collect();
    let is_best = |(&diff, error): (&f64, &SamplingError)| {
        let (statistic, rivals) = (error.statistic(diff), merit.len() - 1);
        let beaten = || (means.averaging).is_significant(statistic, rivals, comparison.level);
        diff == 0.0 || (diff.is_finite() && !beaten())
    };
    let interval = |(&diff, error): (&f64, &SamplingError)| error.interval(diff, comparison.level);
    let rank_of = |&own: &f64| 1 + merit.iter().filter(|&&other| beats(other, own)).count();
    let is_blind = |&k: &usize| comparison.tail.events(k) == 0;
    let contested = comparison.ks.count() - comparison.ks.iter().take_while(is_blind).count();
    let share = |&leads: &usize| leads as f64 / contested as f64;
    Ranking {
        score: merit.iter().map(|merit| merit - means.penalty).collect(),
        rank: merit.iter().map(rank_of).collect(),
        best: diff.iter().zip(&error).map(is_best).collect(),
        interval: diff.iter().zip(&error).map(interval).collect(),
        se: error.iter().map(|error| error.se).collect(),
        lead_share: means.leads.iter().map(share).collect(),
        diff,
        stability,
        path: means.path,
    }
}
