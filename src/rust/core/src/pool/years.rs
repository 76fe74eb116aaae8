//! Dated groups share the book's trend in size and its path in number. Each then models what is
//! left of its own, which for a small group is little more than a level.

use crate::fit::severity::Request;
use crate::losses::book::{Book, Resolution};
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::pool::settings::OWN_TREND_CLAIMS;
use crate::pool::severity::{fit_pooled, PooledFit};
use crate::runtime::run::Run;
use crate::years::outlook::{outlook, Dated, Outlook};
use crate::years::year::{merged, Year};
use crate::Result;
use rayon::prelude::*;

fn claims(years: &[Year]) -> f64 {
    years.iter().map(Year::claims).sum()
}

/// Each year of all the groups together. A group's exposure counts by its claims for each unit.
fn whole_book(groups: &[Vec<Year>], resolution: &Resolution) -> Result<Vec<Year>> {
    let rate =
        |years: &Vec<Year>| claims(years) / years.iter().map(|year| year.exposure).sum::<f64>();
    let rates: Vec<f64> = groups.iter().map(rate).collect();
    let total: f64 = rates.iter().sum();
    let mut times: Vec<f64> = groups.iter().flatten().map(|year| year.time).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let year = |time: f64| {
        let parts: Vec<(&Year, f64)> = (groups.iter().zip(&rates))
            .filter_map(|(years, &rate)| Some((years.iter().find(|year| year.time == time)?, rate)))
            .collect();
        Ok(Year {
            time,
            exposure: parts
                .iter()
                .map(|(year, rate)| year.exposure * rate / total)
                .sum(),
            index: parts[0].0.index,
            book: Book::joined(parts.iter().map(|(year, _)| &year.book), resolution)?,
            open: parts.iter().map(|(year, _)| year.open).sum(),
        })
    };
    times.into_iter().map(year).collect()
}

/// What the groups take from the whole book.
struct Shared {
    dated: Dated,
    outlook: Outlook,
    /// Each year's time, and its lasting rate over next year's.
    path: Vec<(f64, f64)>,
    /// Of next year's log rate, beyond the chance in the number of claims.
    variance: f64,
}

fn log_variance(outlook: &Outlook) -> f64 {
    let logs = || outlook.draws.iter().map(|draw| draw.rate.ln());
    let mean = logs().sum::<f64>() / outlook.draws.len() as f64;
    logs().map(|log| (log - mean).powi(2)).sum::<f64>() / outlook.draws.len() as f64
}

impl Shared {
    fn of(years: &[Year], request: &Request) -> Self {
        let dated = Dated::of(years, request.maximum == f64::INFINITY);
        // Only its relative figures are used, and they need no fitted law.
        let outlook = outlook(
            years,
            &vec![1.0; years.len()],
            &dated.posterior,
            request.level,
        );
        let next = dated.posterior.rate(request.level).estimate;
        let path = years.iter().zip(dated.posterior.path(years));
        Self {
            path: path.map(|(year, rate)| (year.time, rate / next)).collect(),
            variance: (log_variance(&outlook) - 1.0 / claims(years)).max(0.0),
            dated,
            outlook,
        }
    }

    /// A group's years, with the book's trend in its index and the book's path in its exposure.
    fn adjusted(&self, years: &[Year]) -> Vec<Year> {
        let adjusted = |year: &Year| Year {
            exposure: year.exposure
                * self.path[self.path.partition_point(|step| step.0 < year.time)].1,
            index: year.factor(self.dated.posterior.size_trend),
            book: year.book.clone(),
            ..*year
        };
        years.iter().map(adjusted).collect()
    }

    /// Puts the book's trends, and their errors, back into a group's outlook.
    fn restored(&self, mut own: Outlook, level: f64) -> Outlook {
        let (book, mean) = (&self.outlook, own.rate.estimate);
        let power = (1.0 + self.variance / log_variance(&own).max(1e-12)).sqrt();
        let spread = |rate: f64| (rate / mean).powf(power);
        let unit = mean * own.draws.len() as f64
            / own.draws.iter().map(|draw| spread(draw.rate)).sum::<f64>();
        own.draws
            .iter_mut()
            .for_each(|draw| draw.rate = unit * spread(draw.rate));
        own.rate.lower = (unit * spread(own.rate.lower)).min(mean);
        own.rate.upper = (unit * spread(own.rate.upper)).max(mean);

        let added = |trend: Interval<f64>, more: f64, margin: f64| {
            trend.zip(SIDES).map(|(end, side)| {
                trend.estimate + more + side * (end - trend.estimate).hypot(margin)
            })
        };
        let (size, size_margin) = (
            own.size_trend.estimate,
            own.size_trend.upper - own.size_trend.estimate,
        );
        let large = own.drift.slope + self.dated.posterior.hazard.at_top() * size;
        own.large_trend = added(
            book.large_trend,
            large,
            normal_margin(level) * own.drift.slope_variance.sqrt(),
        );
        own.size_trend = added(book.size_trend, size, size_margin);
        own.drift.slope += book.drift.slope;
        own.drift.slope_variance += book.drift.slope_variance;
        own.drift.level_variance += self.variance;
        Outlook {
            is_split: book.is_split,
            relative: own.relative * book.relative,
            ..own
        }
    }
}

/// A rate's prior is worth half a claim, which over many tiny groups would inflate the book's.
fn balanced(mut outlook: Outlook, claims: f64) -> Outlook {
    let share = claims / (claims + 0.5);
    outlook.rate = outlook.rate.map(|rate| rate * share);
    outlook.draws.iter_mut().for_each(|draw| draw.rate *= share);
    outlook.relative *= share;
    outlook
}

/// As `fit_pooled()`, in the money of the year priced.
pub fn fit_pooled_years(
    groups: &[Vec<Year>],
    request: &Request,
    resolution: &Resolution,
    run: &Run,
) -> Result<Option<Vec<(PooledFit, Outlook)>>> {
    let shared = Shared::of(&whole_book(groups, resolution)?, request);
    let modelled = |years: &Vec<Year>| {
        run.check()?;
        let years = shared.adjusted(years);
        let dated = Dated::of(
            &years,
            request.maximum == f64::INFINITY && claims(&years) >= OWN_TREND_CLAIMS,
        );
        Ok((
            merged(
                &years,
                dated.posterior.size_trend,
                request.maximum,
                resolution,
            )?,
            (years, dated),
        ))
    };
    let modelled: Vec<_> = groups.par_iter().map(modelled).collect::<Result<_>>()?;
    let (books, models): (Vec<Book>, Vec<_>) = modelled.into_iter().unzip();
    let Some(fits) = fit_pooled(&books, request, resolution, run)? else {
        return Ok(None);
    };
    let finished = |((mut severity, pooling), (years, dated)): (PooledFit, (Vec<Year>, Dated))| {
        let outlook = dated.outlook(&years, &severity, request.level)?;
        let outlook = balanced(outlook, claims(&years));
        dated.widen(&mut severity, request)?;
        shared.dated.widen(&mut severity, request)?;
        Ok(((severity, pooling), shared.restored(outlook, request.level)))
    };
    fits.into_par_iter()
        .zip(models)
        .map(finished)
        .collect::<Result<_>>()
        .map(Some)
}
