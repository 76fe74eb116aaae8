//! From a book's fitted law to that of any profile of its risks, each cut at its cap.

use crate::law::curve::Curve;
use crate::profile::amounts::Amount;
use crate::regression::effect::Pair;
use crate::regression::mix::{link, together, Member, Mix};
use std::iter::zip;

/// Risks that are alike, with their number of losses above the floor.
#[derive(Clone, Copy)]
pub struct Exposed {
    /// Over those of the group's average claim.
    pub effects: Pair,
    pub log_cap: f64,
    pub rate: f64,
}

pub struct Mixture<'a> {
    mix: &'a Mix,
    amounts: &'a [Amount],
    /// For each amount, the losses of the risks that can have one so large, at each level of `mix`.
    counts: Vec<Vec<f64>>,
}

impl<'a> Mixture<'a> {
    pub fn new(mix: &'a Mix, risks: &[Exposed], amounts: &'a [Amount]) -> Self {
        let mut ending = vec![Vec::new(); amounts.len() + 1];
        for risk in risks {
            ending[amounts.partition_point(|amount| amount.is_within(risk.log_cap))]
                .push(Member::unlimited(risk.effects, risk.rate));
        }
        let mut sums = vec![0.0; mix.log_losses.len()];
        let mut counts = Vec::from_iter(ending.into_iter().skip(1).rev().map(|members| {
            for member in together(members.into_iter(), 0.0) {
                let law = mix.average.changed(member.effects).law(&mix.law);
                let at_floor = law.cum_hazard(mix.log_losses[0]);
                for (sum, &log_loss) in zip(&mut sums, &mix.log_losses) {
                    *sum += member.weight * (at_floor - law.cum_hazard(log_loss)).max(-600.0).exp();
                }
            }
            sums.clone()
        }));
        counts.reverse();
        Self {
            mix,
            amounts,
            counts,
        }
    }

    /// The log of the number of losses at each amount, if the book's law is `curve`.
    pub fn log_counts(&self, curve: &Curve) -> Vec<f64> {
        let log_count = |(amount, counts): (&Amount, &Vec<f64>)| match counts[0] > 0.0 {
            true => {
                -link(&self.mix.cum_hazards, |level| -counts[level].ln())(
                    amount.cum_hazard(curve).min(1e3),
                )
                .0
            }
            false => f64::NEG_INFINITY,
        };
        zip(self.amounts, &self.counts).map(log_count).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::amounts::amounts;
    use crate::regression::burr::Burr;
    use crate::regression::effect::Scaling;
    use crate::testing::assert_close;

    /// The book's curve is that of the claims at risk, as a fit with total losses censored finds
    /// it.
    #[test]
    fn another_profile_gets_the_sum_of_its_risks_own_laws() {
        let law = Burr {
            alpha: 2.0,
            centre: 0.0,
            width: 0.6,
        };
        let kinds = [([-0.5, 0.0], 1.0), ([1.0, 0.1], 3.0)];
        let mut members = kinds.into_iter().map(|(effects, cap)| Member {
            point: 0.0,
            cap,
            ..Member::unlimited(effects, 1.0)
        });
        let mix = Mix::of(law, Scaling::default(), 0.0, &mut members).0;
        let book = Curve {
            cum_hazards: mix.cum_hazards.clone(),
            log_losses: mix.log_losses.clone(),
        };
        let risks =
            Vec::from_iter(
                zip(kinds, [1.0, 5.0]).map(|((effects, log_cap), rate)| Exposed {
                    effects,
                    log_cap,
                    rate,
                }),
            );
        let amounts = amounts(&[0.0, 0.5, 2.0], &[1.0], 0.0, 3.0);
        for (amount, found) in zip(
            &amounts,
            Mixture::new(&mix, &risks, &amounts).log_counts(&book),
        ) {
            let count = |risk: &Exposed| {
                let own = Scaling::default().changed(risk.effects).law(&law);
                risk.rate * (own.cum_hazard(0.0) - own.cum_hazard(amount.log_loss)).exp()
            };
            assert_close(
                found.exp(),
                risks
                    .iter()
                    .filter(|risk| amount.is_within(risk.log_cap))
                    .map(count)
                    .sum(),
                0.02,
            );
        }
    }
}
