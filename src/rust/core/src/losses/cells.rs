//! The upper half of a book as a few dozen intervals of log loss, each with its events and its
//! time at risk. The log score of any smooth law is a sum over them.

use crate::losses::life_table::{Depth, LifeTable};
use crate::numeric::elementary::log_ratio;

/// A cell holds this share of the events above it, and at least one.
const GROWTH: f64 = 0.25;

/// Places are logs of ratios to the largest loss.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cell {
    pub low: f64,
    pub high: f64,
    /// The mean place of its events, and their mean depth.
    pub place: f64,
    pub depth: f64,
    pub events: f64,
    pub exposure: f64,
    /// Below 1 where rounding makes the events less informative than their number.
    pub trust: f64,
    /// The last row of the life table in it.
    pub row: usize,
    /// The numbers of events, and of all losses, above `low`.
    pub events_above: f64,
    pub losses_above: f64,
}

pub fn cells(table: &LifeTable, depths: &[Depth]) -> Vec<Cell> {
    let rows = &table.rows;
    let place = |amount: f64| -log_ratio(rows[0].loss, amount);
    let all: f64 = rows.iter().map(|row| row.observed).sum();
    let wanted = (all * 0.5).max((0.75 * all).min(25.0));
    let mut entries = table.entries.iter().peekable();
    let (mut cells, mut cell) = (Vec::<Cell>::new(), Cell::default());
    let (mut at_risk, mut total_exposure, mut heap) = (0.0, 0.0, 0.0_f64);
    for (at, pair) in rows[..table.exact].windows(2).enumerate() {
        let (own, next) = (place(pair[0].loss), place(pair[1].loss));
        let above = if at == 0 { 0.0 } else { cell.low };
        // Rounded losses come from both sides of their amount.
        let low = if pair[1].observed > 1.0 {
            (own + next) / 2.0
        } else {
            next
        };
        let mut exposure = at_risk * (above - low) + pair[0].count() * (own - low);
        at_risk += pair[0].count();
        while let Some(&(point, count)) = entries.next_if(|entry| place(entry.0) > low) {
            exposure -= count * (place(point) - low);
            at_risk -= count;
        }
        let events = pair[0].observed;
        // A standard settlement is far more frequent than rounding explains.
        let expected = exposure * cell.events_above / total_exposure;
        let large = events >= (cell.events_above / 5.0).max(8.0) && cell.events_above >= 10.0;
        if large && events > 6.0 * expected {
            break;
        }
        total_exposure += exposure;
        heap = heap.max(events - 1.0);
        cell = Cell {
            low,
            place: cell.place + events * own,
            depth: cell.depth + events * (depths[at].below + depths[at].above) / 2.0,
            events: cell.events + events,
            exposure: cell.exposure + exposure,
            row: at,
            events_above: cell.events_above + events,
            losses_above: cell.losses_above + pair[0].count(),
            ..cell
        };
        let earlier = cell.events_above - cell.events;
        if cell.events >= (GROWTH * earlier).max(1.0) && cell.exposure > 1e-9 * total_exposure {
            cells.push(Cell {
                place: cell.place / cell.events,
                depth: cell.depth / cell.events,
                trust: 1.0 / (1.0 + 0.25 * heap * heap / cell.events),
                ..cell
            });
            if cell.events_above >= wanted {
                break;
            }
            (cell.high, heap) = (low, 0.0);
            (cell.place, cell.depth, cell.events, cell.exposure) = (0.0, 0.0, 0.0, 0.0);
        }
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::hill::Hill;
    use crate::losses::tail::Tail;
    use crate::testing::assert_close;

    #[test]
    fn exposure_over_events_is_the_hill_estimate() {
        let losses: Vec<f64> = (1..400).map(|i| f64::from(i).powf(-0.4)).collect();
        let tail = Tail::new(&losses).unwrap();
        let table = LifeTable::of(&tail).unwrap();
        let cells = cells(&table, &table.depths());
        let k = cells[cells.len() - 1].events_above;
        let exposure: f64 = cells.iter().map(|cell| cell.exposure).sum();
        assert_close(
            exposure / k,
            Hill::new(&tail).unwrap().at(k as usize),
            1e-12,
        );
    }
}
