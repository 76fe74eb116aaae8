//! The top of a book as a few dozen intervals of log loss, each with its events and its time at
//! risk. The log score of any smooth law is a sum over them.
//!
//! Cells end at the same ranks in every book, and fade out towards the lowest. So one claim more
//! or fewer moves no threshold, and only shifts a little weight among them.

use crate::fit::settings::*;
use crate::losses::book::{Book, Row};
use crate::losses::hazard::CumHazard;
use crate::numeric::elementary::{log_ratio, ramp};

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
    /// How far it counts, from 0 to 1.
    pub weight: f64,
    /// At its lower end: the rank, the weights of the events and of all losses above, and the
    /// cumulative hazard with its variance.
    pub rank: f64,
    pub events_above: f64,
    pub losses_above: f64,
    pub low_hazard: f64,
    pub variance: f64,
    /// Whether families are fitted from there up.
    pub is_threshold: bool,
}

/// The place below so many losses, of which `events` are observed. A few censored ones count, so
/// that flagging a claim moves no cell or threshold. Many would leave too few events in each.
pub fn rank(events: f64, losses: f64) -> f64 {
    losses.min((1.0 + CELL_GROWTH) * events)
}

/// Each row of a book as a cell of its own, from its amount down to the next. Equal losses are the
/// limit of nearly equal ones: only the last of them has that gap.
fn strips<'a>(book: &'a Book, hazards: &'a [CumHazard]) -> impl Iterator<Item = Cell> + 'a {
    let ratio = |amount: f64| -log_ratio(book.largest(), amount);
    let (mut entries, mut at_risk, mut last) =
        (book.entries.iter().peekable(), 0.0, Cell::default());
    let pairs = book.rows[..book.exact].windows(2).zip(hazards.windows(2));
    pairs.flat_map(move |(rows, hazards)| {
        let (high, low) = (ratio(rows[0].loss), ratio(rows[1].loss));
        at_risk += rows[0].weight();
        let mut exposure = at_risk * (high - low);
        while let Some(entry) = entries.next_if(|entry| ratio(entry.point) > low) {
            exposure -= entry.weight * (ratio(entry.point) - low);
            at_risk -= entry.weight;
        }
        let (events_above, losses_above) = (
            last.events_above + rows[0].observed,
            last.losses_above + rows[0].weight(),
        );
        last = Cell {
            low,
            high,
            log_ratio: high,
            cum_hazard: (hazards[0].below + hazards[0].above) / 2.0,
            events: rows[0].observed,
            exposure: exposure.max(0.0),
            rank: rank(events_above, losses_above),
            events_above,
            losses_above,
            low_hazard: hazards[0].below,
            variance: hazards[1].variance,
            ..Cell::default()
        };
        last.without_ties(&rows[0], hazards[0].at_risk)
    })
}

impl Cell {
    /// A row's strip as two: all but one of its losses, with no width, and then the last.
    fn without_ties(self, row: &Row, at_risk: f64) -> impl Iterator<Item = Self> {
        let (weight, events) = (row.weight().min(1.0), row.observed / row.weight().max(1.0));
        let (events_above, losses_above) = (self.events_above - events, self.losses_above - weight);
        let step = events / at_risk;
        let is_tie = row.weight() > 1.0;
        let tied = Self {
            low: self.high,
            cum_hazard: self.cum_hazard + step / 2.0,
            events: self.events - events,
            exposure: 0.0,
            rank: rank(events_above, losses_above),
            events_above,
            losses_above,
            low_hazard: self.low_hazard + step,
            variance: self.variance + step / at_risk,
            ..self
        };
        let last = Self {
            cum_hazard: self.low_hazard + step / 2.0,
            events,
            ..self
        };
        is_tie
            .then_some(tied)
            .into_iter()
            .chain([if is_tie { last } else { self }])
    }

