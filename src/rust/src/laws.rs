//! Laws and their values. These run on the main thread, where R may be called.

use crate::from_r::{self, field, number, MISMATCH};
use crate::session::{call_back, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::law::functions::Functions;
use tailscore_core::law::pareto::Pareto;
use tailscore_core::law::simulated::Simulated;
use tailscore_core::law::Law;
use tailscore_core::losses::tail::Tail;
use tailscore_core::numeric::quadrature::{between, log_tails, LogFunction};
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

fn evaluator(function: &Robj) -> impl Fn(&[f64]) -> Result<Vec<f64>> + '_ {
    |points| {
        let at = to_r::doubles(points.iter().copied())?;
        call_back(function, pairlist!(at), points.len())
    }
}

/// Hands `job` the law above `threshold`, or the whole law if that is 0.
pub fn with_law<T>(
    law: &Robj,
    threshold: f64,
    job: impl FnOnce(&dyn Law) -> Result<T>,
) -> Result<T> {
    let gamma = number(law, "gamma")?;
    match &from_r::text(law, "type")?[..] {
        "pareto" => job(&Pareto { gamma, threshold }),
        "simulated" => {
            let draws = field(law, "draws")?;
            job(&Simulated::above(from_r::doubles(&draws)?, threshold))
        }
        "curve" => job(&from_r::curve(law, "curve")?.law()?.above(threshold)),
        "functions" => with_functions(law, gamma, threshold, job),
        _ => Err(MISMATCH),
    }
}

fn with_functions<T>(
    law: &Robj,
    gamma: f64,
    threshold: f64,
    job: impl FnOnce(&dyn Law) -> Result<T>,
) -> Result<T> {
    let (survival, density) = (field(law, "log_survival")?, field(law, "log_density")?);
    let (log_survival, log_density) = (evaluator(&survival), evaluator(&density));
    let log_density = (!density.is_null()).then_some(&log_density as &LogFunction);
    let mut law = Functions::new(&log_survival, log_density, gamma);
    if threshold > 0.0 {
        law = law.above(threshold)?;
    }
    if law.is_empty() {
        let gamma = f64::NAN;
        return job(&Pareto { gamma, threshold });
    }
    job(&law)
}

#[extendr]
fn core_log_density(law: Robj, losses: Robj) -> Robj {
    reply(|| {
        let losses = from_r::doubles(&losses)?;
        to_r::doubles(with_law(&law, 0.0, |law| law.log_density(losses))?)
    })
}

#[extendr]
fn core_law_values(law: Robj, top: Robj, rule: Robj) -> Robj {
    reply(|| {
        let (tail, rule) = (Tail::new(from_r::doubles(&top)?)?, from_r::rule(&rule)?);
        let values = with_law(&law, 0.0, |law| rule.values(law, &tail))?;
        record!(
            log_survival = to_r::doubles(values.log_survival)?,
            log_density = to_r::doubles(values.log_density)?,
            between = to_r::doubles(values.between)?,
            beyond = to_r::doubles(values.beyond)?
        )
    })
}

#[extendr]
fn core_log_survival(law: Robj, threshold: f64, losses: Robj) -> Robj {
    reply(|| {
        let losses = from_r::doubles(&losses)?;
        to_r::doubles(with_law(&law, threshold, |law| law.log_survival(losses))?)
    })
}

#[extendr]
fn core_log_tails(f: Robj, points: Robj) -> Robj {
    reply(|| to_r::doubles(log_tails(&evaluator(&f), from_r::doubles(&points)?)?))
}

#[extendr]
fn core_log_integrals(f: Robj, from: Robj, to: Robj) -> Robj {
    reply(|| {
        let (from, to) = (from_r::doubles(&from)?, from_r::doubles(&to)?);
        let intervals = collected(from.iter().copied().zip(to.iter().copied()))?;
        let integrals = between(&evaluator(&f), [1.0], &intervals)?;
        to_r::doubles(integrals.iter().zip(from).map(|(one, &from)| one.log(from)))
    })
}

extendr_module! {
    mod laws;
    fn core_law_values;
    fn core_log_survival;
    fn core_log_density;
    fn core_log_tails;
    fn core_log_integrals;
}
