//! Heaps among the k largest losses, or at their threshold, which mislead a tail index.

use crate::heaps::search::marked;
use crate::heaps::settings::*;
use crate::heaps::spacing::deviance;
use crate::heaps::windows::heap_size;
use crate::losses::book::{Book, Entry, Resolution, Row};
use crate::losses::hazard::at_risk;
use crate::losses::heap::Heap;
use crate::losses::oddities::is_round;
use crate::losses::tail::Tail;
use crate::numeric::elementary::log_ratio;
use crate::Result;
use std::iter::{successors, zip};

pub enum Distortion {
    /// The largest heap among the scored losses.
    Heap(Heap),
    /// The threshold lies in a heap, or just above one. The log of Hill's estimate over that of
    /// the losses clear of it.
    Threshold(f64),
}

/// Whether the losses that equal this one are a heap in full.
pub fn is_heap(tail: &Tail, rank: usize) -> bool {
    let larger = tail.larger(rank);
    let equal = tail.events(tail.end_of_ties(rank)) - tail.events(larger);
    heap_size(equal as f64, larger as f64) == 1.0
}

/// Every `stride`-th of the k largest losses, and their threshold.
fn thinned_book(tail: &Tail, k: usize, stride: usize) -> Book {
    let ranks = (1..=k).step_by(stride).chain([k + 1]);
    let row = |rank| Row::of_claim(tail.loss(rank), !tail.is_observed(rank));
    let points = ranks
        .clone()
        .filter_map(|rank| tail.truncation().get(rank - 1).copied());
    let mut entries: Vec<Entry> = points.map(|point| Entry { point, weight: 1.0 }).collect();
    entries.sort_by(|a, b| b.point.total_cmp(&a.point));
    Book::exact(Resolution::EXACT.merge(ranks.map(row)), entries)
}

/// Hill's estimate from the rows above an amount, over the loss that follows them; and their
/// events.
fn hill(book: &Book, amount: f64) -> (f64, f64) {
    let rows = book
        .rows
        .windows(2)
        .take_while(|pair| pair[0].loss > amount);
    let (mut exposure, mut events) = (0.0, 0.0);
    for (pair, at_risk) in zip(rows, at_risk(book)) {
        exposure += at_risk * log_ratio(pair[0].loss, pair[1].loss);
        events += pair[0].observed;
    }
    (exposure / events, events)
}

/// A quick test that spares most samples the search. A Pareto law's log spacings, each times
/// its rank, are alike, and in these no run that is long enough for a heap is much closer than the
/// rest. It sees every `stride`-th loss, as the search does.
fn is_evenly_spaced(tail: &Tail, k: usize, stride: usize) -> bool {
    let (seen, loss) = (k / stride, |rank: usize| tail.loss(1 + (rank - 1) * stride));
    let mut exposure = vec![0.0; seen + 1];
    for rank in 1..=seen {
        let spacing = log_ratio(loss(rank), loss(rank + 1));
        exposure[rank] = exposure[rank - 1] + rank as f64 * spacing;
    }
    let lengths = successors(Some(HEAP_EVENTS.0 as usize), |length| {
        Some(length + length / 2)
    });
    lengths.take_while(|&length| length < seen).all(|length| {
        let runs = zip(&exposure, &exposure[length..]).map(|(start, end)| end - start);
        let closest = runs.fold(f64::INFINITY, f64::min);
        let odds = closest / (exposure[seen] - closest);
        odds > 0.0 && deviance(length as f64, (seen - length) as f64, odds) < HEAP_DEVIANCE.0
    })
}

/// The largest heap above the threshold, if it moves Hill's estimate or holds many of the losses.
fn scored_heap(book: &Book, threshold: f64) -> Option<Heap> {
    let marks = book.heaps.as_ref().filter(|marks| !marks.is_rounded)?;
    let heaps = Heap::clear(&marks.found);
    let scored = heaps.iter().filter(|heap| heap.to > threshold);
    let largest = *scored.max_by(|a, b| a.surplus.total_cmp(&b.surplus))?;
    let shift = (hill(book, 0.0).0 / hill(&marks.smooth, 0.0).0).ln();
    let misleads = (heaps.len() == 1 && shift.abs() > SCORED_SHIFT)
        || largest.surplus > SCORED_SHARE * book.events();
    (misleads && heaps.len() < LADDER_RUNGS).then_some(largest)
}

