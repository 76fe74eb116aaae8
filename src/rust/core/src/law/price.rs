//! Quantiles, chances and premiums, from a law and the chance of exceeding its threshold.

use crate::law::pareto::Pareto;
use crate::law::piecewise::Piecewise;
use crate::law::{Law, Layer};
use crate::runtime::memory::{collected, filled};
use crate::Result;

/// What is asked of a tail, with the levels at which it is taken.
pub enum Measure {
    /// At chances of not being exceeded.
    Quantile(Vec<f64>),
    Probability(Vec<f64>),
    Premium(Vec<Layer>),
    /// The mean loss beyond each quantile.
    Shortfall(Vec<f64>),
}

/// A measure at each level, between the ends of its interval.
pub struct Prices {
    pub lower: Vec<f64>,
    pub value: Vec<f64>,
    pub upper: Vec<f64>,
}

/// A tail that is plain data, so that any thread can price it.
pub enum Quote<'a> {
    Pareto(Pareto),
    /// An estimated index between the ends of its interval, and the margin of the log chance.
    Index {
        gammas: [f64; 3],
        threshold: f64,
        margin: f64,
    },
    /// A fit between the edges of its band.
    Banded([Piecewise<'a>; 3]),
}

impl Quote<'_> {
    /// A bare Pareto law has no interval, so its ends are NaN.
    pub fn prices(&self, measure: &Measure, log_chance: f64) -> Result<Prices> {
        match *self {
            Self::Pareto(ref law) => {
                let value = measure.of(law, log_chance)?;
                Ok(Prices {
                    lower: filled(value.len(), f64::NAN)?,
                    upper: filled(value.len(), f64::NAN)?,
                    value,
                })
            }
            Self::Index {
                gammas,
                threshold,
                margin,
            } => measure.of_index(gammas, threshold, log_chance, margin),
            Self::Banded([lower, centre, upper]) => Ok(Prices {
                lower: measure.of(&lower, log_chance)?,
                value: measure.of(&centre, log_chance)?,
                upper: measure.of(&upper, log_chance)?,
            }),
        }
    }
}

impl Measure {
    /// For a premium, the measure that gives the chance of reaching each layer.
    pub fn hits(&self) -> Result<Self> {
        let layers = match self {
            Self::Premium(layers) => &layers[..],
            _ => &[],
        };
        collected(layers.iter().map(|layer| layer.retention)).map(Self::Probability)
    }

    pub fn of(&self, law: &dyn Law, log_chance: f64) -> Result<Vec<f64>> {
        match self {
            Self::Quantile(probs) => {
                law.quantile(&collected(probs.iter().map(|p| (-p).ln_1p() - log_chance))?)
            }
            Self::Probability(losses) => {
                let levels = law.log_survival(losses)?;
                collected(levels.iter().map(|level| (log_chance + level).exp()))
            }
            Self::Premium(layers) => {
                let within = |&Layer { retention, limit }| Layer {
                    retention: law.threshold().max(retention),
                    limit,
                };
                let costs = law.layer(&collected(layers.iter().map(within))?)?;
                collected(costs.iter().map(|cost| log_chance.exp() * cost))
            }
            Self::Shortfall(probs) => {
                let quantiles =
                    Self::Quantile(collected(probs.iter().copied())?).of(law, log_chance)?;
                let above = |&quantile: &f64| Layer {
                    retention: quantile.min(1e300),
                    limit: f64::INFINITY,
                };
                let costs =
                    Self::Premium(collected(quantiles.iter().map(above))?).of(law, log_chance)?;
                collected((0..probs.len()).map(|at| quantiles[at] + costs[at] / (1.0 - probs[at])))
            }
        }
    }

    fn most(&self, at: usize) -> f64 {
        match self {
            Self::Quantile(_) | Self::Shortfall(_) => f64::INFINITY,
            Self::Probability(_) => 1.0,
            Self::Premium(layers) => layers[at].limit,
        }
    }

    /// For a Pareto tail with an estimated index. Each end of the interval joins, in logs and in
    /// squares, the effects of that end of the index's and of the log chance's `margin`.
    fn of_index(
        &self,
        [lower, gamma, upper]: [f64; 3],
        threshold: f64,
        log_chance: f64,
        margin: f64,
    ) -> Result<Prices> {
        let at = |gamma, shift: f64| self.of(&Pareto { gamma, threshold }, log_chance + shift);
        let value = at(gamma, 0.0)?;
        let bound = |end: f64, side: f64| {
            let (by_index, by_chance) = (at(end, 0.0)?, at(gamma, side * margin)?);
            collected(value.iter().enumerate().map(|(i, &centre)| {
                let spread = (by_index[i] / centre)
                    .ln()
                    .hypot((by_chance[i] / centre).ln());
                let bound = match centre > 0.0 && centre.is_finite() {
                    true => centre * (side * spread).exp(),
                    false => by_index[i],
                };
                if bound > self.most(i) {
                    self.most(i)
                } else {
                    bound
                }
            }))
        };
        Ok(Prices {
            lower: bound(lower, -1.0)?,
            upper: bound(upper, 1.0)?,
            value,
        })
    }
}

/// What some falling losses, each with a count, would have cost each layer in all.
pub fn burning_cost(losses: &[f64], counts: Option<&[f64]>, layers: &[Layer]) -> Result<Vec<f64>> {
    collected(layers.iter().map(|&Layer { retention, limit }| {
        let reaching = losses
            .iter()
            .take_while(|&&loss| loss > retention)
            .enumerate();
        let paid = |(at, loss): (usize, &f64)| {
            counts.map_or(1.0, |own| own[at]) * limit.min(loss - retention)
        };
        reaching.map(paid).fold(0.0, |total, paid| total + paid)
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// A tenth of the losses exceed 100, and above that the survival function falls as x⁻².
    #[test]
    fn a_pareto_tail_gives_the_textbook_prices() {
        let (gamma, threshold, retention, limit) = (0.5, 100.0, 200.0, 300.0);
        let price = |measure: Measure| measure.of(&Pareto { gamma, threshold }, 0.1f64.ln());
        assert_close(
            price(Measure::Quantile(vec![0.999])).unwrap()[0],
            1000.0,
            1e-12,
        );
        assert_close(
            price(Measure::Probability(vec![500.0])).unwrap()[0],
            0.004,
            1e-12,
        );
        let premium = price(Measure::Premium(vec![Layer { retention, limit }]));
        assert_close(premium.unwrap()[0], 3.0, 1e-12);
    }
}
