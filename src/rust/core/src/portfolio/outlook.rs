//! A dated group's number of losses in the year priced, and what its years showed.

use crate::law::curve::Curve;
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::portfolio::band::{scores, DRAWS};
use crate::portfolio::group_law::{GroupLaw, DEVELOPMENT_STREAM};
use crate::portfolio::path::{Path, Projection};
use crate::portfolio::stratum::{claims, Stratum};
use crate::Result;
use std::iter::zip;

/// The stream of the draws of the book's path.
const PATH_STREAM: u64 = 2;

/// Past this `size_visibility()`, the trends in size and in number are printed apart.
const SPLIT: f64 = 0.8;

/// One of the equally likely values of next year's mean number of losses.
#[derive(Debug, Clone, Copy)]
pub struct RateDraw {
    pub rate: f64,
    /// Of the year's own rate around that, over its square.
    pub noise_variance: f64,
}

pub struct Outlook {
    /// Next year's mean number of losses above `lowest`.
    pub rate: Interval<f64>,
    pub draws: Vec<RateDraw>,
    /// The part of their noise variance that all groups share.
    pub shared_noise: f64,
    /// The lowest truncation point in the money of the year priced, by the user's index; or 0.
    pub lowest: f64,
    /// For each past year, the fitted number of claims reported.
    pub expected: Vec<f64>,
    /// For each past year, its lasting rate over that of the year priced.
    pub path: Vec<f64>,
    /// The variance of the log of `rate` that comes from number, from trend and from development.
    pub variances: [f64; 3],
    /// The share of next year's losses that the last year's reporting points would let through.
    pub next_share: f64,
    pub projection: Projection,
    /// The trend in amounts beyond the index, and whether it can be told from one in number.
    pub size_trend: Interval<f64>,
    pub is_split: bool,
    /// The trend in the number of large losses.
    pub large_trend: Interval<f64>,
    /// The chance that years vary more than Poisson counts around a trend.
    pub uneven: f64,
    /// Next year's rate of large losses over the past's, both at the user's index.
    pub relative: f64,
}

/// Each past year's share of the losses that is reported; and the variance of the log of their
/// number that chance gives. The fitted `curve` sets both, so that its errors at the points cancel
/// in a price.
fn reported_shares(group: &GroupLaw, strata: &[Stratum], curve: &Curve) -> Result<(Vec<f64>, f64)> {
    let (effects, at, law) = (group.effects, group.group, curve.law()?);
    let (reporting, floor) = (&effects.reporting[at], group.log_floor());
    // A loss that equals its point has reached it.
    let chance = |log_loss: f64| match log_loss < floor - 1e-9 {
        true => (effects.laws[at].cum_hazard(floor) - effects.laws[at].cum_hazard(log_loss))
            .min(200.0)
            .exp(),
        false => (-law.cum_hazard_at(log_loss - 1e-9)).exp(),
    };
    // A group's own band has the error of its deductibles, but a borrowed one has not.
    let design = reporting.design_effect(strata[strata.len() - 1].log_factor(), chance);
    let by_chance = (1.0 + group.borrowed_share() * (design - 1.0)) / claims(strata);
    Ok((
        reporting.shares(strata, f64::NEG_INFINITY, chance),
        by_chance,
    ))
}

/// Rates with a mean, from independent lognormal errors: each a stream and a variance.
fn rate_draws(mean: f64, errors: [(u64, f64); 3], noise_variance: f64) -> Vec<RateDraw> {
    let mut factors = vec![1.0; DRAWS];
    for (stream, variance) in errors {
        zip(&mut factors, scores(stream))
            .for_each(|(factor, score)| *factor *= (variance.sqrt() * score).exp());
    }
    let unit = mean * DRAWS as f64 / factors.iter().sum::<f64>();
    let draw = |factor: &f64| RateDraw {
        rate: unit * factor,
        noise_variance,
    };
    factors.iter().map(draw).collect()
}

/// The part of the paths' variance that is one of trend. What comes from the past years' own noise
/// is one of number.
fn trend_variance(paths: [&Path; 2], exposed: &[f64]) -> f64 {
    let total: f64 = exposed.iter().sum();
    let unevenness: f64 = exposed.iter().map(|part| (part / total).powi(2)).sum();
    let beyond_noise = |path: &Path| path.variance - path.projection.noise_variance * unevenness;
    paths.map(beyond_noise).iter().sum::<f64>().max(0.0)
}

