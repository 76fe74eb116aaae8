//! Forecasts for each claim. These run on the main thread, where R may be called.

use crate::from_r::{self, field, Sample, MISMATCH};
use crate::ranking::ranked;
use crate::session::{compute, reply};
use crate::to_r;
use extendr_api::prelude::*;
use tailscore_core::infer::check::{ladder, predictions};
use tailscore_core::infer::comparison::Comparison;
use tailscore_core::infer::mean_scores::from_curves;
use tailscore_core::infer::pointwise::pointwise;
use tailscore_core::infer::rank::rank_means;
use tailscore_core::law::forecast::Forecast;
use tailscore_core::losses::hill::Hill;
use tailscore_core::runtime::memory::collected;
use tailscore_core::score::candidate::{Candidate, LawValues};
use tailscore_core::score::forecast::{Claims, ForecastCurves};
use tailscore_core::{Problem, Result};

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
        let arguments = pairlist!(
            self.number as i32 + 1,
            what,
            claims,
            to_r::doubles(at.iter().copied())?
        );
        match self
            .function
            .call(arguments)
            .as_ref()
            .ok()
            .and_then(Robj::as_real_slice)
        {
            Some(values) if values.len() == size => collected(values.iter().copied()),
            _ => Err(Problem::Interrupted),
        }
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
    job: impl FnOnce(&Sample, &Claims, &[&dyn Forecast]) -> Result<T>,
) -> Result<T> {
    let (own, given) = (Sample::new(sample)?, field(sample, "claims")?);
    let (common, folds) = (
        from_r::flags(&field(&given, "is_common")?)?,
        field(&given, "folds")?,
    );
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
    let occurrence = field(&given, "occurrence")?.as_bool().ok_or(MISMATCH)?;
    job(
        &own,
        &Claims {
            all: all.tail()?,
            ks: &own.ks,
            occurrence,
            folds: folds.as_real_slice().unwrap_or_default(),
        },
        &forecasts,
    )
}

#[extendr]
fn core_forecast_rank(f: Robj, sample: Robj, shown: Robj, level: f64, threads: i32) -> Robj {
    reply(|| {
        let shown = &from_r::kset(&shown)?;
        let ranking = with_claims(&f, &sample, |own, claims, forecasts| {
            let (curves, tail, ks) = (
                ForecastCurves::new(claims, forecasts)?,
                own.tail()?,
                claims.ks,
            );
            let models: Vec<_> = forecasts
                .iter()
                .map(|_| Candidate::Model(LawValues::default()))
                .collect();
            compute(threads, |run| {
                let comparison = Comparison {
                    tail,
                    candidates: &models,
                    ks,
                    shown,
                    level,
                    run,
                };
                let hill = Hill::new(&tail)?;
                rank_means(
                    from_curves(&curves, &comparison, &hill)?,
                    &comparison,
                    &hill,
                )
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
        Ok(list!(
            value = to_r::doubles(found.value)?,
            se = to_r::doubles(found.se)?
        )
        .into())
    })
}

/// What `core_check()` needs of one candidate, which counts from 1.
#[extendr]
fn core_forecast_predictions(f: Robj, sample: Robj, number: i32, amounts: Robj) -> Robj {
    reply(|| {
        let found = with_claims(&f, &sample, |own, claims, forecasts| {
            let (tail, amounts) = (own.tail()?, from_r::doubles(&amounts)?);
            let rungs: Vec<f64> = ladder(&tail, claims.ks)
                .iter()
                .map(|k| tail.loss(k + 1))
                .collect();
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
