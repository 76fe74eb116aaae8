//! The steps from a dated book to next year's losses.

use crate::fit::severity::{fit_severity, Request, SeverityFit};
use crate::law::band::Band;
use crate::losses::book::{Entry, Resolution};
use crate::numeric::cholesky::dot;
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::years::hazard::SizeHazard;
use crate::years::posterior::{Drift, Posterior, RateDraw};
use crate::years::settings::SPLIT;
use crate::years::year::{merged, reported_share, reporting_points, Year};
use crate::Result;

pub struct Outlook {
    /// Next year's mean number of losses above the lowest reporting point, for one of exposure.
    pub rate: Interval<f64>,
    pub draws: Vec<RateDraw>,
    /// For each past year, the fitted number of claims reported.
    pub expected: Vec<f64>,
    /// The share of next year's losses that the last year's reporting points would let through.
    pub next_share: f64,
    pub drift: Drift,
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

/// An error in the trend in size stretches a law away from its reporting point, unless it is
/// Pareto there. `margin` is half the width of the interval of the whole stretch.
fn widen_band(band: &mut Band, hazard: &SizeHazard, margin: f64, maximum: f64) -> Result<()> {
    let stretch = |log_loss: f64| {
        let lowest = hazard.at_reporting_point();
        margin * (1.0 - lowest / hazard.at(log_loss).max(lowest))
    };
    let centre = band.estimate.clone();
    let law = centre.law()?;
    for (side, edge) in [(-1.0, &mut band.lower), (1.0, &mut band.upper)] {
        for (log_loss, &cum_hazard) in edge.log_losses.iter_mut().zip(&edge.cum_hazards) {
            let estimate = law.log_loss_at(cum_hazard);
            *log_loss = (estimate + side * (*log_loss - estimate).hypot(stretch(estimate)))
                .min(maximum.ln());
        }
    }
    Ok(())
}

fn widen_all(fit: &mut SeverityFit, hazard: &SizeHazard, margin: f64, maximum: f64) -> Result<()> {
    widen_band(&mut fit.body, hazard, margin, maximum)?;
    let rising = |band: Band, floors: Interval<f64>| {
        band.zip(floors)
            .map(|(curve, floor)| curve.rising_from(floor))
    };
    fit.body = rising(std::mem::take(&mut fit.body), SIDES.map(|_| f64::MIN));
    let ends = fit.body.each().map(|curve| curve.last().log_loss);
    for tail in fit.families.iter_mut().chain([&mut fit.blend]) {
        widen_band(tail, hazard, margin, maximum)?;
        *tail = rising(std::mem::take(tail), ends);
    }
    Ok(())
}

/// The share of each year's losses that was reported, by the fitted law.
fn reported_shares(
    years: &[Year],
    points: &[Vec<Entry>],
    fit: &SeverityFit,
    trend: f64,
) -> Result<Vec<f64>> {
    let curve = fit.whole().estimate;
    let law = curve.law()?;
    let share = |(year, points): (&Year, &Vec<Entry>)| {
        // A loss that equals its point has reached it.
        let chance =
            |point: f64| (-law.cum_hazard_at((point * year.factor(trend)).ln() - 1e-9)).exp();
        reported_share(points, 0.0, chance)
    };
    Ok(years.iter().zip(points).map(share).collect())
}

/// `shares` are those of each year's losses that were reported.
pub fn outlook(years: &[Year], shares: &[f64], posterior: &Posterior, level: f64) -> Outlook {
    let claims: f64 = years.iter().map(Year::claims).sum();
    let exposed = |at: usize| years[at].exposure * shares[at];
    // The model of counts says how next year compares with the past. The fitted law sets the level,
    // so that its errors at the reporting points cancel in a price.
    let (path, counted) = (posterior.path(years), &posterior.counted_exposures);
    let mean_of_path = dot(&path, counted) / counted.iter().sum::<f64>();
    let flat = claims * mean_of_path
        / (0..years.len())
            .map(|at| exposed(at) * path[at])
            .sum::<f64>();
    let z = normal_margin(level);
    let around = |mean: f64, variance: f64| SIDES.map(|side| mean + side * z * variance.sqrt());
    let (slope, slope_variance) = posterior.free_slope;
    let (hazard, size) = (&posterior.hazard, posterior.size_trend);
    let gain = hazard.at_top() - posterior.counted_hazard;
    let rate = posterior.rate(level).map(|relative| flat * relative);
    Outlook {
        rate,
        draws: posterior.draws(rate.estimate),
        expected: (0..years.len())
            .map(|at| flat * exposed(at) * path[at])
            .collect(),
        next_share: shares[years.len() - 1],
        drift: posterior.drift(),
        size_trend: around(size, posterior.size_variance),
        is_split: hazard.plainness() > SPLIT,
        large_trend: around(
            slope + hazard.at_top() * size,
            slope_variance + gain * gain * posterior.size_variance,
        ),
        uneven: posterior.uneven(),
        relative: rate.estimate / flat * (-hazard.at_top() * size * posterior.middle).exp(),
    }
}

/// What the years say before a law is fitted to their losses.
pub struct Dated {
    points: Vec<Vec<Entry>>,
    pub posterior: Posterior,
}

impl Dated {
    /// `years` are in rising order, and hold some positive losses.
    pub fn of(years: &[Year], may_grow: bool) -> Self {
        let points = reporting_points(years);
        Self {
            posterior: Posterior::of(years, &points, may_grow),
            points,
        }
    }

    pub fn outlook(&self, years: &[Year], fit: &SeverityFit, level: f64) -> Result<Outlook> {
        let shares = reported_shares(years, &self.points, fit, self.posterior.size_trend)?;
        Ok(outlook(years, &shares, &self.posterior, level))
    }

    /// Adds the error of the trend in size to a fit's bands.
    pub fn widen(&self, fit: &mut SeverityFit, request: &Request) -> Result<()> {
        let posterior = &self.posterior;
        let margin =
            normal_margin(request.level) * posterior.size_variance.sqrt() * posterior.middle.abs();
        if margin > 0.0 {
            widen_all(fit, &posterior.hazard, margin, request.maximum)?;
        }
        Ok(())
    }
}

/// The severity is in the money of the year priced. Gives `None` if it cannot be fitted.
pub fn fit_dated(
    years: &[Year],
    request: &Request,
    resolution: &Resolution,
) -> Result<Option<(SeverityFit, Outlook)>> {
    // Amounts that are shares of a maximum do not grow with it.
    let dated = Dated::of(years, request.maximum == f64::INFINITY);
    let book = merged(
        years,
        dated.posterior.size_trend,
        request.maximum,
        resolution,
    )?;
    let Some(mut severity) = fit_severity(&book, request)? else {
        return Ok(None);
    };
    let outlook = dated.outlook(years, &severity, request.level)?;
    dated.widen(&mut severity, request)?;
    Ok(Some((severity, outlook)))
}
