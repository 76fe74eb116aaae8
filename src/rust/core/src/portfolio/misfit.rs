//! How far the common law misses each group's largest losses, once it is shifted and stretched.

use crate::losses::book::Book;
use crate::numeric::elementary::{log_sum, ramp, softmax};
use crate::portfolio::priors::*;
use crate::portfolio::scaling::Scaling;
use crate::portfolio::working_law::{Knots, Tally, WorkingLaw};
use std::iter::zip;

/// Losses are counted in so many overlapping tiers, each this cumulative hazard above the last:
/// around the top quarter, ninth, twentieth and fiftieth.
const TIERS: usize = 4;
const TIER_STEP: f64 = 0.8;
const FIRST_TIER: f64 = 1.4;
/// A group's own tail is as sure as a count of its losses above this cumulative hazard.
pub const OWN_TAIL: f64 = 2.5;

#[derive(Debug, Clone, Copy, Default)]
pub struct Misfit {
    /// Of the log of the group's number of losses in a tier, beyond chance.
    pub variance: f64,
    /// The weight of its own fit in its tail.
    pub own_weight: f64,
}

/// Each tier's events, and those that the law expects. The last has all that lie above it too.
fn tiers(book: &Book, scaling: &Scaling, law: &WorkingLaw) -> [(f64, f64); TIERS] {
    let of_common = scaling.of_common();
    let cum_hazard = |amount: f64| law.cum_hazard(of_common(amount.ln()));
    let floor = cum_hazard(book.lowest_point());
    let knots = Knots {
        start: FIRST_TIER - TIER_STEP,
        step: TIER_STEP,
    };
    let tally = Tally::of([(book, |amount| cum_hazard(amount) - floor)], knots);
    std::array::from_fn(|tier| {
        let knots = tier + 1..if tier + 1 < TIERS { tier + 2 } else { tier + 6 };
        (
            tally.events[knots.clone()].iter().sum(),
            TIER_STEP * tally.exposure[knots].iter().sum::<f64>(),
        )
    })
}

pub fn misfits(books: &[Book], scalings: &[Scaling], law: &WorkingLaw) -> Vec<Misfit> {
    let groups =
        Vec::from_iter(zip(books, scalings).map(|(book, scaling)| tiers(book, scaling, law)));
    // What the working law misses in every group is no fault of one.
    let usual: [f64; TIERS] = std::array::from_fn(|tier| {
        let (seen, expected) = groups.iter().fold((0.5, 0.5), |sum, own| {
            (sum.0 + own[tier].0, sum.1 + own[tier].1)
        });
        seen / expected
    });
    // A group is like the rest or stands apart: the chance and the variance of each, and the score.
    let accounts = |tiers: &[(f64, f64); TIERS], multiple: f64| {
        let like = (multiple * USUAL_MISFIT).powi(2);
        let kinds = [
            (1.0 - APART.chance, like),
            (APART.chance, like + (APART.sd * USUAL_MISFIT).powi(2)),
        ];
        let scores = kinds.map(|(chance, between)| {
            let of_tier = |(&(seen, expected), usual): (&(f64, f64), f64)| {
                let (seen, expected) = (seen + 0.5, usual * expected + 0.5);
                let variance = between + 1.0 / (seen * expected).sqrt();
                -(variance.ln() + (seen / expected).ln().powi(2) / variance) / 2.0
            };
            chance.ln() + zip(tiers, usual).map(of_tier).sum::<f64>()
        });
        let total = log_sum(scores[0], scores[1]);
        (
            [0, 1].map(|at| ((scores[at] - total).exp(), kinds[at].1)),
            total,
        )
    };
    let weights =
        softmax(&SPREADS.map(|multiple| groups.iter().map(|own| accounts(own, multiple).1).sum()));
    let misfit = |(book, own): (&Book, _)| {
        let (mut found, events) = (Misfit::default(), book.events());
        for (multiple, weight) in zip(SPREADS, &weights) {
            for (chance, between) in accounts(own, multiple).0 {
                let least = between.max(LEAST_MISFIT.powi(2));
                found.variance += weight * chance * between;
                found.own_weight += weight * chance * least / (least + OWN_TAIL.exp() / events);
            }
        }
        found.own_weight *= ramp(events, OWN_FIT_EVENTS);
        found
    };
    zip(books, &groups).map(misfit).collect()
}
