//! A year's total, for each treaty of each group.

use crate::from_r::{self, column, each, field, number, optional, text};
use crate::prices::{frequency, layers};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use std::iter::zip;
use tailscore_core::annual::scenario::{keep_largest, of_fit, LossScenario};
use tailscore_core::annual::total::{point_at, Exceedance};
use tailscore_core::annual::treaty::{Annual, Treaty};
use tailscore_core::law::band::{Band, Draws};
use tailscore_core::numeric::interval::Interval;
use tailscore_core::portfolio::outlook::RateDraw;
use tailscore_core::price::frequency::Frequency;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::memory::collected;
use tailscore_core::runtime::run::Run;
use tailscore_core::Result;

enum Losses {
    Known(LossScenario),
    Fitted {
        band: Box<Band>,
        draws: Draws,
        frequency: Frequency,
        chance: f64,
        /// If only the largest positive losses count, their share.
        share: Option<f64>,
    },
}

fn treaties(table: &Robj) -> Result<Vec<Treaty>> {
    let terms = [
        "aggregate_retention",
        "aggregate_limit",
        "reinstatements",
        "reinstatement_rate",
    ];
    let [retention, limit, reinstatements, rate] = terms.map(|name| column(table, name));
    let (retention, limit, reinstatements, rate) = (retention?, limit?, reinstatements?, rate?);
    let means: Interval<Vec<f64>> = from_r::interval(table, column)?;
    let treaty = |(at, layer)| Treaty {
        layer,
        aggregate_retention: retention[at],
        aggregate_limit: limit[at],
        reinstatements: reinstatements[at],
        reinstatement_rate: rate[at],
        mean: means.each().map(|ends: &Vec<f64>| ends[at]),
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
    Ok(Losses::Fitted {
        band: Box::new(from_r::interval(&field(job, "severity")?, from_r::curve)?),
        draws: optional(job, "draws").map_or(Ok(Draws::default()), draws)?,
        frequency: frequency(field(job, "frequency")?)?,
        chance: number(job, "log_chance")?.exp(),
        share: number(job, "share").ok(),
    })
}

fn totals(losses: &Losses, treaties: &[Treaty], run: &Run) -> Result<Vec<Annual>> {
    match losses {
        Losses::Known(scenario) => treaties
            .par_iter()
            .map(|one| one.of_model(scenario, run))
            .collect(),
        Losses::Fitted {
            band,
            draws,
            frequency,
            chance,
            share,
        } => {
            let mut scenarios = of_fit(band, draws, frequency, *chance)?;
            if let Some(share) = *share {
                keep_largest(&mut scenarios, share)?;
            }
            treaties
                .par_iter()
                .map(|one| one.of_fit(&scenarios, band, run))
                .collect()
        }
    }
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

/// Each job's treaties in turn.
#[extendr]
fn core_annual(jobs: List, threads: i32) -> Robj {
    reply(|| {
        let jobs = each(&jobs, |job| {
            Ok((losses(job)?, treaties(&field(job, "treaties")?)?))
        })?;
        let found: Vec<Vec<Annual>> = compute(threads, |run| {
            jobs.par_iter()
                .map(|(losses, treaties)| totals(losses, treaties, run))
                .collect()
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
    fn core_total_at;
}
