//! Poisson counts whose log rate is a level, a trend, a random walk and each year's own noise.
//! Each choice of their variances is fitted by Laplace's method, and has its evidence.

use crate::numeric::cholesky::{dot, Cholesky};
use crate::numeric::newton::{climb, Ascent};
use crate::portfolio::priors::LEVEL_SD;

/// The search for the mode ends within a ten-thousandth of a standard error.
const LEAST_GAIN: f64 = 1e-8;

#[derive(Clone)]
pub struct Counts {
    /// Years before the one priced, as negative numbers.
    pub times: Vec<f64>,
    pub counts: Vec<f64>,
    /// The log of what a rate of 1 would bring in each year.
    pub offsets: Vec<f64>,
}

/// The variances of the three parts.
#[derive(Debug, Clone, Copy, Default)]
pub struct Variances {
    pub slope: f64,
    pub walk: f64,
    pub noise: f64,
}

/// What one choice says of the lasting log rate in the year priced, and of its trend.
#[derive(Debug, Clone, Default)]
pub struct Forecast {
    pub variances: Variances,
    pub log_evidence: f64,
    pub level: f64,
    pub level_variance: f64,
    pub slope: f64,
    pub slope_variance: f64,
    pub covariance: f64,
    /// The lasting log rate in each past year.
    pub path: Vec<f64>,
    /// Their covariances with the slope, if there is one.
    pub path_covariances: Vec<f64>,
}

impl Variances {
    /// From the sds of the slope, the walk and the noise.
    pub fn of(sds: [f64; 3]) -> Self {
        let [slope, walk, noise] = sds.map(|sd| sd * sd);
        Self { slope, walk, noise }
    }
}

impl Forecast {
    /// The same, once more is known of the slope.
    pub fn with_slope(&self, slope: f64, slope_variance: f64) -> Self {
        let known = self.slope_variance.max(f64::MIN_POSITIVE);
        let (change, on_level) = ((slope - self.slope) / known, self.covariance / known);
        let path = self.path.iter().zip(&self.path_covariances);
        Self {
            level: self.level + self.covariance * change,
            level_variance: self.level_variance
                + on_level * on_level * (slope_variance - self.slope_variance),
            covariance: on_level * slope_variance,
            path: path
                .map(|(level, covariance)| level + covariance * change)
                .collect(),
            path_covariances: Vec::new(),
            slope,
            slope_variance,
            ..*self
        }
    }
}

/// The normal law that stands for the posterior of the log rates.
struct Mode {
    /// The Poisson sds of the counts, and the factor of the identity plus the covariance
    /// scaled by them.
    sds: Vec<f64>,
    factor: Cholesky,
}

impl Mode {
    /// The squared length of this is the variance that the counts take from something whose
    /// covariances with the log rates are given.
    fn explained(&self, covariances: &[f64]) -> Vec<f64> {
        self.factor.forward(
            covariances
                .iter()
                .zip(&self.sds)
                .map(|(c, sd)| c * sd)
                .collect(),
        )
    }
}

impl Counts {
    /// The log of the rate that fits all years alike.
    pub fn flat_level(&self) -> f64 {
        let exposure: f64 = self.offsets.iter().map(|offset| offset.exp()).sum();
        (self.counts.iter().sum::<f64>().max(0.5) / exposure).ln()
    }

    /// The log rates are `flat`, plus the prior covariance times `dual`.
    fn ascent(&self, covariance: &[Vec<f64>], flat: f64, dual: &[f64]) -> Ascent<Mode> {
        let size = self.times.len();
        let times_covariance =
            |values: &[f64]| Vec::from_iter(covariance.iter().map(|row| dot(row, values)));
        let log_rates = times_covariance(dual);
        let log_mean = |at: usize| (flat + self.offsets[at] + log_rates[at]).clamp(-200.0, 200.0);
        let sds = Vec::from_iter((0..size).map(|at| (log_mean(at) / 2.0).exp()));
        let factor = Cholesky::of_entries(size, |i, j| sds[i] * covariance[i][j] * sds[j]);
        let surplus =
            Vec::from_iter((0..size).map(|at| self.counts[at] - sds[at] * sds[at] - dual[at]));
        let solved =
            factor.backward(factor.forward((0..size).map(|at| surplus[at] / sds[at]).collect()));
        let step = Vec::from_iter((0..size).map(|at| solved[at] * sds[at]));
        let log_likelihood = |at: usize| self.counts[at] * log_mean(at) - sds[at] * sds[at];
        Ascent {
            height: (0..size).map(log_likelihood).sum::<f64>() - dot(dual, &log_rates) / 2.0,
            gain: dot(&times_covariance(&step), &surplus),
            step,
            found: Mode { sds, factor },
        }
    }

