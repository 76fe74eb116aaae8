//! Undoes rounding. Equal losses belong to the amounts that round to theirs. So does a ladder of
//! heaps: taking it out would bend the law where the ladder ends.

use crate::fit::heaps::Heap;
use crate::fit::settings::*;
use crate::fit::ties::ties;
use crate::fit::windows::{deviance, Edges};
use crate::losses::book::{Book, Row};
use crate::losses::hazard::cum_hazards;
use crate::numeric::elementary::log_ratio;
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
        ends[0] < maximum
            && !adds_claims(
                &edges,
                edges.around(rows_between(book, ends[0], ends[ends.len() - 1])),
            )
    });
    let mut smooth = (!ladders.is_empty()).then(|| book.clone())?;
    // A settlement may have been one of the rungs.
    smooth.settlements.clear();
    // From the bottom up, so that the rows above keep their positions.
    for ends in ladders.iter().flat_map(|ends| ends.windows(2)).rev() {
        let rows = rows_between(book, ends[0], ends[1]);
        let above = edges.stretch(edges.around(0..rows.start)).events;
        let spread = spread(&book.rows[rows.clone()], above, ends[0], ends[1]);
        smooth.exact = smooth.exact + spread.len() - rows.len();
        smooth.rows.splice(rows, spread);
    }
    Some(smooth)
}

/// The book with each tie spread halfway to its neighbours, but not below a truncation point.
pub fn untied(book: &Book) -> Book {
    let exact = &book.rows[..book.exact];
    let drops = Vec::from_iter(exact.iter().map(|row| log_ratio(book.largest(), row.loss)));
    let (mut rows, mut above) = (Vec::with_capacity(book.rows.len()), 0.0);
    for tie in ties(exact, &drops) {
        let own = &exact[tie.clone()];
        let (top, bottom) = (own[0].loss, own[own.len() - 1].loss);
        let halfway = |row: Option<&Row>, end: f64| row.map_or(end, |row| (row.loss + end) / 2.0);
        let high = halfway(exact[..tie.start].last(), top);
        let entered = book.entries.partition_point(|entry| entry.point > bottom);
        let point = book.entries.get(entered).map_or(0.0, |entry| entry.point);
        let low = halfway(book.rows.get(tie.end), bottom).max(point);
        let events: f64 = own.iter().map(|row| row.observed).sum();
        // Chance alone puts two losses together, and many where they are dense.
        if events > 2.0 && high - low > 2.0 * (top - bottom) {
            rows.extend(spread(own, above, high, low));
        } else {
            for row in own {
                match row.observed > 1.0 {
                    true => rows.extend(spread(&[*row], above, row.loss, row.loss)),
                    false => rows.push(*row),
                }
            }
        }
        above += events;
    }
    let exact = rows.len();
    rows.extend(&book.rows[book.exact..]);
    Book {
        exact,
        ..Book::exact(rows, book.entries.clone())
    }
}
