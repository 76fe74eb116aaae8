//! An exposure rating: each band's expected cost, spread over amounts by its curve.

use crate::law::curve::{log_below, Curve};
use crate::law::{Law, Layer};
use crate::profile::amounts::{amounts, curve, exact_caps, Amount};
use crate::profile::curves::ExposureCurve;
use crate::profile::policies::{merged, Merged, Policy};
use crate::runtime::memory::{collected, tabulated};
use crate::runtime::run::Run;
use crate::{Problem, Result};
use rayon::prelude::*;
use std::iter::zip;

/// The table starts at this share of the least mean loss, and has steps this wide in logs. It is
/// then right to about 0.03%.
const TABLE: (f64, f64) = (1e-4, 0.05);
/// With no limit, it ends this far past the greatest mean loss or cap, in logs.
const UNLIMITED_REACH: f64 = 20.0;
/// For the table, risks are alike if their curves' shapes and their log deductibles round alike, to
/// this.
const ALIKE: f64 = 0.01;
/// Sums run in chunks of so many risks, whatever the threads.
const CHUNK: usize = 1 << 13;

pub struct CappedRisk<'a> {
    curve: &'a ExposureCurve<'a>,
    deductible: f64,
    /// Before the deductible.
    largest: f64,
    /// What turns its curve's chances into losses a year.
    rate: f64,
}

impl<'a> CappedRisk<'a> {
    /// `cost` is that of a year's losses, after the deductible.
    pub fn new(curve: &'a ExposureCurve<'a>, cap: f64, deductible: f64, cost: f64) -> Self {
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

    fn set(&self) -> u32 {
        let log_deductible = match self.deductible > 0.0 {
            true => self.deductible.ln(),
            false => -1e3,
        };
        // The first takes 11 bits, and the second 18.
        let [shape, deductible] =
            [self.curve.shape(), log_deductible].map(|value| (value / ALIKE).round() as i32);
        ((shape << 18) + deductible) as u32
    }

    fn standing_for(&self, merged: &Merged) -> Self {
        let largest = match merged.cap == self.cap() {
            true => self.largest,
            false => merged.cap + self.deductible,
        };
        Self {
            largest,
            rate: merged.weight / self.curve.survival(self.deductible, largest),
            ..*self
        }
    }
}

/// As a `Law`, it is exact.
pub struct ExposureRating<'a> {
    risks: Vec<CappedRisk<'a>>,
    /// Each risk's losses a year, and their sum.
    pub rates: Vec<f64>,
    rate: f64,
}

impl<'a> ExposureRating<'a> {
    pub fn new(risks: Vec<CappedRisk<'a>>) -> Result<Self> {
        let rates = tabulated(risks.len(), |row| risks[row - 1].count(0.0))?;
        let chunks = rates.chunks(CHUNK).map(|chunk| chunk.iter().sum::<f64>());
        let rate = chunks.sum();
        Ok(Self { risks, rates, rate })
    }

    fn sum(&self, each: impl Fn(&CappedRisk) -> f64 + Sync) -> f64 {
        let of_chunk = |risks: &[CappedRisk]| risks.iter().fold(0.0, |sum, risk| sum + each(risk));
        let sums: Vec<f64> = self.risks.par_chunks(CHUNK).map(of_chunk).collect();
        sums.iter().sum()
    }

    /// The number of losses a year above an amount.
    pub fn count(&self, loss: f64) -> f64 {
        self.sum(|risk| match loss < risk.cap() {
            true => risk.count(loss),
            false => 0.0,
        })
    }

    pub fn largest(&self) -> f64 {
        self.risks.iter().map(CappedRisk::cap).fold(0.0, f64::max)
    }

    /// The same law as a curve, for a year's total and for a fit.
    pub fn tabulated(&self, run: &Run) -> Result<Curve> {
        let policies = tabulated(self.risks.len(), |row| Policy {
            set: self.risks[row - 1].set(),
            row: row as u32 - 1,
            cap: self.risks[row - 1].cap(),
        })?;
        let few = merged(policies, &self.rates);
        let risks = few.iter().map(|one| self.risks[one.row].standing_for(one));
        Self::new(collected(risks)?)?.tabulated_exactly(run)
    }

    fn tabulated_exactly(&self, run: &Run) -> Result<Curve> {
        let whole = Layer {
            retention: 0.0,
            limit: f64::INFINITY,
        };
        let means = Vec::from_iter(
            zip(&self.risks, &self.rates).map(|(risk, rate)| (risk.cost(&whole) / rate).ln()),
        );
        let log_caps = Vec::from_iter(self.risks.iter().map(|risk| log_below(risk.cap())));
        let caps = exact_caps(zip(&log_caps, &self.rates).map(|(&cap, &rate)| (cap, rate)));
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
            let within = zip(&self.risks, &log_caps).filter(|risk| amount.is_within(*risk.1));
            Ok(within
                .map(|(risk, _)| risk.count(amount.log_loss.exp()))
                .sum::<f64>()
                .ln())
        };
        let mut log_counts: Vec<f64> = amounts.par_iter().map(log_count).collect::<Result<_>>()?;
        log_counts[0] = self.rate.ln();
        Ok(curve(&amounts, |at| log_counts[at], top))
    }
}

impl Law for ExposureRating<'_> {
    fn threshold(&self) -> f64 {
        0.0
    }

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>> {
        collected(
            losses
                .iter()
                .map(|&loss| (self.count(loss) / self.rate).ln()),
        )
    }

    fn log_density(&self, _: &[f64]) -> Result<Vec<f64>> {
        Err(Problem::Invalid("an exposure rating is not scored"))
    }

    /// Halving the bits of a double finds a cap exactly.
    fn quantile(&self, log_chances: &[f64]) -> Result<Vec<f64>> {
        let (all, largest) = (self.rate, self.largest());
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
        let mean = |layer| self.sum(|risk| risk.cost(layer)) / self.rate;
        collected(layers.iter().map(mean))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_layers_add_up_to_the_cost_and_the_table_follows_them() {
        let curves = [2.0, 5.0].map(ExposureCurve::swiss_re);
        let risk = |at: usize, cap, cost| CappedRisk::new(&curves[at], cap, 0.02 * cap, cost);
        let risks = vec![risk(0, 100.0, 30.0), risk(1, 1000.0, 12.0)];
        let rating = ExposureRating::new(risks).unwrap();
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
