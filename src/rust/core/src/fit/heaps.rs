//! Takes the heaps out of a book, so that a smooth law can be fitted to the rest.

use crate::fit::settings::*;
use crate::fit::windows::{deviance, Edges, Window};
use crate::losses::book::{Book, Row};
use crate::losses::hazard::{cum_hazards, CumHazard};
use std::ops::Range;

#[derive(Debug, Clone)]
pub struct Heap {
    /// Its least and greatest amounts.
    pub from: f64,
    pub to: f64,
    /// Its claims beyond those that a smooth law would put there.
    pub surplus: f64,
    /// How clearly it stands out.
    pub deviance: f64,
}

impl Heap {
    fn at(rows: Range<usize>, surplus: f64, deviance: f64, book: &Book) -> Self {
        let (from, to) = (book.rows[rows.end - 1].loss, book.rows[rows.start].loss);
        Self {
            from,
            to,
            surplus,
            deviance,
        }
    }

    /// The first row of a book that is not above it.
    pub fn top_row(&self, book: &Book) -> usize {
        book.rows.partition_point(|row| row.loss > self.to)
    }
}

/// The chance that a heap's claims were cut short there, as by a limit, rather than being claims
/// of another kind. The hazard is smooth across it in the one case if they are at risk below it,
/// and in the other if they are not.
fn chance_of_limit(window: &Window, edges: &Edges) -> f64 {
    if window.above.is_none() || window.below.is_none() {
        return f64::from(u8::from(window.above.is_none()));
    }
    let surplus = window.inside.events - window.background;
    let events = (edges.stretch(0..window.rows.start).events / 2.0)
        .min(surplus)
        .max(HEAP_SIDE_EVENTS);
    let above = edges.stretch(edges.above(window.rows.start, 0.0, events));
    let below = edges.stretch(edges.below(window.rows.end, 0.0, events));
    let misfit = |exposure: f64| deviance(below.events, above.events, exposure / above.exposure);
    let without = (below.exposure - surplus * below.width).max(f64::MIN_POSITIVE);
    1.0 / (1.0 + ((misfit(below.exposure) - misfit(without)) / 2.0).exp() / LIMIT_ODDS)
}

/// Keeps a share of a row's observed losses, and takes another as censored.
fn thin(row: &mut Row, kept: f64, censored: f64) {
    row.censored += censored * row.observed;
    row.observed *= kept;
    row.ties = row.ties.min(row.observed.max(1.0));
}

/// Removes claims that were at risk at a row from the truncation points that they came in by.
fn withdraw_entries(book: &mut Book, hazards: &[CumHazard], row: usize, removed: f64) {
    let (loss, reached) = (book.rows[row].loss, hazards[row].below);
    let cum_hazard_at = |point: f64| {
        let below = hazards.get(book.rows.partition_point(|row| row.loss >= point));
        below.map_or(0.0, |hazard| hazard.above)
    };
    let all: f64 = book.rows.iter().map(Row::weight).sum();
    let untruncated = all - book.entries.iter().map(|entry| entry.weight).sum::<f64>();
    let reaching = |point: f64| match point <= loss {
        true => (cum_hazard_at(point) - reached).exp().min(1.0),
        false => 0.0,
    };
    let chances: Vec<f64> = book
        .entries
        .iter()
        .map(|entry| reaching(entry.point))
        .collect();
    let entered = book
        .entries
        .iter()
        .zip(&chances)
        .map(|(entry, chance)| entry.weight * chance);
    let share = removed / (entered.sum::<f64>() + untruncated * reaching(0.0));
    for (entry, chance) in book.entries.iter_mut().zip(chances) {
        entry.weight *= 1.0 - (share * chance).min(1.0);
    }
}

/// Each heap once, from the largest amounts down.
fn merged(mut heaps: Vec<Heap>) -> Vec<Heap> {
    heaps.sort_by(|a, b| b.to.total_cmp(&a.to));
    heaps.dedup_by(|next, last| {
        let is_near = next.to * HEAP_NEIGHBOURS >= last.from;
        if is_near {
            last.from = last.from.min(next.from);
            last.surplus += next.surplus;
            last.deviance = last.deviance.max(next.deviance);
        }
        is_near
    });
    heaps
}

/// The number of rows at `maximum`. A ratio that is computed may miss it in its last digit.
pub fn total_losses(book: &Book, maximum: f64) -> usize {
    book.rows
        .partition_point(|row| row.loss >= maximum * (1.0 - 1e-12))
}

/// The book with the same rows, less the weight of its heaps; and those heaps. Losses at `maximum`
/// are total losses, and so cut short.
pub fn without_heaps(book: &Book, maximum: f64) -> (Book, Vec<Heap>) {
    let (mut smooth, mut heaps) = (book.clone(), Vec::new());
    let rows = 0..total_losses(book, maximum);
    let surplus = book.rows[rows.clone()].iter().map(|row| row.observed).sum();
    smooth.rows[rows.clone()]
        .iter_mut()
        .for_each(|row| thin(row, 0.0, 1.0));
    heaps.extend((surplus >= HEAP_EVENTS).then(|| Heap::at(rows, surplus, f64::INFINITY, book)));
    for _ in 0..MOST_HEAPS {
        let hazards = cum_hazards(&smooth);
        let edges = Edges::of(&smooth, &hazards);
        let Some(window) = edges.clearest_heap() else {
            break;
        };
        let (rows, surplus) = (
            window.rows.clone(),
            window.inside.events - window.background,
        );
        if rows.len() > 1 && smooth.events() - surplus < HEAP_LEAVES {
            break;
        }
        let (kept, limited) = (
            window.background / window.inside.events,
            chance_of_limit(&window, &edges),
        );
        withdraw_entries(
            &mut smooth,
            &hazards,
            rows.end - 1,
            surplus * (1.0 - limited),
        );
        for row in &mut smooth.rows[rows.clone()] {
            thin(row, kept, (1.0 - kept) * limited);
        }
        heaps.push(Heap::at(rows, surplus, window.deviance, book));
    }
    (smooth, merged(heaps))
}
