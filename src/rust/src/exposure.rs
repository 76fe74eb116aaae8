//! Exposure ratings, and what a profile and a rating did to a fit.

use crate::from_r::{self, column, columns, number, optional, slice};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use crate::years::numbers;
use extendr_api::prelude::*;
use tailscore_core::law::curve::Curve;
use tailscore_core::portfolio::market_rating::{MarketRating, Verdict};
use tailscore_core::portfolio::year_priced::{MarketEffect, ProfileEffect};
use tailscore_core::profile::curves::ExposureCurve;
use tailscore_core::profile::exposure_rating::{CappedRisk, ExposureRating};
use tailscore_core::profile::policies::{merged, recurring_share, Policy};
use tailscore_core::runtime::memory::{collected, tabulated};
use tailscore_core::runtime::run::Run;
use tailscore_core::Result;

/// Does `work` on all threads, with the rating of each band's `cap`, `deductible` and `cost`.
pub fn with_rating<T: Send>(
    bands: &Robj,
    threads: i32,
    work: impl FnOnce(ExposureRating, &Run) -> Result<T> + Send,
) -> Result<T> {
    let (table, severity);
    let curves = match (optional(bands, "first_loss"), optional(bands, "severity")) {
        (Some(first_loss), _) => {
            table = columns(&first_loss, ["shares", "costs"])?;
            let [shares, costs] = &table;
            vec![ExposureCurve::FirstLoss { shares, costs }]
        }
        (_, Some(_)) => {
            severity = from_r::curve(bands, "severity")?;
            vec![ExposureCurve::Severity(severity.law()?)]
        }
        _ => collected(
            column(bands, "swiss_re")?
                .into_iter()
                .map(ExposureCurve::swiss_re),
        )?,
    };
    let [caps, deductibles, costs] = ["cap", "deductible", "cost"].map(|name| slice(bands, name));
    let (caps, deductibles, costs) = (caps?, deductibles?, costs?);
    compute(threads, |run| {
        let risks = tabulated(caps.len(), |row| {
            let (at, curve) = (row - 1, &curves[row.min(curves.len()) - 1]);
            CappedRisk::new(curve, caps[at], deductibles[at], costs[at])
        })?;
        work(ExposureRating::new(risks)?, run)
    })
}

/// Each band's losses a year; and if those are all finite, their law as a `curve`.
#[extendr]
fn core_exposure(bands: Robj, threads: i32) -> Robj {
    reply(|| {
        let (curve, rates) = with_rating(&bands, threads, |rating, run| {
            let is_finite = rating.rates.iter().all(|rate| rate.is_normal());
            let curve = is_finite.then(|| rating.tabulated(run)).transpose()?;
            Ok((curve, rating.rates))
        })?;
        record!(
            rates = to_r::doubles(rates)?,
            curve = to_r::or_null(curve, to_r::curve)?
        )
    })
}

/// Does `work` on all threads, with a list of each policy's `set`, `cap` and `weight`.
fn with_policies<T: Send>(
    policies: &Robj,
    threads: i32,
    work: fn(Vec<Policy>, &[f64]) -> T,
) -> Result<T> {
    let [sets, caps, weights] = ["set", "cap", "weight"].map(|name| slice(policies, name));
    let (sets, caps, weights) = (sets?, caps?, weights?);
    let policy = |row: usize| Policy {
        set: sets[row - 1] as i64 as u32,
        row: row as u32 - 1,
        cap: caps[row - 1],
    };
    compute(threads, |_| {
        Ok(work(tabulated(caps.len(), policy)?, weights))
    })
}

#[extendr]
fn core_merged_policies(policies: Robj, threads: i32) -> Robj {
    reply(|| {
        let found = with_policies(&policies, threads, merged)?;
        record!(
            row = to_r::column(&found, |one| one.row as f64 + 1.0)?,
            cap = to_r::column(&found, |one| one.cap)?,
            weight = to_r::column(&found, |one| one.weight)?
        )
    })
}

#[extendr]
fn core_recurring_share(policies: Robj, threads: i32) -> Robj {
    reply(|| to_r::doubles([with_policies(&policies, threads, recurring_share)?]))
}

pub fn market_rating(rating: &Robj) -> Result<MarketRating> {
    Ok(MarketRating {
        curve: from_r::curve(rating, "curve")?,
        rate: number(rating, "rate")?,
        error: number(rating, "error")?,
    })
}

fn verdicts(all: &[Verdict]) -> Result<Robj> {
    record!(
        amount = to_r::column(all, |one| one.amount)?,
        weight = to_r::column(all, |one| one.weight)?,
        ratio = to_r::column(all, |one| one.ratio)?
    )
}

fn market_effect(effect: MarketEffect) -> Result<Robj> {
    record!(
        band = to_r::interval(effect.band, to_r::curve)?,
        rate = numbers(effect.rate)?,
        ends = verdicts(&effect.ends)?,
        conflict = to_r::or_null(effect.conflict, |one| verdicts(&[one]))?
    )
}

pub fn profile_effect(effect: ProfileEffect) -> Result<Robj> {
    let past_mix =
        |(curve, factor): (Curve, f64)| record!(curve = to_r::curve(curve)?, factor = factor);
    record!(
        largest = effect.largest,
        uncapped = to_r::interval(effect.uncapped.0, to_r::curve)?,
        smooth = to_r::curve(effect.uncapped.1)?,
        past_mix = to_r::or_null(effect.past_mix, past_mix)?,
        market = to_r::or_null(effect.market, market_effect)?
    )
}

extendr_module! {
    mod exposure;
    fn core_exposure;
    fn core_merged_policies;
    fn core_recurring_share;
}
