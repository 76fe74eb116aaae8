//! Takes the heaps out of a book, so that a smooth law can be fitted to the rest.

use crate::fit::settings::*;
use crate::fit::windows::{deviance, Edges, Window};
use crate::losses::book::{is_total, Book, Row, Settlement};
use crate::losses::hazard::{cum_hazards, CumHazard};
use crate::numeric::elementary::ramp;

#[derive(Debug, Clone)]
pub struct Heap {
    /// Its least and greatest amounts.
    pub from: f64,
    pub to: f64,
    /// Its claims beyond those that a smooth law would put there.
    pub surplus: f64,
    /// How clearly it stands out.
    pub deviance: f64,
    /// The share of its surplus that is set aside, from 0 to 1.
    pub strength: f64,
}

impl Heap {
    /// An amount that holds nearly all of some rows' claims stands for them.
    fn at(rows: &[Row], surplus: f64, deviance: f64, strength: f64) -> Self {
        let events: f64 = rows.iter().map(|row| row.observed).sum();
        let tie = rows.iter().find(|row| row.observed > 0.9 * events);
        Self {
            from: tie.unwrap_or(&rows[rows.len() - 1]).loss,
            to: tie.unwrap_or(&rows[0]).loss,
            surplus,
            deviance,
            strength,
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
}

/// Removes claims that were at risk at a row from the truncation points that they came in by.
fn withdraw_entries(
    book: &mut Book,
    hazards: &[CumHazard],
    row: usize,
    untruncated: f64,
    removed: f64,
) {
    if book.entries.is_empty() {
        return;
    }
    let (loss, reached) = (book.rows[row].loss, hazards[row].below);
    let cum_hazard_at = |point: f64| {
        let below = hazards.get(book.rows.partition_point(|row| row.loss >= point));
        below.map_or(0.0, |hazard| hazard.above)
    };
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

/// Thins the rows that hold a settlement: those at its amounts, or else the bins nearest to them.
fn take_out(book: &mut Book, settlement: &Settlement) -> Heap {
    let surplus = &settlement.surplus;
    for part in &surplus.rows {
        let below = book.rows.partition_point(|row| row.loss > part.loss);
        let beside = below.saturating_sub(1)..book.rows.len().min(below + 1);
        let gap = |row: &Row| (row.loss - part.loss).abs();
        let nearest = book.rows[beside]
            .iter_mut()
            .min_by(|a, b| gap(a).total_cmp(&gap(b)));
        if let Some(row) = nearest.filter(|row| row.observed > 0.0) {
            let whole = row.observed.max(part.weight());
            thin(row, 1.0 - part.weight() / whole, part.censored / whole);
        }
    }
    book.withdraw(&surplus.entries);
    Heap::at(
        &surplus.rows,
        surplus.claims(),
        f64::INFINITY,
        settlement.strength,
    )
}

/// The heaps that are worth naming: each once, from the largest amounts down.
pub fn clear_heaps(heaps: &[Heap]) -> Vec<Heap> {
    let mut heaps = Vec::from_iter(heaps.iter().filter(|heap| heap.strength >= 0.5).cloned());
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

/// The number of rows at `maximum`.
pub fn total_losses(book: &Book, maximum: f64) -> usize {
    book.rows.partition_point(|row| is_total(row.loss, maximum))
}

/// The book with the same rows, less the weight of its heaps; and those heaps, faint ones too.
/// Losses at `maximum` are total losses, and so cut short.
pub fn without_heaps(book: &Book, maximum: f64) -> (Book, Vec<Heap>) {
    let (mut smooth, mut heaps) = (book.clone(), Vec::new());
    let total = &mut smooth.rows[..total_losses(book, maximum)];
    let surplus = total.iter().map(|row| row.observed).sum();
    let strength = ramp(surplus, (HEAP_EVENTS, HEAP_EVENTS + 2.0));
    heaps.extend((strength > 0.0).then(|| Heap::at(total, surplus, f64::INFINITY, strength)));
    total.iter_mut().for_each(|row| thin(row, 0.0, 1.0));
    smooth.settlements.clear();
    heaps.extend(
        book.settlements
            .iter()
            .map(|one| take_out(&mut smooth, one)),
    );
    for _ in 0..MOST_HEAPS {
        let hazards = cum_hazards(&smooth);
        let edges = Edges::of(&smooth, &hazards);
        let Some(window) = edges.clearest_heap() else {
            break;
        };
        let (rows, limited) = (
            edges.book_rows(&window.rows),
            chance_of_limit(&window, &edges),
        );
        let surplus = window.strength * (window.inside.events - window.background);
        let removed = surplus / window.inside.events;
        heaps.push(Heap::at(
            &smooth.rows[rows.clone()],
            surplus,
            window.deviance,
            window.strength,
        ));
        let untruncated = smooth.untruncated();
        // A heap may be wide enough for truncation points to lie inside it.
        for part in (rows.start..rows.end).step_by((rows.len() + HEAP_PARTS - 1) / HEAP_PARTS) {
            let part = part..rows
                .end
                .min(part + (rows.len() + HEAP_PARTS - 1) / HEAP_PARTS);
            let events: f64 = smooth.rows[part.clone()]
                .iter()
                .map(|row| row.observed)
                .sum();
            withdraw_entries(
                &mut smooth,
                &hazards,
                part.start,
                untruncated,
                events * removed * (1.0 - limited),
            );
        }
        for row in &mut smooth.rows[rows] {
            thin(row, 1.0 - removed, removed * limited);
        }
        // What is left to find is under a hundredth of a heap.
        if window.strength < 0.01 {
            break;
        }
    }
    (smooth, heaps)
}
