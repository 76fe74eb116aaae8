//! The Hill estimator at every k.

use crate::memory::tabulated;
use crate::tail::Tail;
use crate::Result;

/// Running totals of Zⱼ = j log(Yⱼ / Y₍j+1₎). Under a Pareto tail the Zⱼ are independent and
/// exponential with mean γ. They are never negative, so nothing cancels at any scale.
pub struct Hill {
    totals: Vec<f64>,
}

impl Hill {
    pub fn new(tail: &Tail) -> Result<Self> {
        let mut totals = tabulated(tail.depth(), |j| j as f64 * tail.spacing(j))?;
        let mut sum = 0.0;
        for total in &mut totals {
            sum += *total;
            *total = sum;
        }
        Ok(Self { totals })
    }

    /// Z₁ + … + Z_k, which is the sum of the k log ratios.
    pub fn total(&self, k: usize) -> f64 {
        k.checked_sub(1).map_or(0.0, |index| self.totals[index])
    }

    /// H_k, the mean of the k log ratios.
    pub fn at(&self, k: usize) -> f64 {
        self.total(k) / k as f64
    }
}
