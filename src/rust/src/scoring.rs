//! Scores and estimates.

use crate::from_r;
use crate::groups::over_groups;
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::infer::index::index;
use tailscore_core::infer::pointwise::pointwise;
use tailscore_core::infer::range::choose_range;
use tailscore_core::runtime::memory::reserved;
use tailscore_core::score::rule::pareto_scores;

#[extendr]
fn core_pareto_score(y: Robj, gamma: Robj, rule: Robj, threads: i32) -> Robj {
    reply(|| {
        let (y, gamma) = (from_r::doubles(&y)?, from_r::doubles(&gamma)?);
        let rule = &*from_r::rule(&rule)?;
        to_r::doubles(compute(threads, |run| pareto_scores(rule, y, gamma, run))?)
    })
}

/// The first and last k of each sample in turn.
#[extendr]
fn core_range(samples: List, threads: i32) -> Robj {
    reply(|| {
        let ranges = over_groups(&samples, &().into(), threads, |own, _| {
            choose_range(&own.tail, own.totals.positive)
        })?;
        let ends = ranges.into_iter().flat_map(|(first, last)| [first, last]);
        to_r::integers(ends.collect())
    })
}

/// For one sample. `reference` counts from 1; 0 asks for the scores themselves.
#[extendr]
fn core_curves(sample: Robj, candidates: Robj, rule: Robj, reference: i32, threads: i32) -> Robj {
    reply(|| {
        let (rule, reference) = (&*from_r::rule(&rule)?, (reference as usize).checked_sub(1));
        let samples = List::from_values([sample]);
        let mut found = over_groups(&samples, &candidates, threads, |own, run| {
            let curves = rule.curves(own.tail, own.candidates, run)?;
            pointwise(&*curves, &own.tail, own.ks, reference)
        })?;
        let found = found.remove(0);
        let (value, se) = (to_r::doubles(found.value)?, to_r::doubles(found.se)?);
        record!(value = value, se = se)
    })
}

/// Each sample's estimates in turn. Empty `bounds` ask for the default ones.
#[extendr]
fn core_index(samples: List, rule: Robj, bounds: Robj, grid: f64, threads: i32) -> Robj {
    reply(|| {
        let (rule, bounds) = (&*from_r::rule(&rule)?, from_r::doubles(&bounds)?);
        let bounds = bounds.first().copied().zip(bounds.last().copied());
        let found = over_groups(&samples, &().into(), threads, |own, run| {
            index(rule, &own.tail, own.ks, bounds, from_r::grid(grid), run)
        })?;
        let estimates = to_r::stacked(found.iter().map(|own| &own.0[..]))?;
        let searched = found.iter().map(|own| [own.1.lower, own.1.upper]);
        record!(
            gamma = to_r::doubles(estimates.iter().map(|e| e.gamma))?,
            se = to_r::doubles(estimates.iter().map(|e| e.se))?,
            boundary = to_r::logicals(estimates.iter().map(|e| e.boundary))?,
            bounds = to_r::list(searched.map(to_r::doubles))?
        )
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
        let mean = to_r::column(&moments, |of| of.mean)?;
        let variance = to_r::column(&moments, |of| of.variance)?;
        record!(mean = mean, variance = variance)
    })
}

extendr_module! {
    mod scoring;
    fn core_pareto_score;
    fn core_range;
    fn core_curves;
    fn core_index;
    fn core_moments;
}
