//! What large amounts do to every group alike, such as a ceiling that no claim passes.
//!
//! A group of large claims borrows its shape from groups of small ones, which never reach its
//! amounts. The whole book's fit does reach them. So the log number of each group's losses above an
//! amount has one more term, the same in all groups, which makes them add up to the book's.

use crate::fit::severity::SeverityFit;
use crate::law::curve::{Curve, Knot};
use crate::law::piecewise::Piecewise;
use crate::losses::book::Book;
use crate::numeric::elementary::{interpolate, ramp};
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;

/// The term fades in over these cumulative hazards of the book: from its top fifth to its
/// twentieth.
const FROM: (f64, f64) = (1.6, 3.0);
/// It is straight over steps in which a tail is close to Pareto, and level from this far past the
/// data.
const STEP: f64 = 0.5;
const BEYOND_DATA: f64 = 4.0;

/// Where limits hide all but these shares of the losses, the book says less and less.
const LEAST_SEEN: (f64, f64) = (0.05, 0.25);

/// Each round leaves a fraction of the gap: the part under limits, and that of groups that keep
/// out.
const ROUNDS: usize = 3;

/// A group's law without the term, and the share of the term that it takes.
pub struct GroupCurve {
    pub curve: Curve,
    pub share: f64,
}

#[derive(Default)]
pub struct AmountEffect {
    log_losses: Vec<f64>,
    effects: Vec<f64>,
}

/// What a law expects of a book above an amount.
#[derive(Clone, Copy, Default)]
struct LossesAbove {
    losses: f64,
    /// Those that a limit cut short before it, and the variance of their number.
    unseen: f64,
    variance: f64,
}

impl LossesAbove {
    /// At each rising log loss. A claim stands for one over its chance of reaching its point.
    fn of(book: &Book, law: &Piecewise, log_losses: &[f64]) -> Vec<Self> {
        let (mut losses, mut unseen, mut squares) = (book.untruncated(), 0.0, 0.0);
        let (mut entries, mut rows) = (
            book.entries.iter().rev().peekable(),
            book.rows.iter().rev().peekable(),
        );
        let stands_for = |amount: f64| law.cum_hazard_before(amount.ln()).min(50.0).exp();
        let at = |&log_loss: &f64| {
            while let Some(entry) = entries.next_if(|entry| entry.point.ln() <= log_loss) {
                losses += entry.weight * stands_for(entry.point);
            }
            while let Some(row) = rows.next_if(|row| row.loss.ln() <= log_loss) {
                let each = if row.censored > 0.0 {
                    stands_for(row.loss)
                } else {
                    0.0
                };
                unseen += row.censored * each;
                squares += row.censored * each * each;
            }
            let chance = (-law.cum_hazard_at(log_loss)).exp();
            Self {
                losses: losses * chance + 1e-9,
                unseen: unseen * chance,
                variance: squares * chance * chance,
            }
        };
        log_losses.iter().map(at).collect()
    }

    fn seen_share(&self) -> f64 {
        (1.0 - self.unseen / self.losses).max(0.0)
    }

    /// The log of the book's number of losses over its `groups'`. The book's fit lets a capped
    /// claim go on as any other, which is wrong if limits differ by group. So as far as the two
    /// clearly disagree on the capped ones, only the losses that could be seen are compared.
    fn over(&self, groups: &Self) -> f64 {
        let (seen, by_groups) = (self.seen_share(), groups.seen_share());
        let squared = (seen - by_groups).powi(2);
        let clear = squared / (squared + self.variance / self.losses.powi(2) + 1e-300);
        let of_seen = ((seen + LEAST_SEEN.0) / (by_groups + LEAST_SEEN.0)).ln();
        (self.losses / groups.losses).ln() + clear * clear * of_seen
    }
}

impl AmountEffect {
    /// `fit` is that of the `whole` book.
    pub fn of(
        whole: &Book,
        fit: &SeverityFit,
        books: &[Book],
        groups: &[GroupCurve],
    ) -> Result<Self> {
        let (curve, end) = (
            fit.whole().estimate,
            fit.empirical.last().cum_hazard + BEYOND_DATA,
        );
        let law = curve.law()?;
        let knots = Vec::from_iter(
            (0..)
                .map(|step| FROM.0 + STEP * f64::from(step))
                .take_while(|&knot| knot < end + STEP),
        );
        // At equal losses, those below are meant.
        let log_losses = Vec::from_iter(
            knots
                .iter()
                .map(|&knot| law.log_loss_at(knot.min(end)) - 1e-9),
        );
        let (of_book, effects) = (
            LossesAbove::of(whole, &law, &log_losses),
            vec![0.0; knots.len()],
        );
        let mut found = Self {
            log_losses,
            effects,
        };
        for _ in 0..ROUNDS {
            let of_group = |(book, group): (&Book, &GroupCurve)| {
                let log_losses = found.applied(&group.curve, group.share)?;
                Ok(LossesAbove::of(
                    book,
                    &Piecewise::new(&group.curve.cum_hazards, &log_losses)?,
                    &found.log_losses,
                ))
            };
            let of_groups: Vec<_> = books
                .par_iter()
                .zip(groups)
                .map(of_group)
                .collect::<Result<_>>()?;
            for (at, (effect, &knot)) in zip(&mut found.effects, &knots).enumerate() {
                let total = |f: fn(&LossesAbove) -> f64| {
                    of_groups
                        .iter()
                        .map(|own: &Vec<LossesAbove>| f(&own[at]))
                        .sum()
                };
                let groups = LossesAbove {
                    losses: total(|own| own.losses),
                    unseen: total(|own| own.unseen),
                    variance: 0.0,
                };
                let is_seen = ramp(
                    groups.seen_share().min(of_book[at].seen_share()),
                    LEAST_SEEN,
                );
                *effect = ramp(knot, FROM) * is_seen * (*effect + of_book[at].over(&groups));
            }
        }
        Ok(found)
    }

    /// A curve's log losses at its own knots, once it has a share of the term.
    pub fn applied(&self, curve: &Curve, share: f64) -> Result<Vec<f64>> {
        if self.effects.len() < 2 {
            return Ok(curve.log_losses.clone());
        }
        let effect =
            |log_loss: f64| share * interpolate(&self.log_losses, |at| self.effects[at], log_loss);
        let (at_start, mut reached) = (effect(curve.log_losses[0]), -1e-9);
        // No chance may rise with the amount.
        let moved = Curve::from_iter(curve.knots().map(|knot| {
            reached = (knot.cum_hazard - effect(knot.log_loss) + at_start).max(reached + 1e-9);
            Knot {
                cum_hazard: reached,
                ..knot
            }
        }));
        let law = moved.law()?;
        Ok(curve
            .cum_hazards
            .iter()
            .map(|&knot| law.log_loss_at(knot))
            .collect())
    }
}
