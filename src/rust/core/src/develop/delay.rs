//! When claims are listed, from arrivals on any calendar.
//!
//! A claim first seen at a valuation was listed at some age since the one before, and it is known
//! only because that was by the last valuation: it is censored in an interval and truncated on the
//! right (Turnbull, 1976). Run backwards, that is a plain hazard. Of the claims listed by age b,
//! the share exp(−H) was listed by a, where H is the hazard between the two. With a valuation at
//! each year end, exp(H) is the chain ladder's factor for counts.

use crate::develop::arrivals::{Arrivals, Sizes};
use crate::develop::history::{age_position, distinct_ages};
use crate::develop::settings::{SIZE_NODES, SMOOTH_CLAIMS};
use crate::numeric::cholesky::dot;
use crate::numeric::elementary::softmax;
use std::iter::zip;
use std::ops::Range;

/// The smooth laws are Weibull delays with each of these shapes, and scales from a week to 13
/// years.
const SHAPES: [f64; 5] = [0.5, 0.7, 1.0, 1.4, 2.0];
const SCALES: (f64, f64, i32) = (0.02, 1.5, 17);
/// A year's losses occur evenly, at so many times.
const OCCURRENCES: usize = 8;
/// Of expectation and maximisation, from the smooth law. A fixed number makes no jumps.
const ROUNDS: usize = 40;
const LEAST_HAZARD: f64 = 1e-12;

/// The share of a year's claims that a Weibull delay lists by an age.
fn smooth_share(scale: f64, shape: f64, age: f64) -> f64 {
    let occurred = age.min(1.0);
    let listed = |at: usize| {
        let waited = age - occurred * (at as f64 + 0.5) / OCCURRENCES as f64;
        -(-(waited / scale).powf(shape)).exp_m1()
    };
    occurred * (0..OCCURRENCES).map(listed).sum::<f64>() / OCCURRENCES as f64
}

fn log_likelihood(before: f64, new: f64, hazard: f64) -> f64 {
    new * (-(-hazard.max(LEAST_HAZARD)).exp_m1()).ln() - before * hazard
}

pub struct Delay<'a> {
    /// Each with the cells that its span covers.
    arrivals: Vec<(&'a Arrivals, Range<usize>)>,
    /// The ends of the cells: every age that was seen or is wanted.
    ages: Vec<f64>,
    /// Each cell's hazard under the smooth laws, weighted by their likelihood.
    smooth: Vec<f64>,
}

impl<'a> Delay<'a> {
    /// The `wanted` ages are positive.
    pub fn new(arrivals: &'a [Arrivals], wanted: impl Iterator<Item = f64>) -> Self {
        let seen = arrivals.iter().flat_map(|one| [one.span.from, one.span.to]);
        let ages = distinct_ages(seen.chain(wanted));
        let cells =
            |one: &Arrivals| age_position(&ages, one.span.from)..age_position(&ages, one.span.to);
        let arrivals = Vec::from_iter(arrivals.iter().map(|one| (one, cells(one))));

        let scales = (0..SCALES.2).map(|at| SCALES.0 * SCALES.1.powi(at));
        let log_shares = |scale: f64, shape: f64| {
            Vec::from_iter(ages.iter().map(|&age| smooth_share(scale, shape, age).ln()))
        };
        let laws =
            Vec::from_iter(scales.flat_map(|scale| SHAPES.map(|shape| log_shares(scale, shape))));
        let score = |law: &Vec<f64>| {
            let each = arrivals.iter().map(|(one, cells)| {
                let [before, new] = one.totals();
                log_likelihood(before, new, law[cells.end] - law[cells.start])
            });
            each.sum::<f64>()
        };
        let weights = softmax(&Vec::from_iter(laws.iter().map(score)));
        let hazard = |end: usize| {
            let each = zip(&laws, &weights).map(|(law, weight)| weight * (law[end] - law[end - 1]));
            each.sum::<f64>().max(LEAST_HAZARD)
        };
        let smooth = (1..ages.len()).map(hazard).collect();
        Self {
            arrivals,
            ages,
            smooth,
        }
    }

