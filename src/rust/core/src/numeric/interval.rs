//! An estimate between the ends of its interval.

use crate::Result;
use statrs::distribution::{ContinuousCDF, Normal};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Interval<T> {
    pub lower: T,
    pub estimate: T,
    pub upper: T,
}

/// The direction of each part from the estimate.
pub const SIDES: Interval<f64> = Interval {
    lower: -1.0,
    estimate: 0.0,
    upper: 1.0,
};

/// The half-width of a normal interval, in standard errors.
pub fn normal_margin(level: f64) -> f64 {
    Normal::standard().inverse_cdf((1.0 + level) / 2.0)
}

impl<T> Interval<T> {
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Interval<U> {
        Interval {
            lower: f(self.lower),
            estimate: f(self.estimate),
            upper: f(self.upper),
        }
    }

    pub fn try_map<U>(self, mut f: impl FnMut(T) -> Result<U>) -> Result<Interval<U>> {
        Ok(Interval {
            lower: f(self.lower)?,
            estimate: f(self.estimate)?,
            upper: f(self.upper)?,
        })
    }

    pub fn zip<U>(self, other: Interval<U>) -> Interval<(T, U)> {
        Interval {
            lower: (self.lower, other.lower),
            estimate: (self.estimate, other.estimate),
            upper: (self.upper, other.upper),
        }
    }

    /// The upper end for a positive `direction`, and otherwise the lower.
    pub fn end_towards(&self, direction: f64) -> &T {
        match direction > 0.0 {
            true => &self.upper,
            false => &self.lower,
        }
    }

    pub fn each(&self) -> Interval<&T> {
        Interval {
            lower: &self.lower,
            estimate: &self.estimate,
            upper: &self.upper,
        }
    }
}
