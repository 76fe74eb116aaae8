//! Quantiles, chances and premiums per loss, from a law and the chance of exceeding its threshold.

use crate::law::{Law, Layer};
use crate::runtime::memory::collected;
use crate::Result;

/// What is asked of a law, with the levels at which it is taken.
#[derive(Clone, Copy)]
pub enum Measure<'a> {
    /// At chances of not being exceeded.
    Quantile(&'a [f64]),
    /// The mean loss beyond each quantile.
    Shortfall(&'a [f64]),
    Probability(&'a [f64]),
    Premium(&'a [Layer]),
}

impl Measure<'_> {
    pub fn of(&self, law: &dyn Law, log_chance: f64) -> Result<Vec<f64>> {
        match *self {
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
                let quantiles = Self::Quantile(probs).of(law, log_chance)?;
                let above = |&quantile: &f64| Layer {
                    retention: quantile.min(1e300),
                    limit: f64::INFINITY,
                };
                let layers = collected(quantiles.iter().map(above))?;
                let costs = Measure::Premium(&layers).of(law, log_chance)?;
                collected((0..probs.len()).map(|at| quantiles[at] + costs[at] / (1.0 - probs[at])))
            }
        }
    }

    /// The greatest value that it can take at a level.
    pub fn most(&self, at: usize) -> f64 {
        match self {
            Self::Quantile(_) | Self::Shortfall(_) => f64::INFINITY,
            Self::Probability(_) => 1.0,
            Self::Premium(layers) => layers[at].limit,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::pareto::Pareto;
    use crate::testing::assert_close;

    /// A tenth of the losses exceed 100, and above that the survival function falls as x⁻².
    #[test]
    fn a_pareto_tail_gives_the_textbook_prices() {
        let (gamma, threshold, retention, limit) = (0.5, 100.0, 200.0, 300.0);
        let law = Pareto { gamma, threshold };
        let price = |measure: Measure| measure.of(&law, 0.1f64.ln()).unwrap()[0];
        assert_close(price(Measure::Quantile(&[0.999])), 1000.0, 1e-12);
        assert_close(price(Measure::Shortfall(&[0.999])), 2000.0, 1e-12);
        assert_close(price(Measure::Probability(&[500.0])), 0.004, 1e-12);
        let layers = [Layer { retention, limit }];
        assert_close(price(Measure::Premium(&layers)), 3.0, 1e-12);
    }
}
