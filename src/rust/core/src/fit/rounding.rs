//! A ladder of heaps is rounding: its claims belong to the amounts between the rungs. Taking them
//! out would bend the law where the ladder ends, so they are spread back instead.

use crate::fit::heaps::Heap;
use crate::fit::settings::*;
use crate::fit::windows::{deviance, Edges};
use crate::losses::book::{Book, Row};
use crate::losses::hazard::cum_hazards;
use std::ops::Range;

/// The falling amounts that part the rungs: halfway between them, and as far past each end.
fn partings(rungs: &[f64]) -> Vec<f64> {
    let last = rungs.len() - 1;
    let between = rungs.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
    let past = |end: f64, inner: f64| end + (end - inner) / 2.0;
    let all = [past(rungs[0], rungs[1])].into_iter().chain(between);
    all.chain([past(rungs[last], rungs[last - 1])]).collect()
}

fn rows_between(book: &Book, high: f64, low: f64) -> Range<usize> {
    let above = |amount: f64| book.rows[..book.exact].partition_point(|row| row.loss > amount);
    above(high)..above(low)
}

/// Rounding adds no claims, so the hazard along its ladder is no more than that above it. A tariff
/// of standard settlements adds them.
fn adds_claims(edges: &Edges, rows: Range<usize>) -> bool {
    let along = edges.stretch(rows.clone());
    let above = edges.stretch(edges.above(rows.start, 0.0, along.events));
    let odds = along.exposure / above.exposure;
    along.events > LADDER_RATIO * odds * above.events
        && deviance(along.events, above.events, odds) > LADDER_DEVIANCE
}

/// The observed losses of some rows, as a Pareto law would place them from `high` down to `low`.
fn spread(rows: &[Row], above: f64, high: f64, low: f64) -> Vec<Row> {
    let events: f64 = rows.iter().map(|row| row.observed).sum();
    let pieces = events.min(SPREAD_PIECES).ceil();
    let log_rank = |share: f64| (above + 0.5 + share * events).ln() - (above + 0.5).ln();
    let piece = |at: usize| {
        let share = log_rank((at as f64 + 0.5) / pieces) / log_rank(1.0);
        Row {
            observed: events / pieces,
            ..Row::of_claim(high * (low / high).powf(share), false)
        }
    };
    let bound = |row: &Row| Row {
        observed: 0.0,
        ties: 0.0,
        ..*row
    };
    let bounds = rows.iter().filter(|row| row.censored > 0.0).map(bound);
    let mut rows: Vec<Row> = (0..pieces as usize).map(piece).chain(bounds).collect();
    rows.sort_by(|a, b| b.loss.total_cmp(&a.loss));
    rows
}

/// Runs of falling amounts, each within a step of rounding of the last.
fn ladders(heaps: &[Heap]) -> Vec<Vec<f64>> {
    let mut ladders: Vec<Vec<f64>> = Vec::new();
    for middle in heaps.iter().map(|heap| (heap.from + heap.to) / 2.0) {
        match ladders.last_mut() {
            Some(rungs) if rungs[rungs.len() - 1] <= LADDER_STEP * middle => rungs.push(middle),
            _ => ladders.push(vec![middle]),
        }
    }
    ladders.retain(|rungs| rungs.len() >= LADDER_RUNGS);
    ladders
}

/// The book with the rounding among `heaps` undone, if there is any.
pub fn unrounded(book: &Book, heaps: &[Heap], maximum: f64) -> Option<Book> {
    let mut ladders: Vec<Vec<f64>> = ladders(heaps).iter().map(|rungs| partings(rungs)).collect();
    let edges = (!ladders.is_empty()).then(|| Edges::of(book, &cum_hazards(book)))?;
    ladders.retain(|ends| {
        ends[0] < maximum && !adds_claims(&edges, rows_between(book, ends[0], ends[ends.len() - 1]))
    });
    let mut smooth = (!ladders.is_empty()).then(|| book.clone())?;
    // From the bottom up, so that the rows above keep their positions.
    for ends in ladders.iter().flat_map(|ends| ends.windows(2)).rev() {
        let rows = rows_between(book, ends[0], ends[1]);
        let above = edges.stretch(0..rows.start).events;
        let spread = spread(&book.rows[rows.clone()], above, ends[0], ends[1]);
        smooth.exact = smooth.exact + spread.len() - rows.len();
        smooth.rows.splice(rows, spread);
    }
    Some(smooth)
}
