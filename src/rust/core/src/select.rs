//! Finds the largest losses without sorting or copying the rest.

use crate::census::{count, CHUNK};
use crate::memory::{collected, filled, reserved};
use crate::problem::require;
use crate::run::Run;
use crate::Result;
use rayon::prelude::*;

/// The `wanted` largest positive values, in falling order; fewer if there are not that many.
pub fn largest(values: &[f64], wanted: usize, run: &Run) -> Result<Vec<f64>> {
    require(wanted > 0, "at least one loss is wanted")?;
    let cutoff = likely_cutoff(values, wanted)?;
    let mut keys = keys_above(values, cutoff)?;
    if keys.len() < wanted && cutoff > 0.0 {
        let short = wanted - keys.len();
        let ties = values.par_chunks(CHUNK).map(|c| count(c, |v| v == cutoff));
        if ties.sum::<usize>() >= short {
            let mut padded = filled(wanted, to_key(cutoff))?;
            padded[..keys.len()].copy_from_slice(&keys);
            keys = padded;
        } else {
            drop(keys);
            keys = keys_above(values, 0.0)?;
        }
    }
    sort_front(&mut keys, wanted, rayon::current_num_threads(), run)?;
    keys.truncate(wanted);
    Ok(keys.into_iter().map(from_key).collect())
}

/// Keys rise as positive losses fall, and integers sort faster than doubles.
fn to_key(loss: f64) -> u64 {
    !loss.to_bits()
}

fn from_key(key: u64) -> f64 {
    f64::from_bits(!key)
}

/// A value that slightly more than `wanted` losses reach, judged from a scattered sample.
/// Only the speed depends on it.
fn likely_cutoff(values: &[f64], wanted: usize) -> Result<f64> {
    let size = (values.len() / 32).min(1 << 14);
    let expected = size as f64 * wanted as f64 / values.len().max(1) as f64;
    let rank = (expected + 4.0 * expected.sqrt() + 4.0) as usize;
    if rank >= size {
        return Ok(0.0);
    }
    // Golden-ratio steps cover the vector evenly and fall in with no period in the data.
    let scattered = |i: usize| {
        let fraction = (i as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        values[((u128::from(fraction) * values.len() as u128) >> 64) as usize].max(0.0)
    };
    let mut sample = collected((0..size).map(scattered))?;
    Ok(*sample.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1)
}

fn keys_above(values: &[f64], cutoff: f64) -> Result<Vec<u64>> {
    let counts: Vec<usize> = values
        .par_chunks(CHUNK)
        .map(|chunk| count(chunk, |v| v > cutoff))
        .collect();
    let mut keys = crate::memory::tabulated(counts.iter().sum(), |_| 0)?;
    let mut slots = reserved(counts.len())?;
    let mut rest = keys.as_mut_slice();
    for count in counts {
        let (slot, later) = rest.split_at_mut(count);
        slots.push(slot);
        rest = later;
    }
    slots
        .into_par_iter()
        .zip(values.par_chunks(CHUNK))
        .for_each(|(slot, chunk)| copy_above(chunk, cutoff, slot));
    Ok(keys)
}

fn copy_above(chunk: &[f64], cutoff: f64, slot: &mut [u64]) {
    let mut next = 0;
    for group in chunk.chunks(16) {
        if count(group, |v| v > cutoff) == 0 {
            continue;
        }
        // Writing every value and advancing for some avoids a branch that cannot be predicted.
        for &value in group {
            let Some(place) = slot.get_mut(next) else {
                return;
            };
            *place = to_key(value);
            next += usize::from(value > cutoff);
        }
    }
}

/// Puts the `front` smallest keys first, in order. Splits the work among `threads`, and into
/// pieces short enough to stop between.
fn sort_front(keys: &mut [u64], front: usize, threads: usize, run: &Run) -> Result<()> {
    run.check()?;
    let front = front.min(keys.len());
    if front < 1 << 13 || (threads < 2 && front < 1 << 22) {
        if front < keys.len() {
            keys.select_nth_unstable(front);
        }
        keys[..front].sort_unstable();
        return Ok(());
    }
    let half = front / 2;
    keys.select_nth_unstable(half);
    let (first, second) = keys.split_at_mut(half);
    let (first, second) = rayon::join(
        || sort_front(first, half, threads / 2, run),
        || sort_front(second, front - half, threads - threads / 2, run),
    );
    first.and(second)
}
