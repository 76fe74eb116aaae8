//! A dated group's number of losses in the year priced, and what its years showed.

use crate::law::curve::Curve;
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::portfolio::band::{scores, DRAWS};
use crate::portfolio::group_law::{GroupLaw, DEVELOPMENT_STREAM};
use crate::portfolio::path::Projection;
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

impl Outlook {
    /// The paths say how next year compares with the past. The fitted `curve` sets the level, so
    /// that its errors at the reporting points cancel in a price.
    pub fn of(group: &GroupLaw, strata: &[Stratum], curve: &Curve) -> Result<Self> {
        let (effects, at, law) = (group.effects, group.group, curve.law()?);
        let (book, own, reporting) = (
            &effects.path,
            &effects.departures[at],
            &effects.reporting[at],
        );
        let (trend, floor) = (effects.size_trend.mean, reporting.log_floor);
        // A loss that equals its point has reached it.
        let chance = |log_loss: f64| match log_loss < floor - 1e-9 {
            true => (effects.cum_hazard(at, floor) - effects.cum_hazard(at, log_loss))
                .min(200.0)
                .exp(),
            false => (-law.cum_hazard_at(log_loss - 1e-9)).exp(),
        };
        let shares = reporting.shares(strata, trend, f64::NEG_INFINITY, chance);
        let exposed = |at: usize| {
            strata[at].exposure * shares[at] * effects.past_rate(strata[at].time) * own.past[at]
        };
        let exposed = Vec::from_iter((0..strata.len()).map(exposed));
        let past_rate = claims(strata) / exposed.iter().sum::<f64>();
        let mean = past_rate * book.next * own.next;

        // A group's own band has the error of its deductibles, but a borrowed one has not.
        let design = reporting.design_effect(strata[strata.len() - 1].log_factor(trend), chance);
        let by_chance = (1.0 + group.borrowed_share() * (design - 1.0)) / claims(strata);
        let of_development = group.completions.rate_variance();
        let errors = [
            (PATH_STREAM, book.variance),
            (group.stream + 4, own.variance + by_chance),
            (DEVELOPMENT_STREAM, of_development),
        ];
        let mut factors = vec![1.0; DRAWS];
        for (stream, variance) in errors {
            zip(&mut factors, scores(stream))
                .for_each(|(factor, score)| *factor *= (variance.sqrt() * score).exp());
        }
        let unit = mean * DRAWS as f64 / factors.iter().sum::<f64>();
        let noise_variance = (1.0 + book.noise) * (1.0 + own.noise) - 1.0;

        // The part of the paths' error that comes from the past years' own noise is one of number.
        let of_paths = book.variance + own.variance;
        let total: f64 = exposed.iter().sum();
        let unevenness: f64 = exposed.iter().map(|part| (part / total).powi(2)).sum();
        let of_noise =
            (book.projection.noise_variance + own.projection.noise_variance) * unevenness;
        let of_trend = (of_paths - of_noise).max(0.0);
        let lasting = |(stratum, own_past): (&Stratum, &f64)| {
            effects.past_rate(stratum.time) * own_past / (book.next * own.next)
        };

        let z = normal_margin(group.request.level);
        let around = |mean: f64, variance: f64| SIDES.map(|side| mean + side * z * variance.sqrt());
        let (size, free) = (effects.size_trend, effects.free_slope);
        let top = effects.tail_alpha(at);
        let (shared, apart) = (book.projection, own.projection);
        Ok(Self {
            rate: around(0.0, errors.iter().map(|error| error.1).sum()).map(|log| mean * log.exp()),
            draws: factors
                .iter()
                .map(|factor| RateDraw {
                    rate: unit * factor,
                    noise_variance,
                })
                .collect(),
            shared_noise: book.noise,
            lowest: reporting.floor,
            expected: exposed.iter().map(|exposed| past_rate * exposed).collect(),
            path: zip(strata, &own.past).map(lasting).collect(),
            variances: [by_chance + of_paths - of_trend, of_trend, of_development],
            next_share: shares[strata.len() - 1],
            projection: Projection {
                level_variance: shared.level_variance
                    + apart.level_variance
                    + by_chance
                    + of_development,
                slope: shared.slope + apart.slope,
                slope_variance: shared.slope_variance + apart.slope_variance,
                covariance: shared.covariance + apart.covariance,
                walk_variance: shared.walk_variance + apart.walk_variance,
                noise_variance: shared.noise_variance + apart.noise_variance,
            },
            size_trend: around(trend, size.variance),
            is_split: effects.size_visibility(at) > SPLIT,
            large_trend: around(
                free.mean + apart.slope + top * trend,
                free.variance
                    + apart.slope_variance
                    + (top - effects.alpha).powi(2) * size.variance,
            ),
            uneven: 1.0 - (1.0 - book.uneven) * (1.0 - (1.0 - group.share) * own.uneven),
            relative: book.next * own.next * (-top * trend * group.time).exp(),
        })
    }
}
