//! Finds heaps: narrow windows of amounts that hold far more losses than the amounts on either
//! side lead one to expect. A standard settlement makes one, and an index or a fee only blurs it.

use crate::fit::settings::*;
use crate::fit::ties::ties;
use crate::losses::book::{Book, Row};
use crate::losses::hazard::CumHazard;
use crate::numeric::elementary::{decayed, log_ratio, ramp};
use std::iter::successors;
use std::ops::Range;

/// Running totals at the edges between a book's ties, from the top down. An edge lies halfway
/// between two amounts, so rounded losses are spread over the interval that rounds to them.
pub struct Edges {
    /// The book's rows above each edge.
    rows_above: Vec<usize>,
    /// How far each edge lies below the largest loss, in logs.
    drops: Vec<f64>,
    events: Vec<f64>,
    exposure: Vec<f64>,
    /// The claims at risk just above each edge.
    at_risk: Vec<f64>,
    /// Whether every claim has a truncation point.
    is_listing: bool,
}

/// What lies between two edges.
#[derive(Debug, Clone, Copy)]
pub struct Stretch {
    pub width: f64,
    pub events: f64,
    pub exposure: f64,
}

#[derive(Debug, Clone)]
pub struct Window {
    /// Its first and last edge.
    pub rows: Range<usize>,
    pub inside: Stretch,
    /// A side is missing at an end of the book.
    pub above: Option<Stretch>,
    pub below: Option<Stretch>,
    /// The events that it would hold with no heap.
    pub background: f64,
    /// Twice the log likelihood ratio for a heap, against the side that shows it less.
    pub deviance: f64,
    /// From 0 to 1: how fully it meets the conditions of a heap.
    pub strength: f64,
}

impl Window {
    fn clarity(&self) -> f64 {
        self.strength * self.deviance
    }
}

/// 1 well below a bound, fading to 0 at it.
fn within(value: f64, bound: f64) -> f64 {
    ramp(value, (bound, bound / HEAP_MARGIN))
}

/// For `inside` events against `beside` ones, where the ratio of the two should be `odds`.
pub fn deviance(inside: f64, beside: f64, odds: f64) -> f64 {
    let expected = (inside + beside) / (1.0 + odds);
    let term = |seen: f64, expected: f64| {
        if seen > 0.0 {
            seen * (seen / expected).ln()
        } else {
            0.0
        }
    };
    2.0 * (term(inside, odds * expected) + term(beside, expected))
}

impl Edges {
    pub fn of(book: &Book, hazards: &[CumHazard]) -> Self {
        let from_zero = || {
            let mut totals = Vec::with_capacity(book.rows.len() + 1);
            totals.push(0.0);
            totals
        };
        let mut edges = Self {
            rows_above: vec![0],
            is_listing: book.lowest_point() > 0.0,
            drops: from_zero(),
            events: from_zero(),
            exposure: from_zero(),
            at_risk: from_zero(),
        };
        let drop = |row: &Row| log_ratio(book.largest(), row.loss);
        let drops: Vec<f64> = book.rows.iter().map(drop).collect();
        let (mut reached, mut events, mut exposure, mut at_risk) = (0.0, 0.0, 0.0, 0.0);
        for tie in ties(&book.rows, &drops) {
            for at in tie.clone() {
                let edge = (drops[at] + drops.get(at + 1).unwrap_or(&drops[at])) / 2.0;
                exposure += (drops[at] - reached) * at_risk;
                (reached, at_risk) = (edge, hazards[at].at_risk);
                exposure += (edge - drops[at]) * at_risk;
                events += book.rows[at].observed;
            }
            edges.rows_above.push(tie.end);
            edges.drops.push(reached);
            edges.events.push(events);
            edges.exposure.push(exposure);
            edges.at_risk.push(at_risk);
        }
        edges
    }

    /// The book's rows between two edges.
    pub fn book_rows(&self, edges: &Range<usize>) -> Range<usize> {
        self.rows_above[edges.start]..self.rows_above[edges.end]
    }

    /// The edges nearest to some of the book's rows.
    pub fn around(&self, rows: Range<usize>) -> Range<usize> {
        let edge = |row: usize| self.rows_above.partition_point(|&above| above < row);
        edge(rows.start)..edge(rows.end)
    }

    fn rows(&self) -> usize {
        self.drops.len() - 1
    }

    pub fn stretch(&self, rows: Range<usize>) -> Stretch {
        let over = |totals: &[f64]| totals[rows.end] - totals[rows.start];
        Stretch {
            width: over(&self.drops),
            events: over(&self.events),
            exposure: over(&self.exposure),
        }
    }

    /// The rows above an edge that span `width` and hold `events`, or all that there are.
    pub fn above(&self, edge: usize, width: f64, events: f64) -> Range<usize> {
        let back =
            |totals: &[f64], by: f64| totals.partition_point(|&total| total <= totals[edge] - by);
        (back(&self.drops, width)
            .min(back(&self.events, events))
            .max(1)
            - 1)
        .min(edge)..edge
    }

