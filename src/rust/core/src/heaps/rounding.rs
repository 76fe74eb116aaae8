//! Undoes rounding. Equal losses belong to the amounts that round to theirs. So does a ladder of
//! heaps: taking it out would bend the law where the ladder ends.

use crate::heaps::marks::rows_between;
use crate::heaps::settings::*;
use crate::heaps::spacing::{deviance, Edges};
use crate::losses::book::{Book, Row};
use crate::losses::heap::Heap;
use crate::numeric::elementary::ramp;
use std::ops::Range;

/// A share of the observed losses from `low` up to `high` is to be spread between the two.
#[derive(Debug, Clone, Copy)]
pub struct Rung {
    high: f64,
    low: f64,
    share: f64,
    /// The events in it and above it, in all years.
    events: f64,
    above: f64,
}

impl Rung {
    /// No loss is spread below a truncation point.
    fn of(edges: &Edges, high: f64, low: f64, share: f64) -> Option<Self> {
        let inside = edges.edge_at(high)..edges.edge_at(low);
        let (least, entries) = (edges.rows(&inside).last()?.loss, &edges.book.entries);
        let point = entries.get(entries.partition_point(|entry| entry.point > least));
        Some(Self {
            high,
            low: point.map_or(low, |entry| low.max(entry.point.min(least * (1.0 - 1e-12)))),
            share,
            events: edges.stretch(inside.clone()).events,
            above: edges.events[inside.start],
        })
    }

    /// Round amounts recur from year to year. A tie in one year alone is a settlement that grows.
    pub fn among_years(self, years: &[(f64, Book)]) -> Option<Self> {
        let events = |book: &Book| {
            book.rows[rows_between(book, 1.0, self.high, self.low)]
                .iter()
                .map(|row| row.observed)
                .sum()
        };
        let most = years.iter().map(|year| events(&year.1)).fold(0.0, f64::max);
        let is_dated = years.iter().filter(|year| year.1.events() > 0.0).count() > 2;
        let share = self.share
            * if is_dated {
                ramp(most / self.events, (0.9, 0.6))
            } else {
                1.0
            };
        (share > 0.0).then_some(Self { share, ..self })
    }

    /// Spreads the losses as a Pareto law would.
    pub fn apply(&self, book: &mut Book) {
        let inside = rows_between(book, 1.0, self.high, self.low);
        let events: f64 = book.rows[inside.clone()]
            .iter()
            .map(|row| row.observed)
            .sum();
        if events == 0.0 || inside.end > book.exact {
            return;
        }
        let pieces = self.events.min(SPREAD_PIECES).ceil();
        let log_rank = |share: f64| (share * self.events / (self.above + 0.5)).ln_1p();
        let piece = |at: usize| {
            let share = log_rank((at as f64 + 0.5) / pieces) / log_rank(1.0);
            Row {
                observed: self.share * events / pieces,
                ..Row::of_claim(self.high * (self.low / self.high).powf(share), false)
            }
        };
        let left = book.rows[inside.clone()].iter().map(|row| Row {
            observed: (1.0 - self.share) * row.observed,
            ..*row
        });
        let left = left.filter(|row| row.weight() > 0.0);
        let mut rows = Vec::from_iter((0..pieces as usize).map(piece).chain(left));
        rows.sort_by(|a, b| b.loss.total_cmp(&a.loss));
        book.exact = book.exact + rows.len() - inside.len();
        book.rows.splice(inside, rows);
    }
}

/// The falling amounts that part the rungs: halfway between them, and as far past each end.
fn partings(rungs: &[f64]) -> Vec<f64> {
    let last = rungs.len() - 1;
    let between = rungs.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
    let past = |end: f64, inner: f64| end + (end - inner) / 2.0;
    let all = [past(rungs[0], rungs[1])].into_iter().chain(between);
    all.chain([past(rungs[last], rungs[last - 1])]).collect()
}

/// Rounding adds no claims, so the hazard along its ladder is no more than that above it. A tariff
/// of standard settlements adds them. From 0 to 1.
fn adds_claims(edges: &Edges, ladder: Range<usize>) -> f64 {
    let along = edges.stretch(ladder.clone());
    let above = edges.stretch(edges.above(ladder.start, 0.0, along.events));
    let odds = along.exposure / above.exposure;
    let is_clear = ramp(
        2.0 * deviance(along.events, above.events, odds),
        HEAP_DEVIANCE,
    );
    is_clear
        * ramp(
            along.events / (odds * above.events),
            (HEAP_MARGIN, HEAP_RATIO.0),
        )
}

/// The rungs of each run of clear heaps that are within a step of rounding of each other.
pub fn ladder_rungs(edges: &Edges, heaps: &[Heap], maximum: f64) -> Vec<Rung> {
    let middle = |heap: &Heap| (heap.from + heap.to) / 2.0;
    let mut ladders: Vec<Vec<Heap>> = Vec::new();
    for heap in Heap::clear(heaps) {
        match ladders.last_mut() {
            Some(run) if middle(&run[run.len() - 1]) <= LADDER_STEP * middle(&heap) => {
                run.push(heap)
            }
            _ => ladders.push(vec![heap]),
        }
    }
    let mut rungs = Vec::new();
    for ladder in ladders.iter().filter(|run| run.len() >= LADDER_RUNGS) {
        let ends = partings(&Vec::from_iter(ladder.iter().map(middle)));
        let mut strengths = Vec::from_iter(ladder.iter().map(|heap| heap.strength));
        strengths.sort_by(|a, b| b.total_cmp(a));
        let along = edges.edge_at(ends[0])..edges.edge_at(ends[ends.len() - 1]);
        let share = ramp(strengths[LADDER_RUNGS - 1], (Heap::CLEAR, 1.0))
            * (1.0 - adds_claims(edges, along));
        if share > 0.0 && ends[0] < maximum {
            rungs.extend(
                ends.windows(2)
                    .filter_map(|ends| Rung::of(edges, ends[0], ends[1], share)),
            );
        }
    }
    rungs
}

/// Each tie among other ties, to be spread halfway to its neighbours.
pub fn tied_rungs(edges: &Edges) -> Vec<Rung> {
    let rung = |(tie, events): (Range<usize>, f64)| {
        let matters = ramp(
            events / edges.events[tie.start],
            (RUNG_SHARE, 2.0 * RUNG_SHARE),
        );
        if matters == 0.0 || events <= 1.0 {
            return None;
        }
        // One settlement nearby must not make its neighbours look rounded.
        let beside = (tie.start.saturating_sub(LADDER_RUNGS)
            ..edges.count().min(tie.end + LADDER_RUNGS))
            .filter(|&at| at != tie.start);
        let tied = beside
            .clone()
            .map(|at| ramp(edges.stretch(at..at + 1).events, (1.0, 3.0)));
        let share = matters * ramp(tied.sum::<f64>() / beside.count() as f64, (0.3, 0.6));
        let rows = edges.rows(&tie);
        let (top, bottom) = (rows[0].loss, rows[rows.len() - 1].loss);
        let high = if tie.start == 0 {
            top
        } else {
            edges.amount(tie.start)
        };
        let low = if tie.end == edges.count() {
            bottom * (1.0 - 1e-12)
        } else {
            edges.amount(tie.end)
        };
        (share > 0.0 && high - low > 2.0 * (top - bottom))
            .then(|| Rung::of(edges, high, low, share))?
    };
    edges.ties().filter_map(rung).collect()
}
