//! Passes over the raw losses, and their product-limit estimate.

use crate::fitting::heaps;
use crate::from_r::{self, Largest, Sample, MISMATCH};
use crate::groups::over_groups;
use crate::session::{compute, interrupted, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use extendr_ffi::{DATAPTR_OR_NULL, REAL_GET_REGION};
use tailscore_core::heaps::scored::{distortion, Distortion};
use tailscore_core::infer::stability::{of_losses, Stability};
use tailscore_core::losses::counts::LossCounts;
use tailscore_core::losses::groups::{count_by, largest_by};
use tailscore_core::losses::oddities::{count_apart, count_wild, find_code, may_be_odd};
use tailscore_core::losses::product_limit::{
    censored_ranks, plotting_positions, unreported, Censoring, Truncation,
};
use tailscore_core::losses::select::largest;
use tailscore_core::losses::total_rows;
use tailscore_core::runtime::memory::{collected, filled, reserved};
use tailscore_core::{Problem, Result};

const BLOCK: usize = 1 << 22;

/// Visits the vector whole where R holds it in memory, and otherwise block by block, because
/// asking for a pointer would expand a compact sequence such as `1:1e9`.
fn for_each_block(
    x: &Robj,
    block: usize,
    mut visit: impl FnMut(&[f64]) -> Result<()>,
) -> Result<()> {
    if !x.is_real() {
        return Err(MISMATCH);
    }
    let len = x.len();
    if len == 0 {
        return Ok(());
    }
    // SAFETY: `x` is a protected double vector of `len` values that nothing changes meanwhile.
    let start = unsafe { DATAPTR_OR_NULL(x.get()) }.cast::<f64>();
    if !start.is_null() {
        // SAFETY: as above.
        return visit(unsafe { std::slice::from_raw_parts(start, len) });
    }
    let mut buffer = filled(block.min(len), 0.0)?;
    for from in (0..len).step_by(block) {
        if interrupted() {
            return Err(Problem::Interrupted);
        }
        let part = &mut buffer[..block.min(len - from)];
        // SAFETY: `part` has room for the region, which lies within `x`.
        unsafe { REAL_GET_REGION(x.get(), from as _, part.len() as _, part.as_mut_ptr()) };
        visit(part)?;
    }
    Ok(())
}

#[extendr]
fn core_largest(x: Robj, wanted: f64, threads: i32) -> Robj {
    let wanted = wanted as usize;
    reply(|| {
        let (mut counts, mut top) = (LossCounts::default(), Vec::new());
        for_each_block(&x, BLOCK.max(wanted), |block| {
            let kept = std::mem::take(&mut top);
            top = compute(threads, |run| {
                let (counted, found) = largest(block, wanted, run)?;
                counts = counts.followed_by(counted);
                if kept.is_empty() {
                    return Ok(found);
                }
                let both = (0..kept.len() + found.len())
                    .map(|i| *kept.get(i).unwrap_or_else(|| &found[i - kept.len()]));
                Ok(largest(&collected(both)?, wanted, run)?.1)
            })?;
            Ok(())
        })?;
        record!(
            missing = counts.missing as f64,
            positive = counts.positive as f64,
            first_infinite = counts.first_infinite.map(|at| at as f64 + 1.0),
            top = to_r::copied(&top, threads)?
        )
    })
}

#[extendr]
fn core_count_by(x: Robj, codes: Robj, groups: i32, amount: f64) -> Robj {
    reply(|| {
        let codes = codes.as_integer_slice().ok_or(MISMATCH)?;
        let counts = count_by(from_r::doubles(&x)?, codes, groups as usize, amount)?;
        let counts = collected(counts.iter().map(|own| own.map(|count| count as f64)))?;
        to_r::columns(["n", "n_positive", "n_above"], &counts)
    })
}

#[extendr]
fn core_largest_by(x: Robj, codes: Robj, positive: Robj, wanted: Robj, threads: i32) -> Robj {
    reply(|| {
        let x = from_r::doubles(&x)?;
        let codes = codes.as_integer_slice().ok_or(MISMATCH)?;
        let (positive, wanted) = (from_r::doubles(&positive)?, from_r::doubles(&wanted)?);
        let tops = compute(threads, |run| largest_by(x, codes, positive, wanted, run))?;
        to_r::vectors(tops.into_iter().map(Vec::into_iter))
    })
}

/// The positions of the rows of totals: by their place, or within the sets of any `codes`.
#[extendr]
fn core_total_rows(x: Robj, codes: Robj, sets: i32, threads: i32) -> Robj {
    reply(|| {
        let (x, codes) = (from_r::doubles(&x)?, codes.as_integer_slice());
        let rows = compute(threads, |_| match codes {
            Some(codes) => total_rows::in_sets(x, codes.iter().copied(), sets as usize),
            None => total_rows::by_place(x),
        })?;
        to_r::doubles(rows.into_iter().map(|row| row as f64 + 1.0))
    })
}

/// Whether each sample may be `odd`. With a `level`, also if its index is `stable` or `drifts`.
#[extendr]
fn core_look_over(samples: List, level: Robj, threads: i32) -> Robj {
    reply(|| {
        let level = from_r::doubles(&level)?.first().copied();
        let found = over_groups(&samples, &().into(), threads, |own, _| {
            let k = own.ks.last();
            let verdict = level.map(|level| of_losses(&own.tail, k, level));
            let verdict = verdict.unwrap_or(Ok(Stability::Untested))?;
            let drifts = !matches!(verdict, Stability::Stable | Stability::Untested);
            let is_odd = may_be_odd(&own.tail) || distortion(&own.tail, k)?.is_some();
            Ok((is_odd, drifts, verdict == Stability::Stable))
        })?;
        record!(
            odd = to_r::logicals(found.iter().map(|own| own.0))?,
            stable = to_r::logicals(found.iter().map(|own| own.2))?,
            drifts = to_r::logicals(found.iter().map(|own| own.1))?
        )
    })
}

/// What misleads at the sample's largest k: a `heap`, or the `shift` that its threshold gives.
#[extendr]
fn core_scored_heap(sample: Robj, threads: i32) -> Robj {
    reply(|| {
        let sample = Sample::new(&sample)?;
        let (tail, k) = (sample.tail()?, sample.ks.last());
        match compute(threads, |_| distortion(&tail, k))? {
            Some(Distortion::Heap(heap)) => record!(heap = heaps(&[heap])?),
            Some(Distortion::Threshold(shift)) => record!(shift = shift),
            None => Ok(().into()),
        }
    })
}

/// How many losses are `wild`, how many stand `apart` by `gap` at `level`, and any `code`.
#[extendr]
fn core_oddities(largest: Robj, gap: f64, level: f64) -> Robj {
    reply(|| {
        let largest = Largest::new(&largest)?;
        let tail = largest.tail()?;
        record!(
            wild = count_wild(&tail) as f64,
            apart = count_apart(&tail, gap, level) as f64,
            code = to_r::doubles(find_code(&tail))?
        )
    })
}

/// The flags of the `kept` largest losses, and the sums that stand for the rest.
#[extendr]
fn core_censoring(x: Robj, flags: Robj, kept: f64, threads: i32) -> Robj {
    reply(|| {
        let (x, flags) = (from_r::doubles(&x)?, from_r::flags(&flags)?);
        let ranks = compute(threads, |_| censored_ranks(x, &flags))?;
        let mut censored = filled(kept as usize, false)?;
        for rank in ranks.iter().take_while(|&&rank| rank <= kept as usize) {
            censored[rank - 1] = true;
        }
        let sums = Censoring::at_ranks(ranks.iter().copied());
        record!(
            count = ranks.len() as f64,
            censored = to_r::logicals(censored.into_iter())?,
            hazard = sums.hazard,
            variance = sums.variance
        )
    })
}

/// `all` holds every positive loss.
#[extendr]
fn core_truncation(all: Robj, threads: i32) -> Robj {
    reply(|| {
        let all = Largest::new(&all)?;
        let tail = all.tail()?;
        to_r::doubles(compute(threads, |_| {
            let sums = Truncation::of(&tail, tail.depth() + 1)?;
            Ok([sums.hazard, sums.variance, sums.gaps, unreported(&tail)?])
        })?)
    })
}

#[extendr]
fn core_plotting_positions(sample: Robj) -> Robj {
    reply(|| {
        let sample = Sample::new(&sample)?;
        to_r::doubles(plotting_positions(&sample.tail()?, sample.ks.last())?)
    })
}

/// Asks the system for memory and gives it back untouched, to fail early where it is short.
#[extendr]
fn core_reserve(bytes: f64) -> Robj {
    reply(|| {
        std::hint::black_box(reserved::<u8>(bytes as usize)?);
        Ok(().into())
    })
}

extendr_module! {
    mod losses;
    fn core_largest;
    fn core_count_by;
    fn core_largest_by;
    fn core_total_rows;
    fn core_look_over;
    fn core_oddities;
    fn core_scored_heap;
    fn core_censoring;
    fn core_truncation;
    fn core_plotting_positions;
    fn core_reserve;
}
