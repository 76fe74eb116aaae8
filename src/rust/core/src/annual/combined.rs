//! Several groups under one treaty: their scenarios made one, and the interval of their total.

use crate::annual::payment::Payments;
use crate::annual::scenario::{LossScenario, HAIR};
use crate::annual::settings::{FURTHEST_BELOW, MOST_KNOTS, PAST_LAST_KNOT};
use crate::annual::treaty::{Annual, Treaty};
use crate::law::band::Band;
use crate::law::curve::{Curve, Knot};
use crate::law::piecewise::Piecewise;
use crate::numeric::elementary::log_sum;
use crate::numeric::interval::{Interval, SIDES};
use crate::numeric::tails::even_scores;
use crate::portfolio::outlook::RateDraw;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;

pub struct Group<'a> {
    /// Scenario i is the same state of the world in every group.
    pub scenarios: Vec<LossScenario>,
    pub band: &'a Band,
}

pub struct Combined<'a> {
    groups: Vec<Group<'a>>,
    /// The part of each group's noise variance that all share.
    shared_noise: f64,
    scenarios: Vec<LossScenario>,
    band: Band,
}

/// The log losses at which some curve bends, and more beyond, where the heaviest takes over.
fn joint_knots<'a>(curves: impl Iterator<Item = &'a Curve>) -> Vec<f64> {
    let mut knots = Vec::from_iter(curves.flat_map(|curve| curve.log_losses.iter().copied()));
    knots.sort_by(f64::total_cmp);
    knots.dedup_by(|next, last| *next - *last < 4.0 * HAIR);
    let last = knots[knots.len() - 1];
    let every = (knots.len() + MOST_KNOTS - 1) / MOST_KNOTS;
    let kept = knots.into_iter().step_by(every).filter(|&knot| knot < last);
    kept.chain(PAST_LAST_KNOT.map(|step| last + step)).collect()
}

/// The law of a loss from any of some curves, each with its number of losses.
fn mixed(parts: &[(&Curve, f64)], knots: &[f64]) -> Result<Curve> {
    let total: f64 = parts.iter().map(|part| part.1).sum();
    let laws: Vec<(Piecewise, f64)> = (parts.iter())
        .map(|(curve, rate)| Ok((curve.law()?, (rate / total).ln())))
        .collect::<Result<_>>()?;
    let cum_hazard_at = |log_loss: f64| {
        let logs = laws
            .iter()
            .map(|(law, share)| share - law.cum_hazard_at(log_loss));
        -logs.reduce(log_sum).unwrap_or(0.0)
    };
    let (mut found, mut reached) = (Vec::new(), 0.0);
    for &log_loss in knots {
        // A heap has a knot on each side, and a maximum is a heap that nothing passes.
        let below = cum_hazard_at(log_loss - HAIR).max(reached);
        reached = cum_hazard_at(log_loss + HAIR).clamp(below, below + FURTHEST_BELOW);
        found.push(Knot {
            cum_hazard: below,
            log_loss,
        });
        if reached - below > 1e-6 {
            found.push(Knot {
                cum_hazard: reached,
                log_loss,
            });
        }
        if reached >= below + FURTHEST_BELOW {
            break;
        }
    }
    Ok(found.into_iter().collect())
}

fn mean_rate(scenarios: &[LossScenario]) -> f64 {
    scenarios.iter().map(|one| one.count.rate).sum::<f64>() / scenarios.len() as f64
}

/// The normal score of each value's rank, with a mean square of 1.
fn rank_scores(values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let squares: f64 = even_scores(values.len()).map(|score| score * score).sum();
    let mut scores = vec![0.0; values.len()];
    for (at, score) in zip(order, even_scores(values.len())) {
        scores[at] = score * (values.len() as f64 / squares).sqrt();
    }
    scores
}

/// The groups' intervals, added as their `costs` in the scenarios are correlated. If those rise and
/// fall together, the ends add up.
fn total_interval(means: &[Interval<f64>], costs: &[Vec<f64>]) -> Interval<f64> {
    let estimate: f64 = means.iter().map(|mean| mean.estimate).sum();
    let scores = Vec::from_iter(costs.iter().map(|costs| rank_scores(costs)));
    SIDES.map(|side| {
        let reach = |mean: &Interval<f64>| (mean.end_towards(side) - mean.estimate).abs();
        if side == 0.0 || means.iter().any(|mean| !reach(mean).is_finite()) {
            let ends = means.iter().map(|mean| *mean.end_towards(side));
            return if side == 0.0 { estimate } else { ends.sum() };
        }
        let moved = |draw: usize| {
            zip(means, &scores)
                .map(|(mean, own)| reach(mean) * own[draw])
                .sum::<f64>()
        };
        let draws = scores[0].len();
        let squares: f64 = (0..draws).map(|draw| moved(draw).powi(2)).sum();
        (estimate + side * (squares / draws as f64).sqrt()).max(0.0)
    })
}

