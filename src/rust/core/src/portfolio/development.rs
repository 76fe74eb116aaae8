//! The error that development adds. Each completed listing is fitted, and their spread is one more
//! error of the band and of the rate.

use crate::law::curve::Curve;
use crate::law::piecewise::Piecewise;
use crate::Result;

/// One group's fits to its completed listings: each a curve, and the log of next year's rate.
#[derive(Default)]
pub struct Completions(pub Vec<(Curve, f64)>);

/// Log losses are compared over this cumulative hazard, as a few listings give a jagged spread.
const SPAN: f64 = 0.6;

fn variance(values: impl Iterator<Item = f64>) -> f64 {
    let values = Vec::from_iter(values);
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / (values.len() as f64 - 1.0).max(1.0)
}

impl Completions {
    pub fn rate_variance(&self) -> f64 {
        variance(self.0.iter().map(|fit| fit.1))
    }

    /// The sd of the log loss at each knot. More development brings both more losses and larger
    /// ones, so this is the whole error in the number above an amount, less what the rate carries.
    pub fn sds(&self, knots: &[f64]) -> Result<Vec<f64>> {
        let laws: Vec<Piecewise> = self
            .0
            .iter()
            .map(|fit| fit.0.law())
            .collect::<Result<_>>()?;
        let of_rate = self.rate_variance();
        let sd = |&knot: &f64| {
            let rise = |law: &Piecewise| law.log_loss_at(knot + SPAN) - law.log_loss_at(knot);
            let index = laws.iter().map(rise).sum::<f64>() / (SPAN * laws.len() as f64);
            let moves = laws
                .iter()
                .zip(&self.0)
                .map(|(law, fit)| law.log_loss_at(knot) + index * fit.1);
            (variance(moves) - index * index * of_rate).max(0.0).sqrt()
        };
        Ok(knots.iter().map(sd).collect())
    }
}
