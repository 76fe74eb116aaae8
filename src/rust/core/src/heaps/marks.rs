//! What is to be done about a heap, as a rule on amounts that any year's book can follow.

use crate::heaps::settings::*;
use crate::heaps::spacing::{deviance, Edges};
use crate::heaps::windows::Window;
use crate::losses::book::Book;
use crate::losses::heap::Heap;
use std::ops::Range;

/// A share of the claims from `low` up to `high` is in a heap.
#[derive(Debug, Clone, Copy)]
pub struct Thinning {
    pub low: f64,
    pub high: f64,
    /// Over this much money on each side, the share falls to 0.
    pub skirt: f64,
    pub share: f64,
    /// The share of those that a limit cut short. The rest are claims of another kind.
    pub limited: f64,
    pub strength: f64,
}

/// The chance that a heap's claims were cut short there, as by a limit, rather than being claims
/// of another kind. The hazard is smooth across it in the one case if they are at risk below it,
/// and in the other if they are not.
fn chance_of_limit(edges: &Edges, heap: &Range<usize>, surplus: f64) -> f64 {
    let larger = edges.events[heap.start];
    let events = (larger / 2.0).min(surplus).max(SIDE_EVENTS);
    let above = edges.stretch(edges.above(heap.start, 0.0, events));
    let below = edges.stretch(edges.below(heap.end, 0.0, events));
    let misfit = |exposure: f64| deviance(below.events, above.events, exposure / above.exposure);
    let without = (below.exposure - surplus * below.width).max(f64::MIN_POSITIVE);
    // The fewer losses lie above a heap, the more it looks like a cap.
    let odds = LIMIT_ODDS * (1.0 + (HEAP_EVENTS.0 / larger).powi(2));
    let evidence = (misfit(without) - misfit(below.exposure)) / 2.0;
    1.0 - 1.0
        / (1.0
            + odds
                * if evidence.is_finite() {
                    evidence.clamp(-50.0, 50.0).exp()
                } else {
                    1.0
                })
}

impl Thinning {
    pub fn of(edges: &Edges, window: &Window) -> Self {
        let rows = edges.rows(&window.edges);
        Self {
            low: rows[rows.len() - 1].loss * (1.0 - 1e-12),
            high: rows[0].loss * (1.0 + 1e-12),
            skirt: window.skirt * (rows[0].loss - edges.origin).max(0.0),
            share: window.strength * window.surplus / window.events,
            limited: chance_of_limit(edges, &window.edges, window.surplus),
            strength: window.strength,
        }
    }

    /// How far an amount is in the heap, from 0 to 1.
    pub fn holds(&self, amount: f64) -> f64 {
        match (self.low - amount).max(amount - self.high) {
            outside if outside > 0.0 => (1.0 - outside / self.skirt).max(0.0),
            _ => 1.0,
        }
    }

    /// The events in it, of a book whose amounts are to be multiplied by `money`.
    pub fn events(&self, book: &Book, money: f64) -> f64 {
        let near = rows_between(book, money, self.high + self.skirt, self.low - self.skirt);
        book.rows[near]
            .iter()
            .map(|row| row.observed * self.holds(row.loss * money))
            .sum()
    }

    pub fn weakened(&self, factor: f64) -> Self {
        Self {
            share: factor * self.share,
            strength: factor * self.strength,
            ..*self
        }
    }

    /// Takes the heap out of a book whose amounts are to be multiplied by `money`.
    pub fn apply(&self, book: &mut Book, money: f64) -> Heap {
        let inside = rows_between(book, money, self.high, self.low);
        let heap = Heap::of(
            &book.rows[inside],
            self.share * self.events(book, money),
            self.strength,
        );
        book.thin(|loss| self.share * self.holds(loss * money), self.limited);
        Heap {
            limited: self.limited * heap.surplus,
            ..heap
        }
    }
}

/// Those whose amounts times `money` lie from `low` up to `high`.
pub fn rows_between(book: &Book, money: f64, high: f64, low: f64) -> Range<usize> {
    let above = |amount: f64| book.rows.partition_point(|row| row.loss * money > amount);
    above(high)..above(low)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of};

    #[test]
    fn a_heap_leaves_by_the_points_that_it_could_have_come_in_by() {
        // Nothing that came in at 1 passes 3, so the heap at 5 came in at 4.
        let mut book = book_of(&Claims {
            truncation: Some(&[6.0, 4.0, 4.0, 4.0, 4.0, 4.0, 1.0]),
            ..Claims::of(&[9.0, 8.0, 5.0, 5.0, 5.0, 5.0, 2.0])
        });
        let thinning = Thinning {
            low: 9.0,
            high: 11.0,
            skirt: 0.0,
            share: 0.75,
            limited: 1.0 / 3.0,
            strength: 1.0,
        };
        assert_close(thinning.apply(&mut book, 2.0).surplus, 3.0, 1e-12);
        assert_eq!((book.rows[2].observed, book.rows[2].censored), (1.0, 1.0));
        let left = Vec::from_iter(book.entries.iter().map(|entry| entry.weight));
        assert!(left[0] == 1.0 && (left[1] - 3.0).abs() < 1e-12);
        assert_close(
            book.entries.iter().map(|entry| entry.weight).sum(),
            book.claims(),
            1e-12,
        );
    }
}