    /// For each cell, the sum of a value over the arrivals that cover it.
    fn covering(&self, value: impl Fn(&Arrivals, Range<usize>) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.smooth.len()];
        for (one, cells) in &self.arrivals {
            let value = value(one, cells.clone());
            sums[cells.clone()].iter_mut().for_each(|sum| *sum += value);
        }
        sums
    }

    /// Each cell's hazard at the usual size, where that at each node is so many times as high.
    ///
    /// A new claim is taken to have had a Poisson number of chances of being listed in its span,
    /// and at least one. Each round shares those among the cells.
    pub fn hazards(&self, tilts: &Sizes) -> Vec<f64> {
        let at_risk = self.covering(|one, _| dot(&one.before, tilts) + dot(&one.new, tilts));
        let mut hazards = self.smooth.clone();
        for _ in 0..ROUNDS {
            let chances = self.covering(|one, cells| {
                let hazard: f64 = hazards[cells].iter().sum();
                let occupied = zip(&one.new, tilts).filter(|pair| *pair.0 > 0.0);
                occupied
                    .map(|(new, tilt)| new * tilt / -(-hazard * tilt).exp_m1())
                    .sum()
            });
            for (cell, hazard) in hazards.iter_mut().enumerate() {
                *hazard = (SMOOTH_CLAIMS * self.smooth[cell] + *hazard * chances[cell])
                    / (SMOOTH_CLAIMS + at_risk[cell]);
            }
        }
        hazards
    }

    pub fn log_likelihood(&self, hazards: &[f64], tilts: &Sizes) -> f64 {
        let each = self.arrivals.iter().map(|(one, cells)| {
            let hazard: f64 = hazards[cells.clone()].iter().sum();
            let at_node =
                |node: usize| log_likelihood(one.before[node], one.new[node], hazard * tilts[node]);
            (0..SIZE_NODES).map(at_node).sum::<f64>()
        });
        each.sum()
    }

    /// The hazard between two ages that were seen or wanted.
    pub fn between(&self, hazards: &[f64], from: f64, to: f64) -> f64 {
        hazards[age_position(&self.ages, from)..age_position(&self.ages, to)]
            .iter()
            .sum()
    }
}

/// For each of `wanted`, the new claims that `known` leads to for each one that was listed before.
pub fn odds_of_new(known: &[Arrivals], wanted: &[Arrivals]) -> Vec<f64> {
    let delay = Delay::new(
        known,
        wanted.iter().flat_map(|one| [one.span.from, one.span.to]),
    );
    let hazards = delay.hazards(&[1.0; SIZE_NODES]);
    let odds = |one: &Arrivals| delay.between(&hazards, one.span.from, one.span.to).exp_m1();
    wanted.iter().map(odds).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::develop::history::Span;
    use crate::testing::assert_close;

    fn arrivals(from: f64, to: f64, before: f64, new: f64) -> Arrivals {
        let at_one_size = |count: f64| crate::develop::arrivals::one_claim().map(|one| one * count);
        Arrivals {
            span: Span {
                valuation: 1,
                from,
                to,
            },
            before: at_one_size(before),
            new: at_one_size(new),
        }
    }

    #[test]
    fn many_claims_at_year_ends_give_the_chain_ladder() {
        let known = [arrivals(1.0, 2.0, 3e4, 1.8e4), arrivals(2.0, 3.0, 3e4, 2e4)];
        let odds = odds_of_new(&known, &known);
        assert_close(odds[0], 0.6, 1e-3);
        assert_close(odds[1], 2.0 / 3.0, 1e-3);
    }

    /// An exponential delay with mean m lists 1 − m (exp(−(a − 1) / m) − exp(−a / m)) by an age a ≥
    /// 1.
    #[test]
    fn an_age_that_no_valuation_shows_follows_the_law_of_delay() {
        for mean in [0.1, 0.6, 2.0] {
            let listed = |age: f64| {
                let occurred = age.min(1.0);
                occurred - mean * ((-(age - occurred) / mean).exp() - (-age / mean).exp())
            };
            let exact = |from: f64, to: f64| {
                arrivals(
                    from,
                    to,
                    1e3 * listed(from),
                    1e3 * (listed(to) - listed(from)),
                )
            };
            let each_june =
                Vec::from_iter((0..8).map(|at| exact(f64::from(at) + 0.5, f64::from(at) + 1.5)));
            let odds = odds_of_new(&each_june, &[exact(1.0, 8.5)])[0];
            assert_close(1.0 + odds, listed(8.5) / listed(1.0), 0.03);
        }
    }
}
