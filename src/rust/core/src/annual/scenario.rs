//! Equally likely states of next year: a law of the losses, and how many there are.

use crate::annual::settings::*;
use crate::law::band::{Band, Draws};
use crate::law::curve::Curve;
use crate::numeric::tails::even_scores;
use crate::price::frequency::Frequency;
use crate::years::posterior::RateDraw;
use crate::Result;

#[derive(Clone)]
pub struct Scenario {
    pub curve: Curve,
    /// Of the losses that have that law.
    pub count: RateDraw,
}

/// Rising, with the mean of the estimate.
fn rate_draws(frequency: &Frequency) -> Vec<RateDraw> {
    if !frequency.draws.is_empty() {
        return frequency.draws.clone();
    }
    let factors: Vec<f64> = even_scores(RATE_DRAWS)
        .map(|score| (score * frequency.log_se).exp())
        .collect();
    let unit = frequency.rate.estimate * RATE_DRAWS as f64 / factors.iter().sum::<f64>();
    let draw = |factor: &f64| RateDraw {
        rate: unit * factor,
        noise_variance: 0.0,
    };
    factors.iter().map(draw).collect()
}

/// A draw's cumulative hazards at the estimate's log losses. A heap has two, one on each side.
fn on_knots_of(estimate: &Curve, draw: &Curve) -> Result<Curve> {
    let (law, logs) = (draw.law()?, &estimate.log_losses);
    let cum_hazard = |at: usize| {
        let is_foot = at == 0 || logs.get(at + 1) == Some(&logs[at]);
        let found = law.cum_hazard_at(logs[at] - if is_foot { 1e-9 } else { 0.0 });
        found.min(estimate.cum_hazards[at] + FURTHEST_BELOW)
    };
    Ok(Curve {
        cum_hazards: (0..logs.len()).map(cum_hazard).collect(),
        log_losses: logs.clone(),
    })
}

/// Scales the scenarios' chances at each amount, so that together they expect as many losses above
/// it as the estimate does. Every layer then has the estimate's mean, even one with no limit.
fn centre(scenarios: &mut [Scenario], estimate: &Curve) {
    let rates: f64 = scenarios.iter().map(|one| one.count.rate).sum();
    let last = estimate.cum_hazards.len() - 1;
    for (at, &target) in estimate.cum_hazards.iter().enumerate() {
        let hits =
            |one: &Scenario| one.count.rate * (target - one.curve.cum_hazards[at]).min(700.0).exp();
        let excess = (scenarios.iter().map(hits).sum::<f64>() / rates).ln();
        for Scenario { curve, .. } in scenarios.iter_mut() {
            let knots = &mut curve.cum_hazards;
            knots[at] = match at {
                0 => target,
                // The last piece goes on for ever, so it keeps the estimate's index.
                _ if at == last => knots[at - 1] + (target - estimate.cum_hazards[at - 1]),
                _ => (knots[at] + excess).max(knots[at - 1]),
            };
        }
    }
}

/// From a fit. `chance` is that of a loss being positive. With no draws, only the rate varies.
pub fn of_fit(
    band: &Band,
    draws: &Draws,
    frequency: &Frequency,
    chance: f64,
) -> Result<Vec<Scenario>> {
    let (curves, counts) = (draws.curves(band)?, rate_draws(frequency));
    let scenario = |at: usize| {
        let count = counts[at * PAIRING % counts.len()];
        Ok(Scenario {
            curve: on_knots_of(&band.estimate, curves.get(at).unwrap_or(&band.estimate))?,
            count: RateDraw {
                rate: count.rate * chance,
                ..count
            },
        })
    };
    let mut scenarios = (0..counts.len())
        .map(scenario)
        .collect::<Result<Vec<_>>>()?;
    centre(&mut scenarios, &band.estimate);
    Ok(scenarios)
}
