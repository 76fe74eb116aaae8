//! Each group's losses with the treaties that cover them, and how the groups depend on each other.

use crate::annual::combined::Combined;
use crate::annual::scenario::{keep_largest, of_fit, rate_draws, reordered, LossScenario};
use crate::annual::treaty::{Annual, Treaty};
use crate::law::band::{Band, Draws};
use crate::price::frequency::Frequency;
use crate::runtime::run::Run;
use crate::{Problem, Result};
use rayon::prelude::*;

pub enum Losses {
    Known(LossScenario),
    Fitted(Box<FittedLosses>),
}

pub struct FittedLosses {
    pub band: Band,
    pub draws: Draws,
    pub frequency: Frequency,
    /// Of a loss being positive.
    pub chance: f64,
    /// Only so large a share of the positive losses counts, from the largest down.
    pub share: f64,
}

pub struct Job {
    pub losses: Losses,
    pub treaties: Vec<Treaty>,
}

#[derive(Clone, Copy)]
pub struct Dependence {
    /// Whether draw i is the same state of the world in every group.
    pub is_pooled: bool,
    /// Whether one treaty covers them all.
    pub is_combined: bool,
    /// The part of each group's noise variance that all share.
    pub shared_noise: f64,
}

impl Dependence {
    /// Whether a simulated year takes one scenario for all groups. A combined treaty's figures come
    /// from the scenarios as they were joined, so its years do too.
    pub fn shares_state(&self) -> bool {
        self.is_pooled || self.is_combined
    }

    /// Those of the group at a position. What it does not share with others is put in its own
    /// order.
    pub fn scenarios(&self, job: &Job, group: usize) -> Result<Vec<LossScenario>> {
        let fit = match &job.losses {
            Losses::Known(scenario) => return Ok(vec![scenario.clone()]),
            Losses::Fitted(fit) => fit,
        };
        let mut frequency = fit.frequency.clone();
        // A counted rate's error is a group's own, even if it is pooled.
        if group > 0 && self.is_pooled && frequency.draws.is_empty() {
            frequency.draws = reordered(&rate_draws(&frequency), group);
        }
        let mut scenarios = of_fit(&fit.band, &fit.draws, &frequency, fit.chance)?;
        keep_largest(&mut scenarios, fit.share)?;
        Ok(match group > 0 && !self.is_pooled {
            true => reordered(&scenarios, group),
            false => scenarios,
        })
    }

    /// Each job's treaties in turn; or if they are combined, each treaty once.
    pub fn annuals(&self, jobs: &[Job], run: &Run) -> Result<Vec<Annual>> {
        if self.is_combined && jobs.len() > 1 {
            return self.combined(jobs, run);
        }
        let of_job = |job: &Job| {
            let scenarios = self.scenarios(job, 0)?;
            let annual = |treaty: &Treaty| match &job.losses {
                Losses::Known(scenario) => treaty.of_model(scenario, run),
                Losses::Fitted(fit) => treaty.of_fit(&scenarios, &fit.band, run),
            };
            job.treaties.par_iter().map(annual).collect()
        };
        let found: Vec<Vec<Annual>> = jobs.par_iter().map(of_job).collect::<Result<_>>()?;
        Ok(found.into_iter().flatten().collect())
    }

    fn combined(&self, jobs: &[Job], run: &Run) -> Result<Vec<Annual>> {
        let bands = jobs.iter().map(|job| match &job.losses {
            Losses::Fitted(fit) => Ok(&fit.band),
            Losses::Known(_) => Err(Problem::Invalid("combined groups are fitted")),
        });
        let bands: Vec<_> = bands.collect::<Result<_>>()?;
        let treaties = &jobs[0].treaties;
        let layers = Vec::from_iter(treaties.iter().map(|treaty| treaty.layer));
        let scenarios = |at: usize| self.scenarios(&jobs[at], at);
        let combined = Combined::new(&bands, scenarios, &layers, self.shared_noise, run)?;
        let annual = |(at, treaty): (usize, &Treaty)| {
            let means = Vec::from_iter(jobs.iter().map(|job| job.treaties[at].mean));
            combined.annual(at, treaty, &means, run)
        };
        treaties.par_iter().enumerate().map(annual).collect()
    }
}
