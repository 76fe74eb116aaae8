//! How the rate of losses moves over the years: the book's path, and each group's departure from
//! it.

use crate::numeric::cholesky::dot;
use crate::numeric::elementary::softmax;
use crate::portfolio::counts::{Counts, Forecast, Variances};
use crate::portfolio::priors::*;
use crate::regression::prior::{laplace_posterior, Evidence, Posterior};
use std::iter::zip;

/// Rounds of a fixed-point iteration that is settled to four digits well before.
const ROUNDS: usize = 30;

/// How the lasting log rate goes on after the year priced.
#[derive(Debug, Clone, Copy, Default)]
pub struct Projection {
    pub level_variance: f64,
    pub slope: f64,
    pub slope_variance: f64,
    pub covariance: f64,
    pub walk_variance: f64,
    pub noise_variance: f64,
}

impl Projection {
    /// Of the sum of two independent paths, whose level has a further variance.
    pub fn plus(&self, other: &Self, of_level: f64) -> Self {
        Self {
            level_variance: self.level_variance + other.level_variance + of_level,
            slope: self.slope + other.slope,
            slope_variance: self.slope_variance + other.slope_variance,
            covariance: self.covariance + other.covariance,
            walk_variance: self.walk_variance + other.walk_variance,
            noise_variance: self.noise_variance + other.noise_variance,
        }
    }
}

#[derive(Clone, Default)]
pub struct Path {
    /// Each past year's lasting rate over their mean, and the mean rate of the year priced over it.
    pub past: Vec<f64>,
    pub next: f64,
    /// The variance of the log of `next`, beyond the chance in the number of claims.
    pub variance: f64,
    /// The variance of that year's own rate around its mean, over the mean's square.
    pub noise: f64,
    pub projection: Projection,
    /// The chance that years vary more than slightly, around a trend.
    pub uneven: f64,
}

impl Path {
    pub fn level(years: usize) -> Self {
        Self {
            past: vec![1.0; years],
            next: 1.0,
            ..Self::default()
        }
    }

    fn of(counts: &Counts, forecasts: &[Forecast], weights: &[f64]) -> Self {
        let exposures = softmax(&counts.offsets);
        let relative = |forecast: &Forecast| {
            let top = forecast.path.iter().copied().fold(f64::MIN, f64::max);
            let rates = Vec::from_iter(forecast.path.iter().map(|level| (level - top).exp()));
            top + dot(&rates, &exposures).ln()
        };
        let mean = |f: &dyn Fn(&Forecast) -> f64| {
            zip(forecasts, weights)
                .map(|(one, weight)| weight * f(one))
                .sum::<f64>()
        };
        let ahead = (-counts.times[counts.times.len() - 1]).max(0.0);
        let by_chance = 1.0 / (counts.counts.iter().sum::<f64>().max(0.5) + LEVEL_SD.powi(-2));
        // Changes that are yet to come are part of next year's luck, not of doubt about its mean.
        let level = |one: &Forecast| Posterior {
            mean: one.level - relative(one) + one.variances.walk * ahead / 2.0,
            variance: (one.level_variance - one.variances.walk * ahead - by_chance).max(0.0),
        };
        let slope = |one: &Forecast| Posterior {
            mean: one.slope,
            variance: one.slope_variance,
        };
        let mixed = |f: &dyn Fn(&Forecast) -> Posterior| {
            Posterior::mixed(&Vec::from_iter(forecasts.iter().map(f)), weights)
        };
        let (next, trend) = (mixed(&level), mixed(&slope));
        let of_trend = mean(&|one| one.covariance.powi(2) / one.slope_variance.max(1e-300));
        let past = Vec::from_iter(
            (0..exposures.len()).map(|at| mean(&|one| one.path[at] - relative(one)).exp()),
        );
        let is_slight = |one: &Variances| one.walk <= WALKS[1].sd.powi(2) && one.noise == 0.0;
        Self {
            past: past
                .iter()
                .map(|rate| rate / dot(&past, &exposures))
                .collect(),
            next: (next.mean + of_trend / 2.0).exp(),
            variance: next.variance,
            noise: mean(&|one| (one.variances.noise + one.variances.walk * ahead).exp_m1()),
            projection: Projection {
                level_variance: next.variance + mean(&|one| one.variances.walk * ahead),
                slope: trend.mean,
                slope_variance: trend.variance,
                covariance: mean(&|one| {
                    one.covariance + (level(one).mean - next.mean) * (one.slope - trend.mean)
                }),
                walk_variance: mean(&|one| one.variances.walk),
                noise_variance: mean(&|one| one.variances.noise),
            },
            uneven: mean(&|one| f64::from(u8::from(!is_slight(&one.variances)))),
        }
    }
}

