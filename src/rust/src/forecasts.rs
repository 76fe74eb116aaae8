//! Forecasts for each claim. These run on the main thread, where R may be called.

use crate::from_r::{self, field, Sample};
use crate::ranking::ranked;
use crate::session::{call_back, compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::infer::check::{ladder, predictions};
use tailscore_core::infer::comparison::RankingRequest;
use tailscore_core::infer::mean_scores::from_curves;
use tailscore_core::infer::pointwise::pointwise;
use tailscore_core::infer::rank::rank_means;
use tailscore_core::law::forecast::Forecast;
use tailscore_core::losses::hill::Hill;
use tailscore_core::runtime::memory::collected;
use tailscore_core::score::candidate::{Candidate, LawValues};
use tailscore_core::score::forecast::{ForecastCurves, ScoredClaims};
use tailscore_core::Result;

/// One R function serves every candidate. It returns NULL to stop the work.
struct Callback<'a> {
    function: &'a Robj,
    number: usize,
    has_weight: bool,
    is_common: bool,
}

impl Callback<'_> {
    fn call(&self, what: &str, claims: &[usize], at: &[f64], size: usize) -> Result<Vec<f64>> {
        if size == 0 {
            return Ok(Vec::new());
        }
        let claims = to_r::integers(collected(claims.iter().map(|claim| claim + 1))?)?;
        let at = to_r::doubles(at.iter().copied())?;
        let arguments = pairlist!(self.number as i32 + 1, what, claims, at);
        call_back(self.function, arguments, size)
    }
}

impl Forecast for Callback<'_> {
    fn log_survival_at(&self, claims: &[usize], thresholds: &[f64]) -> Result<Vec<f64>> {
        self.call("grid", claims, thresholds, claims.len() * thresholds.len())
    }

    fn log_survival(&self, claims: &[usize], amounts: &[f64]) -> Result<Vec<f64>> {
        self.call("log_survival", claims, amounts, claims.len())
    }

    fn log_density(&self, claims: &[usize], amounts: &[f64]) -> Result<Vec<f64>> {
        self.call("log_density", claims, amounts, claims.len())
    }

    fn has_weight(&self) -> bool {
        self.has_weight
    }

    fn is_common(&self) -> bool {
        self.is_common
    }
}

/// `sample` has `claims`: a sample of every positive loss, with `occurrence`, any `folds`, and
/// for each candidate `has_weight` and `is_common`.
fn with_claims<T>(
    function: &Robj,
    sample: &Robj,
    job: impl FnOnce(&Sample, &ScoredClaims, &[&dyn Forecast]) -> Result<T>,
) -> Result<T> {
    let (own, given) = (Sample::new(sample)?, field(sample, "claims")?);
    let common = from_r::flags(&field(&given, "is_common")?)?;
    let folds = field(&given, "folds")?;
    let callback = |(number, has_weight)| Callback {
        is_common: common.get(number) == Some(&true),
        function,
        number,
        has_weight,
    };
    let weighted = from_r::flags(&field(&given, "has_weight")?)?;
    let callbacks: Vec<Callback> = weighted.into_iter().enumerate().map(callback).collect();
    let forecasts: Vec<&dyn Forecast> = callbacks.iter().map(|own| own as &dyn Forecast).collect();
    let all = Sample::new(&given)?;
    let claims = ScoredClaims {
        all: all.tail()?,
        ks: &own.ks,
        occurrence: from_r::flag(&given, "occurrence")?,
        folds: folds.as_real_slice().unwrap_or_default(),
    };
    job(&own, &claims, &forecasts)
}

#[extendr]
fn core_forecast_rank(f: Robj, sample: Robj, shown: Robj, level: f64, threads: i32) -> Robj {
    reply(|| {
        let shown = &from_r::kset(&shown)?;
        let ranking = with_claims(&f, &sample, |own, claims, forecasts| {
            let curves = ForecastCurves::new(claims, forecasts)?;
            let (tail, ks) = (own.tail()?, claims.ks);
            let model = |_| Candidate::Model(LawValues::default());
            let models: Vec<_> = forecasts.iter().map(model).collect();
            compute(threads, |run| {
                let comparison = RankingRequest {
                    is_stable: false,
                    tail,
                    candidates: &models,
                    ks,
                    shown,
                    level,
                    run,
                };
                let hill = Hill::new(&tail)?;
                let means = from_curves(&curves, &comparison, &hill)?;
                rank_means(means, &comparison, &hill)
            })
        })?;
        ranked(vec![(ranking, Vec::new())])
    })
}

/// `reference` counts from 1; 0 asks for the scores themselves.
#[extendr]
fn core_forecast_curves(f: Robj, sample: Robj, reference: i32) -> Robj {
    reply(|| {
        let reference = (reference as usize).checked_sub(1);
        let found = with_claims(&f, &sample, |own, claims, forecasts| {
            let curves =
                ForecastCurves::new(claims, forecasts)?.against(claims, forecasts, reference)?;
            pointwise(&curves, &own.tail()?, claims.ks, reference)
        })?;
        let (value, se) = (to_r::doubles(found.value)?, to_r::doubles(found.se)?);
        record!(value = value, se = se)
    })
}

/// What `core_check()` needs of one candidate, which counts from 1.
#[extendr]
fn core_forecast_predictions(f: Robj, sample: Robj, number: i32, amounts: Robj) -> Robj {
    reply(|| {
        let found = with_claims(&f, &sample, |own, claims, forecasts| {
            let (tail, amounts) = (own.tail()?, from_r::doubles(&amounts)?);
            let ks = ladder(&tail, claims.ks);
            let rungs: Vec<f64> = ks.iter().map(|k| tail.loss(k + 1)).collect();
            let thresholds = if amounts.is_empty() { &rungs } else { amounts };
            predictions(forecasts[number as usize - 1], &claims.all, thresholds)
        })?;
        to_r::doubles(found.concat())
    })
}

extendr_module! {
    mod forecasts;
    fn core_forecast_rank;
    fn core_forecast_curves;
    fn core_forecast_predictions;
}