    pub fn below(&self, edge: usize, width: f64, events: f64) -> Range<usize> {
        let on =
            |totals: &[f64], by: f64| totals.partition_point(|&total| total < totals[edge] + by);
        edge..on(&self.drops, width)
            .max(on(&self.events, events))
            .clamp(edge, self.rows())
    }

    /// Upwards a window is held to the hazard, and downwards to the density. So neither the peak
    /// of a smooth law nor the steep end of a bounded one stands out against both.
    fn window(&self, rows: Range<usize>) -> Option<Window> {
        let inside = self.stretch(rows.clone());
        let beside = (HEAP_SIDE_SHARE * inside.events).max(HEAP_SIDE_EVENTS);
        let side =
            |rows| Some(self.stretch(rows)).filter(|side| side.width * HEAP_MARGIN > inside.width);
        let above = side(self.above(rows.start, inside.width, beside));
        let above = above.filter(|side| side.events >= HEAP_LEAST_SIDE && side.exposure > 0.0);
        let is_tie = rows.len() == 1;
        let by_hazard = |side: Stretch| {
            let hazard = side.events / side.exposure;
            let expected = hazard * self.at_risk[rows.start] * decayed(-hazard, inside.width);
            (side, expected)
        };
        let from_above = above.map(by_hazard);
        if from_above.map_or(inside.width > HEAP_AT_END && !is_tie, |(_, expected)| {
            inside.events < HEAP_RATIO.0 * expected
        }) {
            return None;
        }
        let below =
            side(self.below(rows.end, inside.width, beside)).filter(|side| side.events > 0.0);
        // A book may end before a side is as wide as its window. A listing may start inside a heap,
        // but other books that start with a dense stretch are narrow bands.
        let whole = |side: Option<Stretch>| {
            side.map_or(0.0, |side| within(inside.width, HEAP_MARGIN * side.width))
        };
        let has_sides = whole(above) * if self.is_listing { 1.0 } else { whole(below) };
        // A side that reaches across a gap would hide how dense it is next to the window.
        let next = self.stretch(self.below(rows.end, 0.0, HEAP_SIDE_EVENTS));
        let is_diluted =
            |side: &Stretch| next.events * side.width > HEAP_RATIO.1 * side.events * next.width;
        let below = below.map(|side| if is_diluted(&side) { next } else { side });
        let nearest = above.or(below)?;
        let span = inside.width * nearest.events / nearest.exposure;
        // Few losses lie above a high tie, so its room is wide. It is sharp all the same.
        let sharp = match is_tie && above.is_none() {
            true => 1.0,
            false => within(inside.width.max(span), HEAP_AT_END),
        };
        let narrow = within(inside.width, HEAP_WIDTH) * within(span, HEAP_SPAN);
        let mut shape = sharp.max(has_sides * narrow * above.map_or(0.0, |_| self.ends(&rows)));

        let by_density = |side: Stretch| (side, side.events * inside.width / side.width);
        let (mut least, mut most, mut product, mut sides) = (f64::INFINITY, 0.0f64, 1.0, 0.0);
        for (side, expected) in from_above.into_iter().chain(below.map(by_density)) {
            least = least.min(deviance(inside.events, side.events, expected / side.events));
            (most, product, sides) = (most.max(expected), product * expected, sides + 1.0);
        }
        let background = product.powf(1.0 / sides);
        let matters = within(self.least_heap(rows.start), inside.events - background);
        let leaves = self.events[self.rows()] - inside.events + background;
        shape *= if is_tie {
            1.0
        } else {
            ramp(leaves, HEAP_LEAVES)
        };
        let size = ramp(inside.events / most, HEAP_RATIO) * matters * ramp(least, HEAP_DEVIANCE);
        // Thinning lessens a heap's size but not its shape, so a doubtful shape counts twice.
        let strength = size * shape * shape;
        (strength > 0.0 && inside.events > background).then_some(Window {
            rows,
            inside,
            above,
            below,
            background,
            deviance: least,
            strength,
        })
    }

    /// How clearly a window ends at its top, as a heap does. A narrow band with a heavy tail fades
    /// instead: its upper half is thin, or is hardly denser than the hazard just above it explains.
    fn ends(&self, rows: &Range<usize>) -> f64 {
        if rows.len() == 1 {
            return 1.0;
        }
        let middle = (self.drops[rows.start + 1] + self.drops[rows.end - 1]) / 2.0;
        let half = self.stretch(rows.start..self.drops.partition_point(|&drop| drop <= middle));
        let next = self.stretch(self.above(rows.start, half.width, HEAP_SIDE_EVENTS));
        let hazard = next.events / next.exposure;
        let expected = hazard * self.at_risk[rows.start] * decayed(-hazard, half.width);
        let share = half.events / self.stretch(rows.clone()).events;
        ramp(share, HEAP_UPPER_HALF) * ramp(half.events / expected, HEAP_RATIO)
    }

