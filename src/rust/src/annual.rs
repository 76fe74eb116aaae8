//! A year's total, for each treaty of each group or of all together; and simulated years.

use crate::annual_jobs::{losses, treaties, Dependence, Losses};
use crate::from_r::{self, column, each, field, number};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use std::iter::zip;
use tailscore_core::annual::combined::Combined;
use tailscore_core::annual::total::{point_at, Exceedance};
use tailscore_core::annual::treaty::{Annual, Treaty};
use tailscore_core::annual::years::Simulation;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::memory::collected;
use tailscore_core::runtime::run::Run;
use tailscore_core::Result;

type Job = (Losses, Vec<Treaty>);

fn jobs_of(jobs: &List) -> Result<Vec<Job>> {
    each(jobs, |job| {
        Ok((losses(job)?, treaties(&field(job, "treaties")?)?))
    })
}

fn totals((losses, treaties): &Job, dependence: &Dependence, run: &Run) -> Result<Vec<Annual>> {
    let scenarios = losses.scenarios(0, dependence)?;
    let annual = |treaty: &Treaty| match losses {
        Losses::Known(scenario) => treaty.of_model(scenario, run),
        Losses::Fitted { band, .. } => treaty.of_fit(&scenarios, band, run),
    };
    treaties.par_iter().map(annual).collect()
}

fn combined_totals(jobs: &[Job], dependence: &Dependence, run: &Run) -> Result<Vec<Annual>> {
    let bands = jobs.iter().map(|job| match &job.0 {
        Losses::Fitted { band, .. } => Ok(&**band),
        Losses::Known(_) => Err(from_r::MISMATCH),
    });
    let bands: Vec<_> = bands.collect::<Result<_>>()?;
    let layers = Vec::from_iter(jobs[0].1.iter().map(|treaty| treaty.layer));
    let scenarios = |at: usize| jobs[at].0.scenarios(at, dependence);
    let combined = Combined::new(&bands, scenarios, &layers, dependence.shared_noise, run)?;
    let annual = |(at, treaty): (usize, &Treaty)| {
        let means = Vec::from_iter(jobs.iter().map(|job| job.1[at].mean));
        combined.annual(at, treaty, &means, run)
    };
    jobs[0].1.par_iter().enumerate().map(annual).collect()
}

fn distribution(annual: &Annual) -> Result<Robj> {
    record!(
        amount = to_r::column(&annual.points, |point| point.amount)?,
        chance = to_r::column(&annual.points, |point| point.chance)?,
        limited_mean = to_r::column(&annual.points, |point| point.limited_mean)?,
        occurrence = list!(
            amount = to_r::column(&annual.occurrence, |point| point.amount)?,
            chance = to_r::column(&annual.occurrence, |point| point.chance)?
        )
    )
}

/// Each job's treaties in turn, unless the jobs are combined.
#[extendr]
fn core_annual(jobs: List, dependence: Robj, threads: i32) -> Robj {
    reply(|| {
        let (jobs, dependence) = (jobs_of(&jobs)?, Dependence::new(&dependence)?);
        let found: Vec<Vec<Annual>> = compute(threads, |run| {
            match dependence.is_combined && jobs.len() > 1 {
                true => Ok(vec![combined_totals(&jobs, &dependence, run)?]),
                false => jobs
                    .par_iter()
                    .map(|job| totals(job, &dependence, run))
                    .collect(),
            }
        })?;
        let found: Vec<Annual> = found.into_iter().flatten().collect();
        record!(
            premium = to_r::column(&found, |annual| annual.premium.estimate)?,
            sd = to_r::column(&found, |annual| annual.sd)?,
            p_hit = to_r::column(&found, |annual| annual.p_hit)?,
            p_exhaust = to_r::column(&found, |annual| annual.p_exhaust)?,
            upfront = to_r::column(&found, |annual| annual.upfront)?,
            lower = to_r::column(&found, |annual| annual.premium.lower)?,
            upper = to_r::column(&found, |annual| annual.premium.upper)?,
            error = to_r::column(&found, |annual| annual.error)?,
            distributions = to_r::list(found.iter().map(distribution))?
        )
    })
}

/// `request` has the number of `years`, a `seed`, and `each`: 1 for a row for each loss.
#[extendr]
fn core_years(jobs: List, dependence: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let (jobs, dependence) = (jobs_of(&jobs)?, Dependence::new(&dependence)?);
        let (years, seed) = (
            number(&request, "years")? as usize,
            number(&request, "seed")? as i64 as u64,
        );
        let groups: Vec<_> = compute(threads, |run| {
            let scenarios = |(at, job): (usize, &Job)| {
                run.check()?;
                job.0.scenarios(at, &dependence)
            };
            jobs.par_iter().enumerate().map(scenarios).collect()
        })?;
        let (shares_state, shared_noise) = (dependence.shares_state(), dependence.shared_noise);
        let simulation = || Simulation::new(&groups, shares_state, shared_noise, seed);
        if number(&request, "each")? > 0.0 {
            let events = compute(threads, |run| simulation().events(years, run))?;
            let events = to_r::stacked(events.iter().map(Vec::as_slice))?;
            return record!(
                year = to_r::column(&events, |event| f64::from(event.year) + 1.0)?,
                group = to_r::column(&events, |event| f64::from(event.group) + 1.0)?,
                loss = to_r::column(&events, |event| event.loss)?
            );
        }
        let totals = compute(threads, |run| {
            simulation().totals(years, &jobs[0].1, dependence.is_combined, run)
        })?;
        record!(
            gross = to_r::copied(&totals.gross, threads)?,
            paid = to_r::copied(&totals.paid, threads)?,
            reinstated = to_r::copied(&totals.reinstated, threads)?
        )
    })
}

/// A total's chance of exceeding each amount, and its mean when limited there.
#[extendr]
fn core_total_at(total: Robj, amounts: Robj) -> Robj {
    reply(|| {
        let [amount, chance, limited_mean] =
            ["amount", "chance", "limited_mean"].map(|name| column(&total, name));
        let points = zip(amount?, zip(chance?, limited_mean?));
        let points: Vec<Exceedance> = points
            .map(|(amount, (chance, limited_mean))| Exceedance {
                amount,
                chance,
                limited_mean,
            })
            .collect();
        let amounts = from_r::doubles(&amounts)?.iter();
        let found = collected(amounts.map(|&amount| point_at(&points, amount, true)))?;
        record!(
            chance = to_r::column(&found, |point| point.chance)?,
            limited_mean = to_r::column(&found, |point| point.limited_mean)?
        )
    })
}

extendr_module! {
    mod annual;
    fn core_annual;
    fn core_years;
    fn core_total_at;
}
