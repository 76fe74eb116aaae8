//! Dated books from R, and their outlook back.

use crate::books::{HeldClaims, Source};
use crate::from_r::{self, column, field};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::losses::book::Resolution;
use tailscore_core::losses::claims::Claims;
use tailscore_core::numeric::interval::Interval;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::run::Run;
use tailscore_core::years::outlook::Outlook;
use tailscore_core::years::year::Year;
use tailscore_core::Result;

/// A source of losses for each year observed, and the calendar's columns.
pub struct Years<C> {
    sources: Vec<Source<C>>,
    columns: [Vec<f64>; 4],
}

impl Years<HeldClaims> {
    pub fn new(years: &Robj) -> Result<Self> {
        let [time, exposure, index, open] = ["time", "exposure", "index", "open"].map(|name| column(years, name));
        Ok(Self {
            sources: from_r::each(&field(years, "losses")?, Source::new)?,
            columns: [time?, exposure?, index?, open?],
        })
    }

    pub fn view(&self) -> Result<Years<Claims<'_>>> {
        Ok(Years {
            sources: self.sources.iter().map(Source::view).collect::<Result<_>>()?,
            columns: self.columns.clone(),
        })
    }
}

impl Years<Claims<'_>> {
    pub fn books(self, resolution: &Resolution, run: &Run) -> Result<Vec<Year>> {
        let [time, exposure, index, open] = &self.columns;
        let year = |(at, source): (usize, Source<Claims>)| {
            Ok(Year {
                time: time[at],
                exposure: exposure[at],
                index: index[at],
                book: source.book(resolution, run)?,
                open: open[at],
            })
        };
        self.sources.into_par_iter().enumerate().map(year).collect()
    }
}

pub fn numbers(interval: Interval<f64>) -> Result<Robj> {
    to_r::interval(interval, |end| Ok(end.into()))
}

pub fn outlook(outlook: Outlook) -> Result<Robj> {
    let drift = outlook.drift;
    record!(
        rate = numbers(outlook.rate)?,
        draws = list!(
            rate = to_r::column(&outlook.draws, |draw| draw.rate)?,
            noise_variance = to_r::column(&outlook.draws, |draw| draw.noise_variance)?
        ),
        expected = to_r::doubles(outlook.expected)?,
        next_share = outlook.next_share,
        forecast = list!(
            level_variance = drift.level_variance,
            slope = drift.slope,
            slope_variance = drift.slope_variance,
            covariance = drift.covariance,
            walk_variance = drift.walk_variance,
            noise_variance = drift.noise_variance
        ),
        size_trend = numbers(outlook.size_trend)?,
        is_split = outlook.is_split,
        large_trend = numbers(outlook.large_trend)?,
        uneven = outlook.uneven,
        relative = outlook.relative
    )
}
