//! The continuous ranked probability score. For a Pareto law with γ < 2 it is
//! −[y − 1 − 2 (y^(1−α) − 1)/(1 − α) + 1/(2α − 1)].

use super::{Kernel, Moments, Rule};
use crate::board::{Board, Candidate};
use crate::quadrature::share;
use crate::recurrence::{Recurrence, RecurrenceBoard, Step};
use crate::run::Run;
use crate::tail::Tail;
use crate::Result;

pub struct Crps;

impl Rule for Crps {
    fn merit(&self, gamma: f64) -> Kernel {
        let (rate, spread) = ((1.0 - gamma) / gamma, spread(gamma));
        Box::new(move |s| 2.0 * decayed(rate, s) - spread)
    }

    fn penalty(&self, s: f64) -> f64 {
        s.exp_m1()
    }

    fn gamma_limit(&self) -> f64 {
        2.0
    }

    fn pole(&self) -> f64 {
        0.5
    }

    fn board<'a>(
        &'a self,
        tail: Tail<'a>,
        candidates: &'a [Candidate],
        run: &'a Run,
    ) -> Result<Box<dyn Board + 'a>> {
        tail.require_uncensored()?;
        Ok(Box::new(RecurrenceBoard {
            tail,
            merits: candidates.iter().map(|c| recurrence(tail, c)).collect(),
            penalty: power_penalty(tail, 1.0),
            run,
        }))
    }

    /// Corollary 1's variance, written through the covariances of (y^a − 1)/a, in which form
    /// it has no singularity at γ = 1.
    fn moments(&self, gamma: f64, truth: f64) -> Moments {
        let p = 1.0 - 1.0 / gamma;
        let mean = |a: f64| truth / (1.0 - a * truth);
        let covariance = |a: f64, b: f64| mean(a) * mean(b) / (1.0 - (a + b) * truth);
        Moments::where_finite(
            truth,
            || 2.0 * mean(p) - mean(1.0) - spread(gamma),
            || covariance(1.0, 1.0) - 4.0 * covariance(1.0, p) + 4.0 * covariance(p, p),
        )
    }
}

/// 1/(2α − 1).
fn spread(gamma: f64) -> f64 {
    gamma / (2.0 - gamma)
}

/// The integral of e^(−rate · u) from 0 to s.
pub(crate) fn decayed(rate: f64, s: f64) -> f64 {
    if rate == 0.0 || s == 0.0 {
        s
    } else {
        -(-rate * s).exp_m1() / rate
    }
}

/// Carries y^β − 1.
pub(super) fn power_penalty(tail: Tail<'_>, beta: f64) -> Recurrence<'_> {
    Box::new(move |k| {
        let shift = (beta * tail.spacing(k)).exp_m1();
        Step {
            scale: 1.0 + shift,
            shift,
            ..Step::NONE
        }
    })
}

fn recurrence<'a>(tail: Tail<'a>, candidate: &'a Candidate) -> Recurrence<'a> {
    match *candidate {
        Candidate::Pareto { gamma } => {
            let (rate, offset) = ((1.0 - gamma) / gamma, -spread(gamma));
            Box::new(move |k| {
                let gain = decayed(rate, tail.spacing(k));
                Step {
                    scale: 1.0 - rate * gain,
                    shift: 2.0 * gain,
                    offset,
                    ..Step::NONE
                }
            })
        }
        Candidate::Model(ref model) => Box::new(move |k| Step {
            scale: share(model.log_survival[k - 1], model.log_survival[k], 1.0)
                * (tail.loss(k) / tail.loss(k + 1)),
            shift: 2.0 * model.area[k - 1],
            offset: model.offset_at(k, -model.spread[k - 1]),
            ..Step::NONE
        }),
    }
}
