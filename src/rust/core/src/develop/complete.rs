//! The steps from a history to final listings: one with every claim's whole law, and some drawn.

use crate::develop::given::Given;
use crate::develop::history::{nodes, ClaimPath, History};
use crate::develop::likeness::weights_of_others;
use crate::develop::listing::{Listing, Sizes};
use crate::develop::ratios::Ratios;
use crate::develop::settings::*;
use crate::develop::steps::{RunOff, Steps};
use crate::numeric::interval::Interval;
use crate::numeric::tails::even_scores;
use crate::runtime::memory::reserved;
use crate::runtime::run::Run;
use crate::Result;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::iter::zip;

/// An amount at which a claim may end, at or above its point.
#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    pub claim: usize,
    pub amount: f64,
    /// Its chance, times what makes the sizes of a young year's claims stand for all of that year's.
    pub weight: f64,
}

pub struct FinalListing {
    pub outcomes: Vec<Outcome>,
    /// For each group and each age from 1, the share of that year's final claims that is listed.
    pub shares: Vec<Vec<f64>>,
}

pub struct Development {
    /// Each claim's mean final amount, between the ends of its interval.
    pub finals: Vec<Interval<f64>>,
    pub expected: FinalListing,
    /// Each has its own pattern, and one drawn amount for each claim.
    pub completions: Vec<FinalListing>,
    /// The oldest age that the history shows.
    pub oldest: usize,
}

/// One version of the pattern: the best, or one that the history could as well have given.
struct Pattern<'a> {
    history: &'a History,
    given: Given,
    /// What each claim counts for in it.
    weights: Vec<f64>,
    others: &'a [[f64; 2]],
    last_age: usize,
}

impl Pattern<'_> {
    fn weight(&self, claim: usize, group: usize, kind: usize) -> f64 {
        self.weights[claim]
            * if self.history.claims[claim].group == group {
                1.0
            } else {
                self.others[group][kind]
            }
    }

    /// `f` is given each claim's position, and its law if it may still move.
    fn over_claims<T: Send>(
        &self,
        run: &Run,
        f: impl Fn(usize, Option<&Ratios>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let history = self.history;
        let run_off = |group: usize| {
            run.check()?;
            let steps = Steps::of(
                history,
                |claim| self.weight(claim, group, 0),
                history.partial(),
            );
            Ok(steps.run_off(&self.given, self.last_age))
        };
        let mut found: Vec<Option<T>> = history.claims.iter().map(|_| None).collect();
        let mut shared: Option<RunOff> = None;
        for group in 0..history.groups() {
            // Groups that are wholly alike have one pattern.
            let is_alike = self.others[group][0] == 1.0;
            let own = match shared.take().filter(|_| is_alike) {
                Some(shared) => shared,
                None => run_off(group)?,
            };
            let law = |claim: &ClaimPath| {
                own.law(
                    claim.age(),
                    history.part,
                    history.size(group, claim.latest().amount),
                )
            };
            let claims = found.par_iter_mut().zip(&history.claims).enumerate();
            claims
                .filter(|(_, pair)| pair.1.group == group)
                .for_each(|(at, (place, claim))| {
                    *place = Some(f(at, claim.may_move().then(|| law(claim)).as_ref()));
                });
            shared = is_alike.then_some(own);
        }
        Ok(found.into_iter().flatten().collect())
    }

    /// From the claims' outcomes with their chances.
    fn listing(
        &self,
        outcomes: impl Iterator<Item = Outcome>,
        most: usize,
        run: &Run,
    ) -> Result<FinalListing> {
        let (history, mut kept) = (self.history, reserved(most)?);
        let is_listed = |one: &Outcome| {
            one.amount > 0.0 && one.amount >= history.claims[one.claim].point && one.weight > 0.0
        };
        kept.extend(outcomes.filter(is_listed));
        let at_nodes =
            |one: &Outcome| nodes(history.size(history.claims[one.claim].group, one.amount));
        let mut finals: Vec<Sizes> = vec![[0.0; SIZE_NODES]; history.claims.len()];
        for one in &kept {
            at_nodes(one)
                .into_iter()
                .for_each(|(node, share)| finals[one.claim][node] += share * one.weight);
        }
        let mut by_age = Vec::new();
        for group in 0..history.groups() {
            run.check()?;
            let weighted = |(claim, sizes): (usize, &Sizes)| {
                sizes.map(|chance| chance * self.weight(claim, group, 1))
            };
            let finals = Vec::from_iter(finals.iter().enumerate().map(weighted));
            let listing = Listing::of(
                history,
                &finals,
                &self.given,
                history.partial(),
                self.last_age,
            );
            let at_age = |age: usize| {
                (
                    listing.share(age, history.part),
                    listing.by_size(age, history.part),
                )
            };
            by_age.push(Vec::from_iter((1..=self.last_age).map(at_age)));
        }
        for one in &mut kept {
            let claim = &history.claims[one.claim];
            let (share, by_size) = &by_age[claim.group][claim.age() - 1];
            one.weight *= share
                / at_nodes(one)
                    .iter()
                    .map(|&(node, part)| part * by_size[node])
                    .sum::<f64>();
        }
        let shares = by_age
            .iter()
            .map(|ages| ages.iter().map(|at_age| at_age.0).collect())
            .collect();
        Ok(FinalListing {
            outcomes: kept,
            shares,
        })
    }

    fn expected(&self, level: f64, run: &Run) -> Result<(Vec<Interval<f64>>, FinalListing)> {
        let found = self.over_claims(run, |at, law| {
            let claim = &self.history.claims[at];
            let latest = claim.latest().amount;
            let ratios = law.map_or(
                Interval {
                    lower: 1.0,
                    estimate: 1.0,
                    upper: 1.0,
                },
                |law| Interval {
                    lower: law.quantile((1.0 - level) / 2.0),
                    estimate: law.moment(1),
                    upper: law.quantile((1.0 + level) / 2.0),
                },
            );
            (
                ratios.map(|ratio| ratio * latest),
                law.map(|law| law.slices_above(claim.point / latest)),
            )
        })?;
        let outcomes = found
            .iter()
            .enumerate()
            .flat_map(|(claim, (amounts, slices))| {
                let path = &self.history.claims[claim];
                let slices = slices.iter().flat_map(move |(means, chance)| {
                    zip(means, SLICES).map(move |(ratio, share)| {
                        (
                            (ratio * path.latest().amount).max(path.point),
                            chance * share,
                        )
                    })
                });
                let settled = (!path.may_move()).then_some((amounts.estimate, 1.0));
                slices.chain(settled).map(move |(amount, weight)| Outcome {
                    claim,
                    amount,
                    weight,
                })
            });
        let most = found
            .iter()
            .map(|one| one.1.map_or(1, |_| SLICES.len()))
            .sum();
        Ok((
            found.iter().map(|one| one.0).collect(),
            self.listing(outcomes, most, run)?,
        ))
    }

    fn drawn(&self, chances: &[f64], run: &Run) -> Result<FinalListing> {
        let outcomes = self.over_claims(run, |claim, law| Outcome {
            claim,
            amount: self.history.claims[claim].latest().amount
                * law.map_or(1.0, |law| law.quantile(chances[claim])),
            weight: 1.0,
        })?;
        self.listing(outcomes.into_iter(), chances.len(), run)
    }
}

