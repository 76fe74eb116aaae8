//! Finds heaps: narrow windows of amounts that hold far more losses than the amounts on either side
//! lead one to expect. A standard settlement makes one, and a fee or an exchange rate only blurs
//! it.

use crate::heaps::settings::*;
use crate::heaps::spacing::{deviance, Edges, Stretch};
use crate::numeric::elementary::ramp;
use std::iter::successors;
use std::ops::Range;

#[derive(Debug, Clone)]
pub struct Window {
    /// Its first and last edge.
    pub edges: Range<usize>,
    /// The width in logs of each skirt.
    pub skirt: f64,
    /// Its events with those in its skirts, and how many of them a smooth law would not put there.
    pub events: f64,
    pub surplus: f64,
    /// Twice the log likelihood ratio for a heap, against the side that shows it less.
    deviance: f64,
    /// From 0 to 1: how fully it meets the conditions of a heap.
    pub strength: f64,
}

impl Window {
    pub fn clarity(&self) -> f64 {
        self.strength * self.deviance
    }
}

/// How far a surplus matters, with so many events above it.
pub fn heap_size(surplus: f64, above: f64) -> f64 {
    ramp(surplus, HEAP_EVENTS) * ramp(surplus / above, HEAP_SHARE)
}

/// 1 well below a bound, fading to 0 at it.
fn within(value: f64, bound: f64) -> f64 {
    ramp(value, (bound, bound / HEAP_MARGIN))
}

/// The amounts next to a window.
#[derive(Clone, Copy)]
struct Side {
    stretch: Stretch,
    /// The events that it leads one to expect in the window.
    expected: f64,
    /// How far it counts. A book may end before a side is as wide as its window.
    weight: f64,
}

struct Windows<'a> {
    edges: &'a Edges<'a>,
    /// Whether every claim has a truncation point.
    is_listing: bool,
}

