//! The continuous ranked probability score. For a Pareto law with γ < 2 it is
//! −[y − 1 − 2 (y^(1−α) − 1)/(1 − α) + 1/(2α − 1)].

use crate::law::Law;
use crate::losses::tail::Tail;
use crate::numeric::elementary::{decayed, share};
use crate::runtime::memory::collected;
use crate::runtime::run::Run;
use crate::score::candidate::{Candidate, LawValues};
use crate::score::curves::ScoreCurves;
use crate::score::recurrence::{Recurrence, RecursiveCurves, Update};
use crate::score::rule::{Kernel, Moments, Rule};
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

    fn curves<'a>(
        &'a self,
        tail: Tail<'a>,
        candidates: &'a [Candidate],
        run: &'a Run,
    ) -> Result<Box<dyn ScoreCurves + 'a>> {
        tail.require_complete()?;
        Ok(Box::new(RecursiveCurves {
            tail,
            merits: candidates.iter().map(|c| recurrence(tail, c)).collect(),
            penalty: power_penalty(tail, 1.0),
            run,
        }))
    }

    /// With t the loss, ∫ S / (t S(t)) between neighbours, and ∫ S² / (t S(t)²) beyond.
    fn values(&self, law: &dyn Law, tail: &Tail) -> Result<LawValues> {
        let (losses, levels) = (tail.losses(), law.log_survival(tail.losses())?);
        let strips = law.strips(losses, &levels)?;
        let mut carried = 0.0;
        let beyond = collected(strips.iter().enumerate().map(|(at, [_, squares])| {
            if at > 0 {
                carried *= share(levels[at - 1], levels[at], 2.0) * (losses[at - 1] / losses[at]);
            }
            carried += squares;
            carried
        }))?;
        Ok(LawValues {
            between: collected(strips.iter().map(|strip| strip[0]))?,
            beyond,
            log_survival: levels,
            ..LawValues::default()
        })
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

/// Carries y^β − 1.
pub(super) fn power_penalty(tail: Tail<'_>, beta: f64) -> Recurrence<'_> {
    Box::new(move |k| {
        let shift = (beta * tail.spacing(k)).exp_m1();
        Update {
            scale: 1.0 + shift,
            shift,
            ..Update::NONE
        }
    })
}

fn recurrence<'a>(tail: Tail<'a>, candidate: &'a Candidate) -> Recurrence<'a> {
    match *candidate {
        Candidate::Pareto { gamma } => {
            let (rate, offset) = ((1.0 - gamma) / gamma, -spread(gamma));
            Box::new(move |k| {
                let gain = decayed(rate, tail.spacing(k));
                Update {
                    scale: 1.0 - rate * gain,
                    shift: 2.0 * gain,
                    offset,
                    ..Update::NONE
                }
            })
        }
        Candidate::Model(ref model) => Box::new(move |k| Update {
            scale: share(model.log_survival[k - 1], model.log_survival[k], 1.0)
                * (tail.loss(k) / tail.loss(k + 1)),
            shift: 2.0 * model.between[k],
            offset: model.offset_at(k, -model.beyond[k]),
            ..Update::NONE
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn it_matches_the_integral_done_by_hand() {
        let at_two = |gamma| Crps.score(gamma)(2f64.ln());
        assert_close(at_two(0.5), -1.0 / 3.0, 1e-14);
        assert_close(at_two(1.0), 4f64.ln() - 2.0, 1e-14);
    }
}
