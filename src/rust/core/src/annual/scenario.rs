//! Equally likely states of next year: a law of the losses, and how many there are.

use crate::annual::settings::*;
use crate::law::band::{Band, Draws};
use crate::law::curve::Curve;
use crate::numeric::tails::even_scores;
use crate::portfolio::band::{shuffled, DRAWS};
use crate::portfolio::outlook::RateDraw;
use crate::price::frequency::Frequency;
use crate::Result;

#[derive(Clone)]
pub struct LossScenario {
    pub curve: Curve,
    /// Of the losses that have that law.
    pub count: RateDraw,
}

/// One for each draw of the severity, with the mean of the estimate.
pub fn rate_draws(frequency: &Frequency) -> Vec<RateDraw> {
    if !frequency.draws.is_empty() {
        return frequency.draws.clone();
    }
    let factors: Vec<f64> = even_scores(DRAWS)
        .map(|score| (score * frequency.log_se).exp())
        .collect();
    let unit = frequency.rate.estimate * DRAWS as f64 / factors.iter().sum::<f64>();
    let draw = |at: usize| RateDraw {
        rate: unit * factors[at * PAIRING % DRAWS],
        noise_variance: 0.0,
    };
    (0..DRAWS).map(draw).collect()
}

/// Logs this close are of one number.
pub const LOG_SLACK: f64 = 1e-9;

/// With two knots for a heap, one on each side.
fn without_inner_knots(curve: &Curve) -> Curve {
    let logs = &curve.log_losses;
    let is_inner =
        |at: usize| at > 0 && at + 2 < logs.len() && logs[at + 1] - logs[at - 1] < LOG_SLACK;
    let knots = curve.knots().enumerate();
    knots
        .filter(|(at, _)| !is_inner(*at))
        .map(|(_, knot)| knot)
        .collect()
}

/// A draw's cumulative hazards at the estimate's log losses.
fn on_knots_of(estimate: &Curve, draw: &Curve) -> Result<Curve> {
    let (law, logs) = (draw.law()?, &estimate.log_losses);
    let cum_hazard = |at: usize| {
        let is_foot = at == 0
            || logs
                .get(at + 1)
                .is_some_and(|next| next - logs[at] < LOG_SLACK);
        let found = law.cum_hazard_at(logs[at] + if is_foot { -LOG_SLACK } else { LOG_SLACK });
        found.min(estimate.cum_hazards[at] + FURTHEST_BELOW)
    };
    Ok(Curve {
        cum_hazards: (0..logs.len()).map(cum_hazard).collect(),
        log_losses: logs.clone(),
    })
}

/// Scales the scenarios' chances at each amount, so that together they expect as many losses above
/// it as the estimate does. Every layer then has the estimate's mean, even one with no limit.
fn centre(scenarios: &mut [LossScenario], estimate: &Curve) {
    let rates: f64 = scenarios.iter().map(|one| one.count.rate).sum();
    let (targets, last) = (&estimate.cum_hazards, estimate.cum_hazards.len() - 1);
    scenarios
        .iter_mut()
        .for_each(|one| one.curve.cum_hazards[0] = targets[0]);
    for (at, &target) in targets.iter().enumerate().take(last).skip(1) {
        // No chance may rise with the amount, so what one scenario cannot take goes to the others.
        for _ in 0..CENTRING_ROUNDS {
            let hits = |one: &LossScenario| {
                one.count.rate * (target - one.curve.cum_hazards[at]).min(700.0).exp()
            };
            let excess = (scenarios.iter().map(hits).sum::<f64>() / rates).ln();
            let mut is_held = false;
            for LossScenario { curve, .. } in scenarios.iter_mut() {
                let knots = &mut curve.cum_hazards;
                is_held |= knots[at] + excess < knots[at - 1];
                knots[at] = (knots[at] + excess).max(knots[at - 1]);
            }
            if !is_held || excess.abs() < LOG_SLACK {
                break;
            }
        }
    }
    // The last piece goes on for ever, so it keeps the estimate's index.
    for LossScenario { curve, .. } in scenarios {
        curve.cum_hazards[last] = curve.cum_hazards[last - 1] + (targets[last] - targets[last - 1]);
    }
}

/// From a fit. `chance` is that of a loss being positive. With no draws, only the rate varies.
pub fn of_fit(
    band: &Band,
    draws: &Draws,
    frequency: &Frequency,
    chance: f64,
) -> Result<Vec<LossScenario>> {
    let (curves, counts) = (draws.curves(band)?, rate_draws(frequency));
    let estimate = without_inner_knots(&band.estimate);
    let scenario = |at: usize| {
        let count = counts[at];
        Ok(LossScenario {
            curve: on_knots_of(&estimate, curves.get(at).unwrap_or(&band.estimate))?,
            count: RateDraw {
                rate: count.rate * chance,
                ..count
            },
        })
    };
    let mut scenarios = (0..counts.len())
        .map(scenario)
        .collect::<Result<Vec<_>>>()?;
    centre(&mut scenarios, &estimate);
    Ok(scenarios)
}

/// Puts a group's draws in an order of their own, so that they are independent of any other's.
pub fn reordered<T: Clone>(draws: &[T], group: usize) -> Vec<T> {
    let order = shuffled(FIRST_ORDER_STREAM + group as u64);
    let order = order.into_iter().filter(|&at| at < draws.len());
    order.map(|at| draws[at].clone()).collect()
}

/// Leaves each scenario only the largest `share` of its losses, as a reporting point does.
pub fn keep_largest(scenarios: &mut [LossScenario], share: f64) -> Result<()> {
    if share > 0.0 && share < 1.0 {
        for LossScenario { curve, .. } in scenarios {
            *curve = curve.starting_at(-share.ln())?;
        }
    }
    Ok(())
}
