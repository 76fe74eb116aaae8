//! The Energy score, ½ E|X − X′|^β − E|X − y|^β, of a Pareto law with βγ < 1.

use crate::losses::tail::Tail;
use crate::numeric::chebyshev::halving_rule;
use crate::runtime::run::Run;
use crate::score::candidate::{pareto_gammas, Candidate};
use crate::score::curves::ScoreCurves;
use crate::score::kernel::KernelCurves;
use crate::score::rule::{Kernel, Moments, Rule};
use crate::score::rules::crps::power_penalty;
use crate::score::rules::energy_pareto::ParetoEnergy;
use crate::{Problem, Result};

pub struct Energy {
    pub beta: f64,
}

impl Rule for Energy {
    fn merit(&self, gamma: f64) -> Kernel {
        let law = ParetoEnergy::new(1.0 / gamma, self.beta);
        Box::new(move |s| law.merit(s))
    }

    fn penalty(&self, s: f64) -> f64 {
        (self.beta * s).exp_m1()
    }

    /// At β = 2 the score is −(y − mean)², so just below 2 its terms cancel at y near the mean.
    /// There, the part beyond that square is interpolated in β from further away.
    fn score(&self, gamma: f64) -> Box<dyn Fn(f64) -> f64 + '_> {
        const GAPS: [f64; 6] = [-0.012, -0.008, -0.004, 0.004, 0.008, 0.012];
        let (law, gap) = (ParetoEnergy::new(1.0 / gamma, self.beta), 2.0 - self.beta);
        if gap >= GAPS[3] {
            return Box::new(move |s| law.score(s));
        }
        let weighted = GAPS.map(|own| {
            let others = GAPS.iter().filter(|&&other| other != own);
            let lagrange: f64 = others.map(|other| (gap - other) / (own - other)).product();
            (
                lagrange * gap / own,
                ParetoEnergy::new(1.0 / gamma, 2.0 - own),
            )
        });
        Box::new(move |s| {
            if s > 2.0 {
                return law.score(s);
            }
            let square = (s.exp_m1() - gamma / (1.0 - gamma)).powi(2);
            let beyond = weighted
                .iter()
                .map(|(weight, law)| weight * (law.score(s) + square));
            beyond.sum::<f64>() - square
        })
    }

    fn gamma_limit(&self) -> f64 {
        1.0 / self.beta
    }

    fn pole(&self) -> f64 {
        self.beta / 2.0
    }

    fn curves<'a>(
        &'a self,
        tail: Tail<'a>,
        candidates: &'a [Candidate],
        run: &'a Run,
    ) -> Result<Box<dyn ScoreCurves + 'a>> {
        tail.require_complete()?;
        let gammas = pareto_gammas(candidates).ok_or(Problem::Invalid("candidates are Pareto"))?;
        let penalty = power_penalty(tail, self.beta);
        Ok(Box::new(KernelCurves::new(
            self, &gammas, penalty, tail, run,
        )?))
    }

    /// The penalty's moments barely converge near their limits, so they are in closed form,
    /// and only the slowly growing merit is integrated.
    fn moments(&self, gamma: f64, truth: f64) -> Moments {
        let (merit, load) = (self.merit(gamma), self.beta * truth);
        let growth = (self.beta - 1.0).max(0.0);
        let mean_merit = || expectation(&merit, truth, growth);
        let mean_penalty = load / (1.0 - load);
        let variance = || {
            let centre = mean_merit();
            let mixed = |s| (merit(s) - centre) * (merit(s) - centre - 2.0 * self.penalty(s));
            expectation(mixed, truth, growth + self.beta)
                + mean_penalty.powi(2) / (1.0 - 2.0 * load)
        };
        Moments::where_finite(load, || mean_merit() - mean_penalty, variance)
    }
}

/// E f(s) for an exponential s of the given mean, where f grows as e^(growth · s) at most.
fn expectation(f: impl Fn(f64) -> f64, mean: f64, growth: f64) -> f64 {
    let rule = halving_rule(50.0 / (1.0 / mean - growth), 40);
    rule.map(|(s, weight)| weight * f(s) * (-s / mean).exp() / mean)
        .sum()
}
