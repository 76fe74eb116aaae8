//! Normal credibility, averaged over the unknown spread between groups.
//!
//! A spread is weighed by its evidence. That is the total log score of each estimate, as predicted
//! from those before it, in any order.

use crate::numeric::elementary::{log_sum, shares};
use crate::pool::settings::*;

#[derive(Debug, Clone, Copy, Default)]
pub struct Estimate {
    pub value: f64,
    pub variance: f64,
}

/// An estimate that says nothing.
pub const UNKNOWN: Estimate = Estimate {
    value: 0.0,
    variance: 1e8,
};

#[derive(Debug, Clone, Copy, Default)]
pub struct Credible {
    pub mean: f64,
    pub variance: f64,
    /// The weight of the group's own estimate.
    pub credibility: f64,
}

/// One account of a group: its chance, and the variance between groups that it then has.
struct Account {
    chance: f64,
    between: f64,
}

/// A group is like the rest or stands apart. Also gives the log score of its estimates.
fn accounts(estimates: &[Estimate], centre: f64, spread: f64, usual: f64) -> ([Account; 2], f64) {
    let variances = [
        spread * spread,
        spread * spread + (APART_SPREAD * usual).powi(2),
    ];
    let score = |between: f64| {
        let of_one = |one: &Estimate| {
            let variance = one.variance + between;
            -(variance.ln() + (one.value - centre).powi(2) / variance) / 2.0
        };
        estimates.iter().map(of_one).sum::<f64>()
    };
    let scores = [
        (-APART).ln_1p() + score(variances[0]),
        APART.ln() + score(variances[1]),
    ];
    let total = log_sum(scores[0], scores[1]);
    let account = |at: usize| Account {
        chance: (scores[at] - total).exp(),
        between: variances[at],
    };
    ([account(0), account(1)], total)
}

/// The book's own value, at one spread.
fn centre(estimates: &[Estimate], spread: f64, usual: f64) -> Estimate {
    let weighted = |weight: &dyn Fn(&Estimate) -> f64| {
        let variance = 1.0 / estimates.iter().map(weight).sum::<f64>();
        let value = variance
            * estimates
                .iter()
                .map(|one| weight(one) * one.value)
                .sum::<f64>();
        Estimate { value, variance }
    };
    let wide = (APART_SPREAD * usual).powi(2);
    (0..CENTRING_ROUNDS).fold(weighted(&|one| 1.0 / (one.variance + wide)), |centre, _| {
        weighted(&|one| {
            let (accounts, _) = accounts(&[*one], centre.value, spread, usual);
            accounts
                .iter()
                .map(|of| of.chance / (one.variance + of.between))
                .sum()
        })
    })
}

/// Each estimate drawn towards the book's; and the standard deviation between groups.
pub fn drawn_together(estimates: &[Estimate], usual: f64) -> (Vec<Credible>, f64) {
    let spreads = SPREADS.map(|multiple| multiple * usual);
    let centres = spreads.map(|spread| centre(estimates, spread, usual));
    let accounts_at =
        |at: usize, one: &Estimate| accounts(&[*one], centres[at].value, spreads[at], usual);
    let evidence = |at: usize| {
        let score: f64 = estimates.iter().map(|one| accounts_at(at, one).1).sum();
        score + centres[at].variance.ln() / 2.0
    };
    let weights = shares(&(0..spreads.len()).map(evidence).collect::<Vec<_>>());
    let credible = |one: &Estimate| {
        let (mut found, mut square) = (Credible::default(), 0.0);
        for (at, centre) in centres.iter().enumerate() {
            for Account { chance, between } in accounts_at(at, one).0 {
                let (weight, own) = (weights[at] * chance, between / (between + one.variance));
                let mean = centre.value + own * (one.value - centre.value);
                found.mean += weight * mean;
                found.credibility += weight * own;
                square += weight * (mean * mean + own * one.variance);
            }
        }
        found.variance = (square - found.mean.powi(2)).max(0.0);
        found
    };
    let credibles: Vec<Credible> = estimates.iter().map(credible).collect();
    let mean = credibles.iter().map(|one| one.mean).sum::<f64>() / credibles.len() as f64;
    let squares: f64 = credibles
        .iter()
        .map(|one| (one.mean - mean).powi(2) + one.variance)
        .sum();
    let sd = (squares / credibles.len() as f64).sqrt();
    (credibles, sd)
}

/// How far the common law misses one group.
#[derive(Debug, Clone, Copy, Default)]
pub struct Misfit {
    /// Of the log of its number of losses in a tier, beyond chance.
    pub variance: f64,
    /// The weight of its own fit in its tail.
    pub own_weight: f64,
}

/// Each group has the logs of its tiers' losses over those expected, and its number of claims.
pub fn misfits(groups: &[(Vec<Estimate>, f64)]) -> Vec<Misfit> {
    let spreads = SPREADS.map(|multiple| multiple * USUAL_MISFIT);
    let evidence = |spread: f64| {
        groups
            .iter()
            .map(|(tiers, _)| accounts(tiers, 0.0, spread, USUAL_MISFIT).1)
            .sum()
    };
    let weights = shares(&spreads.map(evidence));
    let misfit = |(tiers, claims): &(Vec<Estimate>, f64)| {
        let mut found = Misfit::default();
        for (&spread, weight) in spreads.iter().zip(&weights) {
            for Account { chance, between } in accounts(tiers, 0.0, spread, USUAL_MISFIT).0 {
                let least = between.max(LEAST_MISFIT.powi(2));
                found.variance += weight * chance * between;
                found.own_weight += weight * chance * least / (least + OWN_TAIL.exp() / claims);
            }
        }
        found
    };
    groups.iter().map(misfit).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::tails::even_scores;
    use crate::testing::assert_close;

    #[test]
    fn many_groups_get_the_credibility_of_buhlmann() {
        // Variances of 0.09 between groups and 0.18 within them give a third.
        let estimate = |score: f64| Estimate {
            value: 1.0 + score * 0.27f64.sqrt(),
            variance: 0.18,
        };
        let estimates: Vec<Estimate> = even_scores(41).map(estimate).collect();
        let (found, sd) = drawn_together(&estimates, 0.3);
        assert_close(found[20].mean, 1.0, 1e-6);
        assert!((0.2..0.4).contains(&found[20].credibility) && (0.22..0.34).contains(&sd));
    }

    #[test]
    fn a_group_that_stands_apart_keeps_its_value_and_leaves_the_rest_alike() {
        let mut estimates = vec![
            Estimate {
                value: 0.0,
                variance: 0.01
            };
            12
        ];
        estimates[0].value = 1.5;
        let (found, _) = drawn_together(&estimates, 0.3);
        assert!(found[0].mean > 1.45 && found[1].credibility < 0.2 && found[1].mean < 0.01);
    }
}
