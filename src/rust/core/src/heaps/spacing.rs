//! A book as running totals between its amounts, from which any stretch of it can be read at once.

use crate::heaps::settings::*;
use crate::losses::book::{Book, Row};
use crate::losses::hazard::at_risk;
use crate::numeric::elementary::{decayed, log_ratio};
use std::iter::zip;
use std::ops::Range;

/// Totals from the top down. Losses that are all but equal are one amount, so a tie gets one
/// treatment whether it is exact or blurred. An edge lies halfway between two amounts.
pub struct Edges<'a> {
    pub book: &'a Book,
    /// The amount from which losses are measured.
    pub origin: f64,
    /// The book's rows above each edge.
    rows_above: Vec<usize>,
    /// How far each edge lies below the largest loss, in logs.
    pub drops: Vec<f64>,
    /// The same for the first and the last loss of each amount.
    ends: Vec<[f64; 2]>,
    pub events: Vec<f64>,
    exposure: Vec<f64>,
    /// The claims at risk just above each edge.
    pub at_risk: Vec<f64>,
}

/// What lies between two edges.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub width: f64,
    pub events: f64,
    pub exposure: f64,
}

/// For `inside` events against `beside` ones, where the ratio of the two should be `odds`.
pub fn deviance(inside: f64, beside: f64, odds: f64) -> f64 {
    let expected = (inside + beside) / (1.0 + odds);
    let term = |seen: f64, expected: f64| match seen > 0.0 {
        true => seen * (seen / expected).ln(),
        false => 0.0,
    };
    2.0 * (term(inside, odds * expected) + term(beside, expected))
}

/// How far each row lies below the largest, in logs. A narrow band far from zero would be all one
/// heap, so it is measured from where all but a tenth at each end spans `LEAST_SPREAD`. Claims
/// under that origin are left out, as the gap down to them would be taken for the band's own.
fn drops(book: &Book) -> (Vec<f64>, f64) {
    let [high, low] = [1, 9].map(|tenths| book.rows[book.rows.len() * tenths / 10].loss);
    let origin = if high > low {
        (low - (high - low) / LEAST_SPREAD.exp_m1()).max(0.0)
    } else {
        0.0
    };
    let drop = |row: &Row| match row.loss >= low || origin == 0.0 {
        true => log_ratio(book.largest() - origin, row.loss - origin),
        false => {
            log_ratio(book.largest() - origin, low - origin)
                + log_ratio(low, row.loss) * low / (low - origin)
        }
    };
    let rows = book.rows.iter();
    let kept = rows.take_while(|row| origin == 0.0 || row.loss > origin);
    (kept.map(drop).collect(), origin)
}

/// As `partition_point()`, but quicker if the point is near `from`, as the end of a side is.
fn partition_near(totals: &[f64], from: usize, is_before: impl Fn(&f64) -> bool) -> usize {
    let (mut low, mut high, mut step) = (from, from, 8);
    while low > 0 && !is_before(&totals[low - 1]) {
        (high, low, step) = (low - 1, low.saturating_sub(step), 2 * step);
    }
    while high < totals.len() && is_before(&totals[high]) {
        (low, high, step) = (high + 1, (high + step).min(totals.len()), 2 * step);
    }
    low + totals[low..high].partition_point(is_before)
}

impl<'a> Edges<'a> {
    /// The book has a row.
    pub fn of(book: &'a Book) -> Self {
        let (drops, origin) = drops(book);
        let mut edges = Self {
            book,
            origin,
            rows_above: vec![0],
            drops: vec![0.0],
            ends: Vec::new(),
            events: vec![0.0],
            exposure: vec![0.0],
            at_risk: vec![0.0],
        };
        let (mut reached, mut events, mut exposure, mut above, mut top) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for (at, (row, at_risk)) in zip(&book.rows[..drops.len()], at_risk(book)).enumerate() {
            let (here, next) = (drops[at], drops.get(at + 1).copied());
            let edge = (here + next.unwrap_or(here)) / 2.0;
            exposure += (here - reached) * above + (edge - here) * at_risk;
            (reached, above, events) = (edge, at_risk, events + row.observed);
            let is_tied = |next: f64| next - here <= TIE_GAP && next - top <= TIE_WIDTH;
            if !next.is_some_and(is_tied) {
                edges.ends.push([top, here]);
                top = next.unwrap_or(here);
                edges.rows_above.push(at + 1);
                edges.drops.push(edge);
                edges.events.push(events);
                edges.exposure.push(exposure);
                edges.at_risk.push(at_risk);
            }
        }
        edges
    }

