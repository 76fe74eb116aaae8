//! The number of losses at each amount, with its error. Where losses stop at caps, it is their
//! number that is in doubt, and not their amounts.

use crate::law::band::Band;
use crate::law::curve::Curve;
use crate::numeric::interval::SIDES;
use crate::profile::amounts::{curve, Amount};

#[derive(Clone)]
pub struct Exceedance {
    pub amounts: Vec<Amount>,
    /// No loss exceeds this log amount. It may be infinite.
    pub top: f64,
    pub log_counts: Vec<f64>,
    /// Of each of those, downwards and upwards.
    pub variances: Vec<[f64; 2]>,
}

impl Exceedance {
    /// Adds an independent error.
    pub fn widen(&mut self, variances: impl Fn(usize) -> [f64; 2]) {
        for (at, sums) in self.variances.iter_mut().enumerate() {
            let added = variances(at);
            // Where there is no loss, there is no error in their number.
            *sums = [0, 1].map(|side| {
                sums[side]
                    + if added[side].is_nan() {
                        0.0
                    } else {
                        added[side]
                    }
            });
        }
    }

    /// That of the number of all its losses.
    pub fn rate_variance(&self) -> f64 {
        (self.variances[0][0] + self.variances[0][1]) / 2.0
    }

    pub fn curve(&self) -> Curve {
        curve(&self.amounts, |at| self.log_counts[at], self.top)
    }

    /// The law of a loss, between edges that lie `margin` standard errors out. A price adds the
    /// rate's error to theirs, so they leave it out.
    pub fn band(&self, margin: f64) -> Band {
        let mut band = SIDES.map(|side| {
            let end = usize::from(side > 0.0);
            let sd = |at: usize| {
                (self.variances[at][end] - self.variances[0][end])
                    .max(0.0)
                    .sqrt()
            };
            curve(
                &self.amounts,
                |at| self.log_counts[at] + side * margin * sd(at),
                self.top,
            )
        });
        // With no top the last piece goes on for ever, and the edges must not cross there.
        let last = band.estimate.cum_hazards.len() - 1;
        let rise = |curve: &Curve| curve.cum_hazards[last] - curve.cum_hazards[last - 1];
        band.lower.cum_hazards[last] += (rise(&band.estimate) - rise(&band.lower)).max(0.0);
        band.upper.cum_hazards[last] -= (rise(&band.upper) - rise(&band.estimate)).max(0.0);
        band
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::amounts::amounts;
    use crate::testing::assert_close;

    #[test]
    fn the_band_has_what_the_rate_leaves_of_the_error() {
        let counts = Exceedance {
            amounts: amounts(&[0.0], &[], 0.0, 1.0),
            top: 1.0,
            log_counts: vec![3.0, 1.0],
            variances: vec![[0.09; 2], [0.25; 2]],
        };
        let band = counts.band(2.0);
        assert_close(band.lower.cum_hazards[1], 2.8, 1e-12);
        assert_close(band.upper.cum_hazards[1], 1.2, 1e-12);
    }
}
