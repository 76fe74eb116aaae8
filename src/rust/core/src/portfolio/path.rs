//! How the rate of losses moves over the years: the book's path, and each group's departure from it.

use crate::numeric::cholesky::dot;
use crate::numeric::elementary::shares;
use crate::portfolio::counts::{Counts, Forecast, Variances};
use crate::portfolio::priors::*;
use crate::portfolio::size_trend::LogRank;
use std::iter::zip;

/// Rounds of a fixed-point iteration that is settled to four digits well before.
const ROUNDS: usize = 30;

#[derive(Debug, Clone, Copy, Default)]
pub struct Estimate {
    pub mean: f64,
    pub variance: f64,
}

impl Estimate {
    /// Of a mixture.
    fn mixed(parts: &[Estimate], weights: &[f64]) -> Self {
        let mean: f64 = zip(parts, weights).map(|(part, weight)| weight * part.mean).sum();
        let square = |part: &Estimate| part.variance + (part.mean - mean).powi(2);
        let variance = zip(parts, weights).map(|(part, weight)| weight * square(part)).sum();
        Self { mean, variance }
    }
}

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
        let exposures = shares(&counts.offsets);
        let relative = |forecast: &Forecast| {
            let top = forecast.path.iter().copied().fold(f64::MIN, f64::max);
            let rates = Vec::from_iter(forecast.path.iter().map(|level| (level - top).exp()));
            top + dot(&rates, &exposures).ln()
        };
        let mean = |f: &dyn Fn(&Forecast) -> f64| zip(forecasts, weights).map(|(one, weight)| weight * f(one)).sum::<f64>();
        let ahead = (-counts.times[counts.times.len() - 1]).max(0.0);
        let by_chance = 1.0 / (counts.counts.iter().sum::<f64>().max(0.5) + LEVEL_SD.powi(-2));
        // Changes that are yet to come are part of next year's luck, not of doubt about its mean.
        let level = |one: &Forecast| Estimate {
            mean: one.level - relative(one) + one.variances.walk * ahead / 2.0,
            variance: (one.level_variance - one.variances.walk * ahead - by_chance).max(0.0),
        };
        let slope = |one: &Forecast| Estimate {
            mean: one.slope,
            variance: one.slope_variance,
        };
        let mixed = |f: &dyn Fn(&Forecast) -> Estimate| Estimate::mixed(&Vec::from_iter(forecasts.iter().map(f)), weights);
        let (next, trend) = (mixed(&level), mixed(&slope));
        let of_trend = mean(&|one| one.covariance.powi(2) / one.slope_variance.max(1e-300));
        let past = Vec::from_iter((0..exposures.len()).map(|at| mean(&|one| one.path[at] - relative(one)).exp()));
        let is_slight = |one: &Variances| one.walk <= WALKS[1].sd.powi(2) && one.noise == 0.0;
        Self {
            past: past.iter().map(|rate| rate / dot(&past, &exposures)).collect(),
            next: (next.mean + of_trend / 2.0).exp(),
            variance: next.variance,
            noise: mean(&|one| (one.variances.noise + one.variances.walk * ahead).exp_m1()),
            projection: Projection {
                level_variance: next.variance + mean(&|one| one.variances.walk * ahead),
                slope: trend.mean,
                slope_variance: trend.variance,
                covariance: mean(&|one| one.covariance + (level(one).mean - next.mean) * (one.slope - trend.mean)),
                walk_variance: mean(&|one| one.variances.walk),
                noise_variance: mean(&|one| one.variances.noise),
            },
            uneven: mean(&|one| f64::from(u8::from(!is_slight(&one.variances)))),
        }
    }
}

/// What the years say of the trends, with the losses brought to one money at `size_trend`.
pub struct Evidence {
    pub counts: Counts,
    pub sizes: LogRank,
    pub size_trend: f64,
    /// Pareto's α where counting starts: a trend in size brings this times as much of one in number.
    pub alpha: f64,
    /// The scale of the prior on the trend in size.
    pub size_scale: f64,
}

#[derive(Clone, Default)]
pub struct Trends {
    pub path: Path,
    pub size: Estimate,
    /// The counts' slope at the evidence's trend in size, with no prior leaning towards none.
    pub free_slope: Estimate,
}

impl Evidence {
    /// The trend in size, and the counts' slope. Each Laplace prior of scale b is taken as the normal
    /// one with variance b √(mean² + variance), which has the same pull.
    fn trends(&self, free: &Forecast) -> (Estimate, Estimate) {
        let (sizes, alpha, start) = (self.sizes, self.alpha, self.size_trend);
        let of_counts = (1.0 / free.slope_variance.max(1e-12) - FREE_TREND.powi(-2)).max(0.0);
        let count_pull = free.slope / free.slope_variance.max(1e-12) + of_counts * alpha * start;
        let size_pull = sizes.slope * (sizes.slope * start - sizes.score) / sizes.variance + alpha * count_pull;
        let scales = [self.size_scale.max(1e-9), COUNT_TREND];
        let mut priors = scales.map(|scale| scale * scale);
        let mut found = Default::default();
        for _ in 0..ROUNDS {
            let size = sizes.slope.powi(2) / sizes.variance + of_counts * alpha * alpha + 1.0 / priors[0];
            let (both, count) = (of_counts * alpha, of_counts + 1.0 / priors[1]);
            let determinant = size * count - both * both;
            let means = [count * size_pull - both * count_pull, size * count_pull - both * size_pull].map(|sum| sum / determinant);
            let variances = [count / determinant, size / determinant];
            priors = [0, 1].map(|at| scales[at] * (means[at].powi(2) + variances[at]).sqrt());
            let slope = Estimate {
                mean: means[1] + alpha * (means[0] - start),
                variance: variances[1] + alpha * (alpha * variances[0] - 2.0 * both / determinant),
            };
            let (mean, variance) = (means[0], variances[0]);
            found = (Estimate { mean, variance }, slope);
        }
        found
    }