/// Rounding gathers losses from both sides of an amount. A threshold at the foot of such a heap
/// scores too many ratios of 1; one at its head lies too far below the losses that it scores.
fn threshold_shift(tail: &Tail, k: usize, book: &Book, stride: usize) -> Option<f64> {
    let (threshold, larger) = (tail.loss(k + 1), tail.larger(k + 1));
    let (smooth, tied) = (book.without_heaps(), tail.events(k) - tail.events(larger));
    // A quarter of the larger losses is more than a step of rounding holds back.
    let mut left = 0.75 * hill(smooth, threshold).1;
    let mut is_past = |row: &&Row| {
        left -= row.observed;
        left < 0.0
    };
    let clear = smooth.rows.iter().find(|row| is_past(row))?.loss;
    let ((whole, events), (clear, _)) = (hill(book, threshold), hill(smooth, clear));
    let shift = (whole / clear * events / (events + (tied / stride) as f64)).ln();
    // Chance gives the difference a variance of a third over the events.
    let least = SCORED_SHIFT.max(2.0 / (tail.events(k) as f64).sqrt());
    (shift.abs() > least && (shift > 0.0 || tied > 0)).then_some(shift)
}

pub fn distortion(tail: &Tail, k: usize) -> Result<Option<Distortion>> {
    // A small k may lie inside a heap, which shows only beside any losses below it.
    let seen = k.max(tail.depth().min(SCORED_ROWS / 4));
    let (threshold, stride) = (tail.loss(k + 1), 1 + seen / SCORED_ROWS);
    let is_whole = || tail.truncation().is_empty() && tail.events(seen) == seen;
    let is_plain = || is_whole() && is_evenly_spaced(tail, seen, stride);
    if seen < SCORED_LEAST || (!is_round(threshold) && is_plain()) {
        return Ok(None);
    }
    let book = marked(thinned_book(tail, seen, stride))?;
    if let Some(heap) = scored_heap(&book, threshold) {
        let surplus = heap.surplus * stride as f64;
        return Ok(Some(Distortion::Heap(Heap { surplus, ..heap })));
    }
    // Rounding shows as a large tie among the lowest of the scored losses, or as a round threshold
    // under a gap that is wider than the next tenth of them.
    let larger = tail.larger(k + 1).max(1);
    let gap = |high: usize, low: usize| log_ratio(tail.loss(high), tail.loss(low));
    let is_under_gap = gap(larger, k + 1) > gap(larger - larger / 10, larger);
    let mut lowest = book
        .rows
        .iter()
        .skip_while(|row| row.loss > tail.loss(1 + k / 2))
        .take_while(|row| row.loss >= threshold);
    let is_large =
        |row: &Row| row.observed >= HEAP_EVENTS.0.max(HEAP_SHARE.0 * (k / stride) as f64);
    let has_ties = (is_round(threshold) && is_under_gap) || lowest.any(is_large);
    let shift = (has_ties && k >= SCORED_LEAST).then(|| threshold_shift(tail, k, &book, stride));
    Ok(shift.flatten().map(Distortion::Threshold))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn the_quick_test_passes_over_no_misleading_heap() {
        let laws: [fn(f64) -> f64; 4] = [
            |p| p.powf(-0.5),
            |p| p.ln().powi(2),
            |p| 2.0 - p,
            |p| p.powf(-0.2) + 0.001 * p.powf(-1.5),
        ];
        let (mut random, mut found) = (ChaCha8Rng::seed_from_u64(1), 0);
        for case in 0..4000 {
            let most = if case % 7 == 0 { 3 * SCORED_ROWS } else { 250 };
            let (law, k) = (laws[case % 4], random.random_range(40..=most));
            let stride = 1 + k / SCORED_ROWS;
            let amount = law(random.random::<f64>() / 4.0);
            let (heaped, blur) = (random.random_range(0..k), random.random::<f64>().powi(3));
            let mut draw = |at: usize| match at < heaped {
                true => amount * (1.0 + blur * random.random::<f64>()),
                false => law(random.random()),
            };
            let mut losses = Vec::from_iter((0..4 * k).map(&mut draw));
            losses.sort_by(|a, b| b.total_cmp(a));
            let tail = Tail::new(&losses[..=k]).unwrap();
            if scored_heap(
                &marked(thinned_book(&tail, k, stride)).unwrap(),
                tail.loss(k + 1),
            )
            .is_some()
            {
                assert!(!is_evenly_spaced(&tail, k, stride), "case {case}");
                found += 1;
            }
        }
        assert!(found > 500);
    }
}
