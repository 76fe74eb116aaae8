//! Weighs the market against the claims, by credibility: its alpha, or its exposure rating.
//!
//! The pull is limited, as by Efron and Morris (1971), so a view that the claims contradict gives
//! way.

use crate::numeric::interval::normal_margin;
use crate::portfolio::priors::VIEW_PULL;

/// The level of a range of alpha, and of the test against the claims.
pub const VIEW_LEVEL: f64 = 0.95;

/// What each says of one quantity, in logs.
#[derive(Clone, Copy)]
pub struct Opinions {
    /// The market's value less the claims'.
    pub gap: f64,
    pub claims_variance: f64,
    pub market_variance: f64,
}

impl Opinions {
    /// The gap in standard errors.
    fn surprise(&self) -> f64 {
        self.gap.abs() / (self.claims_variance + self.market_variance).sqrt()
    }

    /// How much of the way to the market's value the estimate goes. The share 1 − this of the
    /// claims' variance is left.
    pub fn weight(&self) -> f64 {
        let credibility = self.claims_variance / (self.claims_variance + self.market_variance);
        credibility / (self.surprise() / VIEW_PULL).max(1.0)
    }

    pub fn conflict(&self) -> bool {
        self.surprise() > normal_margin(VIEW_LEVEL)
    }
}
