//! A year's total, for each treaty of each group or of all together; and simulated years.

use crate::from_r::{self, column, columns, doubles, each, field, flag, number, optional, text};
use crate::prices::{frequency, layers};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::annual::jobs::{Dependence, FittedLosses, Job, Losses};
use tailscore_core::annual::scenario::LossScenario;
use tailscore_core::annual::total::{point_at, AepPoint};
use tailscore_core::annual::treaty::{Annual, Treaty};
use tailscore_core::annual::years::Simulation;
use tailscore_core::law::band::Draws;
use tailscore_core::portfolio::outlook::RateDraw;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

fn treaties(table: &Robj) -> Result<Vec<Treaty>> {
    let terms = ["aggregate_retention", "aggregate_limit", "reinstatements"];
    let [retention, limit, reinstatements] = columns(table, terms)?;
    let rates = field(table, "reinstatement_rate")?;
    let rates = each(&rates, |own| Ok(doubles(own)?.to_vec()))?;
    let means = from_r::interval(table, column)?;
    let treaty = |(at, layer): (usize, _)| Treaty {
        layer,
        aggregate_retention: retention[at],
        aggregate_limit: limit[at],
        reinstatements: reinstatements[at],
        reinstatement_rates: rates[at].clone(),
        mean: means.each().map(|ends| ends[at]),
    };
    Ok(layers(table)?.into_iter().enumerate().map(treaty).collect())
}

fn losses(job: &Robj) -> Result<Losses> {
    if text(job, "type")? == "known" {
        let count = RateDraw {
            rate: number(job, "rate")?,
            noise_variance: number(job, "noise_variance")?,
        };
        let curve = from_r::curve(job, "curve")?;
        return Ok(Losses::Known(LossScenario { curve, count }));
    }
    let draws = |draws: Robj| {
        Ok(Draws {
            cum_hazards: column(&draws, "cum_hazards")?,
            positions: column(&draws, "positions")?,
        })
    };
    Ok(Losses::Fitted(Box::new(FittedLosses {
        band: from_r::interval(&field(job, "severity")?, from_r::curve)?,
        draws: optional(job, "draws").map_or(Ok(Draws::default()), draws)?,
        frequency: frequency(field(job, "frequency")?)?,
        chance: number(job, "log_chance")?.exp(),
        share: number(job, "share").unwrap_or(1.0),
    })))
}

fn job(job: &Robj) -> Result<Job> {
    let (losses, treaties) = (losses(job)?, treaties(&field(job, "treaties")?)?);
    Ok(Job { losses, treaties })
}

fn dependence(list: &Robj) -> Result<Dependence> {
    Ok(Dependence {
        is_pooled: flag(list, "is_pooled")?,
        is_combined: flag(list, "is_combined")?,
        shared_noise: number(list, "shared_noise")?,
    })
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
        let (jobs, dependence) = (each(&jobs, job)?, self::dependence(&dependence)?);
        let found = compute(threads, |run| dependence.annuals(&jobs, run))?;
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

/// `request` has the number of `years`, a `seed`, and `each`: whether to give a row for each loss.
#[extendr]
fn core_years(jobs: List, dependence: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let (jobs, dependence) = (each(&jobs, job)?, self::dependence(&dependence)?);
        let years = number(&request, "years")? as usize;
        let seed = number(&request, "seed")? as i64 as u64;
        let groups: Vec<_> = compute(threads, |run| {
            let scenarios = |(at, job): (usize, &Job)| {
                run.check()?;
                dependence.scenarios(job, at)
            };
            jobs.par_iter().enumerate().map(scenarios).collect()
        })?;
        let simulation = || Simulation::new(&groups, dependence, seed);
        if flag(&request, "each")? {
            let events = compute(threads, |run| simulation().events(years, run))?;
            let events = to_r::stacked(events.iter().map(Vec::as_slice))?;
            return record!(
                year = to_r::column(&events, |event| f64::from(event.year) + 1.0)?,
                group = to_r::column(&events, |event| f64::from(event.group) + 1.0)?,
                loss = to_r::column(&events, |event| event.loss)?
            );
        }
        let totals = compute(threads, |run| {
            simulation().totals(years, &jobs[0].treaties, run)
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
        let [amount, chance, mean] = columns(&total, ["amount", "chance", "limited_mean"])?;
        let points = collected((0..amount.len()).map(|at| AepPoint {
            amount: amount[at],
            chance: chance[at],
            limited_mean: mean[at],
        }))?;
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
