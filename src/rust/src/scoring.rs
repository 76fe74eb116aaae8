//! Scores, rankings and estimates.

use crate::session::{compute, reply};
use crate::{from_r, to_r};
use extendr_api::prelude::*;
use tailscore_core::infer::comparison::Comparison;
use tailscore_core::infer::index::index;
use tailscore_core::infer::pointwise::pointwise;
use tailscore_core::infer::range::choose_range;
use tailscore_core::infer::rank::rank;
use tailscore_core::infer::stability::Stability;
use tailscore_core::losses::kset::KSet;
use tailscore_core::losses::tail::Tail;
use tailscore_core::runtime::memory::reserved;
use tailscore_core::runtime::run::Run;
use tailscore_core::score::rule::pareto_scores;
use tailscore_core::Result;

/// Runs `job` on one group's largest losses and its values of k.
fn on_sample<T: Send>(
    sample: &Robj,
    threads: i32,
    job: impl FnOnce(Tail, &KSet, &Run) -> Result<T> + Send,
) -> Result<T> {
    let sample = from_r::Sample::new(sample)?;
    let (tail, ks) = (sample.tail()?, &sample.ks);
    compute(threads, |run| job(tail, ks, run))
}

#[extendr]
fn core_pareto_score(y: Robj, gamma: Robj, rule: Robj, threads: i32) -> Robj {
    reply(|| {
        let (y, gamma) = (from_r::doubles(&y)?, from_r::doubles(&gamma)?);
        let rule = &*from_r::rule(&rule)?;
        to_r::doubles(compute(threads, |run| pareto_scores(rule, y, gamma, run))?)
    })
}

#[extendr]
fn core_rank(
    sample: Robj,
    candidates: Robj,
    rule: Robj,
    shown: Robj,
    level: f64,
    threads: i32,
) -> Robj {
    reply(|| {
        let candidates = &from_r::candidates(&candidates)?;
        let (rule, shown) = (&*from_r::rule(&rule)?, &from_r::kset(&shown)?);
        let ranking = on_sample(&sample, threads, |tail, ks, run| {
            let comparison = Comparison {
                tail,
                candidates,
                ks,
                shown,
                level,
                run,
            };
            rank(rule, &comparison)
        })?;
        Ok(list!(
            score = to_r::doubles(ranking.score)?,
            rank = to_r::integers(ranking.rank)?,
            diff = to_r::doubles(ranking.diff)?,
            se = to_r::doubles(ranking.se)?,
            lower = to_r::doubles(ranking.interval.iter().map(|ends| ends[0]))?,
            upper = to_r::doubles(ranking.interval.iter().map(|ends| ends[1]))?,
            best = to_r::logicals(ranking.best.into_iter())?,
            lead_share = to_r::doubles(ranking.lead_share)?,
            stability = stability(ranking.stability),
            path = to_r::doubles(ranking.path)?
        )
        .into())
    })
}

fn stability(found: Stability) -> List {
    match found {
        Stability::Untested => list!(kind = "untested"),
        Stability::Stable => list!(kind = "stable"),
        Stability::LighterAtTop => list!(kind = "lighter"),
        Stability::HeavierAtTop => list!(kind = "heavier"),
        Stability::Uneven => list!(kind = "uneven"),
        Stability::Overtaken { rival, from, to } => list!(
            kind = "overtaken",
            rival = rival as i32 + 1,
            k = [from as i32, to as i32]
        ),
    }
}

#[extendr]
fn core_range(sample: Robj, threads: i32) -> Robj {
    reply(|| {
        let n = from_r::number(&sample, "n_positive")?;
        let (first, last) = on_sample(&sample, threads, |tail, _, _| choose_range(&tail, n))?;
        to_r::integers(vec![first, last])
    })
}

/// `reference` counts from 1; 0 asks for the scores themselves.
#[extendr]
fn core_curves(sample: Robj, candidates: Robj, rule: Robj, reference: i32, threads: i32) -> Robj {
    reply(|| {
        let (candidates, rule) = (from_r::candidates(&candidates)?, &*from_r::rule(&rule)?);
        let reference = (reference as usize).checked_sub(1);
        let curves = on_sample(&sample, threads, |tail, ks, run| {
            pointwise(&*rule.curves(tail, &candidates, run)?, &tail, ks, reference)
        })?;
        Ok(list!(
            value = to_r::doubles(curves.value)?,
            se = to_r::doubles(curves.se)?
        )
        .into())
    })
}

/// Empty `bounds` ask for the default ones.
#[extendr]
fn core_index(sample: Robj, rule: Robj, bounds: Robj, grid: f64, threads: i32) -> Robj {
    reply(|| {
        let (rule, bounds) = (&*from_r::rule(&rule)?, from_r::doubles(&bounds)?);
        let bounds = bounds.first().copied().zip(bounds.last().copied());
        let grid = from_r::grid(grid);
        let (estimates, search) = on_sample(&sample, threads, |tail, ks, run| {
            index(rule, &tail, ks, bounds, grid, run)
        })?;
        Ok(list!(
            gamma = to_r::doubles(estimates.iter().map(|e| e.gamma))?,
            se = to_r::doubles(estimates.iter().map(|e| e.se))?,
            boundary = to_r::logicals(estimates.iter().map(|e| e.boundary))?,
            bounds = to_r::doubles([search.lower, search.upper])?
        )
        .into())
    })
}

#[extendr]
fn core_moments(gamma: Robj, truth: Robj, rule: Robj, threads: i32) -> Robj {
    reply(|| {
        let (gamma, truth) = (from_r::doubles(&gamma)?, from_r::doubles(&truth)?);
        let rule = &*from_r::rule(&rule)?;
        let moments = compute(threads, |run| {
            let mut moments = reserved(gamma.len())?;
            for (&gamma, &truth) in gamma.iter().zip(truth) {
                run.check()?;
                moments.push(rule.moments(gamma, truth));
            }
            Ok(moments)
        })?;
        Ok(list!(
            mean = to_r::doubles(moments.iter().map(|m| m.mean))?,
            variance = to_r::doubles(moments.iter().map(|m| m.variance))?
        )
        .into())
    })
}

extendr_module! {
    mod scoring;
    fn core_pareto_score;
    fn core_rank;
    fn core_range;
    fn core_curves;
    fn core_index;
    fn core_moments;
}
