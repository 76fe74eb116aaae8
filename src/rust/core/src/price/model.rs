//! A loss model, and its answer to each question that the pricing verbs ask.

use crate::law::Layer;
use crate::numeric::interval::Interval;
use crate::price::frequency::Frequency;
use crate::price::measure::Measure;
use crate::price::severity::{joint_end, Severity};
use crate::runtime::memory::collected;
use crate::{Problem, Result};

pub struct LossModel<S> {
    pub severity: S,
    /// The log of the chance that a loss has that law: that it is positive, or above a threshold.
    pub log_chance: f64,
    /// Without it, prices are per loss.
    pub frequency: Option<Frequency>,
}

/// How rare a quantile is.
pub enum Rarity {
    /// Chances of not being exceeded by a loss.
    Probs(Vec<f64>),
    /// Mean numbers of years between losses that exceed it.
    ReturnPeriods(Vec<f64>),
}

pub enum Question {
    Quantile(Rarity),
    Shortfall(Rarity),
    Probability(Vec<f64>),
    Premium(Vec<Layer>),
}

/// Each has a value for every level of the question, or none if it does not apply.
#[derive(Default)]
pub struct Prices {
    pub values: Interval<Vec<f64>>,
    /// The chance per loss that a quantile is not exceeded.
    pub probs: Vec<f64>,
    /// The expected number of losses that reach a layer or exceed an amount.
    pub hits: Vec<f64>,
    /// The chance of at least one such loss in a year.
    pub annual: Vec<f64>,
}

impl<S: Severity> LossModel<S> {
    pub fn price(&self, question: &Question) -> Result<Prices> {
        match question {
            Question::Quantile(rarity) => self.at_rarity(rarity, |at| Measure::Quantile(at)),
            Question::Shortfall(rarity) => self.at_rarity(rarity, |at| Measure::Shortfall(at)),
            Question::Probability(losses) => self.probabilities(losses),
            Question::Premium(layers) => self.premiums(layers),
        }
    }

    fn per_loss(&self, measure: Measure) -> Result<Interval<Vec<f64>>> {
        self.severity.measure(measure, self.log_chance)
    }

    fn at_rarity(&self, rarity: &Rarity, measure: fn(&[f64]) -> Measure) -> Result<Prices> {
        let (probs, frequency) = match (rarity, &self.frequency) {
            (Rarity::Probs(probs), _) => (collected(probs.iter().copied())?, None),
            (Rarity::ReturnPeriods(periods), Some(frequency)) => {
                let prob = |years: &f64| 1.0 - 1.0 / (years * frequency.rate.estimate);
                (collected(periods.iter().map(prob))?, Some(frequency))
            }
            _ => return Err(Problem::Invalid("a return period has a frequency")),
        };
        let mut values = self.per_loss(measure(&probs))?;
        if let Some(Frequency { rate, .. }) = frequency {
            // More losses a year are as good as a greater chance for each.
            values = with_rate_error(values, |side| {
                let shift = (rate.end_towards(side) / rate.estimate).ln();
                Ok(self
                    .severity
                    .measure(measure(&probs), self.log_chance + shift)?
                    .estimate)
            })?;
        }
        Ok(Prices {
            values,
            probs,
            ..Prices::default()
        })
    }

    fn probabilities(&self, losses: &[f64]) -> Result<Prices> {
        let mut prices = Prices {
            values: self.per_loss(Measure::Probability(losses))?,
            ..Prices::default()
        };
        if let Some(frequency) = &self.frequency {
            let chances = &prices.values.estimate;
            prices.hits = scaled(chances, frequency.rate.estimate)?;
            prices.annual = collected(chances.iter().map(|&p| frequency.chance_of_any(p)))?;
        }
        Ok(prices)
    }

    fn premiums(&self, layers: &[Layer]) -> Result<Prices> {
        let retentions = collected(layers.iter().map(|layer| layer.retention))?;
        let mut values = self.per_loss(Measure::Premium(layers))?;
        let mut hits = self
            .severity
            .estimate(Measure::Probability(&retentions), self.log_chance)?;
        if let Some(Frequency { rate, .. }) = &self.frequency {
            let yearly = values
                .each()
                .try_map(|costs| scaled(costs, rate.estimate))?;
            values = with_rate_error(yearly, |side| {
                scaled(&values.estimate, *rate.end_towards(side))
            })?;
            hits = scaled(&hits, rate.estimate)?;
        }
        Ok(Prices {
            values,
            hits,
            ..Prices::default()
        })
    }
}

fn scaled(values: &[f64], factor: f64) -> Result<Vec<f64>> {
    collected(values.iter().map(|value| {
        if factor == 0.0 && value.is_infinite() {
            0.0
        } else {
            value * factor
        }
    }))
}

/// Widens intervals by the error of the rate. `at_end` gives the estimates at the end of the
/// rate's interval on one side.
fn with_rate_error(
    mut values: Interval<Vec<f64>>,
    at_end: impl Fn(f64) -> Result<Vec<f64>>,
) -> Result<Interval<Vec<f64>>> {
    for (side, ends) in [(-1.0, &mut values.lower), (1.0, &mut values.upper)] {
        // A law that is taken as known has no interval to widen.
        if ends.iter().all(|end| end.is_nan()) {
            continue;
        }
        for ((end, &estimate), by_rate) in ends.iter_mut().zip(&values.estimate).zip(at_end(side)?)
        {
            *end = joint_end(estimate, *end, by_rate, side);
        }
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::pareto::Pareto;
    use crate::testing::assert_close;

    /// Two losses a year exceed 100, and above that the survival function falls as x⁻².
    #[test]
    fn a_frequency_gives_prices_per_year() {
        let (gamma, threshold, retention, limit) = (0.5, 100.0, 200.0, 300.0);
        let (losses, years) = (100.0, 5.0);
        let model = LossModel {
            severity: Pareto { gamma, threshold },
            log_chance: 0.1f64.ln(),
            frequency: Some(Frequency::observed(losses, losses, years, 0.95)),
        };
        let layer = Question::Premium(vec![Layer { retention, limit }]);
        let prices = model.price(&layer).unwrap();
        assert_close(prices.values.estimate[0], 60.0, 1e-12);
        assert_close(prices.hits[0], 0.5, 1e-12);
        let rare = Question::Quantile(Rarity::ReturnPeriods(vec![50.0]));
        assert_close(
            model.price(&rare).unwrap().values.estimate[0],
            1000.0,
            1e-12,
        );
    }
}
