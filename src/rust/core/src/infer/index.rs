//! Estimates of the tail index.

use crate::infer::hill_scores::crossing;
use crate::infer::maximiser::Maximiser;
use crate::infer::search::{IndexEstimate, Search};
use crate::losses::hill::Hill;
use crate::losses::kset::KSet;
use crate::losses::tail::Tail;
use crate::numeric::multipole::Points;
use crate::runtime::memory::tabulated;
use crate::runtime::problem::require;
use crate::runtime::run::Run;
use crate::score::rule::Rule;
use crate::Result;

pub fn index(
    rule: &dyn Rule,
    tail: &Tail,
    ks: &KSet,
    bounds: Option<(f64, f64)>,
    grid: Option<usize>,
    run: &Run,
) -> Result<(Vec<IndexEstimate>, Search)> {
    ks.require_within(tail.depth())?;
    let hill = Hill::new(tail)?;
    let search = bounds.map_or_else(
        || Search::suited_to(rule, &hill, ks, grid),
        |(lower, upper)| Search { lower, upper, grid },
    );
    let ordered = search.lower < search.upper && search.upper <= rule.gamma_limit();
    require(
        ordered && grid.map_or(true, |points| points > 1),
        "the search is valid",
    )?;
    let mut estimates = if rule.is_likelihood() {
        hill_estimates(&hill, ks, search)?
    } else {
        tail.require_complete()?;
        let points = Points::log_distances(&tail.losses()[..ks.last() + 1])?;
        Maximiser::new(rule, search)?.estimates(&points, ks, run)?
    };
    for (k, estimate) in ks.iter().zip(&mut estimates) {
        if hill.at(k) == 0.0 || tail.events(k) == 0 {
            *estimate = search.estimate(f64::NAN);
        } else if estimate.gamma.is_nan() {
            return Err(crate::Problem::Overflow);
        }
        // On a bound the normal limit fails, and one loss has no spread.
        if estimate.boundary || tail.events(k) == 1 {
            estimate.se = f64::NAN;
        }
    }
    Ok((estimates, search))
}

/// The log score has one peak, at the Hill estimate. Both halves of its sandwich are known there.
fn hill_estimates(hill: &Hill, ks: &KSet, search: Search) -> Result<Vec<IndexEstimate>> {
    tabulated(ks.count(), |index| {
        let k = ks.get(index - 1);
        let mut gamma = hill.index(k).clamp(search.lower, search.upper);
        if let Some([low, high]) = search.grid_points_around(gamma) {
            gamma = if hill.index(k) > crossing(low, high) {
                high
            } else {
                low
            };
        }
        IndexEstimate {
            se: gamma / (hill.tail.events(k) as f64).sqrt(),
            ..search.estimate(gamma)
        }
    })
}
