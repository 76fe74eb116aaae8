//! An exposure rating: each band's expected cost, spread over amounts by its curve.

use crate::law::curve::{log_below, Curve};
use crate::law::{Law, Layer};
use crate::profile::amounts::{amounts, curve, exact_caps, Amount};
use crate::profile::curves::ExposureCurve;
use crate::runtime::memory::collected;
use crate::runtime::run::Run;
use crate::{Problem, Result};
use rayon::prelude::*;

/// The table starts at this share of the least mean loss, and has steps this wide in logs. It is
/// then right to about 0.03%.
const TABLE: (f64, f64) = (1e-4, 0.05);
/// With no limit, it ends this far past the greatest mean loss or cap, in logs.
const UNLIMITED_REACH: f64 = 20.0;

pub struct CappedRisk<'a> {
    curve: ExposureCurve<'a>,
    deductible: f64,
    /// Before the deductible.
    largest: f64,
    /// What turns its curve's chances into losses a year.
    rate: f64,
}

impl<'a> CappedRisk<'a> {
    /// `cost` is that of a year's losses, after the deductible.
    pub fn new(curve: ExposureCurve<'a>, cap: f64, deductible: f64, cost: f64) -> Self {
        let largest = curve.largest(cap, deductible);
        Self {
            curve,
            deductible,
            largest,
            rate: cost / curve.cost(deductible, largest, largest),
        }
    }

    fn cap(&self) -> f64 {
        self.largest - self.deductible
    }

    /// Of losses above an amount that is within its cap.
    fn count(&self, loss: f64) -> f64 {
        self.rate
            * self
                .curve
                .survival((loss + self.deductible).min(self.largest), self.largest)
    }

    fn cost(&self, Layer { retention, limit }: &Layer) -> f64 {
        let from = retention + self.deductible;
        match from < self.largest {
            true => {
                self.rate
                    * self
                        .curve
                        .cost(from, (from + limit).min(self.largest), self.largest)
            }
            false => 0.0,
        }
    }

    pub fn rate(&self) -> f64 {
        self.count(0.0)
    }
}

/// As a `Law`, it is exact.
pub struct ExposureRating<'a>(pub Vec<CappedRisk<'a>>);

impl ExposureRating<'_> {
    /// The number of losses a year above an amount.
    pub fn count(&self, loss: f64) -> f64 {
        let within = self.0.iter().filter(|risk| loss < risk.cap());
        within.fold(0.0, |sum, risk| sum + risk.count(loss))
    }

    pub fn largest(&self) -> f64 {
        self.0.iter().map(CappedRisk::cap).fold(0.0, f64::max)
    }

    /// The same law as a curve, for a year's total and for a fit.
    pub fn tabulated(&self, run: &Run) -> Result<Curve> {
        let whole = Layer {
            retention: 0.0,
            limit: f64::INFINITY,
        };
        let means = Vec::from_iter(
            self.0
                .iter()
                .map(|risk| (risk.cost(&whole) / risk.rate()).ln()),
        );
        let log_caps = Vec::from_iter(self.0.iter().map(|risk| log_below(risk.cap())));
        let caps = exact_caps(
            log_caps
                .iter()
                .zip(&self.0)
                .map(|(&cap, risk)| (cap, risk.rate())),
        );
        let (start, top) = (
            means.iter().copied().fold(f64::MAX, f64::min) + TABLE.0.ln(),
            log_below(self.largest()),
        );
        let end =
            top.min(means.iter().chain(&caps).copied().fold(f64::MIN, f64::max) + UNLIMITED_REACH);
        let grid = Vec::from_iter(
            (0..((end - start) / TABLE.1) as u32).map(|at| start + f64::from(at) * TABLE.1),
        );
        let amounts = amounts(&grid, &caps, start, top);
        let log_count = |amount: &Amount| {
            run.check()?;
            let within = self
                .0
                .iter()
                .zip(&log_caps)
                .filter(|risk| amount.is_within(*risk.1));
            Ok(within
                .map(|(risk, _)| risk.count(amount.log_loss.exp()))
                .sum::<f64>()
                .ln())
        };
        let mut log_counts: Vec<f64> = amounts.par_iter().map(log_count).collect::<Result<_>>()?;
        log_counts[0] = self.count(0.0).ln();
        Ok(curve(&amounts, |at| log_counts[at], top))
    }
}

impl Law for ExposureRating<'_> {
    fn threshold(&self) -> f64 {
        0.0
    }

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>> {
        let all = self.count(0.0);
        collected(losses.iter().map(|&loss| (self.count(loss) / all).ln()))
    }

    fn log_density(&self, _: &[f64]) -> Result<Vec<f64>> {
        Err(Problem::Invalid("an exposure rating is not scored"))
    }

    /// Halving the bits of a double finds a cap exactly.
    fn quantile(&self, log_chances: &[f64]) -> Result<Vec<f64>> {
        let (all, largest) = (self.count(0.0), self.largest());
        collected(log_chances.iter().map(|log_chance| {
            let (mut low, mut high) = (0, largest.to_bits());
            while low < high {
                let middle = low + (high - low) / 2;
                match self.count(f64::from_bits(middle)) <= all * log_chance.exp() {
                    true => high = middle,
                    false => low = middle + 1,
                }
            }
            f64::from_bits(high)
        }))
    }

    fn layer(&self, layers: &[Layer]) -> Result<Vec<f64>> {
        let all = self.count(0.0);
        collected(
            layers
                .iter()
                .map(|layer| self.0.iter().map(|risk| risk.cost(layer)).sum::<f64>() / all),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_layers_add_up_to_the_cost_and_the_table_follows_them() {
        let risk =
            |c, cap, cost| CappedRisk::new(ExposureCurve::swiss_re(c), cap, 0.02 * cap, cost);
        let rating = ExposureRating(vec![risk(2.0, 100.0, 30.0), risk(5.0, 1000.0, 12.0)]);
        let layers = [(0.0, 50.0), (50.0, 200.0), (250.0, 1e9)]
            .map(|(retention, limit)| Layer { retention, limit });
        let costs = rating.layer(&layers).unwrap();
        assert_close(rating.count(0.0) * costs.iter().sum::<f64>(), 42.0, 1e-12);
        let table = rating.tabulated(&Run::default()).unwrap();
        for (tabulated, exact) in table
            .law()
            .unwrap()
            .layer(&layers)
            .unwrap()
            .into_iter()
            .zip(costs)
        {
            assert_close(tabulated, exact, 1e-3);
        }
        assert_eq!(rating.quantile(&[-50.0]).unwrap(), [980.0]);
    }
}
