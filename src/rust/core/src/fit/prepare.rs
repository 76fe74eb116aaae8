//! Makes a book ready for fitting: with no heaps, measured from a fitting origin, and cut into cells.

use crate::fit::cells::{cells, rank, Cell};
use crate::fit::empirical::Empirical;
use crate::fit::grid::{steps, Grid};
use crate::fit::heaps::{clear_heaps, total_losses, without_heaps, Heap};
use crate::fit::join::Placement;
use crate::fit::origin::{measured_from, origin};
use crate::fit::rounding::{unrounded, untied};
use crate::fit::settings::*;
use crate::losses::book::{Book, Row};
use crate::losses::hazard::{cum_hazards, CumHazard};
use crate::numeric::elementary::ramp;
use crate::Result;
use std::borrow::Cow;
use std::iter::zip;

pub struct Prepared {
    /// Of the book without its heaps.
    pub hazards: Vec<CumHazard>,
    pub cells: Vec<Cell>,
    pub grid: Grid,
    pub heaps: Vec<Heap>,
    pub placement: Placement,
    pub is_rounded: bool,
    /// The whole book's cumulative hazard at the end of its body.
    pub body_end: f64,
}

/// A book with its rounding undone and its heaps taken out.
struct Smoothed {
    book: Book,
    heaps: Vec<Heap>,
    /// The rank down to which it is fitted.
    wanted: f64,
    is_rounded: bool,
}

fn upper_half(events: f64) -> f64 {
    (FITTED_SHARE * events).max((SMALL_BOOK_SHARE * events).min(SMALL_BOOK_EVENTS))
}

fn lowest_rank(book: &Book) -> f64 {
    rank(book.events(), book.claims())
}

/// What each row adds to the rank.
fn rank_steps(book: &Book) -> impl Iterator<Item = f64> + '_ {
    book.rows.iter().scan((0.0, 0.0), |(events, losses), row| {
        let before = rank(*events, *losses);
        (*events, *losses) = (*events + row.observed, *losses + row.weight());
        Some(rank(*events, *losses) - before)
    })
}

/// Heaps count towards the upper half of a book, as long as that leaves enough to fit to. The two
/// books have the same rows.
fn rank_to_fit(heaped: &Book, smooth: &Book) -> f64 {
    let half = upper_half(lowest_rank(heaped));
    let (mut left, mut in_half) = (half, 0.0);
    for (step, thinned) in zip(rank_steps(heaped), rank_steps(smooth)).filter(|pair| pair.0 > 0.0) {
        in_half += thinned * (left / step).clamp(0.0, 1.0);
        left -= step;
    }
    let most = half.min(SMALL_BOOK_SHARE * lowest_rank(smooth));
    let of_short = upper_half(SHORT_LISTING.0) * ramp(heaped.claims(), SHORT_LISTING);
    in_half.max(TYPICAL_EVENTS).min(most).max(of_short)
}

impl Smoothed {
    fn of(whole: &Book, maximum: f64) -> Self {
        let (mut book, mut heaps) = without_heaps(whole, maximum);
        let unrounded = unrounded(whole, &clear_heaps(&heaps), maximum);
        if let Some(unrounded) = &unrounded {
            (book, heaps) = without_heaps(unrounded, maximum);
        }
        Self {
            wanted: rank_to_fit(unrounded.as_ref().unwrap_or(whole), &book),
            is_rounded: unrounded.is_some(),
            book: untied(&book),
            heaps,
        }
    }
}

/// A short listing gains an empty row at its reporting point, which can then be a threshold.
pub fn from_reporting_point(book: &Book) -> Cow<'_, Book> {
    let (mut book, point) = (Cow::Borrowed(book), book.lowest_point());
    let is_above = book.rows.last().is_some_and(|row| row.loss > point);
    if point > 0.0 && is_above && book.claims() < SHORT_LISTING.0 && book.exact == book.rows.len() {
        let book = book.to_mut();
        book.rows.push(Row {
            loss: point,
            observed: 0.0,
            censored: 0.0,
            ..book.rows[0]
        });
        book.exact += 1;
    }
    book
}

fn enough_cells(book: &Book, wanted: f64, has_view: bool) -> Option<(Vec<CumHazard>, Vec<Cell>)> {
    let hazards = cum_hazards(book);
    let cells = cells(book, &hazards, wanted);
    let is_enough = match &cells[..] {
        [_, ..] if has_view && book.claims() < SHORT_LISTING.0 => true,
        [_, .., lowest] => lowest.events_above >= if has_view { 0.0 } else { FEWEST_EVENTS },
        _ => false,
    };
    is_enough.then_some((hazards, cells))
}

impl Prepared {
    /// `whole` has the hazards of `book`. Gives `None` if too few distinct losses are observed.
    pub fn of(
        book: &Book,
        whole: &[CumHazard],
        maximum: f64,
        has_view: bool,
    ) -> Result<Option<Self>> {
        let amounts = book.rows.iter().filter(|row| row.observed > 0.0).take(3);
        if amounts.count() < if has_view { 1 } else { 3 } {
            return Ok(None);
        }
        let smoothed = Smoothed::of(book, maximum);
        let found = enough_cells(&smoothed.book, smoothed.wanted, false);
        let origin = found.map_or(0.0, |(_, cells)| origin(&smoothed.book, &cells));
        let fitted = measured_from(smoothed.book.clone(), origin);
        let Some((hazards, cells)) = enough_cells(&fitted, smoothed.wanted, has_view) else {
            return Ok(None);
        };
        let lowest = &cells[cells.len() - 1];
        let grid = Grid::new(lowest, &hazards, &Empirical::of(&fitted, &hazards))?;
        let plenty = (BODY_END_SHARE * lowest_rank(&fitted)).max(BODY_END_EVENTS);
        let plenty = cells.iter().find(|cell| cell.rank() >= plenty);
        let plenty = plenty.unwrap_or(lowest).row;

        // Above every heap the two books have the same hazard, but for a few total losses.
        let total = total_losses(book, maximum);
        let heap_rows = smoothed.heaps.iter().map(|heap| heap.top_row(book));
        let top = heap_rows.fold(total, usize::min);
        let heaped = whole[top].above - hazards[top].above;
        // The book's own law serves through a heap, and part of the way to a faint one.
        let past_heaps = |from: f64| {
            let end = |heap: &Heap| whole[heap.top_row(book).min(whole.len() - 1)].above;
            let reach = |heap: &Heap| heap.strength * (end(heap) - from);
            from + smoothed.heaps.iter().map(reach).fold(0.0, f64::max)
        };
        let placement = Placement {
            unit: fitted.largest(),
            origin,
            heaped,
            heaps_end: past_heaps(grid.start() + heaped),
            maximum,
        };
        let join = grid.cum_hazards[steps(hazards[plenty].below - grid.start())];
        Ok(Some(Self {
            body_end: past_heaps(join + heaped),
            hazards,
            cells,
            grid,
            heaps: clear_heaps(&smoothed.heaps),
            is_rounded: smoothed.is_rounded,
            placement,
        }))
    }
}
