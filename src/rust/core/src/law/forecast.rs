//! A law for each claim.

use crate::losses::tail::Tail;
use crate::runtime::memory::{collected, filled};
use crate::Result;

/// Claims count from 0, largest first.
pub trait Forecast {
    /// For each threshold in turn, the log survival of each claim.
    fn log_survival_at(&self, claims: &[usize], thresholds: &[f64]) -> Result<Vec<f64>>;

    /// For each claim at its own amount.
    fn log_survival(&self, claims: &[usize], amounts: &[f64]) -> Result<Vec<f64>>;

    fn log_density(&self, claims: &[usize], amounts: &[f64]) -> Result<Vec<f64>>;

    /// False if it gives only the shape of the tail.
    fn has_weight(&self) -> bool;

    /// Whether the claims of each fold have one law.
    fn is_common(&self) -> bool;
}

/// The log survival of the first `count` claims at their truncation points.
pub fn entry_levels(forecast: &dyn Forecast, all: &Tail, count: usize) -> Result<Vec<f64>> {
    let mut levels = filled(count, 0.0)?;
    if all.is_truncated() {
        let claims: Vec<usize> = (0..count)
            .filter(|&at| all.truncation()[at] > 0.0)
            .collect();
        let points = collected(claims.iter().map(|&at| all.truncation()[at]))?;
        for (&at, level) in claims.iter().zip(forecast.log_survival(&claims, &points)?) {
            levels[at] = level;
        }
    }
    Ok(levels)
}
