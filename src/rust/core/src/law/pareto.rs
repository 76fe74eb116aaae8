//! The Pareto law, with survival (x / threshold)^(−1/γ).

use crate::law::{Law, Layer};
use crate::numeric::elementary::decayed;
use crate::runtime::memory::collected;
use crate::Result;

pub struct Pareto {
    pub gamma: f64,
    pub threshold: f64,
}

impl Pareto {
    fn level(&self, loss: f64) -> f64 {
        (self.threshold.ln() - loss.ln()) / self.gamma
    }
}

impl Law for Pareto {
    fn threshold(&self) -> f64 {
        self.threshold
    }

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>> {
        collected(losses.iter().map(|&loss| self.level(loss)))
    }

    fn log_density(&self, losses: &[f64]) -> Result<Vec<f64>> {
        collected((losses.iter()).map(|&loss| self.level(loss) - (self.gamma * loss).ln()))
    }

    fn quantile(&self, log_chances: &[f64]) -> Result<Vec<f64>> {
        collected((log_chances.iter()).map(|chance| self.threshold * (-self.gamma * chance).exp()))
    }

    fn layer(&self, layers: &[Layer]) -> Result<Vec<f64>> {
        collected(layers.iter().map(|&Layer { retention, limit }| {
            let span = match limit < retention {
                true => (limit / retention).ln_1p(),
                false => (retention / 2.0 + limit / 2.0).ln() - (retention / 2.0).ln(),
            };
            let growth = decayed((1.0 - self.gamma) / self.gamma, span);
            (retention.ln() + self.level(retention) + growth.ln()).exp()
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::functions::Functions;
    use crate::testing::assert_close;

    #[test]
    fn closed_forms_match_the_general_methods() {
        let layers = [(3.0, 1.0), (3.0, f64::INFINITY), (50.0, 1e4)];
        let layers = layers.map(|(retention, limit)| Layer { retention, limit });
        for gamma in [0.3, 1.0, 1.5] {
            let threshold = 2.0;
            let exact = Pareto { gamma, threshold };
            let survival = |x: &[f64]| exact.log_survival(x);
            let general = Functions::new(&survival, None, f64::NAN);
            let general = general.above(threshold).unwrap();
            let both = |law: &dyn Law| [law.layer(&layers), law.quantile(&[-0.5, -20.0])];
            for (a, b) in both(&exact).into_iter().zip(both(&general)) {
                (a.unwrap().into_iter().zip(b.unwrap()))
                    .for_each(|(a, b)| assert_close(a, b, 1e-9));
            }
        }
    }
}
