//! Laws above a threshold. Scores and prices know them only through one trait.

pub mod band;
pub mod curve;
pub mod family;
pub mod forecast;
pub mod functions;
pub mod pareto;
pub mod piecewise;
pub mod simulated;

use crate::numeric::quadrature::{between, beyond, log_tails};
use crate::numeric::roots::invert_falling;
use crate::runtime::memory::{collected, reserved};
use crate::Result;

/// Pays the part of a loss above `retention`, up to `limit`, which may be infinite.
#[derive(Debug, Clone, Copy)]
pub struct Layer {
    pub retention: f64,
    pub limit: f64,
}

impl Layer {
    /// min(max(loss − retention, 0), limit). Rounding does not move a loss off either end.
    pub fn pays(&self, loss: f64) -> f64 {
        const ROUNDING: f64 = 1e-13;
        match loss - self.retention {
            excess if excess < ROUNDING * self.retention => 0.0,
            _ if loss > (1.0 - ROUNDING) * (self.retention + self.limit) => self.limit,
            excess => excess,
        }
    }
}

/// The law of a loss that exceeds `threshold`, with survival function S. The methods take many
/// points at once, as each call may go back to R.
pub trait Law {
    fn threshold(&self) -> f64;

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>>;

    fn log_density(&self, losses: &[f64]) -> Result<Vec<f64>>;

    /// True where that is known. Otherwise the integral of S decides.
    fn has_infinite_mean(&self) -> bool {
        false
    }

    /// The loss that is exceeded with each chance.
    fn quantile(&self, log_chances: &[f64]) -> Result<Vec<f64>> {
        invert_falling(&|x| self.log_survival(x), log_chances, self.threshold())
    }

    /// The mean payment of each layer, which is the integral of S over it.
    fn layer(&self, layers: &[Layer]) -> Result<Vec<f64>> {
        let survival = |x: &[f64]| self.log_survival(x);
        let span = |layer: &Layer| match layer.limit.is_finite() {
            true => (layer.retention, f64::MAX.min(layer.retention + layer.limit)),
            false => (layer.retention, layer.retention),
        };
        let limited = between(&survival, [1.0], &collected(layers.iter().map(span))?)?;
        let mut starts = reserved(layers.len())?;
        if !self.has_infinite_mean() {
            let unlimited = layers.iter().filter(|layer| layer.limit.is_infinite());
            starts.extend(unlimited.map(|layer| layer.retention));
        }
        starts.sort_by(|a: &f64, b| b.total_cmp(a));
        let tails = log_tails(&survival, &starts)?;
        collected(layers.iter().zip(limited).map(|(layer, integral)| {
            if layer.limit.is_finite() {
                return integral.log(layer.retention).exp();
            }
            let at = starts.partition_point(|&start| start > layer.retention);
            tails.get(at).map_or(f64::INFINITY, |tail| tail.exp())
        }))
    }

    /// For each of some falling losses x, ∫ S and ∫ S² from x to the loss before it, relative to
    /// x S(x) and x S(x)². The first runs to infinity, and only its second integral is taken.
    /// `levels` is log S at the losses.
    fn strips(&self, losses: &[f64], levels: &[f64]) -> Result<Vec<[f64; 2]>> {
        const POWERS: [f64; 2] = [1.0, 2.0];
        let survival = |x: &[f64]| self.log_survival(x);
        let intervals = collected(losses.windows(2).map(|pair| (pair[1], pair[0])))?;
        let integrals = between(&survival, POWERS, &intervals)?;
        let [top] = beyond(&survival, 2.0, losses[0])?.relative_to(levels[0], [2.0]);
        collected((0..losses.len()).map(|at| match at {
            0 => [f64::NAN, top],
            _ => integrals[at - 1].relative_to(levels[at], POWERS),
        }))
    }
}