impl<'a> Combined<'a> {
    /// Every group expects some losses.
    pub fn new(groups: Vec<Group<'a>>, shared_noise: f64, run: &Run) -> Result<Self> {
        let knots = joint_knots(groups.iter().map(|group| &group.scenarios[0].curve));
        let scenario = |at: usize| {
            run.check()?;
            let own = groups.iter().map(|group| &group.scenarios[at]);
            let parts = Vec::from_iter(own.map(|one| (&one.curve, one.count.rate)));
            Ok(LossScenario {
                curve: mixed(&parts, &knots)?,
                count: RateDraw {
                    rate: parts.iter().map(|part| part.1).sum(),
                    noise_variance: shared_noise,
                },
            })
        };
        let edge = |side: f64| {
            let part =
                |group: &Group<'a>| (group.band.end_towards(side), mean_rate(&group.scenarios));
            let parts = Vec::from_iter(groups.iter().map(part));
            mixed(&parts, &joint_knots(parts.iter().map(|part| part.0)))
        };
        Ok(Self {
            scenarios: (0..groups[0].scenarios.len())
                .into_par_iter()
                .map(scenario)
                .collect::<Result<_>>()?,
            band: SIDES.try_map(edge)?,
            groups,
            shared_noise,
        })
    }

    /// `means` has each group's interval for the layer. The groups' own noises count as one, with
    /// the variance that they give the layer's total.
    pub fn annual(&self, treaty: &Treaty, means: &[Interval<f64>], run: &Run) -> Result<Annual> {
        let cost = |one: &LossScenario| {
            Ok(Payments::new(one, treaty.layer)?
                .moments(0.0, f64::INFINITY)
                .area
                .min(1e150))
        };
        let costs: Vec<Vec<f64>> = (self.groups.par_iter())
            .map(|group| group.scenarios.iter().map(cost).collect())
            .collect::<Result<_>>()?;
        let mut scenarios = self.scenarios.clone();
        for (at, scenario) in scenarios.iter_mut().enumerate() {
            let total = costs.iter().map(|own| own[at]).sum::<f64>().max(1e-300);
            for (group, own) in zip(&self.groups, &costs) {
                let noise = group.scenarios[at].count.noise_variance - self.shared_noise;
                scenario.count.noise_variance += noise.max(0.0) * (own[at] / total).powi(2);
            }
        }
        let mean = total_interval(means, &costs);
        Treaty {
            mean,
            ..treaty.clone()
        }
        .of_fit(&scenarios, &self.band, run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_mixture_has_its_parts_chances_with_a_heap_and_a_maximum() {
        let pareto = Curve::tabulate(&[0.0, 1.0], |at| 0.5 * at);
        let capped = pareto.clone().capped(3.0).unwrap();
        let parts = [(&pareto, 1.0), (&capped, 3.0)];
        let curve = mixed(&parts, &joint_knots([&pareto, &capped].into_iter())).unwrap();
        let chance = |loss: f64| (-curve.law().unwrap().cum_hazard_at(loss.ln())).exp();
        assert_close(chance(2.9), 2.9f64.powi(-2), 1e-6);
        assert_close(chance(40.0), 0.25 / 1600.0, 1e-6);
    }

    #[test]
    fn ends_add_up_only_if_the_costs_move_together() {
        let means = [
            SIDES.map(|side| 10.0 + 3.0 * side),
            SIDES.map(|side| 10.0 + side),
        ];
        let rising = Vec::from_iter((0..100).map(f64::from));
        let falling = Vec::from_iter(rising.iter().map(|cost| -cost));
        assert_close(
            total_interval(&means, &[rising.clone(), rising.clone()]).upper,
            24.0,
            1e-9,
        );
        assert_close(total_interval(&means, &[rising, falling]).lower, 18.0, 1e-9);
    }
}