    pub fn forecast(&self, variances: Variances) -> Forecast {
        let (times, flat) = (&self.times, self.flat_level());
        let middle = times.iter().sum::<f64>() / times.len() as f64;
        // The walk starts at the earliest time, which may be that of the year priced.
        let first = times[0].min(0.0);
        let lasting = |a: f64, b: f64| {
            LEVEL_SD.powi(2)
                + variances.slope * (a - middle) * (b - middle)
                + variances.walk * (a.min(b) - first)
        };
        let with = |a: f64| times.iter().map(|&b| lasting(a, b)).collect::<Vec<f64>>();
        let mut covariance: Vec<Vec<f64>> = times.iter().map(|&time| with(time)).collect();
        (0..times.len()).for_each(|at| covariance[at][at] += variances.noise);
        let at = |dual: &[f64]| self.ascent(&covariance, flat, dual);
        let (
            dual,
            Ascent {
                height,
                found: mode,
                ..
            },
        ) = climb(vec![0.0; times.len()], LEAST_GAIN, at);
        let with_slope: Vec<f64> = times
            .iter()
            .map(|time| variances.slope * (time - middle))
            .collect();
        let (of_level, of_slope) = (mode.explained(&with(0.0)), mode.explained(&with_slope));
        let on_path =
            |(&time, prior): (&f64, &f64)| prior - dot(&mode.explained(&with(time)), &of_slope);
        Forecast {
            path_covariances: match variances.slope > 0.0 {
                true => times.iter().zip(&with_slope).map(on_path).collect(),
                false => Vec::new(),
            },
            variances,
            log_evidence: height - mode.factor.log_root(),
            level: flat + dot(&with(0.0), &dual),
            level_variance: (lasting(0.0, 0.0) - dot(&of_level, &of_level)).max(1e-12),
            slope: dot(&with_slope, &dual),
            slope_variance: (variances.slope - dot(&of_slope, &of_slope)).max(0.0),
            covariance: -variances.slope * middle - dot(&of_level, &of_slope),
            path: times
                .iter()
                .map(|&time| flat + dot(&with(time), &dual))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    const TIMES: [f64; 4] = [-4.0, -3.0, -2.0, -1.0];

    fn forecast(counts: &[f64], variances: Variances) -> Forecast {
        let (times, counts, offsets) = (TIMES.to_vec(), counts.to_vec(), vec![2f64.ln(); 4]);
        Counts {
            times,
            counts,
            offsets,
        }
        .forecast(variances)
    }

    #[test]
    fn a_level_alone_is_the_mean_rate_with_its_poisson_error() {
        let found = forecast(&[90.0, 0.0, 210.0, 100.0], Variances::default());
        assert_close(found.level.exp(), 50.0, 1e-6);
        assert_close(found.level_variance, 1.0 / 400.0, 1e-3);
    }

    #[test]
    fn a_slope_that_is_known_to_be_0_gives_the_fit_with_none() {
        let counts = [1000.0, 1050.0, 1020.0, 1100.0];
        let known = forecast(&counts, Variances::of([0.3, 0.05, 0.0])).with_slope(0.0, 0.0);
        let none = forecast(&counts, Variances::of([0.0, 0.05, 0.0]));
        assert_close(known.level, none.level, 1e-4);
        assert_close(known.path[0], none.path[0], 1e-4);
        assert_close(known.level_variance, none.level_variance, 1e-2);
    }

    #[test]
    fn counts_that_double_are_carried_on_by_a_trend_and_held_by_a_walk() {
        let counts = [1000.0, 2000.0, 4000.0, 8000.0];
        let (slope, walk) = (1.0, 1.0);
        let trending = forecast(
            &counts,
            Variances {
                slope,
                ..Variances::default()
            },
        );
        assert_close(trending.level.exp(), 8000.0, 1e-3);
        assert_close(trending.slope, 2f64.ln(), 1e-3);
        let walking = forecast(
            &counts,
            Variances {
                walk,
                ..Variances::default()
            },
        );
        assert_close(walking.level.exp(), 4000.0, 1e-3);
        assert_close(walking.level_variance, 1.0, 1e-3);
        assert!(trending.log_evidence > walking.log_evidence);
    }
}
