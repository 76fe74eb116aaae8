//! Finds the largest losses without sorting or copying the rest.

use crate::losses::counts::{count, is_scorable, LossCounts, CHUNK};
use crate::runtime::memory::{collected, filled, tabulated};
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;

/// Values that are counted together, and skipped together if none of them is wanted.
const GROUP: usize = 64;

/// The counts of `values`, and the `wanted` largest positive ones in falling order; fewer if
/// there are not that many. When few are wanted, this reads most values only once.
pub fn largest(values: &[f64], wanted: usize, run: &Run) -> Result<(LossCounts, Vec<f64>)> {
    if wanted == 0 {
        return Ok((LossCounts::of(values), Vec::new()));
    }
    let cutoff = likely_cutoff(values, wanted)?;
    let (counts, mut keys) = keys_above(values, cutoff)?;
    if keys.len() < wanted && cutoff > 0.0 {
        let short = wanted - keys.len();
        let ties = values.par_chunks(CHUNK).map(|c| count(c, |v| v == cutoff));
        if ties.sum::<usize>() >= short {
            let mut padded = filled(wanted, to_key(cutoff))?;
            padded[..keys.len()].copy_from_slice(&keys);
            keys = padded;
        } else {
            drop(keys);
            keys = keys_above(values, 0.0)?.1;
        }
    }
    sort_front(&mut keys, wanted, rayon::current_num_threads(), run)?;
    keys.truncate(wanted);
    Ok((counts, keys.into_iter().map(from_key).collect()))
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
    let (_, cutoff, _) = sample.select_nth_unstable_by(rank, |a, b| b.total_cmp(a));
    Ok(cutoff.min(f64::MAX))
}

fn keys_above(values: &[f64], cutoff: f64) -> Result<(LossCounts, Vec<u64>)> {
    let mut hits = filled(values.len() / GROUP + 1, 0)?;
    let counts = (values.par_chunks(CHUNK))
        .zip(hits.par_chunks_mut(CHUNK / GROUP))
        .map(|(chunk, hits)| count_above(chunk, cutoff, hits))
        .reduce(LossCounts::default, LossCounts::followed_by);
    let total = |hits: &[u8]| hits.iter().map(|&hit| usize::from(hit)).sum();
    let mut keys = tabulated(total(&hits), |_| 0)?;
    let mut rest = keys.as_mut_slice();
    let slots = collected(hits.chunks(CHUNK / GROUP).map(|hits| {
        let (slot, later) = std::mem::take(&mut rest).split_at_mut(total(hits));
        rest = later;
        (hits, slot)
    }))?;
    (slots.into_par_iter().zip(values.par_chunks(CHUNK)))
        .for_each(|((hits, slot), chunk)| copy_above(chunk, cutoff, hits, slot));
    Ok((counts, keys))
}

fn count_above(chunk: &[f64], cutoff: f64, hits: &mut [u8]) -> LossCounts {
    let mut positive = 0;
    for (group, hit) in chunk.chunks(GROUP).zip(hits) {
        // Most groups hold only ordinary losses, which one vectorised test can show.
        let ordinary = |all, &v| all & (v > 0.0) & (v <= cutoff);
        if <&[f64; GROUP]>::try_from(group).is_ok_and(|full| full.iter().fold(true, ordinary)) {
            positive += GROUP;
            continue;
        }
        positive += count(group, is_scorable);
        *hit = count(group, |v| v > cutoff) as u8;
    }
    LossCounts::given_positive(chunk, positive)
}

fn copy_above(chunk: &[f64], cutoff: f64, hits: &[u8], slot: &mut [u64]) {
    let mut next = 0;
    for (group, _) in chunk.chunks(GROUP).zip(hits).filter(|(_, &hit)| hit > 0) {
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
