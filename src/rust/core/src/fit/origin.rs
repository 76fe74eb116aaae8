//! Where to measure losses from. In a narrow band far from zero all ratios are near 1, and no
//! family but the GPD can show a heavy tail in them. Measured from near the band, all can.

use crate::fit::cells::{hill, Cell};
use crate::fit::settings::*;
use crate::losses::book::Book;
use crate::numeric::elementary::ramp;

/// The local index over some cells, and the standard error of its log.
fn local_index(cells: &[Cell]) -> (f64, f64) {
    let total = |f: fn(&Cell) -> f64| cells.iter().map(f).sum::<f64>();
    let index = total(|cell| cell.exposure) / total(|cell| cell.events);
    (index, total(|cell| cell.events).powf(-0.5))
}

/// 0, unless the band is narrow. Then the amount from which the lowest cells have a usual index.
pub fn origin(book: &Book, cells: &[Cell]) -> f64 {
    let lowest = cells[cells.len() - 1];
    let top =
        |share: f64| cells.partition_point(|cell| cell.events_above <= share * lowest.events_above);
    let (low, low_se) = local_index(&cells[top(0.5)..]);
    let (high, high_se) = local_index(&cells[..top(0.25).max(1)]);
    let rises = ramp((high / low).ln() / low_se.hypot(high_se), RISING_INDEX);
    let narrowness = ramp(hill(cells), NO_CLAIMS_INDEX).max(ramp(low, NARROW_INDEX) * rises);
    narrowness * book.largest() * lowest.low.exp() * (1.0 - low / USUAL_INDEX).max(0.0)
}

/// The same rows, less `origin`. Those below it lie under every threshold, and are only counted.
pub fn measured_from(mut book: Book, origin: f64) -> Book {
    let least = origin * f64::EPSILON;
    book.rows
        .iter_mut()
        .for_each(|row| row.loss = (row.loss - origin).max(least));
    book.entries
        .iter_mut()
        .for_each(|entry| entry.point = (entry.point - origin).max(least));
    book
}
