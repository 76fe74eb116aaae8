//! Samples and studies.

use crate::from_r::{self, field, number, text, MISMATCH};
use crate::session::{compute, reply};
use crate::to_r;
use extendr_api::prelude::*;
use tailscore_core::infer::search::Search;
use tailscore_core::study::simulate::{Design, Population, Scaling};
use tailscore_core::study::totals::Study;
use tailscore_core::Result;

/// `factors` is the cell's field of that name, held by the caller so that it can be borrowed.
fn design<'a>(cell: &Robj, factors: &'a Robj) -> Result<Design<'a>> {
    let (n, gamma) = (number(cell, "n")? as usize, number(cell, "gamma")?);
    let seed = field(cell, "seed")?;
    let seed: [f64; 4] = from_r::doubles(&seed)?.try_into().map_err(|_| MISMATCH)?;
    let scaling = match text(cell, "scaling")?.as_str() {
        "none" => Scaling::None,
        "linear" => Scaling::Linear,
        "sine" => Scaling::Sine,
        _ => Scaling::Given(from_r::doubles(factors)?.get(..n).ok_or(MISMATCH)?),
    };
    Ok(Design {
        n,
        family: Population::named(&text(cell, "family")?, gamma, number(cell, "rho")?)?,
        gamma,
        scaling,
        seed: seed.map(|word| word as u32),
    })
}

fn study<'a>(task: &Robj, factors: &'a Robj) -> Result<Study<'a>> {
    Ok(Study {
        design: design(task, factors)?,
        ks: from_r::kset(&field(task, "k")?)?,
        samples: number(task, "from")? as usize..number(task, "to")? as usize,
    })
}

#[extendr]
fn core_sample(cell: Robj, threads: i32) -> Robj {
    reply(|| {
        let factors = field(&cell, "factors")?;
        let design = design(&cell, &factors)?;
        to_r::copied(&compute(threads, |run| design.sample(0, run))?, threads)
    })
}

/// `truth` counts from 1.
#[extendr]
fn core_study_rank(task: Robj, candidates: Robj, rule: Robj, truth: i32, threads: i32) -> Robj {
    reply(|| {
        let factors = field(&task, "factors")?;
        let study = study(&task, &factors)?;
        let candidates = from_r::each(&candidates, from_r::candidate)?;
        let (rule, truth) = (&*from_r::rule(&rule)?, truth as usize - 1);
        let wins = compute(threads, |run| study.wins(rule, &candidates, truth, run))?;
        to_r::doubles(wins)
    })
}

#[extendr]
fn core_study_index(task: Robj, rules: Robj, search: Robj, threads: i32) -> Robj {
    reply(|| {
        let factors = field(&task, "factors")?;
        let (study, rules) = (study(&task, &factors)?, from_r::each(&rules, from_r::rule)?);
        let search = Search {
            lower: number(&search, "lower")?,
            upper: number(&search, "upper")?,
            grid: from_r::grid(number(&search, "grid")?),
        };
        let powers = compute(threads, |run| study.error_powers(&rules, search, run))?;
        to_r::doubles(powers)
    })
}

extendr_module! {
    mod simulation;
    fn core_sample;
    fn core_study_rank;
    fn core_study_index;
}
