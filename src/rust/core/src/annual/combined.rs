//! Several groups under one treaty: their scenarios made one, and the interval of their total.

use crate::annual::payment::Payments;
use crate::annual::scenario::{LossScenario, LOG_SLACK};
use crate::annual::settings::*;
use crate::annual::treaty::{Annual, Treaty};
use crate::law::band::Band;
use crate::law::curve::{Curve, Knot};
use crate::law::Layer;
use crate::numeric::interval::{Interval, SIDES};
use crate::numeric::tails::even_scores;
use crate::portfolio::outlook::RateDraw;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;

/// What is kept of a group's scenarios once they are in the mixtures.
struct GroupCosts {
    mean_rate: f64,
    noise_variances: Vec<f64>,
    /// For each layer, its mean total in each scenario.
    costs: Vec<Vec<f64>>,
}

pub struct Combined {
    groups: Vec<GroupCosts>,
    /// The part of each group's noise variance that all share.
    shared_noise: f64,
    scenarios: Vec<LossScenario>,
    band: Band,
}

/// The log losses at which some curve bends, and more beyond, where the heaviest takes over.
fn joint_knots<'a>(curves: impl Iterator<Item = &'a Curve>) -> Vec<f64> {
    let mut knots = Vec::from_iter(curves.flat_map(|curve| curve.log_losses.iter().copied()));
    knots.sort_unstable_by(f64::total_cmp);
    knots.dedup_by(|next, last| *next - *last < 4.0 * LOG_SLACK);
    let last = knots[knots.len() - 1];
    let every = (knots.len() + MOST_KNOTS - 1) / MOST_KNOTS;
    let mut kept = Vec::new();
    for (at, pair) in knots.windows(2).enumerate() {
        if at % every == 0 || pair[1] - kept[kept.len() - 1] > WIDEST_THINNED {
            kept.push(pair[0]);
        }
    }
    kept.extend(PAST_LAST_KNOT.map(|step| last + step));
    kept
}

/// The law of a loss from any of some curves, each with its number of losses.
#[derive(Clone)]
struct Mixture<'a> {
    knots: &'a [f64],
    rate: f64,
    /// The number of losses above each knot's two sides, which differ at a heap.
    hits: Vec<f64>,
}

impl<'a> Mixture<'a> {
    fn new(knots: &'a [f64]) -> Self {
        Self {
            knots,
            rate: 0.0,
            hits: vec![0.0; 2 * knots.len()],
        }
    }

    fn add(&mut self, curve: &Curve, rate: f64) -> Result<()> {
        self.rate += rate;
        let mut cum_hazard_at = curve.law()?.rising_cum_hazards();
        for (knot, hits) in zip(self.knots, self.hits.chunks_exact_mut(2)) {
            hits[0] += rate * (-cum_hazard_at(knot - LOG_SLACK)).exp();
            hits[1] += rate * (-cum_hazard_at(knot + LOG_SLACK)).exp();
        }
        Ok(())
    }

    fn curve(&self) -> Curve {
        let cum_hazard = |hits: f64| (self.rate / hits).ln().min(VANISHED);
        let (mut found, mut reached) = (Vec::new(), 0.0);
        for (&log_loss, hits) in zip(self.knots, self.hits.chunks_exact(2)) {
            // A heap has a knot on each side, and a maximum is a heap that nothing passes.
            let below = cum_hazard(hits[0]).max(reached);
            reached = cum_hazard(hits[1]).clamp(below, below + FURTHEST_BELOW);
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
            if reached >= VANISHED.min(below + FURTHEST_BELOW) {
                break;
            }
        }
        found.into_iter().collect()
    }
}

