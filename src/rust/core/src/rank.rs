//! Ranks candidates by their mean score over a set of k.

use crate::board::{for_each_candidate, pareto_gammas, Board, Candidate};
use crate::hill::Hill;
use crate::kset::KSet;
use crate::memory::{collected, filled, reserved};
use crate::problem::require;
use crate::rules::Rule;
use crate::run::Run;
use crate::stability::{self, Stability};
use crate::tail::Tail;
use crate::uncertainty::{Averaging, Errors, Noise};
use crate::{Problem, Result};

pub struct Contest<'a> {
    pub tail: Tail<'a>,
    pub candidates: &'a [Candidate],
    /// The k to average over.
    pub ks: &'a KSet,
    /// A few k at which to keep the curves, for drawing.
    pub shown: &'a KSet,
    pub level: f64,
    pub run: &'a Run,
}

/// What a rule measures; each vector runs over the candidates.
pub struct Evidence {
    pub merit: Vec<f64>,
    pub penalty: f64,
    /// The number of k at which each candidate leads.
    pub leads: Vec<usize>,
    /// The error of the difference from the leader.
    pub noise: Vec<Noise>,
    pub averaging: Averaging,
    /// Whether the lead holds; tested only if there are models.
    pub lead: Stability,
    /// The scores at the shown k, one candidate after another.
    pub path: Vec<f64>,
}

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

pub fn rank(rule: &dyn Rule, contest: &Contest) -> Result<Ranking> {
    require(!contest.candidates.is_empty(), "there is a candidate")?;
    contest.ks.require_within(contest.tail.depth())?;
    contest.shown.require_within(contest.tail.depth())?;
    let hill = Hill::new(&contest.tail)?;
    let evidence = rule.evidence(contest, &hill)?;
    if !evidence.penalty.is_finite() || evidence.merit.iter().any(|merit| merit.is_nan()) {
        return Err(Problem::Overflow);
    }
    let stability = match (evidence.lead, &contest.candidates[leader(&evidence.merit)]) {
        (Stability::Stable | Stability::Untested, Candidate::Pareto { .. }) => {
            stability::of_pareto_tail(contest, &hill)
        }
        (lead, _) => lead,
    };
    Ok(verdict(evidence, stability, contest))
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

fn verdict(evidence: Evidence, stability: Stability, contest: &Contest) -> Ranking {
    let merit = &evidence.merit;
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
    let noise: Vec<Noise> = (diff.iter().zip(&evidence.noise))
        .map(|(&diff, &noise)| {
            let known = diff.is_finite() && (noise.se > 0.0 || diff == 0.0);
            let se = if known { noise.se } else { f64::NAN };
            Noise { se, ..noise }
        })
        .collect();
    let is_best = |(&diff, noise): (&f64, &Noise)| {
        let (statistic, rivals) = (noise.statistic(diff), merit.len() - 1);
        let beaten = || (evidence.averaging).is_significant(statistic, rivals, contest.level);
        diff == 0.0 || (diff.is_finite() && !beaten())
    };
    let interval = |(&diff, noise): (&f64, &Noise)| noise.interval(diff, contest.level);
    let rank_of = |&own: &f64| 1 + merit.iter().filter(|&&other| beats(other, own)).count();
    let is_blind = |&k: &usize| contest.tail.events(k) == 0;
    let contested = contest.ks.count() - contest.ks.iter().take_while(is_blind).count();
    let share = |&leads: &usize| leads as f64 / contested as f64;
    Ranking {
        score: merit.iter().map(|merit| merit - evidence.penalty).collect(),
        rank: merit.iter().map(rank_of).collect(),
        best: diff.iter().zip(&noise).map(is_best).collect(),
        interval: diff.iter().zip(&noise).map(interval).collect(),
        se: noise.iter().map(|noise| noise.se).collect(),
        lead_share: evidence.leads.iter().map(share).collect(),
        diff,
        stability,
        path: evidence.path,
    }
}

/// Measures any candidates. Only a batch of curves is in memory at a time.
pub fn evidence_from_board(board: &dyn Board, contest: &Contest, hill: &Hill) -> Result<Evidence> {
    let Contest { ks, shown, .. } = contest;
    let penalty = board.penalty()?;
    let mut merit = Vec::new();
    let mut path = reserved(board.size() * shown.count())?;
    let mut front = filled(ks.count(), (f64::NEG_INFINITY, 0))?;
    let parts = match pareto_gammas(contest.candidates) {
        Some(_) => Vec::new(),
        None => stability::parts(ks)?,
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
            if beats(curve[k - 1], front.0) && contest.tail.events(k) > 0 {
                *front = (curve[k - 1], candidate);
            }
        }
        Ok(())
    };
    for_each_candidate(board, |batch| board.merits(batch), visit)?;
    let mut leads = vec![0; board.size()];
    for (merit, candidate) in front {
        leads[candidate] += usize::from(merit.is_finite());
    }
    let errors = Errors::new(hill, ks)?;
    Ok(Evidence {
        noise: noises(board, leader(&merit), ks, &errors)?,
        lead: stability::of_lead(
            board,
            leader(&merit),
            (&parts, &by_part),
            hill,
            contest.level,
        )?,
        penalty: ks.mean(|k| penalty[k - 1]),
        averaging: errors.averaging,
        merit,
        leads,
        path,
    })
}

/// The error of each candidate's mean difference from `base` over `ks`.
pub(crate) fn noises(
    board: &dyn Board,
    base: usize,
    ks: &KSet,
    errors: &Errors,
) -> Result<Vec<Noise>> {
    let against = |base: &[f64], batch: &[Vec<f64>]| {
        collected(batch.iter().map(|own| errors.of_difference(own, base)))
    };
    if board.size() <= board.batch() {
        let all = board.innovations(0..board.size(), ks)?;
        return against(&all[base], &all);
    }
    let base = board.innovations(base..base + 1, ks)?.remove(0);
    let mut found = Vec::new();
    let visit = |_, own| against(&base, &[own]).map(|one| found.extend(one));
    for_each_candidate(board, |batch| board.innovations(batch, ks), visit)?;
    Ok(found)
}
