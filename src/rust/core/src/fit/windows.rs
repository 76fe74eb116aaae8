//! Finds heaps: narrow windows of amounts that hold far more losses than the amounts on either
//! side lead one to expect. A standard settlement makes one, and an index or a fee only blurs it.

use crate::fit::settings::*;
use crate::losses::book::Book;
use crate::losses::hazard::CumHazard;
use crate::numeric::elementary::{decayed, log_ratio};
use std::iter::successors;
use std::ops::Range;

/// Running totals at the edges between a book's rows, from the top down. An edge lies halfway
/// between two amounts, so rounded losses are spread over the interval that rounds to them.
pub struct Edges {
    /// How far each edge lies below the largest loss, in logs.
    drops: Vec<f64>,
    events: Vec<f64>,
    exposure: Vec<f64>,
    /// The claims at risk just above each edge.
    at_risk: Vec<f64>,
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
    pub rows: Range<usize>,
    pub inside: Stretch,
    /// A side is missing at an end of the book.
    pub above: Option<Stretch>,
    pub below: Option<Stretch>,
    /// The events that it would hold with no heap.
    pub background: f64,
    /// Twice the log likelihood ratio for a heap, against the side that shows it less.
    pub deviance: f64,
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
            drops: from_zero(),
            events: from_zero(),
            exposure: from_zero(),
            at_risk: from_zero(),
        };
        let drop =
            |row: usize| log_ratio(book.largest(), book.rows[row.min(book.rows.len() - 1)].loss);
        let mut here = 0.0;
        for (at, (row, hazard)) in book.rows.iter().zip(hazards).enumerate() {
            let next = drop(at + 1);
            let edge = (here + next) / 2.0;
            let exposure =
                (here - edges.drops[at]) * edges.at_risk[at] + (edge - here) * hazard.at_risk;
            edges.drops.push(edge);
            edges.events.push(edges.events[at] + row.observed);
            edges.exposure.push(edges.exposure[at] + exposure);
            edges.at_risk.push(hazard.at_risk);
            here = next;
        }
        edges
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
        let side = |rows| Some(self.stretch(rows)).filter(|side| side.width >= inside.width);
        let above = side(self.above(rows.start, inside.width, beside));
        let above = above.filter(|side| side.events >= HEAP_LEAST_SIDE && side.exposure > 0.0);
        if above.is_none() && inside.width > HEAP_AT_END {
            return None;
        }
        let below =
            side(self.below(rows.end, inside.width, beside)).filter(|side| side.events > 0.0);
        // A side that reaches across a gap would hide how dense it is next to the window.
        let next = self.stretch(self.below(rows.end, 0.0, HEAP_SIDE_EVENTS));
        let is_diluted =
            |side: &Stretch| next.events * side.width > HEAP_RATIO * side.events * next.width;
        let below = below.map(|side| if is_diluted(&side) { next } else { side });
        let nearest = above.or(below)?;
        let hazard = nearest.events / nearest.exposure;
        let (widest, span) = match above.and(below) {
            Some(_) => (HEAP_WIDTH, HEAP_SPAN),
            None => (HEAP_AT_END, HEAP_AT_END),
        };
        if inside.width > widest || hazard * inside.width > span {
            return None;
        }
        let by_hazard = hazard * self.at_risk[rows.start] * decayed(-hazard, inside.width);
        if above.is_some() && self.fades(&rows) {
            return None;
        }
        let by_density = |side: Stretch| (side, side.events * inside.width / side.width);
        let (mut least, mut product, mut sides) = (f64::INFINITY, 1.0, 0.0);
        for (side, expected) in above
            .map(|side| (side, by_hazard))
            .into_iter()
            .chain(below.map(by_density))
        {
            if inside.events < HEAP_RATIO * expected {
                return None;
            }
            least = least.min(deviance(inside.events, side.events, expected / side.events));
            (product, sides) = (product * expected, sides + 1.0);
        }
        let background = product.powf(1.0 / sides);
        let matters = inside.events - background >= self.least_heap(rows.start);
        (matters && least >= HEAP_DEVIANCE).then_some(Window {
            rows,
            inside,
            above,
            below,
            background,
            deviance: least,
        })
    }

    /// A heap ends. A narrow band with a heavy tail fades instead: its upper half is thin, or is
    /// hardly denser than the hazard just above it explains.
    fn fades(&self, rows: &Range<usize>) -> bool {
        let middle = (self.drops[rows.start + 1] + self.drops[rows.end - 1]) / 2.0;
        let half = self.stretch(rows.start..self.drops.partition_point(|&drop| drop <= middle));
        let next = self.stretch(self.above(rows.start, half.width, HEAP_SIDE_EVENTS));
        let hazard = next.events / next.exposure;
        let expected = hazard * self.at_risk[rows.start] * decayed(-hazard, half.width);
        let least = HEAP_UPPER_HALF * self.stretch(rows.clone()).events;
        rows.len() > 1 && half.events < least.max(HEAP_RATIO * expected)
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
            let next = self.reaching(edge, self.least_heap(edge) / 4.0);
            // A row of equal losses starts a window of its own.
            Some((next - 1).max(edge + 1)).filter(|&next| next < self.rows())
        })
    }

    /// The windows from an edge, of each size that could matter.
    fn windows_from(&self, start: usize) -> impl Iterator<Item = Range<usize>> + '_ {
        let longer = move |&end: &usize| {
            let events = self.events.get(end)? - self.events[start];
            Some(self.reaching(end, events / 4.0).max(end + 1))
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
        has_side && side.exposure > 0.0 && surplus * surplus < HEAP_DEVIANCE * least_expected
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
        let (gain, cost) = (
            (events / window.background).ln(),
            (events - window.background) / width,
        );
        let score = |edge: usize| gain * self.events[edge] - cost * self.drops[edge];
        let first = self.above(window.rows.start, width, 0.0).start;
        let (mut start, mut best) = (first, window.rows.clone());
        for end in first + 1..=self.below(window.rows.end, width, 0.0).end {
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
        let clearest = windows.max_by(|a, b| a.deviance.total_cmp(&b.deviance))?;
        Some(self.window(self.trimmed(&clearest)).unwrap_or(clearest))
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
