//! Makes a book ready for fitting: with no heaps, measured from a fitting origin, and cut into
//! cells.

use crate::fit::cells::{at_rank, cells, rank, Cell};
use crate::fit::empirical::Empirical;
use crate::fit::grid::Grid;
use crate::fit::join::Placement;
use crate::fit::origin::{measured_from, origin};
use crate::fit::settings::*;
use crate::heaps::windows::heap_size;
use crate::losses::book::{Book, Row};
use crate::losses::hazard::{cum_hazards, CumHazard};
use crate::losses::heap::Heap;
use crate::Result;

pub struct Prepared {
    /// Of the book without its heaps. They count for half at the rank `wanted`.
    pub cells: Vec<Cell>,
    pub wanted: f64,
    pub grid: Grid,
    pub heaps: Vec<Heap>,
    pub placement: Placement,
}

fn rank_above(book: &Book, amount: f64) -> f64 {
    let rows = || book.rows.iter().take_while(|row| row.loss >= amount);
    rank(
        rows().map(|row| row.observed).sum(),
        rows().map(Row::weight).sum(),
    )
}

/// Heaps count towards the upper half of a book, as long as that leaves enough to fit to.
fn rank_to_fit(whole: &Book, smooth: &Book) -> f64 {
    let all = rank_above(whole, 0.0);
    let half = (FITTED_SHARE * all).max((SMALL_BOOK_SHARE * all).min(SMALL_BOOK_EVENTS));
    let mut left = FITTED_SHARE * whole.claims();
    let median = whole.rows.iter().find(|row| {
        left -= row.weight();
        left <= 0.0
    });
    let in_half = median.map_or(all, |row| rank_above(smooth, row.loss));
    let most = half.min(SMALL_BOOK_SHARE * rank_above(smooth, 0.0));
    in_half.max(TYPICAL_EVENTS).min(most).max(FIRST_THRESHOLD)
}

/// A listing gains an empty row at its reporting point, which can then be a threshold.
pub fn from_reporting_point(mut book: Book) -> Book {
    let point = book.lowest_point();
    if point > 0.0
        && book.rows.last().is_some_and(|row| row.loss > point)
        && book.exact == book.rows.len()
    {
        book.rows.push(Row {
            observed: 0.0,
            ..Row::of_claim(point, false)
        });
        book.exact += 1;
    }
    book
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
        let smooth = from_reporting_point(book.without_heaps().clone().cut_short_at(maximum));
        let wanted = rank_to_fit(book, &smooth);
        let enough_cells = |book: &Book, fewest: f64| {
            let hazards = cum_hazards(book);
            let cells = cells(book, &hazards, wanted);
            let is_enough = |cell: &Cell| cell.is_threshold && cell.events_above >= fewest;
            cells.iter().any(is_enough).then_some((hazards, cells))
        };
        let origin = enough_cells(&smooth, FEWEST_EVENTS)
            .map_or(0.0, |(_, cells)| origin(&smooth, &cells, wanted));
        let fitted = measured_from(smooth, origin);
        let Some((hazards, cells)) = enough_cells(
            &fitted,
            if has_view {
                f64::MIN_POSITIVE
            } else {
                FEWEST_EVENTS
            },
        ) else {
            return Ok(None);
        };
        let grid = Grid::new(
            cells[cells.len() - 1].low_hazard,
            &hazards,
            &Empirical::of(&fitted, &hazards),
        )?;

        // Total losses were cut short, and are a heap once they are many.
        let mut heaps = book
            .heaps
            .as_ref()
            .map_or(Vec::new(), |marks| marks.found.clone());
        let total = &book.rows[..book.total_losses(maximum)];
        let surplus = total.iter().map(|row| row.observed).sum();
        heaps.push(Heap::of(total, surplus, heap_size(surplus, 0.0)));
        let past = |amount: f64| {
            whole[book
                .rows
                .partition_point(|row| row.loss > amount)
                .min(whole.len() - 1)]
            .above
        };
        // Above every heap the two books have the same hazard, but for the total losses.
        let heaped =
            past(book.rows.get(total.len()).map_or(0.0, |row| row.loss)) - hazards[0].above;
        // Claims in a heap's skirt may lie just above it. The book's own law must pass those too.
        let handover = |heap: &Heap| {
            let above = fitted
                .rows
                .partition_point(|row| row.loss > heap.to - origin);
            past(heap.to).max(heaped + hazards.get(above).map_or(0.0, |hazard| hazard.above))
        };
        heaps.retain(|heap| heap.to > 0.0);
        heaps.sort_by(|a, b| b.to.total_cmp(&a.to));
        let plenty = (BODY_END_SHARE * rank_above(&fitted, 0.0)).max(BODY_END_EVENTS);
        Ok(Some(Self {
            placement: Placement {
                unit: fitted.largest(),
                origin,
                heaped,
                heaps: heaps
                    .iter()
                    .map(|heap| (heap.strength, handover(heap)))
                    .collect(),
                plenty: (at_rank(&cells, plenty.min(wanted), |cell| cell.low_hazard) + heaped)
                    .max(0.0),
                maximum,
            },
            heaps: Heap::clear(&heaps),
            cells,
            wanted,
            grid,
        }))
    }
}
