//! The power score, (1 + 1/β) f(y)^β − ∫ f^(1+β) − 1/β, for a density f of the ratio.
//!
//! It is computed as (1 + β) v + 1 − ∫ f^(1+β), with v = (f^β − 1)/β, which tends to log f.

use crate::law::Law;
use crate::losses::tail::Tail;
use crate::numeric::quadrature::log_tails;
use crate::runtime::memory::collected;
use crate::runtime::run::Run;
use crate::score::candidate::{Candidate, LawValues};
use crate::score::curves::ScoreCurves;
use crate::score::recurrence::{Recurrence, RecursiveCurves, Update};
use crate::score::rule::{Kernel, Moments, Rule};
use crate::Result;

pub struct Power {
    pub beta: f64,
}

/// (1 + β) v, from log f.
fn reward(beta: f64, log_density: f64) -> f64 {
    (1.0 + beta) * (beta * log_density).exp_m1() / beta
}

impl Power {
    /// 1 − ∫ f^(1+β) for a Pareto law.
    fn offset(&self, gamma: f64) -> f64 {
        1.0 - gamma.powf(-self.beta) / (1.0 + self.beta * (1.0 + gamma))
    }

    /// A loss joins with the log density `joining`, and then every log density falls by `fall`.
    fn step(&self, joining: f64, fall: f64, offset: f64) -> Update {
        Update {
            entry: reward(self.beta, joining),
            scale: (-self.beta * fall).exp(),
            shift: reward(self.beta, -fall),
            offset,
            ..Update::NONE
        }
    }

    fn recurrence<'a>(&'a self, tail: Tail<'a>, candidate: &'a Candidate) -> Recurrence<'a> {
        match *candidate {
            Candidate::Pareto { gamma } => {
                let (joining, offset) = (-gamma.ln(), self.offset(gamma));
                Box::new(move |k| self.step(joining, tail.spacing(k) * (1.0 + 1.0 / gamma), offset))
            }
            Candidate::Model(ref model) => {
                // Past an end point there is no survival to divide by, so any constant serves.
                let finite = model.log_survival.iter().find(|level| level.is_finite());
                let least = finite.copied().unwrap_or(0.0);
                let level = move |at: usize| model.log_survival[at].max(least);
                Box::new(move |k| {
                    let joining = model.log_density[k - 1] + tail.loss(k).ln() - level(k - 1);
                    let fall = tail.spacing(k) + level(k) - level(k - 1);
                    self.step(joining, fall, model.offset_at(k, 1.0 - model.beyond[k]))
                })
            }
        }
    }
}

impl Rule for Power {
    fn merit(&self, gamma: f64) -> Kernel {
        let (beta, offset, at_threshold) = (self.beta, self.offset(gamma), -gamma.ln());
        Box::new(move |s| reward(beta, at_threshold - s - s / gamma) + offset)
    }

    fn penalty(&self, _: f64) -> f64 {
        0.0
    }

    /// f(Y)^β is γ^(−β) times a uniform variable to the power `load`.
    fn moments(&self, gamma: f64, truth: f64) -> Moments {
        let fall = (1.0 + 1.0 / gamma) * truth;
        let load = self.beta * fall;
        let spread = (1.0 + self.beta) * gamma.powf(-self.beta) * fall / (1.0 + load);
        Moments {
            mean: reward(self.beta, -gamma.ln()) - spread + self.offset(gamma),
            variance: spread * spread / (1.0 + 2.0 * load),
        }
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
            merits: candidates
                .iter()
                .map(|c| self.recurrence(tail, c))
                .collect(),
            penalty: Box::new(|_| Update::NONE),
            run,
        }))
    }

    /// ∫ f^(1+β) for the ratio to each loss.
    fn values(&self, law: &dyn Law, tail: &Tail) -> Result<LawValues> {
        let (losses, power) = (tail.losses(), 1.0 + self.beta);
        let log_survival = law.log_survival(losses)?;
        let raised = |x: &[f64]| collected(law.log_density(x)?.iter().map(|log| power * log));
        let tails = log_tails(&raised, losses)?;
        let integral = |at: usize| match log_survival[at].is_finite() {
            true => (tails[at] + self.beta * losses[at].ln() - power * log_survival[at]).exp(),
            false => 0.0,
        };
        Ok(LawValues {
            beyond: collected((0..losses.len()).map(integral))?,
            log_density: law.log_density(losses)?,
            log_survival,
            ..LawValues::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::pareto::Pareto;
    use crate::testing::assert_close;

    #[test]
    fn it_matches_values_worked_by_hand() {
        let at_two = |beta| Power { beta }.score(0.5)(2f64.ln());
        assert_close(at_two(1.0), -1.3, 1e-14);
        assert_close(at_two(0.25), -1.329_343_996, 1e-9);
        assert_close(at_two(1e-12), 0.25f64.ln(), 1e-10);
    }

    #[test]
    fn the_integral_of_a_pareto_law_is_the_closed_form() {
        let (rule, gamma, threshold) = (Power { beta: 0.4 }, 0.7, 1.0);
        let tail = Tail::new(&[900.0, 5.0, 2.0]).unwrap();
        for integral in rule
            .values(&Pareto { gamma, threshold }, &tail)
            .unwrap()
            .beyond
        {
            assert_close(1.0 - integral, rule.offset(gamma), 1e-9);
        }
    }
}