/// What each choice of variances forecasts, and its chance; and the slope with no prior leaning
/// towards none.
pub fn book_forecasts(counts: &Counts, may_trend: bool) -> (Vec<Forecast>, Vec<f64>, Posterior) {
    let (walks, slope) = if may_trend {
        (&WALKS[..], FREE_TREND)
    } else {
        (&WALKS[..1], 0.0)
    };
    let (mut forecasts, mut logs, mut slopes, mut free_logs) = (vec![], vec![], vec![], vec![]);
    for (walk, noise) in walks
        .iter()
        .flat_map(|walk| NOISES.map(|noise| (walk, noise)))
    {
        let mut forecast = counts.forecast(Variances::of([slope, walk.sd, noise.sd]));
        let mut log_weight = forecast.log_evidence + (walk.chance * noise.chance).ln();
        if !log_weight.is_finite() {
            continue;
        }
        let (mean, variance) = (forecast.slope, forecast.slope_variance);
        slopes.push(Posterior { mean, variance });
        free_logs.push(log_weight);
        if may_trend {
            // The wide normal prior is taken out again, and the true one put in.
            let variance = variance.max(1e-12);
            let precision = (1.0 / variance - FREE_TREND.powi(-2)).max(0.0);
            let (slope, log_evidence) = laplace_posterior(
                Evidence {
                    pull: mean / variance,
                    precision,
                },
                COUNT_TREND,
            );
            log_weight += log_evidence - (mean * mean / variance + variance.ln()) / 2.0;
            forecast = forecast.with_slope(slope.mean, slope.variance);
        }
        forecasts.push(forecast);
        logs.push(log_weight);
    }
    (
        forecasts,
        softmax(&logs),
        Posterior::mixed(&slopes, &softmax(&free_logs)),
    )
}

/// The book's path, and its free slope.
pub fn book_path(counts: &Counts, may_trend: bool) -> (Path, Posterior) {
    let (forecasts, chances, slope) = book_forecasts(counts, may_trend);
    (Path::of(counts, &forecasts, &chances), slope)
}

/// Each group's own path, from counts whose offsets hold the book's. A group that is most of the
/// book has made that path, and so has little room to leave it.
pub fn departures(groups: &[Counts], may_trend: bool) -> Vec<Path> {
    let count = |group: &Counts| group.counts.iter().sum::<f64>();
    let all: f64 = groups.iter().map(count).sum();
    let fit = |group: &Counts| {
        let room = (1.0 - count(group) / all).max(0.0).sqrt();
        let lasting = if may_trend { room } else { 0.0 };
        DEPARTURES.map(|([slope, walk, noise], _)| {
            group.forecast(Variances::of([
                lasting * slope,
                lasting * walk,
                room * noise,
            ]))
        })
    };
    let fits = Vec::from_iter(groups.iter().map(fit));
    let weights = |fits: &[Forecast], chances: &[f64]| {
        softmax(&Vec::from_iter(
            zip(fits, chances).map(|(fit, chance)| fit.log_evidence + chance.ln()),
        ))
    };
    let mut chances = DEPARTURES.map(|kind| kind.1);
    for _ in 0..ROUNDS {
        let mut found = DEPARTURES.map(|kind| DEPARTURE_GROUPS * kind.1);
        for own in &fits {
            zip(&mut found, weights(own, &chances)).for_each(|(sum, weight)| *sum += weight);
        }
        chances = found;
    }
    zip(groups, &fits)
        .map(|(group, own)| Path::of(group, own, &weights(own, &chances)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn growing(count: f64, slope: f64) -> Counts {
        let times = Vec::from_iter((-10..0).map(f64::from));
        Counts {
            counts: times
                .iter()
                .map(|time| count * (slope * time).exp())
                .collect(),
            offsets: vec![0.0; 10],
            times,
        }
    }

    /// Next year's rate over that of the counts' own line.
    fn next_rate(count: f64, slope: f64) -> f64 {
        let counts = growing(count, slope);
        book_path(&counts, true).0.next * counts.counts.iter().sum::<f64>() / 10.0 / count
    }

    #[test]
    fn a_clear_trend_is_followed_and_none_is_more_than_followed() {
        assert_close(next_rate(5000.0, 0.2), 1.0, 0.03);
        for count in [3.0, 30.0, 300.0] {
            let rates =
                Vec::from_iter((-10..10).map(|step| next_rate(count, 0.02 * f64::from(step))));
            // A step moves the line by 11%. The walks' weights shift too, and may add a little.
            let is_held = |pair: &[f64]| pair[1] < 1.01 * pair[0];
            assert!(rates.windows(2).all(is_held), "{count}");
            assert!(rates[..10].iter().all(|&rate| rate > 1.0), "{count}");
            assert!(rates[11..].iter().all(|&rate| rate < 1.0), "{count}");
        }
    }

    #[test]
    fn only_the_group_that_grows_leaves_the_path() {
        let paths = departures(
            &[growing(500.0, 0.15), growing(500.0, 0.0), growing(5.0, 0.0)],
            true,
        );
        assert_close(paths[0].projection.slope, 0.15, 0.1);
        assert_close(paths[1].next, 1.0, 0.01);
        assert_close(paths[2].next, 1.0, 0.03);
    }
}