    /// The walk and the noise are weighed with the slope left free, so that no index can move them.
    pub fn posterior(&self, may_trend: bool) -> Trends {
        let (walks, slope) = if may_trend { (&WALKS[..], FREE_TREND) } else { (&WALKS[..1], 0.0) };
        let choices = walks.iter().flat_map(|walk| NOISES.iter().map(move |noise| (walk, noise)));
        let (free, logs): (Vec<Forecast>, Vec<f64>) = choices
            .map(|(walk, noise)| {
                let forecast = self.counts.forecast(Variances::of([slope, walk.sd, noise.sd]));
                let log_weight = forecast.log_evidence + (walk.chance * noise.chance).ln();
                (forecast, log_weight)
            })
            .filter(|pair| pair.1.is_finite())
            .unzip();
        let weights = shares(&logs);
        if !may_trend {
            let path = Path::of(&self.counts, &free, &weights);
            return Trends { path, ..Trends::default() };
        }
        let (sizes, slopes): (Vec<Estimate>, Vec<Estimate>) = free.iter().map(|one| self.trends(one)).unzip();
        let forecasts = Vec::from_iter(zip(&free, slopes).map(|(one, slope)| one.with_slope(slope.mean, slope.variance)));
        let slope = |one: &Forecast| Estimate {
            mean: one.slope,
            variance: one.slope_variance,
        };
        Trends {
            path: Path::of(&self.counts, &forecasts, &weights),
            size: Estimate::mixed(&sizes, &weights),
            free_slope: Estimate::mixed(&Vec::from_iter(free.iter().map(slope)), &weights),
        }
    }
}

/// Each group's own path, from counts whose offsets hold the book's. A group that is most of the
/// book has made that path, and so has little room to leave it.
pub fn departures(groups: &[Counts], may_trend: bool) -> Vec<Path> {
    let count = |group: &Counts| group.counts.iter().sum::<f64>();
    let all: f64 = groups.iter().map(count).sum();
    let fit = |group: &Counts| {
        let room = (1.0 - count(group) / all).max(0.0).sqrt();
        let lasting = if may_trend { room } else { 0.0 };
        DEPARTURES.map(|([slope, walk, noise], _)| group.forecast(Variances::of([lasting * slope, lasting * walk, room * noise])))
    };
    let fits = Vec::from_iter(groups.iter().map(fit));
    let weights = |fits: &[Forecast], chances: &[f64]| {
        shares(&Vec::from_iter(zip(fits, chances).map(|(fit, chance)| fit.log_evidence + chance.ln())))
    };
    let mut chances = DEPARTURES.map(|kind| kind.1);
    for _ in 0..ROUNDS {
        let mut found = DEPARTURES.map(|kind| DEPARTURE_GROUPS * kind.1);
        for own in &fits {
            zip(&mut found, weights(own, &chances)).for_each(|(sum, weight)| *sum += weight);
        }
        chances = found;
    }
    zip(groups, &fits).map(|(group, own)| Path::of(group, own, &weights(own, &chances))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn growing(count: f64, slope: f64) -> Counts {
        let times = Vec::from_iter((-10..0).map(f64::from));
        Counts {
            counts: times.iter().map(|time| count * (slope * time).exp()).collect(),
            offsets: vec![0.0; 10],
            times,
        }
    }

    /// Next year's rate over that of the counts' own line, above a Pareto reporting point.
    fn next_rate(count: f64, slope: f64) -> f64 {
        let (counts, (score, variance)) = (growing(count, slope), (0.0, 1.0));
        let mean = counts.counts.iter().sum::<f64>() / 10.0;
        let evidence = Evidence {
            sizes: LogRank { score, slope: 0.0, variance },
            counts,
            size_trend: 0.0,
            alpha: 2.0,
            size_scale: SIZE_TREND,
        };
        evidence.posterior(true).path.next * mean / count
    }

    #[test]
    fn a_clear_trend_is_followed_and_none_is_more_than_followed() {
        assert_close(next_rate(5000.0, 0.2), 1.0, 0.03);
        for count in [3.0, 30.0, 300.0] {
            let rates = Vec::from_iter((-10..10).map(|step| next_rate(count, 0.02 * f64::from(step))));
            assert!(rates.windows(2).all(|pair| pair[1] < pair[0]), "{count}");
        }
    }

    #[test]
    fn only_the_group_that_grows_leaves_the_path() {
        let paths = departures(&[growing(500.0, 0.15), growing(500.0, 0.0), growing(5.0, 0.0)], true);
        assert_close(paths[0].projection.slope, 0.15, 0.1);
        assert_close(paths[1].next, 1.0, 0.01);
        assert_close(paths[2].next, 1.0, 0.03);
    }
}
