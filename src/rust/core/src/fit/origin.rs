//! Where to measure losses from. In a narrow band far from zero all ratios are near 1, and no
//! family but the GPD can show a heavy tail in them. Measured from near the band, all can.

use crate::fit::cells::{at_rank, hill, Cell};
use crate::fit::settings::*;
use crate::losses::book::Book;
use crate::losses::oddities::USUAL_INDEX;
use crate::numeric::elementary::ramp;

/// The local index over the cells, each at a further weight; and the standard error of its log.
fn local_index(cells: &[Cell], weight: impl Fn(&Cell) -> f64) -> (f64, f64) {
    let total = |f: fn(&Cell) -> f64| {
        cells
            .iter()
            .map(|cell| cell.weight * weight(cell) * f(cell))
            .sum::<f64>()
    };
    let index = total(|cell| cell.exposure) / total(|cell| cell.events);
    (index, total(|cell| cell.events).powf(-0.5))
}

/// 0, unless the band is narrow. Then the amount from which the lowest cells have a usual index.
/// They count for half at the rank `wanted`.
pub fn origin(book: &Book, cells: &[Cell], wanted: f64) -> f64 {
    let wanted = wanted.min(cells[cells.len() - 1].rank * FADE.0);
    let (low, low_se) = local_index(cells, |cell| ramp(cell.rank / wanted, (0.45, 0.65)));
    let (high, high_se) = local_index(cells, |cell| ramp(cell.rank / wanted, (0.35, 0.2)));
    let rises = ramp((high / low).ln() / low_se.hypot(high_se), RISING_INDEX);
    let narrowness = ramp(hill(cells), NO_CLAIMS_INDEX).max(ramp(low, NARROW_INDEX) * rises);
    let start = book.largest() * at_rank(cells, wanted, |cell| cell.low).exp();
    let lowest = book.largest() * cells[cells.len() - 1].low.exp();
    (narrowness * start * (1.0 - low / USUAL_INDEX))
        .min(2.0 * lowest - start)
        .max(0.0)
}

/// The same rows, less `origin`. Those below it lie under every threshold, and are only counted.
pub fn measured_from(mut book: Book, origin: f64) -> Book {
    let least = origin * f64::EPSILON;
    book.rows
        .iter_mut()
        .for_each(|row| row.loss = (row.loss - origin).max(least));
    book.entries
        .iter_mut()
        .chain(&mut book.floors)
        .for_each(|entry| entry.point = (entry.point - origin).max(least));
    book
}
