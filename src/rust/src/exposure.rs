//! Exposure ratings, and what a profile and a rating did to a fit.

use crate::from_r::{self, column, columns, number, optional};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use crate::years::numbers;
use extendr_api::prelude::*;
use tailscore_core::law::curve::Curve;
use tailscore_core::portfolio::market_rating::{MarketRating, Verdict};
use tailscore_core::portfolio::year_priced::{MarketEffect, ProfileEffect};
use tailscore_core::profile::curves::ExposureCurve;
use tailscore_core::profile::exposure_rating::{CappedRisk, ExposureRating};
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

enum Curves {
    SwissRe(Vec<f64>),
    FirstLoss([Vec<f64>; 2]),
    Severity(Curve),
}

/// Each band's cap, deductible and expected cost, and their curves.
pub struct Bands([Vec<f64>; 3], Curves);

impl Bands {
    pub fn new(bands: &Robj) -> Result<Self> {
        let curves = match (optional(bands, "first_loss"), optional(bands, "severity")) {
            (Some(table), _) => Curves::FirstLoss(columns(&table, ["shares", "costs"])?),
            (_, Some(_)) => Curves::Severity(from_r::curve(bands, "severity")?),
            _ => Curves::SwissRe(column(bands, "swiss_re")?),
        };
        Ok(Self(columns(bands, ["cap", "deductible", "cost"])?, curves))
    }

    pub fn rating(&self) -> Result<ExposureRating<'_>> {
        let [caps, deductibles, costs] = &self.0;
        let risk = |at: usize| {
            let curve = match &self.1 {
                Curves::SwissRe(all) => ExposureCurve::swiss_re(all[at]),
                Curves::FirstLoss([shares, costs]) => ExposureCurve::FirstLoss { shares, costs },
                Curves::Severity(curve) => ExposureCurve::Severity(curve.law()?),
            };
            Ok(CappedRisk::new(curve, caps[at], deductibles[at], costs[at]))
        };
        (0..caps.len())
            .map(risk)
            .collect::<Result<_>>()
            .map(ExposureRating)
    }
}

/// Each band's losses a year; and if those are all finite, their law as a `curve`.
#[extendr]
fn core_exposure(bands: Robj, threads: i32) -> Robj {
    reply(|| {
        let bands = Bands::new(&bands)?;
        let rating = bands.rating()?;
        let rates = collected(rating.0.iter().map(CappedRisk::rate))?;
        let curve = rates
            .iter()
            .all(|rate| rate.is_normal())
            .then(|| compute(threads, |run| rating.tabulated(run)));
        record!(
            rates = to_r::doubles(rates)?,
            curve = to_r::or_null(curve.transpose()?, to_r::curve)?
        )
    })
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
}
