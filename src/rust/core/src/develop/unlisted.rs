//! The sizes of the claims that a given pattern says are not yet listed.
//!
//! If open claims will grow by a factor f, those that now stand between point / f and the point
//! will pass it too. So the unlisted claims are first of all small ones, and only the rest of
//! `reported` is lateness at any size. Near the point amounts are taken to be Pareto: for each open
//! claim that is listed there are then f^alpha − 1 such others, which end between the point and f
//! times it. The spread round f is left out: it is that of listed claims, and says little of those
//! below the point.

use crate::develop::given::GivenPattern;
use crate::develop::history::{age_key, History};
use crate::develop::outcome::Outcome;
use std::collections::BTreeMap;

/// The log of a claim's amount over its point, if it has one and stands at or above it.
fn height(history: &History, claim: usize) -> Option<f64> {
    let claim = &history.claims[claim];
    let amount = claim.latest().amount;
    (claim.point > 0.0 && amount >= claim.point).then(|| (amount / claim.point).ln())
}

/// Each group's Pareto alpha over the first factor of e above the point. One claim's worth of an
/// alpha of 2 keeps it finite.
fn alphas(history: &History) -> Vec<f64> {
    let mut sums = vec![(1.0, 0.5); history.groups()];
    for (at, claim) in history.claims.iter().enumerate() {
        if let Some(height) = height(history, at) {
            sums[claim.group].0 += f64::from(u8::from(height < 1.0));
            sums[claim.group].1 += height.min(1.0);
        }
    }
    sums.iter()
        .map(|(ends, exposure)| ends / exposure)
        .collect()
}

fn total_weight(outcomes: &[Outcome]) -> f64 {
    outcomes.iter().map(|one| one.weight).sum()
}

fn rescale(outcomes: &mut [Outcome], total: f64) {
    let factor = total / total_weight(outcomes).max(f64::MIN_POSITIVE);
    outcomes.iter_mut().for_each(|one| one.weight *= factor);
}

/// One year's outcomes, with its unlisted small claims. Their total weight stays as it is.
fn with_small_claims(
    history: &History,
    given: &GivenPattern,
    mut outcomes: Vec<Outcome>,
    alpha: f64,
) -> Vec<Outcome> {
    let first = &history.claims[outcomes[0].claim];
    let age = history.age(first.group, first.year);
    let growth = given.factor(age).powf(alpha);
    let mut chances: BTreeMap<usize, f64> = BTreeMap::new();
    for one in outcomes
        .iter()
        .filter(|one| history.claims[one.claim].may_move())
    {
        *chances.entry(one.claim).or_default() += one.weight;
    }
    let beside = |(claim, chance): (usize, f64)| {
        // The claim's own chance of being exceeded is uniform, and so spreads the others evenly.
        let rank = (-alpha * height(history, claim)?).exp();
        let amount =
            history.claims[claim].point * (1.0 - rank * (1.0 - 1.0 / growth)).powf(-1.0 / alpha);
        Some(Outcome {
            claim,
            amount,
            weight: chance * (growth - 1.0),
        })
    };
    let mut small = Vec::from_iter(chances.into_iter().filter_map(beside));
    // There are no more of them than the user says are unlisted.
    let listed = total_weight(&outcomes);
    let added = total_weight(&small).min(listed / given.reported_so_far(age) - listed);
    if growth > 1.0 && added > 0.0 {
        rescale(&mut small, added);
        outcomes.append(&mut small);
        rescale(&mut outcomes, listed);
    }
    outcomes
}

/// Makes the outcomes of each year that only the given pattern develops stand for all its claims.
pub fn with_unlisted(
    history: &History,
    given: &GivenPattern,
    mut outcomes: Vec<Outcome>,
) -> Vec<Outcome> {
    let (oldest, alphas) = (history.oldest(0), alphas(history));
    let mut by_year: BTreeMap<(usize, i32), Vec<Outcome>> = BTreeMap::new();
    outcomes.retain(|one| {
        let claim = &history.claims[one.claim];
        let is_given = age_key(history.age(claim.group, claim.year)) >= age_key(oldest);
        if is_given {
            by_year
                .entry((claim.group, claim.year))
                .or_default()
                .push(*one);
        }
        !is_given
    });
    for ((group, _), own) in by_year {
        outcomes.append(&mut with_small_claims(history, given, own, alphas[group]));
    }
    outcomes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::develop::given::ByAge;
    use crate::develop::history::{claim_path, ClaimPath};
    use crate::testing::assert_close;

    /// Amounts are Pareto with alpha 2 above a point of 1, and all will double.
    #[test]
    fn the_unlisted_share_goes_to_small_claims_first() {
        let amounts =
            Vec::from_iter((0..2000).map(|at| ((f64::from(at) + 0.5) / 2000.0).powf(-0.5)));
        let path = |&amount: &f64| ClaimPath {
            point: 1.0,
            ..claim_path(0, 0, &[amount], 1)
        };
        let history = History::new(amounts.iter().map(path).collect(), vec![vec![1.0]]);
        let doubled = |(claim, amount): (usize, &f64)| Outcome {
            claim,
            amount: 2.0 * amount,
            weight: 1.0,
        };
        let share_above = |reported: f64, least: f64| {
            let given = GivenPattern::new(ByAge::constant(2.0), None, ByAge::constant(reported));
            let outcomes = amounts.iter().enumerate().map(doubled).collect();
            let all = with_unlisted(&history, &given, outcomes);
            all.iter()
                .filter(|one| one.amount > least)
                .map(|one| one.weight)
                .sum::<f64>()
                / 2000.0
        };
        for least in [1.0, 1.3, 2.0, 4.0] {
            assert_close(share_above(0.25, least), least.powi(-2), 0.01);
            assert_close(share_above(0.1, least), least.powi(-2), 0.01);
        }
        assert_close(share_above(0.5, 2.0), 0.5, 0.01);
        assert_close(share_above(1.0, 2.0), 1.0, 1e-9);
    }
}