impl GroupCosts {
    fn of(scenarios: &[LossScenario], layers: &[Layer]) -> Result<Self> {
        let costs = |&layer: &Layer| {
            let cost = |one: &LossScenario| {
                let whole = Payments::new(one, layer)?.moments(0.0, f64::INFINITY);
                Ok(whole.area.min(FURTHEST_AMOUNT))
            };
            scenarios.iter().map(cost).collect::<Result<Vec<f64>>>()
        };
        let counts = || scenarios.iter().map(|one| one.count);
        Ok(Self {
            mean_rate: counts().map(|count| count.rate).sum::<f64>() / scenarios.len() as f64,
            noise_variances: counts().map(|count| count.noise_variance).collect(),
            costs: layers.par_iter().map(costs).collect::<Result<_>>()?,
        })
    }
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

impl Combined {
    /// Each group has a band, and expects some losses. Its scenario i is the same state of the
    /// world as any other group's.
    pub fn new(
        bands: &[&Band],
        scenarios_of: impl Fn(usize) -> Result<Vec<LossScenario>> + Sync,
        layers: &[Layer],
        shared_noise: f64,
        run: &Run,
    ) -> Result<Self> {
        let knots = joint_knots(bands.iter().map(|band| &band.estimate));
        let (mut groups, mut mixtures) = (Vec::new(), Vec::new());
        for first in (0..bands.len()).step_by(GROUPS_AT_A_TIME) {
            run.check()?;
            let batch = (first..bands.len().min(first + GROUPS_AT_A_TIME)).into_par_iter();
            let batch: Vec<_> = batch.map(&scenarios_of).collect::<Result<_>>()?;
            mixtures.resize(batch[0].len(), Mixture::new(&knots));
            (mixtures.par_iter_mut().enumerate()).try_for_each(|(at, mixture)| {
                (batch.iter()).try_for_each(|own| mixture.add(&own[at].curve, own[at].count.rate))
            })?;
            let kept = batch.par_iter().map(|own| GroupCosts::of(own, layers));
            groups.extend(kept.collect::<Result<Vec<_>>>()?);
        }
        let scenario = |mixture: &Mixture| LossScenario {
            curve: mixture.curve(),
            count: RateDraw {
                rate: mixture.rate,
                noise_variance: shared_noise,
            },
        };
        let edge = |side: f64| -> Result<Curve> {
            let curves = || bands.iter().map(|band| band.end_towards(side));
            let knots = joint_knots(curves());
            let mut mixture = Mixture::new(&knots);
            zip(curves(), &groups)
                .try_for_each(|(curve, own)| mixture.add(curve, own.mean_rate))?;
            Ok(mixture.curve())
        };
        Ok(Self {
            scenarios: mixtures.iter().map(scenario).collect(),
            band: SIDES.try_map(edge)?,
            groups,
            shared_noise,
        })
    }

    /// Of the treaty on the layer at a position. `means` has each group's interval for it. The
    /// groups' own noises count as one, with the variance that they give the layer's total.
    pub fn annual(
        &self,
        layer: usize,
        treaty: &Treaty,
        means: &[Interval<f64>],
        run: &Run,
    ) -> Result<Annual> {
        let costs = Vec::from_iter(self.groups.iter().map(|own| own.costs[layer].clone()));
        let mut scenarios = self.scenarios.clone();
        for (at, scenario) in scenarios.iter_mut().enumerate() {
            let total = costs.iter().map(|own| own[at]).sum::<f64>().max(1e-300);
            for (group, own) in zip(&self.groups, &costs) {
                let noise = group.noise_variances[at] - self.shared_noise;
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
        let knots = joint_knots([&pareto, &capped].into_iter());
        let mut mixture = Mixture::new(&knots);
        mixture.add(&pareto, 1.0).unwrap();
        mixture.add(&capped, 3.0).unwrap();
        let curve = mixture.curve();
        let chance = |loss: f64| (-curve.law().unwrap().cum_hazard_at(loss.ln())).exp();
        assert_close(chance(2.9), 2.9f64.powi(-2), 1e-6);
        assert_close(chance(40.0), 0.25 / 1600.0, 1e-6);
    }

    #[test]
    fn a_group_far_above_many_others_keeps_its_knots() {
        let steps = Vec::from_iter((0..100).map(|step| f64::from(step) / 10.0));
        let shifted = |shift: f64| Curve::tabulate(&steps, |at| shift + 0.5 * at);
        let mut curves = Vec::from_iter((0..2000).map(|group| shifted(f64::from(group) / 2003.0)));
        curves.push(shifted(20.0));
        let knots = joint_knots(curves.iter());
        assert!(knots.len() < 2 * MOST_KNOTS);
        assert!(knots.iter().filter(|&&knot| knot >= 20.0).count() >= 100);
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
