//! The off-balance: the groups' tails, added up, should give the whole book's.
//!
//! A group of large claims borrows its shape from groups of small ones, which never reach its
//! amounts. The book's own fit does reach them, so every borrowed amount is moved to match it.

use crate::fit::severity::SeverityFit;
use crate::law::curve::Curve;
use crate::law::piecewise::Piecewise;
use crate::losses::book::Book;
use crate::numeric::elementary::interpolate;
use crate::pool::settings::{BALANCE_CELLS, BALANCE_STEP, UPPER_PART};
use crate::pool::upper_part::Observed;
use crate::Result;
use std::iter::{once, zip};

/// How far each of some rising log losses is moved. The default moves none.
#[derive(Default)]
pub struct Balance {
    log_losses: Vec<f64>,
    moves: Vec<f64>,
}

/// The log losses that cut the book's top third into cells, up to its largest loss.
fn edges(law: &Piecewise, largest: f64) -> Vec<f64> {
    let steps = (0..BALANCE_CELLS).map(|step| UPPER_PART + BALANCE_STEP * f64::from(step));
    // An edge at some equal losses lies just above them, however its log is rounded.
    let inner = steps.map(|cum_hazard| law.log_loss_at(cum_hazard) + 1e-12);
    let mut edges: Vec<f64> = inner.take_while(|&edge| edge < largest).collect();
    edges.push(largest);
    edges.dedup();
    edges
}

/// Whether the book is no smooth mix of its groups above an amount. The mix jumps at a group's
/// limit or deductible, and one group's heap must not pass to the others.
fn is_broken(book: &Book, fit: &SeverityFit, from: f64) -> bool {
    let mut below_largest = book.rows[1..].iter().take_while(|row| row.loss > from);
    below_largest.any(|row| row.censored > 0.0)
        || book.entries.first().is_some_and(|entry| entry.point > from)
        || fit.heaps.iter().any(|heap| heap.to > from)
}

/// The rise in the book's cumulative hazard over each cell, by the laws of its claims at risk.
fn expected_rises(edges: &[f64], groups: &[Observed], curves: &[Curve]) -> Result<Vec<f64>> {
    let (mut entering, mut passing) = (vec![0.0; edges.len() - 1], vec![0.0; edges.len() - 1]);
    for (group, curve) in zip(groups, curves) {
        let law = curve.law()?;
        for (at, cell) in edges.windows(2).enumerate() {
            let at_risk = group.exposure(cell[0].exp(), |_| 1.0).max(0.0);
            entering[at] += at_risk;
            passing[at] +=
                at_risk * (law.cum_hazard_at(cell[0]) - law.cum_hazard_at(cell[1])).exp();
        }
    }
    Ok(zip(entering, passing)
        .map(|(all, some)| (all / some).ln())
        .collect())
}

/// How much higher the groups' laws score than the book's own, on its losses in one cell.
fn gain_in_score(book: &Observed, law: &Piecewise, cell: &[f64], rise: f64) -> f64 {
    let (low, high) = (law.cum_hazard_at(cell[0]), law.cum_hazard_at(cell[1]));
    let scale = |loss: f64| law.cum_hazard_at(loss.ln()).clamp(low, high) - low;
    let expected = book.exposure(cell[0].exp(), scale);
    let above = book
        .book
        .rows
        .iter()
        .take_while(|row| row.loss.ln() > cell[0]);
    let inside = above.filter(|row| row.loss.ln() <= cell[1]);
    let observed: f64 = inside.map(|row| row.observed).sum();
    let ratio = rise / (high - low);
    observed * ratio.ln() - expected * (ratio - 1.0)
}

impl Balance {
    /// `fit` is the whole `book`'s, and `curves` are the groups' before any balance.
    pub fn of(
        book: &Observed,
        fit: &SeverityFit,
        groups: &[Observed],
        curves: &[Curve],
    ) -> Result<Self> {
        let law = fit.smooth.law()?;
        let edges = edges(&law, book.book.largest().ln());
        if edges.len() < 2 || is_broken(book.book, fit, edges[0].exp()) {
            return Ok(Self::default());
        }
        let rises = expected_rises(&edges, groups, curves)?;
        let gain: f64 = zip(edges.windows(2), &rises)
            .map(|(cell, &rise)| gain_in_score(book, &law, cell, rise))
            .sum();
        if !gain.is_finite() {
            return Ok(Self::default());
        }
        // The book's fit counts by its score, from even odds: one law misses very unlike groups.
        let weight = 1.0 / (1.0 + gain.exp());
        let mut reached = law.cum_hazard_at(edges[0]);
        let moves = zip(&edges[1..], rises).map(|(edge, rise)| {
            reached += rise;
            weight * (law.log_loss_at(reached) - edge)
        });
        Ok(Self {
            moves: once(0.0).chain(moves).collect(),
            log_losses: edges,
        })
    }

    /// Past the data, amounts move as the largest loss does.
    pub fn move_at(&self, log_loss: f64) -> f64 {
        match self.moves.is_empty() {
            true => 0.0,
            false => interpolate(&self.log_losses, |at| self.moves[at], log_loss),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::families::named;
    use crate::fit::severity::{fit_severity, Request};
    use crate::testing::{assert_close, pareto_book};

    /// How far the 99% point moves, if a book with index 0.5 is one group that is given `index`.
    fn move_for(index: f64) -> f64 {
        let book = pareto_book(2000, 0.5);
        let request = Request {
            kinds: &[named("pareto").unwrap()],
            level: 0.95,
            maximum: f64::INFINITY,
        };
        let fit = fit_severity(&book, &request).unwrap().unwrap();
        let curve = Curve::tabulate(&[0.0, 1.0], |cum_hazard| index * cum_hazard);
        let groups = [Observed::new(&book)];
        let balance = Balance::of(&groups[0], &fit, &groups, &[curve]).unwrap();
        balance.move_at(0.5 * 100f64.ln())
    }

    #[test]
    fn a_tail_that_is_too_heavy_is_moved_back_to_the_books() {
        assert!(move_for(0.5).abs() < 0.01);
        let rise = 0.5 * (100f64.ln() - UPPER_PART);
        assert_close(move_for(0.7), rise * (0.5 / 0.7 - 1.0), 0.02);
    }
}
