//! Passes over the raw losses.

use crate::from_r::MISMATCH;
use crate::session::{compute, interrupted, reply};
use crate::to_r;
use extendr_api::prelude::*;
use extendr_ffi::{DATAPTR_OR_NULL, REAL_GET_REGION};
use tailscore_core::census::Census;
use tailscore_core::memory::{collected, filled, reserved};
use tailscore_core::select::survey;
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
fn core_survey(x: Robj, wanted: f64, threads: i32) -> Robj {
    let wanted = wanted as usize;
    reply(|| {
        let (mut census, mut top) = (Census::default(), Vec::new());
        for_each_block(&x, BLOCK.max(wanted), |block| {
            let kept = std::mem::take(&mut top);
            top = compute(threads, |run| {
                let (counted, found) = survey(block, wanted, run)?;
                census = census.followed_by(counted);
                if kept.is_empty() {
                    return Ok(found);
                }
                let both = (0..kept.len() + found.len())
                    .map(|i| *kept.get(i).unwrap_or_else(|| &found[i - kept.len()]));
                Ok(survey(&collected(both)?, wanted, run)?.1)
            })?;
            Ok(())
        })?;
        Ok(list!(
            missing = census.missing as f64,
            positive = census.positive as f64,
            first_infinite = census.first_infinite.map(|at| at as f64 + 1.0),
            top = to_r::copied(&top, threads)?
        )
        .into())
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
    fn core_survey;
    fn core_reserve;
}
