//! Scores, rankings and estimates.

use crate::session::{compute, reply};
use crate::{from_r, to_r};
use extendr_api::prelude::*;
use tailscore_core::infer::check::{ladder, Check, COLUMNS};
use tailscore_core::infer::comparison::Comparison;
use tailscore_core::infer::index::index;
use tailscore_core::infer::pointwise::pointwise;
use tailscore_core::infer::range::choose_range;
use tailscore_core::infer::rank::{rank, Ranking};
use tailscore_core::infer::stability::{of_pareto_tail, Stability};
use tailscore_core::losses::hill::Hill;
use tailscore_core::losses::kset::KSet;
use tailscore_core::losses::product_limit::Book;
use tailscore_core::losses::tail::Tail;
use tailscore_core::runtime::memory::{collected, reserved};
use tailscore_core::runtime::run::Run;
use tailscore_core::score::rule::pareto_scores;
use tailscore_core::Result;

/// Runs `job` on one group's largest losses and its values of k.
fn on_sample<T: Send>(
    sample: &Robj,
    threads: i32,
    job: impl FnOnce(Tail, &KSet, &Book, &Run) -> Result<T> + Send,
) -> Result<T> {
    let sample = from_r::Sample::new(sample)?;
    let (tail, ks, book) = (sample.tail()?, &sample.ks, &sample.book);
    compute(threads, |run| job(tail, ks, book, run))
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
        let weights = from_r::weights(&candidates)?;
        let candidates = &from_r::candidates(&candidates)?;
        let (rule, shown) = (&*from_r::rule(&rule)?, &from_r::kset(&shown)?);
        let (ranking, p_values) = on_sample(&sample, threads, |tail, ks, book, run| {
            let comparison = Comparison {
                tail,
                candidates,
                ks,
                shown,
                level,
                run,
            };
            let hill = Hill::new(&tail)?;
            let check = Check::at_ranks(&hill, book, &ladder(&tail, ks))?;
            let p_value = |(one, weight)| check.p_value(&check.predict(one, weight));
            let p_values: Vec<f64> = candidates.iter().zip(&weights).map(p_value).collect();
            Ok((rank(rule, &comparison, &hill)?, p_values))
        })?;
        ranked(ranking, p_values)
    })
}

pub fn ranked(ranking: Ranking, p_values: Vec<f64>) -> Result<Robj> {
    Ok(list!(
        score = to_r::doubles(ranking.score)?,
        rank = to_r::integers(ranking.rank)?,
        diff = to_r::doubles(ranking.diff)?,
        se = to_r::doubles(ranking.se)?,
        lower = to_r::doubles(ranking.interval.iter().map(|ends| ends[0]))?,
        upper = to_r::doubles(ranking.interval.iter().map(|ends| ends[1]))?,
        best = to_r::logicals(ranking.best.into_iter())?,
        lead_share = to_r::doubles(ranking.lead_share)?,
        p_value = to_r::doubles(p_values)?,
        stability = stability(ranking.stability),
        path = to_r::doubles(ranking.path)?
    )
    .into())
}

/// Whether the losses above the threshold for the last k have one index.
#[extendr]
fn core_stability(sample: Robj, level: f64, threads: i32) -> Robj {
    reply(|| {
        let found = on_sample(&sample, threads, |tail, ks, _, _| {
            Ok(of_pareto_tail(&Hill::new(&tail)?, ks.last(), level))
        })?;
        Ok(stability(found).into())
    })
}

/// With no `amounts`, the thresholds come from the sample's k.
#[extendr]
fn core_check(sample: Robj, candidates: Robj, amounts: Robj, level: f64, threads: i32) -> Robj {
    reply(|| {
        let (weights, amounts) = (from_r::weights(&candidates)?, from_r::doubles(&amounts)?);
        let candidates = from_r::candidates(&candidates)?;
        let (rungs, rows, p_values) = on_sample(&sample, threads, |tail, ks, book, run| {
            let (hill, rungs) = (Hill::new(&tail)?, ladder(&tail, ks));
            let check = match amounts {
                [] => Check::at_ranks(&hill, book, &rungs)?,
                _ => Check::at_amounts(&hill, book, amounts)?,
            };
            let intervals = collected(check.observed.iter().map(|seen| seen.intervals(level)))?;
            let (mut rows, mut p_values) = (reserved(intervals.len() * weights.len())?, Vec::new());
            for (candidate, weight) in candidates.iter().zip(&weights) {
                run.check()?;
                let predicted = check.predict(candidate, weight);
                rows.extend(check.rows(&predicted, &intervals));
                p_values.push(check.p_value(&predicted));
            }
            Ok((rungs, rows, p_values))
        })?;
        Ok(list!(
            k = to_r::integers(rungs)?,
            table = to_r::columns(COLUMNS, &rows)?,
            p_value = to_r::doubles(p_values)?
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
        let (first, last) = on_sample(&sample, threads, |tail, _, book, _| {
            choose_range(&tail, book.positive)
        })?;
        to_r::integers(vec![first, last])
    })
}

/// `reference` counts from 1; 0 asks for the scores themselves.
#[extendr]
fn core_curves(sample: Robj, candidates: Robj, rule: Robj, reference: i32, threads: i32) -> Robj {
    reply(|| {
        let (candidates, rule) = (from_r::candidates(&candidates)?, &*from_r::rule(&rule)?);
        let reference = (reference as usize).checked_sub(1);
        let curves = on_sample(&sample, threads, |tail, ks, _, run| {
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
        let (estimates, search) = on_sample(&sample, threads, |tail, ks, _, run| {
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
    fn core_stability;
    fn core_check;
    fn core_range;
    fn core_curves;
    fn core_index;
    fn core_moments;
}
