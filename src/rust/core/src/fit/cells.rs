//! The upper half of a book as a few dozen intervals of log loss, each with its events and its
//! time at risk. The log score of any smooth law is a sum over them.

use crate::fit::settings::*;
use crate::losses::book::Book;
use crate::losses::hazard::CumHazard;
use crate::numeric::elementary::log_ratio;

#[derive(Debug, Clone, Copy, Default)]
pub struct Cell {
    /// Its ends, as log ratios.
    pub low: f64,
    pub high: f64,
    /// The means over its events.
    pub log_ratio: f64,
    pub cum_hazard: f64,
    pub events: f64,
    pub exposure: f64,
    /// The last row of the book in it.
    pub row: usize,
    /// The weights of the events, and of all losses, above `low`.
    pub events_above: f64,
    pub losses_above: f64,
}

impl Cell {
    /// That of its lower end.
    pub fn rank(&self) -> f64 {
        rank(self.events_above, self.losses_above)
    }
}

/// The place below so many losses, of which `events` are observed. A few censored ones count, so
/// that flagging a claim moves no cell or threshold. Many would leave too few events in each.
pub fn rank(events: f64, losses: f64) -> f64 {
    losses.min((1.0 + CELL_GROWTH) * events)
}

/// A row's part of a cell: from the row before down to `low`.
pub struct Strip {
    row: usize,
    log_ratio: f64,
    low: f64,
    pub exposure: f64,
}

pub fn strips(book: &Book) -> impl Iterator<Item = Strip> + '_ {
    let ratio = |amount: f64| -log_ratio(book.largest(), amount);
    let (mut entries, mut at_risk) = (book.entries.iter().peekable(), 0.0);
    let pairs = book.rows[..book.exact].windows(2).enumerate();
    pairs.map(move |(row, pair)| {
        let (here, low) = (ratio(pair[0].loss), ratio(pair[1].loss));
        at_risk += pair[0].weight();
        let mut exposure = at_risk * (here - low);
        while let Some(entry) = entries.next_if(|entry| ratio(entry.point) > low) {
            exposure -= entry.weight * (ratio(entry.point) - low);
            at_risk -= entry.weight;
        }
        Strip {
            row,
            log_ratio: here,
            low,
            exposure,
        }
    })
}

/// Keeps a sum of weights from falling short of a whole rank by rounding.
const HAIR: f64 = 1e-9;

/// A heap's thinning leaves parts of claims. Were ranks rounded down, the least of it would move
/// the end of every cell below by a whole claim.
fn whole_rank(cell: &Cell) -> f64 {
    (cell.rank() - HAIR).round()
}

/// Cells end at the same ranks in every book, so a change in one does not move the others.
fn cell_end(start: f64) -> f64 {
    start + (CELL_GROWTH * start).ceil().max(1.0)
}

/// The cell that is being filled. Its means are sums until it is closed.
#[derive(Default)]
struct OpenCell {
    cell: Cell,
    /// The rank at which the last cell was due to end.
    start: f64,
    exposure_above: f64,
}

impl OpenCell {
    fn add(&mut self, strip: &Strip, book: &Book, hazard: &CumHazard) {
        let (cell, row) = (&mut self.cell, &book.rows[strip.row]);
        (cell.low, cell.row) = (strip.low, strip.row);
        cell.log_ratio += row.observed * strip.log_ratio;
        cell.cum_hazard += row.observed * (hazard.below + hazard.above) / 2.0;
        cell.events += row.observed;
        cell.exposure += strip.exposure;
        cell.events_above += row.observed;
        cell.losses_above += row.weight();
        self.exposure_above += strip.exposure;
    }

    fn is_full(&self) -> bool {
        let cell = &self.cell;
        whole_rank(cell) >= cell_end(self.start)
            && cell.exposure > LEAST_EXPOSURE * self.exposure_above
    }

    fn close(&mut self) -> Cell {
        let cell = self.cell;
        while cell_end(self.start) <= whole_rank(&cell) {
            self.start = cell_end(self.start);
        }
        self.cell = Cell {
            high: cell.low,
            events_above: cell.events_above,
            losses_above: cell.losses_above,
            ..Cell::default()
        };
        Cell {
            log_ratio: cell.log_ratio / cell.events,
            cum_hazard: cell.cum_hazard / cell.events,
            ..cell
        }
    }
}

/// From the largest loss down, until they reach the rank `wanted`.
pub fn cells(book: &Book, hazards: &[CumHazard], wanted: f64) -> Vec<Cell> {
    let (mut cells, mut open) = (Vec::new(), OpenCell::default());
    for strip in strips(book) {
        open.add(&strip, book, &hazards[strip.row]);
        let is_at_point =
            strip.row + 2 == book.rows.len() && book.rows[strip.row + 1].weight() == 0.0;
        // A cell ends at an event, so a censored claim that passes it does not move its end.
        let is_full = open.is_full() && book.rows[strip.row].observed > 0.0;
        if is_full || (is_at_point && open.cell.events > 0.0 && open.cell.exposure > 0.0) {
            cells.push(open.close());
            if open.cell.rank() + HAIR >= wanted {
                break;
            }
        }
    }
    cells
}

/// The time at risk for each event, which is Hill's estimate.
pub fn hill(cells: &[Cell]) -> f64 {
    cells.iter().map(|cell| cell.exposure).sum::<f64>() / cells[cells.len() - 1].events_above
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::losses::hazard::cum_hazards;
    use crate::losses::hill::Hill;
    use crate::losses::tail::Tail;
    use crate::testing::{assert_close, book_of, even_losses, pareto_book};

    #[test]
    fn exposure_over_events_is_the_hill_estimate() {
        let losses = even_losses(400, |p| p.powf(-0.4));
        let book = book_of(&Claims::of(&losses));
        let cells = cells(&book, &cum_hazards(&book), book.events() / 2.0);
        let k = cells[cells.len() - 1].events_above as usize;
        let expected = Hill::new(&Tail::new(&losses).unwrap()).unwrap().at(k);
        assert_close(hill(&cells), expected, 1e-12);
    }

    #[test]
    fn weights_leave_the_index() {
        let mut book = pareto_book(400, 0.4);
        book.rows.iter_mut().for_each(|row| row.observed = 3.0);
        let cells = cells(&book, &cum_hazards(&book), book.events() / 2.0);
        assert_close(hill(&cells), 0.4, 0.01);
    }
}
