//! A law for each claim.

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
