//! Heaps among the k largest losses, which mislead a tail index.

use crate::fit::cells::strips;
use crate::fit::heaps::{clear_heaps, without_heaps, Heap};
use crate::fit::settings::*;
use crate::fit::windows::deviance;
use crate::losses::book::{Book, Entry, Row};
use crate::losses::tail::Tail;
use crate::numeric::elementary::log_ratio;
use std::iter::{successors, zip};

/// Every `stride`-th of the k largest losses, and their threshold.
fn thinned_book(tail: &Tail, k: usize, stride: usize) -> Book {
    let ranks = (1..=k).step_by(stride).chain([k + 1]);
    let mut rows: Vec<Row> = Vec::new();
    for row in ranks
        .clone()
        .map(|rank| Row::of_claim(tail.loss(rank), !tail.is_observed(rank)))
    {
        match rows.last_mut() {
            Some(last) if last.loss == row.loss => last.take_in(row),
            _ => rows.push(row),
        }
    }
    let points = ranks.filter_map(|rank| tail.truncation().get(rank - 1).copied());
    let mut entries: Vec<Entry> = points.map(|point| Entry { point, weight: 1.0 }).collect();
    entries.sort_by(|a, b| b.point.total_cmp(&a.point));
    Book::exact(rows, entries)
}

fn hill(book: &Book) -> f64 {
    strips(book).map(|strip| strip.exposure).sum::<f64>() / book.events()
}

/// A quick test that spares most small samples the search. A Pareto law's log spacings, each times
/// its rank, are alike, and in these no run is much closer than the rest.
fn is_evenly_spaced(tail: &Tail, seen: usize) -> bool {
    let mut exposure = vec![0.0; seen + 1];
    for rank in 1..=seen {
        let spacing = log_ratio(tail.loss(rank), tail.loss(rank + 1));
        exposure[rank] = exposure[rank - 1] + rank as f64 * spacing;
    }
    let lengths = successors(Some(EVEN_RUN), |length| Some(length + length / 2));
    lengths.take_while(|&length| length < seen).all(|length| {
        let runs = zip(&exposure, &exposure[length..]).map(|(start, end)| end - start);
        let closest = runs.fold(f64::INFINITY, f64::min);
        let odds = closest / (exposure[seen] - closest);
        odds > 0.0 && deviance(length as f64, (seen - length) as f64, odds) < EVEN_DEVIANCE
    })
}

/// The largest heap among the k largest losses, if the heaps move Hill's estimate or are many.
pub fn misleading_heap(tail: &Tail, k: usize) -> Option<Heap> {
    // A small k may lie inside a heap, which shows only beside any losses below it.
    let seen = k.max(tail.depth().min(SCORED_ROWS / 4));
    let is_small = seen <= SCORED_ROWS / 4;
    let is_whole = || tail.truncation().is_empty() && (1..=seen).all(|rank| tail.is_observed(rank));
    if is_small && is_whole() && is_evenly_spaced(tail, seen) {
        return None;
    }
    search(tail, k, seen)
}

fn search(tail: &Tail, k: usize, seen: usize) -> Option<Heap> {
    let stride = 1 + seen / SCORED_ROWS;
    let book = (seen >= SCORED_LEAST).then(|| thinned_book(tail, seen, stride))?;
    let (smooth, heaps) = without_heaps(&book, f64::INFINITY);
    let heaps = clear_heaps(&heaps);
    let scored = heaps.iter().filter(|heap| heap.to > tail.loss(k + 1));
    let largest = scored.max_by(|a, b| a.surplus.total_cmp(&b.surplus))?;
    // Rounding makes many heaps, and has warnings of its own.
    let misleads = heaps.len() < LADDER_RUNGS
        && largest.deviance > SCORED_DEVIANCE
        && (heaps.len() == 1 && (hill(&book) / hill(&smooth)).ln().abs() > SCORED_SHIFT
            || largest.surplus > SCORED_SHARE * book.events());
    misleads.then_some(Heap {
        surplus: largest.surplus * stride as f64,
        ..*largest
    })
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
            let (law, k) = (laws[case % 4], random.random_range(40..=250));
            let amount = law(random.random::<f64>() / 4.0);
            let (heaped, blur) = (random.random_range(0..k), random.random::<f64>().powi(3));
            let mut draw = |at: usize| match at < heaped {
                true => amount * (1.0 + blur * random.random::<f64>()),
                false => law(random.random()),
            };
            let mut losses = Vec::from_iter((0..4 * k).map(&mut draw));
            losses.sort_by(|a, b| b.total_cmp(a));
            let tail = Tail::new(&losses[..=k]).unwrap();
            if search(&tail, k, k).is_some() {
                assert!(!is_evenly_spaced(&tail, k), "case {case}");
                found += 1;
            }
        }
        assert!(found > 500);
    }
}
