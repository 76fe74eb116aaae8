//! The size of a loss, with what is known of its error.

use crate::law::band::Band;
use crate::law::pareto::Pareto;
use crate::law::Law;
use crate::numeric::interval::{Interval, SIDES};
use crate::price::measure::Measure;
use crate::profile::exposure_rating::ExposureRating;
use crate::runtime::memory::{collected, filled};
use crate::Result;

pub trait Severity {
    /// A measure at each of its levels. `log_chance` is that of a loss having this law at all.
    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>>;

    /// The same with no interval, which may be quicker.
    fn estimate(&self, measure: Measure, log_chance: f64) -> Result<Vec<f64>> {
        Ok(self.measure(measure, log_chance)?.estimate)
    }
}

/// A law that is taken as known has no interval, so its ends are NaN.
impl Severity for &dyn Law {
    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>> {
        let estimate = measure.of(*self, log_chance)?;
        Ok(Interval {
            lower: filled(estimate.len(), f64::NAN)?,
            upper: filled(estimate.len(), f64::NAN)?,
            estimate,
        })
    }
}

impl<S: Severity + ?Sized> Severity for Box<S> {
    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>> {
        S::measure(self, measure, log_chance)
    }
}

impl Severity for Pareto {
    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>> {
        (self as &dyn Law).measure(measure, log_chance)
    }
}

impl Severity for Band {
    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>> {
        (self.each()).try_map(|curve| measure.of(&curve.law()?.above(0.0), log_chance))
    }
}

/// An exposure rating, with half the width of the interval of the log of any chance by it.
impl Severity for (&ExposureRating<'_>, f64) {
    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>> {
        let mut prices = match measure {
            // These are in proportion to the chance, so the risks are summed once.
            Measure::Probability(_) | Measure::Premium(_) => {
                let values = measure.of(self.0, log_chance)?;
                SIDES.try_map(|side| collected(values.iter().map(|v| v * (side * self.1).exp())))?
            }
            _ => SIDES.try_map(|side| measure.of(self.0, log_chance + side * self.1))?,
        };
        if let Measure::Probability(_) = measure {
            prices
                .upper
                .iter_mut()
                .for_each(|chance| *chance = chance.min(1.0));
        }
        // More losses past a cap would pass for larger ones.
        if let Measure::Shortfall(_) = measure {
            prices
                .upper
                .iter_mut()
                .for_each(|mean| *mean = mean.min(self.0.largest()));
        }
        Ok(prices)
    }
}

/// A Pareto tail whose index and chance are estimated.
pub struct EstimatedPareto {
    pub gamma: Interval<f64>,
    pub threshold: f64,
    /// Half the width of the interval of the log chance.
    pub margin: f64,
}

/// An end of an interval, from the ends that two independent errors would each give alone. Their
/// effects are joined in logs and in squares. `side` is 1 for the upper end, and −1 for the lower.
pub fn joint_end(estimate: f64, first: f64, second: f64, side: f64) -> f64 {
    match estimate > 0.0 && estimate.is_finite() {
        true => estimate * (side * (first / estimate).ln().hypot((second / estimate).ln())).exp(),
        false => first,
    }
}

impl Severity for EstimatedPareto {
    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>> {
        let threshold = self.threshold;
        let with = |gamma, shift: f64| measure.of(&Pareto { gamma, threshold }, log_chance + shift);
        let estimate = with(self.gamma.estimate, 0.0)?;
        let ends = |gamma: f64, side: f64| {
            let by_index = with(gamma, 0.0)?;
            let by_chance = with(self.gamma.estimate, side * self.margin)?;
            collected((0..estimate.len()).map(|at| {
                match joint_end(estimate[at], by_index[at], by_chance[at], side) {
                    end if end > measure.most(at) => measure.most(at),
                    end => end,
                }
            }))
        };
        Ok(Interval {
            lower: ends(self.gamma.lower, -1.0)?,
            upper: ends(self.gamma.upper, 1.0)?,
            estimate,
        })
    }
}
