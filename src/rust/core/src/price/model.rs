//! A loss model, and its answer to each question that the pricing verbs ask.

use crate::law::Layer;
use crate::numeric::interval::Interval;
use crate::price::measure::Measure;
use crate::price::severity::Severity;
use crate::runtime::memory::collected;
use crate::{Problem, Result};

/// How many losses there were, unreported and nil ones included, and in how long.
#[derive(Debug, Clone, Copy)]
pub struct Frequency {
    pub losses: f64,
    pub years: f64,
}

impl Frequency {
    fn rate(&self) -> f64 {
        self.losses / self.years
    }
}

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
    /// The expected number of losses that reach a layer.
    pub hits: Vec<f64>,
}

impl<S: Severity> LossModel<S> {
    pub fn price(&self, question: &Question) -> Result<Prices> {
        match question {
            Question::Quantile(rarity) => self.at_rarity(rarity, |at| Measure::Quantile(at)),
            Question::Shortfall(rarity) => self.at_rarity(rarity, |at| Measure::Shortfall(at)),
            Question::Probability(losses) => Ok(Prices {
                values: self.per_loss(Measure::Probability(losses))?,
                ..Prices::default()
            }),
            Question::Premium(layers) => self.premiums(layers),
        }
    }

    fn per_loss(&self, measure: Measure) -> Result<Interval<Vec<f64>>> {
        self.severity.measure(measure, self.log_chance)
    }

    fn at_rarity(&self, rarity: &Rarity, measure: fn(&[f64]) -> Measure) -> Result<Prices> {
        let probs = match (rarity, self.frequency) {
            (Rarity::Probs(probs), _) => collected(probs.iter().copied())?,
            (Rarity::ReturnPeriods(periods), Some(frequency)) => {
                let prob = |years: &f64| 1.0 - 1.0 / (years * frequency.rate());
                collected(periods.iter().map(prob))?
            }
            _ => return Err(Problem::Invalid("a return period has a frequency")),
        };
        Ok(Prices {
            values: self.per_loss(measure(&probs))?,
            probs,
            ..Prices::default()
        })
    }

    fn premiums(&self, layers: &[Layer]) -> Result<Prices> {
        let rate = self.frequency.map_or(1.0, |frequency| frequency.rate());
        let scaled = |values: Vec<f64>| values.into_iter().map(|value| value * rate).collect();
        let retentions = collected(layers.iter().map(|layer| layer.retention))?;
        Ok(Prices {
            values: self.per_loss(Measure::Premium(layers))?.map(scaled),
            hits: scaled(self.per_loss(Measure::Probability(&retentions))?.estimate),
            ..Prices::default()
        })
    }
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
            frequency: Some(Frequency { losses, years }),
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