    /// The number of amounts.
    pub fn count(&self) -> usize {
        self.drops.len() - 1
    }

    /// The book's rows between two edges.
    pub fn rows(&self, edges: &Range<usize>) -> &'a [Row] {
        &self.book.rows[self.rows_above[edges.start]..self.rows_above[edges.end]]
    }

    /// The amount at an edge. The first and the last take in all that is beyond them.
    pub fn amount(&self, edge: usize) -> f64 {
        let (rows, below) = (&self.book.rows, self.rows_above[edge]);
        match (below.checked_sub(1), rows.get(below)) {
            (Some(above), Some(below)) => below.loss + (rows[above].loss - below.loss) / 2.0,
            (None, _) => f64::INFINITY,
            (_, None) => 0.0,
        }
    }

    /// The edge below all the losses that exceed an amount.
    pub fn edge_at(&self, amount: f64) -> usize {
        let rows = self.book.rows.partition_point(|row| row.loss > amount);
        let edge = self.rows_above.partition_point(|&above| above < rows);
        edge.min(self.count())
    }

    /// Each amount, as its two edges, with its events.
    pub fn ties(&self) -> impl Iterator<Item = (Range<usize>, f64)> + '_ {
        let events = zip(&self.events, &self.events[1..]);
        (0..)
            .zip(events)
            .map(|(at, (above, through))| (at..at + 1, through - above))
    }

    pub fn stretch(&self, edges: Range<usize>) -> Stretch {
        let over = |totals: &[f64]| totals[edges.end] - totals[edges.start];
        Stretch {
            width: over(&self.drops),
            events: over(&self.events),
            exposure: over(&self.exposure),
        }
    }

    /// From the first loss between two edges to the last.
    pub fn extent(&self, edges: &Range<usize>) -> f64 {
        self.ends[edges.end - 1][1] - self.ends[edges.start][0]
    }

    /// The events on both sides of some amounts, which count less and less up to `skirt` away.
    pub fn in_skirts(&self, edges: &Range<usize>, skirt: f64) -> f64 {
        let (top, bottom) = (self.ends[edges.start][0], self.ends[edges.end - 1][1]);
        let part = |at: usize| {
            let away = (top - self.ends[at][1]).max(self.ends[at][0] - bottom);
            (away < skirt).then(|| (1.0 - away / skirt) * self.stretch(at..at + 1).events)
        };
        let above = (0..edges.start).rev().map_while(part);
        above.chain((edges.end..self.count()).map_while(part)).sum()
    }

    /// The amounts above an edge that span `width` and hold `events`, or all that there are.
    pub fn above(&self, edge: usize, width: f64, events: f64) -> Range<usize> {
        let back =
            |totals: &[f64], by: f64| partition_near(totals, edge, |&at| at <= totals[edge] - by);
        let past = back(&self.drops, width).min(back(&self.events, events));
        past.saturating_sub(1).min(edge)..edge
    }

    pub fn below(&self, edge: usize, width: f64, events: f64) -> Range<usize> {
        let on =
            |totals: &[f64], by: f64| partition_near(totals, edge, |&at| at < totals[edge] + by);
        let reached = on(&self.drops, width).max(on(&self.events, events));
        edge..reached.clamp(edge, self.count())
    }

    /// The events over `width` below an edge, if the hazard of `side` went on.
    pub fn expected_below(&self, edge: usize, side: Stretch, width: f64) -> f64 {
        let hazard = side.events / side.exposure;
        hazard * self.at_risk[edge] * decayed(-hazard, width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_from_anywhere_finds_the_same_point() {
        let totals = Vec::from_iter((0..70).map(|at| f64::from(at / 3)));
        for (from, bound) in (0..70).flat_map(|from| (-1..25).map(move |bound| (from, bound))) {
            let is_before = |&total: &f64| total < f64::from(bound);
            assert_eq!(
                partition_near(&totals, from, is_before),
                totals.partition_point(is_before)
            );
        }
    }
}