    fn least_heap(&self, edge: usize) -> f64 {
        (HEAP_SHARE * self.events[edge]).max(HEAP_EVENTS)
    }

    /// The first edge with so many events between it and `edge`.
    fn reaching(&self, edge: usize, events: f64) -> usize {
        let wanted = self.events[edge] + events;
        // Most rows hold one event, and then no search is needed.
        let before = edge + (events - 1e-9) as usize;
        match self.events.get(before..before + 2) {
            Some(&[short, enough]) if short < wanted && enough >= wanted => before + 1,
            _ => self.events.partition_point(|&total| total < wanted),
        }
    }

    /// Where windows start, so that they overlap by three quarters or more.
    fn starts(&self) -> impl Iterator<Item = usize> + '_ {
        successors(Some(0), |&edge| {
            let next = self.reaching(edge, self.least_heap(edge) / 5.0);
            // A row of equal losses starts a window of its own.
            Some((next - 1).max(edge + 1)).filter(|&next| next < self.rows())
        })
    }

    /// The windows from an edge, of each size that could matter.
    fn windows_from(&self, start: usize) -> impl Iterator<Item = Range<usize>> + '_ {
        let longer = move |&end: &usize| {
            let events = self.events.get(end)? - self.events[start];
            Some(self.reaching(end, events / 8.0).max(end + 1))
        };
        let first = self.reaching(start, self.least_heap(start));
        let is_narrow = move |&end: &usize| {
            end <= self.rows() && self.drops[end] - self.drops[start] <= HEAP_WIDTH
        };
        let ends = successors(Some(first), longer).take_while(is_narrow);
        ends.map(move |end| start..end)
    }

    /// A quick test that spares `window()` nearly all the small windows, and never a heap. They
    /// share `side`, the least side above their start. Pearson's statistic bounds the deviance.
    fn is_plain(&self, rows: Range<usize>, side: Stretch) -> bool {
        let inside = self.stretch(rows.clone());
        let has_side = side.events >= HEAP_LEAST_SIDE
            && inside.width < side.width
            && HEAP_SIDE_SHARE * inside.events <= HEAP_SIDE_EVENTS;
        let least_expected = side.events / side.exposure * self.at_risk[rows.start] * inside.width;
        let surplus = (inside.events - least_expected).max(0.0);
        has_side && side.exposure > 0.0 && surplus * surplus < HEAP_DEVIANCE.0 * least_expected
    }

    fn heaps_from(&self, start: usize) -> impl Iterator<Item = Window> + '_ {
        let side = self.stretch(self.above(start, 0.0, HEAP_SIDE_EVENTS));
        self.windows_from(start)
            .filter(move |rows| !self.is_plain(rows.clone(), side))
            .filter_map(|rows| self.window(rows))
    }

    /// The run of rows near a window that is likeliest to have its density, not its background's.
    fn trimmed(&self, window: &Window) -> Range<usize> {
        let Stretch { width, events, .. } = window.inside;
        let ratio = (events / window.background).min(HEAP_EDGE_RATIO);
        let (gain, cost) = (ratio.ln(), (ratio - 1.0) * window.background / width);
        let score = |edge: usize| gain * self.events[edge] - cost * self.drops[edge];
        let first = self.above(window.rows.start, width, events / 2.0).start;
        let (mut start, mut best) = (first, window.rows.clone());
        for end in first + 1..=self.below(window.rows.end, width, events / 2.0).end {
            if score(end) - score(start) > score(best.end) - score(best.start) {
                best = start..end;
            }
            if score(end) < score(start) {
                start = end;
            }
        }
        best
    }

    pub fn clearest_heap(&self) -> Option<Window> {
        let windows = self.starts().flat_map(|start| self.heaps_from(start));
        let clearest = windows.max_by(|a, b| a.clarity().total_cmp(&b.clarity()))?;
        let trimmed = self.window(self.trimmed(&clearest));
        Some(
            trimmed
                .filter(|window| window.strength >= 0.9 * clearest.strength)
                .unwrap_or(clearest),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::losses::hazard::cum_hazards;
    use crate::testing::book_of;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn the_quick_test_passes_over_no_heap() {
        let (mut random, mut found) = (ChaCha8Rng::seed_from_u64(1), 0);
        for heaped in 0..200 {
            let blur = random.random::<f64>() * 0.3;
            let mut draw = |at: usize| match at < heaped % 40 {
                true => 2.5 * (1.0 + blur * random.random::<f64>()),
                false => random.random::<f64>().powf(-0.5),
            };
            let losses: Vec<f64> = (0..150).map(&mut draw).collect();
            let book = book_of(&Claims::of(&losses));
            let edges = Edges::of(&book, &cum_hazards(&book));
            for start in edges.starts() {
                let all = edges
                    .windows_from(start)
                    .filter_map(|rows| edges.window(rows));
                let count = all.count();
                assert_eq!(edges.heaps_from(start).count(), count);
                found += count;
            }
        }
        assert!(found > 500);
    }
}
