//! Strata from R, and a dated group's outlook back.

use crate::books::{HeldClaims, Source};
use crate::from_r::{self, columns, field, optional};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use std::sync::Arc;
use tailscore_core::losses::book::Resolution;
use tailscore_core::losses::claims::Claims;
use tailscore_core::numeric::interval::Interval;
use tailscore_core::portfolio::outlook::Outlook;
use tailscore_core::portfolio::stratum::{Share, Stratum};
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::run::Run;
use tailscore_core::Result;

/// A group's source of losses for each year observed, and the calendar's columns.
pub struct Strata<C> {
    sources: Vec<Source<C>>,
    columns: [Vec<f64>; 4],
    levels: Vec<usize>,
    /// With a profile: each year's shares of exposure, and last those of the year priced.
    risks: Vec<Arc<Vec<Share>>>,
}

fn shares(year: &Robj) -> Result<Arc<Vec<Share>>> {
    let risks = from_r::positions(&field(year, "risk")?)?;
    Ok(Arc::new(
        risks
            .into_iter()
            .zip(from_r::column(year, "share")?)
            .collect(),
    ))
}

impl Strata<HeldClaims> {
    pub fn new(years: &Robj) -> Result<Self> {
        Ok(Self {
            sources: from_r::each(&field(years, "losses")?, Source::new)?,
            columns: columns(years, ["time", "exposure", "index", "open"])?,
            levels: optional(years, "levels")
                .map_or(Ok(Vec::new()), |levels| from_r::positions(&levels))?,
            risks: optional(years, "risks")
                .map_or(Ok(Vec::new()), |all| from_r::each(&all, shares))?,
        })
    }

    pub fn view(&self) -> Result<Strata<Claims<'_>>> {
        Ok(Strata {
            sources: self
                .sources
                .iter()
                .map(Source::view)
                .collect::<Result<_>>()?,
            columns: self.columns.clone(),
            levels: self.levels.clone(),
            risks: self.risks.clone(),
        })
    }
}

impl Strata<Claims<'_>> {
    pub fn books(self, resolution: &Resolution, run: &Run) -> Result<Vec<Stratum>> {
        let [time, exposure, index, open] = &self.columns;
        let year = |(at, source): (usize, Source<Claims>)| {
            Ok(Stratum {
                time: time[at],
                exposure: exposure[at],
                index: index[at],
                growth: 0.0,
                levels: self.levels.clone(),
                rated: source.rated()?,
                book: source.book(resolution, run)?,
                open: open[at],
                risks: self.risks.get(at).cloned().unwrap_or_default(),
                coming: self.risks.last().cloned().unwrap_or_default(),
                mix_factor: 1.0,
            })
        };
        self.sources.into_par_iter().enumerate().map(year).collect()
    }
}

pub fn numbers(interval: Interval<f64>) -> Result<Robj> {
    to_r::interval(interval, |end| Ok(end.into()))
}

pub fn outlook(outlook: Outlook) -> Result<Robj> {
    let projection = outlook.projection;
    record!(
        rate = numbers(outlook.rate)?,
        draws = list!(
            rate = to_r::column(&outlook.draws, |draw| draw.rate)?,
            noise_variance = to_r::column(&outlook.draws, |draw| draw.noise_variance)?
        ),
        shared_noise = outlook.shared_noise,
        lowest = outlook.lowest,
        expected = to_r::doubles(outlook.expected)?,
        path = to_r::doubles(outlook.path)?,
        variances = list!(
            number = outlook.variances[0],
            trend = outlook.variances[1],
            development = outlook.variances[2]
        ),
        next_share = outlook.next_share,
        forecast = list!(
            level_variance = projection.level_variance,
            slope = projection.slope,
            slope_variance = projection.slope_variance,
            covariance = projection.covariance,
            walk_variance = projection.walk_variance,
            noise_variance = projection.noise_variance
        ),
        size_trend = numbers(outlook.size_trend)?,
        is_split = outlook.is_split,
        large_trend = numbers(outlook.large_trend)?,
        uneven = outlook.uneven,
        relative = outlook.relative
    )
}
