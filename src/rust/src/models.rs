//! Integrals of functions that R evaluates. These run on the main thread, where R may be called.

use crate::session::reply;
use crate::{from_r, to_r};
use extendr_api::prelude::*;
use tailscore_core::memory::collected;
use tailscore_core::model::Profile;
use tailscore_core::quadrature::{between, log_tails};
use tailscore_core::tail::Tail;
use tailscore_core::{Problem, Result};

/// The R function keeps its own errors and interrupts, and returns NULL to stop the work.
fn evaluator(function: &Robj) -> impl Fn(&[f64]) -> Result<Vec<f64>> + '_ {
    |points| {
        let values = function.call(pairlist!(to_r::doubles(points.iter().copied())?));
        match values.as_ref().ok().and_then(Robj::as_real_slice) {
            Some(values) if values.len() == points.len() => collected(values.iter().copied()),
            _ => Err(Problem::Interrupted),
        }
    }
}

/// `law` is a log survival function, or simulated losses in falling order.
#[extendr]
fn core_profile(law: Robj, top: Robj) -> Robj {
    reply(|| {
        let tail = Tail::new(from_r::doubles(&top)?)?;
        let profile = match law.as_real_slice() {
            Some(draws) => Profile::of_draws(&tail, draws)?,
            None => Profile::of_law(&tail, &evaluator(&law))?,
        };
        Ok(list!(
            log_survival = to_r::doubles(profile.log_survival)?,
            area = to_r::doubles(profile.area)?,
            spread = to_r::doubles(profile.spread)?
        )
        .into())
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
    mod models;
    fn core_profile;
    fn core_log_tails;
    fn core_log_integrals;
}