impl Windows<'_> {
    /// Upwards a window is held to the hazard, and downwards to the density. So neither the peak
    /// of a smooth law nor the steep end of a bounded one stands out against both.
    fn side_above(&self, start: usize, inside: Stretch) -> Option<Side> {
        let beside = (SIDE_SHARE * inside.events).max(SIDE_EVENTS);
        let stretch = self
            .edges
            .stretch(self.edges.above(start, inside.width, beside));
        let weight = within(inside.width, HEAP_MARGIN * stretch.width);
        (weight > 0.0 && stretch.events >= LEAST_SIDE && stretch.exposure > 0.0).then(|| Side {
            stretch,
            expected: self.edges.expected_below(start, stretch, inside.width),
            weight,
        })
    }

    fn side_below(&self, end: usize, inside: Stretch) -> Option<Side> {
        let below = |width, events| self.edges.stretch(self.edges.below(end, width, events));
        let wide = below(inside.width, (SIDE_SHARE * inside.events).max(SIDE_EVENTS));
        let weight =
            within(inside.width, HEAP_MARGIN * wide.width) * ramp(wide.events, (0.0, SIDE_EVENTS));
        // A side that reaches across a gap would hide how dense it is next to the window.
        let near = below(0.0, SIDE_EVENTS);
        let is_diluted = near.events * wide.width > HEAP_RATIO.1 * wide.events * near.width;
        let stretch = if is_diluted { near } else { wide };
        (weight > 0.0).then_some(Side {
            stretch,
            expected: stretch.events * inside.width / stretch.width,
            weight,
        })
    }

    /// How far a window has the shape of a heap: sharp, or else narrow and between two sides.
    fn shape(
        &self,
        window: &Range<usize>,
        surplus: f64,
        above: Option<Side>,
        below: Option<Side>,
    ) -> f64 {
        let Some(Side { stretch, .. }) = above.or(below) else {
            return 0.0;
        };
        let width = self.edges.extent(window);
        let span = width * stretch.events / stretch.exposure;
        let weight = |side: Option<Side>| side.map_or(0.0, |side| side.weight);
        // A listing may start inside a heap, but other books that start densely are narrow bands.
        let has_sides = weight(above) * if self.is_listing { 1.0 } else { weight(below) };
        let narrow = has_sides * within(width, HEAP_WIDTH) * within(span, HEAP_SPAN);
        let ends = if narrow > 0.0 { self.ends(window) } else { 0.0 };
        let leaves = ramp(self.edges.events[self.edges.count()] - surplus, HEAP_LEAVES);
        within(width.max(span), HEAP_AT_END).max(narrow * ends * leaves)
    }

    /// How clearly a window ends at its top, as a heap does. A narrow band with a heavy tail fades
    /// instead: its upper half is thin, or is hardly denser than the hazard just above it explains.
    fn ends(&self, window: &Range<usize>) -> f64 {
        let edges = self.edges;
        if window.len() == 1 {
            return 1.0;
        }
        let middle = (edges.drops[window.start + 1] + edges.drops[window.end - 1]) / 2.0;
        let half = edges.stretch(window.start..edges.drops.partition_point(|&drop| drop <= middle));
        let next = edges.stretch(edges.above(window.start, half.width, SIDE_EVENTS));
        let expected = edges.expected_below(window.start, next, half.width);
        let share = half.events / edges.stretch(window.clone()).events;
        ramp(share, HEAP_UPPER_HALF) * ramp(half.events / expected, HEAP_RATIO)
    }

    /// With its skirts, whose width is the second.
    fn inside(&self, window: &Range<usize>) -> (Stretch, f64) {
        let edges = self.edges;
        let sides = [
            edges.above(window.start, 0.0, SIDE_EVENTS),
            edges.below(window.end, 0.0, SIDE_EVENTS),
        ];
        let amounts = (sides[0].len() + sides[1].len()).max(1) as f64;
        let skirt = SKIRT
            * sides
                .map(|side| edges.stretch(side).width)
                .iter()
                .sum::<f64>()
            / amounts;
        let mut inside = edges.stretch(window.clone());
        inside.events += edges.in_skirts(window, skirt);
        inside.width = edges.extent(window) + skirt;
        (inside, skirt)
    }

    fn judged(&self, window: Range<usize>) -> Option<Window> {
        let (inside, skirt) = self.inside(&window);
        let above = self.side_above(window.start, inside);
        let is_plain = |side: Side| inside.events < HEAP_RATIO.0 * side.expected;
        if above.map_or(self.edges.extent(&window) > HEAP_AT_END, is_plain) {
            return None;
        }
        let below = self.side_below(window.end, inside);
        let (first, second) = (above.or(below)?, below.or(above)?);
        // The side below fades as a listing's point comes up to the window.
        let of_both = |value: &dyn Fn(Side) -> f64, both: fn(f64, f64) -> f64| {
            let alone = value(first);
            alone + second.weight * (both(alone, value(second)) - alone)
        };
        // How sharp it is shows without its skirts.
        let events = self.edges.stretch(window.clone()).events;
        let core = (self.edges.extent(&window) + LEAST_CORE * skirt) / inside.width;
        let misfit = |side: Side| {
            deviance(
                events,
                side.stretch.events,
                core * side.expected / side.stretch.events,
            )
        };
        let deviance = of_both(&misfit, f64::min);
        let background = of_both(&|side| side.expected, |a, b| (a * b).sqrt());
        let surplus = inside.events - background;
        let size = heap_size(surplus, self.edges.events[window.start])
            * ramp(
                inside.events / of_both(&|side| side.expected, f64::max),
                HEAP_RATIO,
            )
            * ramp(deviance, HEAP_DEVIANCE);
        // Thinning lessens a heap's size but not its shape, so a doubtful shape counts twice.
        let strength =
            (size > 0.0).then(|| size * self.shape(&window, surplus, above, below).powi(2))?;
        (strength > 0.0).then_some(Window {
            edges: window,
            skirt,
            events: inside.events,
            surplus,
            deviance,
            strength,
        })
    }

    fn least_heap(&self, edge: usize) -> f64 {
        (HEAP_SHARE.0 * self.edges.events[edge]).max(HEAP_EVENTS.0)
    }

    /// The first edge with so many events between it and `edge`.
    fn reaching(&self, edge: usize, events: f64) -> usize {
        let totals = &self.edges.events;
        totals.partition_point(|&total| total < totals[edge] + events)
    }

    /// Where windows start, so that they overlap by three quarters or more.
    fn starts(&self) -> impl Iterator<Item = usize> + '_ {
        successors(Some(0), |&edge| {
            let next = self.reaching(edge, self.least_heap(edge) / 5.0);
            // A row of equal losses starts a window of its own.
            Some((next - 1).max(edge + 1)).filter(|&next| next < self.edges.count())
        })
    }

    /// The windows from an edge, of each size that could matter.
    fn windows_from(&self, start: usize) -> impl Iterator<Item = Range<usize>> + '_ {
        let Edges { events, drops, .. } = self.edges;
        let longer = move |&end: &usize| {
            let inside = events.get(end)? - events[start];
            Some(self.reaching(end, inside / 8.0).max(end + 1))
        };
        let first = self.reaching(start, self.least_heap(start));
        let is_narrow = move |&end: &usize| {
            drops
                .get(end)
                .is_some_and(|drop| drop - drops[start] <= HEAP_WIDTH)
        };
        let ends = successors(Some(first), longer).take_while(is_narrow);
        ends.map(move |end| start..end)
    }

    /// A quick test that spares `judged()` nearly all the small windows. They share `side`, the
    /// least side above their start. Pearson's statistic is well above the deviance of any heap.
    fn is_plain(&self, window: Range<usize>, side: Stretch) -> bool {
        let (events, extent) = (
            self.edges.stretch(window.clone()).events,
            self.edges.extent(&window),
        );
        let has_side =
            side.events >= LEAST_SIDE && extent < side.width && SIDE_SHARE * events <= SIDE_EVENTS;
        let expected = side.events / side.exposure * self.edges.at_risk[window.start] * extent;
        let surplus = (events - expected).max(0.0);
        has_side && side.exposure > 0.0 && surplus * surplus < HEAP_DEVIANCE.0 * expected
    }

    fn heaps_from(&self, start: usize) -> impl Iterator<Item = Window> + '_ {
        let side = self
            .edges
            .stretch(self.edges.above(start, 0.0, SIDE_EVENTS));
        self.windows_from(start)
            .filter(move |window| !self.is_plain(window.clone(), side))
            .filter_map(|window| self.judged(window))
    }

    /// The run of amounts near a window that is likeliest to have its density, not its
    /// background's.
    fn trimmed(&self, window: &Window) -> Range<usize> {
        let edges = self.edges;
        let (width, events) = (edges.extent(&window.edges) + window.skirt, window.events);
        let background = events - window.surplus;
        let ratio = (events / background).min(EDGE_RATIO);
        let (gain, cost) = (ratio.ln(), (ratio - 1.0) * background / width);
        let score = |edge: usize| gain * edges.events[edge] - cost * edges.drops[edge];
        let first = edges.above(window.edges.start, width, events / 2.0).start;
        let (mut start, mut best) = (first, window.edges.clone());
        for end in first + 1..=edges.below(window.edges.end, width, events / 2.0).end {
            if score(end) - score(start) > score(best.end) - score(best.start) {
                best = start..end;
            }
            if score(end) < score(start) {
                start = end;
            }
        }
        best
    }
}

pub fn clearest_window(edges: &Edges) -> Option<Window> {
    let is_listing = edges.book.lowest_point() > 0.0;
    let windows = Windows { edges, is_listing };
    let heaps = windows.starts().flat_map(|start| windows.heaps_from(start));
    let clearest = heaps.max_by(|a, b| a.clarity().total_cmp(&b.clarity()))?;
    let trimmed = windows.judged(windows.trimmed(&clearest));
    Some(
        trimmed
            .filter(|window| window.strength >= 0.9 * clearest.strength)
            .unwrap_or(clearest),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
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
            let (edges, is_listing) = (&Edges::of(&book), false);
            let windows = Windows { edges, is_listing };
            for start in windows.starts() {
                let all = windows
                    .windows_from(start)
                    .filter_map(|window| windows.judged(window));
                let count = all.count();
                assert_eq!(windows.heaps_from(start).count(), count);
                found += count;
            }
        }
        assert!(found > 500);
    }
}