/// Each claim's rank in an order that no name, row or unit can change.
fn ranks(history: &History) -> Vec<usize> {
    let mut order = Vec::from_iter(0..history.claims.len());
    order.sort_by(|&a, &b| {
        let (a, b) = (&history.claims[a], &history.claims[b]);
        let amounts = zip(&a.states, &b.states).map(|(a, b)| {
            a.amount
                .total_cmp(&b.amount)
                .then(a.is_open.cmp(&b.is_open))
        });
        amounts.fold(
            (a.age(), a.first_age).cmp(&(b.age(), b.first_age)),
            std::cmp::Ordering::then,
        )
    });
    let mut ranks = vec![0; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(rank, &claim)| ranks[claim] = rank);
    ranks
}

/// `last_age` is that of the oldest year that a fit may need.
pub fn develop(
    history: &History,
    given: &Given,
    last_age: usize,
    level: f64,
    run: &Run,
) -> Result<Development> {
    let (others, ranks) = (weights_of_others(history), ranks(history));
    let pattern = |given: Given, weights: Vec<f64>| Pattern {
        history,
        given,
        weights,
        others: &others,
        last_age,
    };
    let (finals, expected) = pattern(given.clone(), vec![1.0; ranks.len()]).expected(level, run)?;
    let scores = Vec::from_iter(even_scores(COMPLETIONS));
    // Rubin's Bayesian bootstrap. The seeds are fixed, so the same history gives the same interval.
    let completion = |at: usize| {
        let mut random = ChaCha8Rng::seed_from_u64(at as u64);
        let uniforms: Vec<[f64; 2]> = ranks.iter().map(|_| random.random()).collect();
        let weights = ranks
            .iter()
            .map(|&rank| -(1.0 - uniforms[rank][0]).ln())
            .collect();
        let errors = [at, (3 * at + 2) % COMPLETIONS].map(|at| GIVEN_ERROR * scores[at]);
        let chances = Vec::from_iter(ranks.iter().map(|&rank| uniforms[rank][1]));
        pattern(given.mistaken(errors), weights).drawn(&chances, run)
    };
    Ok(Development {
        completions: (0..COMPLETIONS)
            .into_par_iter()
            .map(completion)
            .collect::<Result<_>>()?,
        oldest: history.oldest(history.partial()),
        finals,
        expected,
    })
}
