//! Heaps among the k largest losses, which mislead a tail index.

use crate::fit::cells::strips;
use crate::fit::heaps::{clear_heaps, without_heaps, Heap};
use crate::fit::settings::*;
use crate::losses::book::{Book, Entry, Row};
use crate::losses::tail::Tail;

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
    Book {
        exact: rows.len(),
        rows,
        entries,
    }
}

fn hill(book: &Book) -> f64 {
    strips(book).map(|strip| strip.exposure).sum::<f64>() / book.events()
}

/// The largest heap among the k largest losses, if the heaps move Hill's estimate or are many.
pub fn misleading_heap(tail: &Tail, k: usize) -> Option<Heap> {
    // A small k may lie inside a heap, which shows only beside any losses below it.
    let seen = k.max(tail.depth().min(SCORED_ROWS / 4));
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
