//! When a layer's claims are paid: the product-limit estimate of the age at which each unit of
//! money goes.
//!
//! What is still to be paid, on open claims and on late ones, is censored at its year's age. A
//! payment between two valuations is shared among the years between, as by Turnbull (1976).

use crate::develop::settings::{BORROWED_CLAIMS, PACE_MEMORY, PAYMENT_ROUNDS};
use crate::law::Layer;
use crate::runtime::run::Run;
use crate::Result;
use std::collections::BTreeMap;
use std::iter::zip;

pub struct PaidClaim {
    pub group: usize,
    /// At its group's last valuation, when this share of its year's claims was listed.
    pub age: f64,
    pub listed: f64,
    /// In one money: its reporting point, its final amounts with their chances, and what had been
    /// paid by the end of each span of ages.
    pub point: f64,
    pub outcomes: Vec<(f64, f64)>,
    pub steps: Vec<([f64; 2], f64)>,
}

/// The share paid in each year up to the oldest age, and last that still unpaid there.
pub type Pattern = Vec<f64>;

/// Money by the span of ages in which it is paid, in twelfths of a year. What is unpaid has no end.
#[derive(Default)]
struct Spans(BTreeMap<(u32, Option<u32>), f64>);

impl Spans {
    fn add(&mut self, from: f64, to: Option<f64>, amount: f64) {
        let month = |age: f64| (12.0 * age).round().max(0.0) as u32;
        *self
            .0
            .entry((month(from), to.map(|to| month(to).max(month(from) + 1))))
            .or_default() += amount;
    }

    /// `claims` is what all its money counts for, beside `BORROWED_CLAIMS` that are paid by
    /// `prior`.
    fn pattern(&self, claims: f64, years: usize, prior: Option<&Pattern>) -> Pattern {
        let unit = claims
            / self
                .0
                .values()
                .map(|amount| amount.max(0.0))
                .sum::<f64>()
                .max(f64::MIN_POSITIVE);
        let mut shares = vec![1.0 / (years + 1) as f64; years + 1];
        for _ in 0..PAYMENT_ROUNDS {
            // What is paid in each year, and what is last seen unpaid at its end.
            let (mut paid, mut leaving) = (vec![0.0; years], vec![0.0; years]);
            if let Some(prior) = prior {
                zip(&mut paid, prior).for_each(|(sum, share)| *sum = BORROWED_CLAIMS * share);
                leaving[years - 1] = BORROWED_CLAIMS * prior[years];
            }
            for (&(from, to), amount) in self.0.iter().filter(|span| *span.1 > 0.0) {
                let (from, amount) = (f64::from(from) / 12.0, unit * amount);
                let end = to
                    .map_or(from.ceil().max(1.0), |to| f64::from(to) / 12.0)
                    .min(years as f64);
                let (first, after) = ((from as usize).min(years - 1), end.ceil() as usize);
                let part = |year: usize| {
                    (shares[year] + 1e-12)
                        * (end.min((year + 1) as f64) - from.max(year as f64)).max(0.0)
                };
                let later = if to.is_some() {
                    0.0
                } else {
                    shares[after..].iter().sum::<f64>() + 1e-12
                };
                let all = ((first..after).map(part).sum::<f64>() + later).max(f64::MIN_POSITIVE);
                (first..after).for_each(|year| paid[year] += amount * part(year) / all);
                leaving[after - 1] += amount * later / all;
            }
            // With no prior, the pace of the ages before counts as one claim. So it goes on where
            // nothing is at risk.
            let (mut unpaid, mut recent) = (1.0, [0.0, f64::MIN_POSITIVE]);
            for year in 0..years {
                let at_risk: f64 = paid[year..].iter().chain(&leaving[year..]).sum();
                let lent = if prior.is_none() && year > 0 {
                    1.0
                } else {
                    f64::MIN_POSITIVE
                };
                shares[year] =
                    unpaid * (paid[year] + lent * recent[0] / recent[1]) / (at_risk + lent);
                unpaid -= shares[year];
                recent = [
                    PACE_MEMORY * recent[0] + paid[year],
                    (PACE_MEMORY * recent[1] + at_risk).max(f64::MIN_POSITIVE),
                ];
            }
            shares[years] = unpaid.max(0.0);
        }
        shares
    }
}

pub struct Payments(pub Vec<PaidClaim>);

impl Payments {
    fn years(&self) -> usize {
        self.0
            .iter()
            .map(|claim| (claim.age - 0.04).ceil() as usize)
            .max()
            .unwrap_or(0)
            .max(1)
    }

