//! The logarithmic score: −log γ − (1 + α) log y for a Pareto law. A censored loss scores
//! its log survival, −α log y, so it has neither the first term nor the penalty.

use crate::law::Law;
use crate::losses::tail::Tail;
use crate::runtime::run::Run;
use crate::score::candidate::{Candidate, LawValues};
use crate::score::curves::ScoreCurves;
use crate::score::recurrence::{Recurrence, RecursiveCurves, Update};
use crate::score::rule::{Kernel, Moments, Rule};
use crate::score::truncated::TruncatedCurves;
use crate::Result;

pub struct Log;

impl Rule for Log {
    fn merit(&self, gamma: f64) -> Kernel {
        let at_threshold = -gamma.ln();
        Box::new(move |s| at_threshold - s / gamma)
    }

    fn penalty(&self, s: f64) -> f64 {
        s
    }

    fn is_likelihood(&self) -> bool {
        true
    }

    fn values(&self, law: &dyn Law, tail: &Tail) -> Result<LawValues> {
        Ok(LawValues {
            log_survival: law.log_survival(tail.losses())?,
            log_density: law.log_density(tail.losses())?,
            ..LawValues::default()
        })
    }

    fn moments(&self, gamma: f64, truth: f64) -> Moments {
        let deviation = (1.0 + 1.0 / gamma) * truth;
        Moments {
            mean: -gamma.ln() - deviation,
            variance: deviation * deviation,
        }
    }

    fn curves<'a>(
        &'a self,
        tail: Tail<'a>,
        candidates: &'a [Candidate],
        run: &'a Run,
    ) -> Result<Box<dyn ScoreCurves + 'a>> {
        if tail.is_truncated() {
            return Ok(Box::new(TruncatedCurves::new(tail, candidates, run)?));
        }
        let merits = candidates.iter().map(|c| recurrence(tail, c)).collect();
        let penalty = Box::new(move |k| Update {
            observed_shift: tail.spacing(k),
            ..Update::NONE
        });
        Ok(Box::new(RecursiveCurves {
            tail,
            merits,
            penalty,
            run,
        }))
    }
}

fn recurrence<'a>(tail: Tail<'a>, candidate: &'a Candidate) -> Recurrence<'a> {
    match *candidate {
        Candidate::Pareto { gamma } => {
            let at_threshold = -gamma.ln();
            Box::new(move |k| Update {
                entry: tail.if_observed(k, at_threshold),
                shift: -tail.spacing(k) / gamma,
                ..Update::NONE
            })
        }
        Candidate::Model(ref model) => Box::new(move |k| Update {
            entry: model.log_likelihood(&tail, k),
            offset: model.offset_at(k, -model.log_survival[k]),
            ..Update::NONE
        }),
    }
}
