//! How far the common law misses each group's largest losses, once it is shifted and stretched.

use crate::losses::book::Book;
use crate::numeric::elementary::{ramp, softmax};
use crate::portfolio::priors::*;
use crate::regression::burr::Burr;
use crate::regression::prior::{accounts, lean_among, SPREADS};
use std::iter::zip;

/// Losses are counted in so many overlapping tiers, each this cumulative hazard above the last:
/// around the top quarter, ninth, twentieth and fiftieth.
const TIERS: usize = 4;
const TIER_STEP: f64 = 0.8;
const FIRST_TIER: f64 = 1.4;
/// A loss is shared between two tiers, so a tier's count has this share of a Poisson variance.
const SHARED_VARIANCE: f64 = 2.0 / 3.0;
/// A group's own tail is as sure as a count of its losses above this cumulative hazard.
pub const OWN_TAIL: f64 = 2.5;

#[derive(Debug, Clone, Copy, Default)]
pub struct Misfit {
    /// Of the log of the group's number of losses in a tier, beyond chance.
    pub variance: f64,
    /// The weight of its own fit in its tail.
    pub own_weight: f64,
}

/// Each tier's events, and those that the group's law expects. The last takes in the next four too.
fn tiers(book: &Book, law: &Burr) -> [[f64; 2]; TIERS] {
    let (floor, mut tiers) = (law.cum_hazard(book.lowest_point().ln()), [[0.0; 2]; TIERS]);
    let rows = book
        .rows
        .iter()
        .map(|row| (row.loss, row.weight(), row.observed));
    for (amount, weight, events) in
        rows.chain(book.entries.iter().map(|at| (at.point, -at.weight, 0.0)))
    {
        let place = (law.cum_hazard(amount.ln()) - floor - FIRST_TIER) / TIER_STEP;
        for tier in 0..TIERS + 4 {
            let past = (place - tier as f64).clamp(-1.0, 1.0);
            let passed = 0.5 + past * (1.0 - past.abs() / 2.0);
            let [seen, expected] = &mut tiers[tier.min(TIERS - 1)];
            (*seen, *expected) = (
                *seen + events * (1.0 - past.abs()),
                *expected + weight * TIER_STEP * passed,
            );
        }
    }
    tiers.map(|tier| tier.map(|count| count.max(0.0)))
}

/// Each book has a law, and the weight of its own claims in that law's shift and stretch.
pub fn misfits(books: &[Book], laws: &[Burr], credibilities: &[f64]) -> Vec<Misfit> {
    let groups = Vec::from_iter(zip(books, laws).map(|(book, law)| tiers(book, law)));
    // What the Burr law misses in every group is no fault of one.
    let total = |tier: usize, i: usize| 0.5 + groups.iter().map(|own| own[tier][i]).sum::<f64>();
    let usual: [f64; TIERS] = std::array::from_fn(|tier| total(tier, 0) / total(tier, 1));
    let accounts = |group: usize, multiple: f64| {
        // The shift and the stretch have taken up some of the chance in its counts.
        let noise = SHARED_VARIANCE * (1.0 - 2.0 * credibilities[group] / TIERS as f64);
        accounts(USUAL_MISFIT, multiple, lean_among(books.len()), |between| {
            let of_tier = |(&[seen, expected], usual): (&[f64; 2], f64)| {
                let (seen, expected) = (seen + 0.5, usual * expected + 0.5);
                let variance = between + noise / (seen * expected).sqrt();
                -(variance.ln() + (seen / expected).ln().powi(2) / variance) / 2.0
            };
            zip(&groups[group], usual).map(of_tier).sum()
        })
    };
    let weights = softmax(&SPREADS.map(|multiple| {
        (0..books.len())
            .map(|group| accounts(group, multiple).1)
            .sum()
    }));
    let misfit = |(group, book): (usize, &Book)| {
        let (mut found, events) = (Misfit::default(), book.events());
        for (multiple, weight) in zip(SPREADS, &weights) {
            for (chance, between) in accounts(group, multiple).0 {
                let least = between.max(LEAST_MISFIT.powi(2));
                found.variance += weight * chance * between;
                found.own_weight += weight * chance * least / (least + OWN_TAIL.exp() / events);
            }
        }
        found.own_weight *= ramp(events, OWN_FIT_EVENTS);
        found
    };
    books.iter().enumerate().map(misfit).collect()
}