impl Outlook {
    /// Gives it another `rate`. The mix of risks brings the variance of its log to `mixed`, and
    /// then any exposure rating to `last`.
    pub fn move_to(&mut self, rate: Interval<f64>, mixed: f64, last: f64) {
        let before: f64 = self.variances.iter().sum();
        self.variances[0] += mixed - before;
        self.variances = self.variances.map(|part| part * last / mixed);
        self.projection.level_variance = (self.projection.level_variance + last - before).max(0.0);
        let factor =
            |draw: &RateDraw| (draw.rate / self.rate.estimate).powf((last / before).sqrt());
        let factors = Vec::from_iter(self.draws.iter().map(factor));
        let unit = rate.estimate * DRAWS as f64 / factors.iter().sum::<f64>();
        zip(&mut self.draws, factors).for_each(|(draw, factor)| draw.rate = unit * factor);
        self.rate = rate;
    }

    /// The paths say how next year compares with the past, and the claims set the level.
    pub fn of(group: &GroupLaw, strata: &[Stratum], curve: &Curve) -> Result<Self> {
        let (effects, at) = (group.effects, group.group);
        let (book, own) = (&effects.path, &effects.departures[at]);
        let (shares, by_chance) = reported_shares(group, strata, curve)?;
        let past = Vec::from_iter(
            zip(strata, &own.past).map(|(year, own)| effects.past_rate(year.time) * own),
        );
        let exposed =
            Vec::from_iter((0..strata.len()).map(|at| strata[at].exposure * shares[at] * past[at]));
        let (past_rate, next) = (
            claims(strata) / exposed.iter().sum::<f64>(),
            book.next * own.next,
        );

        let (of_trend, of_development) = (
            trend_variance([book, own], &exposed),
            group.completions.rate_variance(),
        );
        let errors = [
            (PATH_STREAM, book.variance),
            (group.stream + 4, own.variance + by_chance),
            (DEVELOPMENT_STREAM, of_development),
        ];
        let z = normal_margin(group.request.level);
        let around = |mean: f64, variance: f64| SIDES.map(|side| mean + side * z * variance.sqrt());
        let (size, free, top) = (
            effects.sizes.trend,
            effects.free_slope,
            effects.tail_alpha(at),
        );
        Ok(Self {
            rate: around(0.0, errors.iter().map(|error| error.1).sum())
                .map(|log| past_rate * next * log.exp()),
            draws: rate_draws(
                past_rate * next,
                errors,
                (1.0 + book.noise) * (1.0 + own.noise) - 1.0,
            ),
            shared_noise: book.noise,
            lowest: effects.reporting[at].floor,
            expected: exposed.iter().map(|exposed| past_rate * exposed).collect(),
            path: past.iter().map(|rate| rate / next).collect(),
            variances: [
                by_chance + book.variance + own.variance - of_trend,
                of_trend,
                of_development,
            ],
            next_share: shares[strata.len() - 1],
            projection: book
                .projection
                .plus(&own.projection, by_chance + of_development),
            size_trend: around(size.mean, size.variance),
            is_split: effects.size_visibility(at) > SPLIT,
            large_trend: around(
                free.mean + own.projection.slope + top * size.mean,
                free.variance
                    + own.projection.slope_variance
                    + (top - effects.alpha).powi(2) * size.variance,
            ),
            uneven: 1.0 - (1.0 - book.uneven) * (1.0 - (1.0 - group.share) * own.uneven),
            relative: next * (-top * size.mean * group.time).exp(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_draws_have_the_mean_and_the_errors_add_in_logs() {
        let draws = rate_draws(40.0, [(2, 0.01), (12, 0.03), (3, 0.0)], 0.5);
        let mean =
            |of: fn(f64) -> f64| draws.iter().map(|draw| of(draw.rate)).sum::<f64>() / DRAWS as f64;
        assert_close(mean(|rate| rate), 40.0, 1e-12);
        assert_close(
            mean(|rate| rate.ln().powi(2)) - mean(f64::ln).powi(2),
            0.04,
            0.2,
        );
    }

    #[test]
    fn the_noise_of_four_even_years_is_a_quarter_of_one_and_no_trend() {
        let mut path = Path::level(4);
        (path.variance, path.projection.noise_variance) = (0.03, 0.08);
        assert_close(
            trend_variance([&path, &Path::level(4)], &[7.0; 4]),
            0.01,
            1e-12,
        );
    }
}
