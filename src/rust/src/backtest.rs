//! A dated fit and later years from R, and their tests.

use crate::from_r::{self, column, field, number, optional};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use std::iter::zip;
use tailscore_core::portfolio::path::Projection;
use tailscore_core::price::backtest::DatedFit;
use tailscore_core::price::later::{ClaimCount, LaterYears};
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

fn claim_counts(table: &Robj, amounts: &str, counts: &str) -> Result<Vec<ClaimCount>> {
    let pairs = zip(column(table, amounts)?, column(table, counts)?);
    collected(pairs.map(|(amount, count)| ClaimCount { amount, count }))
}

fn dated_fit(fit: &Robj) -> Result<DatedFit> {
    let forecast = field(fit, "forecast")?;
    Ok(DatedFit {
        band: from_r::interval(&field(fit, "band")?, from_r::curve)?,
        level: number(fit, "level")?,
        rate: number(fit, "rate")?,
        projection: Projection {
            slope: number(&forecast, "slope")?,
            level_variance: number(&forecast, "level_variance")?,
            slope_variance: number(&forecast, "slope_variance")?,
            covariance: number(&forecast, "covariance")?,
            walk_variance: number(&forecast, "walk_variance")?,
            noise_variance: number(&forecast, "noise_variance")?,
        },
        size_trend: from_r::interval(&field(fit, "size_trend")?, number)?,
        is_split: from_r::flag(fit, "is_split")?,
        times: column(fit, "time")?,
        counts: column(fit, "count")?,
        observed: claim_counts(&field(fit, "losses")?, "loss", "observed")?,
    })
}

fn later_years(later: &Robj) -> Result<LaterYears> {
    Ok(LaterYears {
        times: column(later, "time")?,
        exposures: column(later, "exposure")?,
        year_points: optional(later, "year_point").and_then(|points| points.as_real_vector()),
        losses: claim_counts(later, "loss", "size")?,
        censored: claim_counts(later, "loss", "censored")?,
        entries: claim_counts(later, "point", "entering")?,
        lowest: number(later, "lowest")?,
    })
}

#[extendr]
fn core_back_test(fit: Robj, later: Robj, thresholds: Robj, level: f64, threads: i32) -> Robj {
    reply(|| {
        let (fit, later) = (dated_fit(&fit)?, later_years(&later)?);
        let thresholds = from_r::doubles(&thresholds)?;
        let found = compute(threads, |run| fit.back_test(&later, thresholds, level, run))?;
        let rows = &found.rows;
        record!(
            lowest = found.lowest,
            p_value = to_r::doubles([found.p_value])?,
            rows = list!(
                threshold = to_r::column(rows, |row| row.threshold)?,
                observed = to_r::column(rows, |row| row.observed)?,
                expected = to_r::column(rows, |row| row.expected)?,
                ratio = to_r::column(rows, |row| row.count.ratio.estimate)?,
                lower = to_r::column(rows, |row| row.count.ratio.lower)?,
                upper = to_r::column(rows, |row| row.count.ratio.upper)?,
                p_count = to_r::column(rows, |row| row.count.p_value)?,
                p_shape = to_r::column(rows, |row| row.shape.p_value)?,
                shape = to_r::column(rows, |row| row.shape.ratio.estimate)?,
                shape_lower = to_r::column(rows, |row| row.shape.ratio.lower)?,
                shape_upper = to_r::column(rows, |row| row.shape.ratio.upper)?
            )
        )
    })
}

extendr_module! {
    mod backtest;
    fn core_back_test;
}