    /// Goes on down through a share of what is left of a strip.
    fn extend(&mut self, strip: &mut Cell, share: f64) {
        let towards = |from: &mut f64, to: f64| *from += share * (to - *from);
        let (events, exposure) = (share * strip.events, share * strip.exposure);
        (self.events, self.exposure) = (self.events + events, self.exposure + exposure);
        (strip.events, strip.exposure) = (strip.events - events, strip.exposure - exposure);
        if events > 0.0 {
            self.log_ratio += (strip.log_ratio - self.log_ratio) * events / self.events;
            self.cum_hazard += (strip.cum_hazard - self.cum_hazard) * events / self.events;
        }
        towards(&mut self.low, strip.low);
        towards(&mut self.rank, strip.rank);
        towards(&mut self.events_above, strip.events_above);
        towards(&mut self.losses_above, strip.losses_above);
        towards(&mut self.low_hazard, strip.low_hazard);
        towards(&mut self.variance, strip.variance);
    }

    /// The empty cell that starts where this one ends.
    fn next(&self) -> Self {
        Self {
            high: self.low,
            log_ratio: self.low,
            cum_hazard: self.low_hazard,
            events: 0.0,
            exposure: 0.0,
            ..*self
        }
    }
}

/// From the largest loss down. They count for half at about the rank `wanted`.
pub fn cells(book: &Book, hazards: &[CumHazard], wanted: f64) -> Vec<Cell> {
    let weight = |rank: f64| ramp((rank / wanted).ln(), (FADE.0.ln(), FADE.1.ln()));
    let mut open = Cell {
        low_hazard: hazards[0].above,
        variance: hazards[0].variance,
        ..Cell::default()
    };
    let (mut cells, mut end, mut passed, mut exposure) = (Vec::<Cell>::new(), 1.0, 0, 0.0);
    let mut close = |open: &mut Cell, is_threshold: bool| {
        // Equal losses, or a loss at its own point, leave no time at risk to have a hazard in.
        if open.exposure > LEAST_EXPOSURE * exposure && open.low < open.high {
            exposure += open.exposure;
            cells.push(Cell {
                weight: weight(open.rank),
                is_threshold,
                ..*open
            });
            *open = open.next();
        } else if let Some(last) = cells.last_mut() {
            last.is_threshold |= is_threshold;
        }
    };
    for mut strip in strips(book, hazards) {
        while strip.rank >= end {
            if weight(end) == 0.0 {
                return cells;
            }
            let share = (end - open.rank) / (strip.rank - open.rank);
            open.extend(&mut strip, share);
            passed += usize::from(end >= FIRST_THRESHOLD);
            close(&mut open, passed % 2 == 1);
            end += (CELL_GROWTH * end).ceil();
        }
        open.extend(&mut strip, 1.0);
    }
    // A short listing has no claims to spare, so its reporting point is a threshold.
    let is_at_point = book.rows.last().is_some_and(|row| row.weight() == 0.0);
    if weight(open.rank) > 0.0 && (is_at_point || open.rank < FIRST_THRESHOLD) {
        close(&mut open, true);
    }
    cells
}

/// A value at the cells' lower ends, at a rank.
pub fn at_rank(cells: &[Cell], rank: f64, value: impl Fn(&Cell) -> f64) -> f64 {
    let next = cells
        .partition_point(|cell| cell.rank < rank)
        .min(cells.len() - 1);
    let (above, below) = (&cells[next.saturating_sub(1)], &cells[next]);
    value(above) + ramp(rank, (above.rank, below.rank)) * (value(below) - value(above))
}

/// The time at risk for each event, which is Hill's estimate.
pub fn hill(cells: &[Cell]) -> f64 {
    let total = |value: fn(&Cell) -> f64| {
        cells
            .iter()
            .map(|cell| cell.weight * value(cell))
            .sum::<f64>()
    };
    total(|cell| cell.exposure) / total(|cell| cell.events)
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
        let mut cells = cells(&book, &cum_hazards(&book), book.events() / 2.0);
        cells.retain(|cell| cell.weight == 1.0);
        let k = cells[cells.len() - 1].events_above.round() as usize;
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
