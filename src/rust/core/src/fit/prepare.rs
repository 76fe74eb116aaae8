//! Makes a book ready for fitting: with no heaps, measured from a fitting origin, and cut into cells.

use crate::fit::cells::{cells, Cell};
use crate::fit::empirical::Empirical;
use crate::fit::grid::{steps, Grid};
use crate::fit::heaps::{total_losses, without_heaps, Heap};
use crate::fit::join::Placement;
use crate::fit::origin::{measured_from, origin};
use crate::fit::rounding::unrounded;
use crate::fit::settings::*;
use crate::losses::book::{Book, Row};
use crate::losses::hazard::{cum_hazards, CumHazard};
use crate::Result;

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
    /// The weight of the events to fit to.
    wanted: f64,
    is_rounded: bool,
}

fn upper_half(events: f64) -> f64 {
    (FITTED_SHARE * events).max((SMALL_BOOK_SHARE * events).min(SMALL_BOOK_EVENTS))
}

impl Smoothed {
    fn of(whole: &Book, maximum: f64) -> Self {
        let (mut book, mut heaps) = without_heaps(whole, maximum);
        let unrounded = unrounded(whole, &heaps, maximum);
        if let Some(unrounded) = &unrounded {
            (book, heaps) = without_heaps(unrounded, maximum);
        }
        let mut smoothed = Self {
            wanted: upper_half(book.events()),
            is_rounded: unrounded.is_some(),
            book,
            heaps,
        };
        if !smoothed.heaps.is_empty() {
            smoothed.keep_to_upper_half(unrounded.as_ref().unwrap_or(whole));
        }
        smoothed
    }

    /// Heaps count towards the upper half of a book, as long as that leaves enough to fit to. If
    /// the half ends inside a heap, the fit ends above it.
    fn keep_to_upper_half(&mut self, heaped: &Book) {
        let mut left = upper_half(heaped.events());
        let is_in_half = |row: &&Row| {
            left -= row.observed;
            left > 0.0
        };
        let mut end = heaped.rows.iter().take_while(is_in_half).count();
        let is_across = |heap: &&Heap| (heap.from..=heap.to).contains(&heaped.rows[end].loss);
        if let Some(heap) = self.heaps.iter().find(is_across) {
            end = heap.top_row(heaped);
        }
        match self.book.rows[..end]
            .iter()
            .map(|row| row.observed)
            .sum::<f64>()
            >= TYPICAL_EVENTS
        {
            true => self.book.exact = self.book.exact.min(end + 1),
            false => self.wanted = self.wanted.min(TYPICAL_EVENTS),
        }
    }
}

fn enough_cells(book: &Book, wanted: f64) -> Option<(Vec<CumHazard>, Vec<Cell>)> {
    let hazards = cum_hazards(book);
    let cells = cells(book, &hazards, wanted);
    let is_enough = matches!(&cells[..], [_, .., lowest] if lowest.events_above >= FEWEST_EVENTS);
    is_enough.then_some((hazards, cells))
}

impl Prepared {
    /// `whole` has the hazards of `book`. Gives `None` if too few distinct losses are observed.
    pub fn of(book: &Book, whole: &[CumHazard], maximum: f64) -> Result<Option<Self>> {
        let smoothed = Smoothed::of(book, maximum);
        let found = enough_cells(&smoothed.book, smoothed.wanted);
        let origin = found.map_or(0.0, |(_, cells)| origin(&smoothed.book, &cells));
        let fitted = measured_from(smoothed.book.clone(), origin);
        let Some((hazards, cells)) = enough_cells(&fitted, smoothed.wanted) else {
            return Ok(None);
        };
        let lowest = &cells[cells.len() - 1];
        let grid = Grid::new(lowest, &hazards, &Empirical::of(&fitted, &hazards))?;
        let plenty = (BODY_END_SHARE * fitted.events()).max(BODY_END_EVENTS);
        let plenty = cells.iter().find(|cell| cell.events_above >= plenty);
        let plenty = plenty.unwrap_or(lowest).row;

        // Above every heap the two books have the same hazard, but for a few total losses.
        let heap_row = smoothed.heaps.first().map(|heap| heap.top_row(book));
        let top = total_losses(book, maximum).min(heap_row.unwrap_or(usize::MAX));
        let heaped = whole[top].above - hazards[top].above;
        let placement = Placement {
            unit: fitted.largest(),
            origin,
            heaped,
            heaps_end: heap_row.map_or(0.0, |row| whole[row.min(whole.len() - 1)].above),
            maximum,
        };
        let join = grid.cum_hazards[steps(hazards[plenty].below - grid.start())];
        Ok(Some(Self {
            body_end: placement.heaps_end.max(join + heaped),
            hazards,
            cells,
            grid,
            heaps: smoothed.heaps,
            is_rounded: smoothed.is_rounded,
            placement,
        }))
    }
}