    /// By the claims of one group, or of all, that reach a layer.
    fn learnt(
        &self,
        layer: Layer,
        group: Option<usize>,
        priors: Option<&[Pattern; 2]>,
    ) -> [Pattern; 2] {
        let whole = Layer {
            retention: 0.0,
            limit: layer.retention + layer.limit,
        };
        let (mut spans, mut claims) = ([Spans::default(), Spans::default()], 0.0);
        for claim in self
            .0
            .iter()
            .filter(|claim| group.map_or(true, |group| group == claim.group))
        {
            let reaching = || {
                claim
                    .outcomes
                    .iter()
                    .filter(|outcome| outcome.0 > layer.retention)
            };
            let chance: f64 = reaching().map(|outcome| outcome.1).sum();
            claims += chance;
            for (spans, part) in zip(&mut spans, [whole, layer]).filter(|_| chance > 0.0) {
                let mut before = 0.0;
                for &([from, to], paid) in &claim.steps {
                    let paid = chance.min(1.0) * part.pays(paid);
                    spans.add(from, Some(to), paid - before);
                    before = paid;
                }
                let cost: f64 = reaching()
                    .map(|&(loss, chance)| chance * part.pays(loss))
                    .sum();
                spans.add(claim.age, None, cost / claim.listed - before);
            }
        }
        [0, 1].map(|at| spans[at].pattern(claims, self.years(), priors.map(|priors| &priors[at])))
    }

    /// That of all the claims, from the ground up.
    pub fn whole(&self) -> Pattern {
        let [whole, _] = self.learnt(
            Layer {
                retention: 0.0,
                limit: f64::INFINITY,
            },
            None,
            None,
        );
        whole
    }

    /// That of the claims that reach a layer, up to its top; and that of the layer's own payments.
    /// A layer borrows from the one half its size, and so on down to the whole book at the
    /// reporting point.
    pub fn of_layer(
        &self,
        layer: Layer,
        group: Option<usize>,
        whole: &Pattern,
        run: &Run,
    ) -> Result<[Pattern; 2]> {
        let amounts = self
            .0
            .iter()
            .flat_map(|claim| &claim.outcomes)
            .map(|outcome| outcome.0);
        let mut amounts = Vec::from_iter(amounts);
        let middle = amounts.len() / 2;
        let usual = if amounts.is_empty() {
            1.0
        } else {
            *amounts.select_nth_unstable_by(middle, f64::total_cmp).1
        };
        let lowest = self
            .0
            .iter()
            .map(|claim| claim.point)
            .fold(usual, f64::min)
            .max(usual / 8.0);
        let scaled = |halvings: f64| Layer {
            retention: layer.retention / halvings.exp2(),
            limit: layer.limit / halvings.exp2(),
        };
        let halvings = (layer.retention / lowest).log2().clamp(0.0, 60.0);
        let mut patterns = self.learnt(
            scaled(halvings),
            None,
            Some(&[whole.clone(), whole.clone()]),
        );
        for halved in (0..halvings.ceil().max(1.0) as u32).rev() {
            run.check()?;
            patterns = self.learnt(scaled(f64::from(halved)), group, Some(&patterns));
        }
        Ok(patterns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// Each claim of 100 is paid 20, 30 and 50, and is valued every so many years.
    fn payments(every: usize) -> Payments {
        let claim = |at: usize| {
            let age = 1 + at % 5;
            let step = |to: usize| {
                (
                    [to as f64 - every as f64, to as f64],
                    [20.0, 50.0, 100.0][to.min(3) - 1],
                )
            };
            let mut steps = Vec::from_iter((1..=age).rev().step_by(every).map(step));
            steps.reverse();
            PaidClaim {
                group: 0,
                age: age as f64,
                listed: 1.0,
                point: 50.0,
                outcomes: vec![(100.0, 1.0)],
                steps,
            }
        };
        Payments((0..1000).map(claim).collect())
    }

    #[test]
    fn any_calendar_shows_the_pattern_though_recent_years_are_unpaid() {
        for every in [1, 2, 9] {
            let found = payments(every).whole();
            zip(found, [0.2, 0.3, 0.5]).for_each(|(found, share)| assert_close(found, share, 0.02));
        }
    }

    #[test]
    fn a_layer_is_paid_later_than_its_claims() {
        let [claims, own] = payments(1)
            .of_layer(
                Layer {
                    retention: 60.0,
                    limit: 20.0,
                },
                None,
                &payments(1).whole(),
                &Run::default(),
            )
            .unwrap();
        assert_close(claims[0], 0.25, 0.02);
        assert_close(own[2], 1.0, 0.01);
    }
}
