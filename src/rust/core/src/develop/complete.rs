//! The steps from a history to final listings: one with every claim's whole law, and some drawn.

use crate::develop::arrivals::Sizes;
use crate::develop::credibility::weights_of_others;
use crate::develop::given::GivenPattern;
use crate::develop::history::{distinct_ages, nodes, ClaimPath, History};
use crate::develop::listing::Listing;
pub use crate::develop::outcome::{FinalListing, Outcome};
use crate::develop::ratios::Ratios;
use crate::develop::run_off::RunOff;
use crate::develop::settings::*;
use crate::develop::steps::Steps;
use crate::develop::unlisted::with_unlisted;
use crate::numeric::interval::{Interval, SIDES};
use crate::numeric::tails::even_scores;
use crate::runtime::memory::reserved;
use crate::runtime::run::Run;
use crate::Result;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::iter::zip;
use std::ops::RangeInclusive;

pub struct Development {
    /// Each claim's mean final amount, between the ends of its interval.
    pub finals: Vec<Interval<f64>>,
    pub expected: FinalListing,
    /// Each has its own pattern, and one drawn amount for each claim.
    pub completions: Vec<FinalListing>,
}

/// One version of the pattern: the best, or one that the history could as well have given.
struct Pattern<'a> {
    history: &'a History,
    given: GivenPattern,
    /// What each claim counts for in it.
    weights: Vec<f64>,
    others: &'a [[f64; 2]],
    years: RangeInclusive<i32>,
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
        let run_off = |group: usize, is_alike: bool| {
            let steps = Steps::of(history, |claim| self.weight(claim, group, 0), 0);
            let served = history
                .cohorts
                .iter()
                .filter(|cohort| is_alike || cohort.group == group);
            let ages = distinct_ages(served.map(|cohort| history.age(cohort.group, cohort.year)));
            RunOff::of(&steps, ages, history.oldest(0), &self.given, run)
        };
        let mut found: Vec<Option<T>> = history.claims.iter().map(|_| None).collect();
        let mut shared: Option<RunOff> = None;
        for group in 0..history.groups() {
            // Groups that are wholly alike have one pattern.
            let is_alike = self.others[group][0] == 1.0;
            let own = match shared.take().filter(|_| is_alike) {
                Some(shared) => shared,
                None => run_off(group, is_alike)?,
            };
            let law = |claim: &ClaimPath| {
                own.law(
                    history.age(group, claim.year),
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
        let (mut listings, mut shares) = (Vec::new(), Vec::new());
        for group in 0..history.groups() {
            run.check()?;
            let weighted =
                |claim: usize| finals[claim].map(|chance| chance * self.weight(claim, group, 1));
            let ages = self
                .years
                .clone()
                .rev()
                .map(|year| history.age(group, year));
            let listing = Listing::of(history, weighted, &self.given, ages.clone());
            shares.push(ages.map(|age| listing.share(age)).collect());
            listings.push(listing);
        }
        for one in &mut kept {
            let claim = &history.claims[one.claim];
            let (listing, age) = (&listings[claim.group], history.age(claim.group, claim.year));
            let by_size = listing.by_size(age);
            let own: f64 = at_nodes(one)
                .iter()
                .map(|&(node, part)| part * by_size[node])
                .sum();
            one.weight *= listing.share(age) / own;
        }
        Ok(FinalListing {
            outcomes: with_unlisted(history, &self.given, kept),
            shares,
        })
    }

    fn expected(&self, level: f64, run: &Run) -> Result<(Vec<Interval<f64>>, FinalListing)> {
        let found = self.over_claims(run, |at, law| {
            let claim = &self.history.claims[at];
            let latest = claim.latest().amount;
            let ratios = law.map_or(SIDES.map(|_| 1.0), |law| Interval {
                lower: law.quantile((1.0 - level) / 2.0),
                estimate: law.moment(1),
                upper: law.quantile((1.0 + level) / 2.0),
            });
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
            (b.year, a.first).cmp(&(a.year, b.first)),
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

/// The listings give their shares for `years`.
pub fn develop(
    history: &History,
    given: &GivenPattern,
    years: RangeInclusive<i32>,
    level: f64,
    run: &Run,
) -> Result<Development> {
    let (others, ranks) = (weights_of_others(history), ranks(history));
    let pattern = |given: GivenPattern, weights: Vec<f64>| Pattern {
        history,
        given,
        weights,
        others: &others,
        years: years.clone(),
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
        pattern(given.perturbed(errors), weights).drawn(&chances, run)
    };
    Ok(Development {
        completions: (0..COMPLETIONS)
            .into_par_iter()
            .map(completion)
            .collect::<Result<_>>()?,
        finals,
        expected,
    })
}
