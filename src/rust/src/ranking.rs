//! Rankings and checks.

use crate::from_r::{self, Borrowed};
use crate::groups::over_groups;
use crate::session::reply;
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::infer::check::{ladder, Check, COLUMNS};
use tailscore_core::infer::comparison::RankingRequest;
use tailscore_core::infer::rank::{rank, Ranking};
use tailscore_core::infer::stability::{of_pareto_tail, Stability};
use tailscore_core::losses::hill::Hill;
use tailscore_core::runtime::memory::{collected, reserved};
use tailscore_core::Result;

/// `shown` has, for each sample, the k at which to keep its curves. `stable` may say which are
/// known to have one index.
#[extendr]
fn core_rank(
    samples: List,
    shared: Robj,
    rule: Robj,
    shown: Robj,
    stable: Robj,
    level: f64,
    threads: i32,
) -> Robj {
    reply(|| {
        let rule = &*from_r::rule(&rule)?;
        let shown = Borrowed::from(&shown).items()?.map(from_r::kset);
        let shown = shown.collect::<Result<Vec<_>>>()?;
        let stable = from_r::flags(&stable)?;
        ranked(over_groups(&samples, &shared, threads, |own, run| {
            let (tail, candidates, ks) = (own.tail, own.candidates, own.ks);
            let comparison = RankingRequest {
                tail,
                candidates,
                ks,
                shown: &shown[own.number],
                level,
                is_stable: stable.get(own.number) == Some(&true),
                run,
            };
            let hill = Hill::new(&tail)?;
            let check = Check::at_ranks(&hill, own.totals, &ladder(&tail, ks))?;
            let p_value = |(one, weight)| check.p_value(&check.predict(one, weight));
            let p_values = candidates.iter().zip(own.weights).map(p_value).collect();
            Ok((rank(rule, &comparison, &hill)?, p_values))
        })?)
    })
}

/// Each ranking's rows in turn, best first, with the check's p-values.
pub fn ranked(groups: Vec<(Ranking, Vec<f64>)>) -> Result<Robj> {
    let mut rows = reserved(groups.len() * groups[0].0.rank.len())?;
    for (ranking, p_values) in &groups {
        let start = rows.len();
        rows.extend((0..ranking.rank.len()).map(|at| (ranking, at, p_values.get(at))));
        rows[start..].sort_by_key(|row| ranking.rank[row.1]);
    }
    let column =
        |f: &dyn Fn(&Ranking, usize) -> f64| to_r::doubles(rows.iter().map(|row| f(row.0, row.1)));
    let ends = |side: usize| {
        let groups = rows.chunks(groups[0].0.rank.len());
        to_r::vectors(groups.map(|rows| rows.iter().map(move |row| row.0.interval[row.1][side])))
    };
    let paths = groups.iter().map(|own| own.0.path.iter().copied());
    let (stable, untested) = (stability(Stability::Stable), stability(Stability::Untested));
    let verdict = |own: &(Ranking, _)| match own.0.stability {
        Stability::Stable => Ok(stable.clone()),
        Stability::Untested => Ok(untested.clone()),
        other => Ok(stability(other)),
    };
    record!(
        candidate = to_r::integers(collected(rows.iter().map(|row| row.1 + 1))?)?,
        score = column(&|own, at| own.score[at])?,
        rank = to_r::integers(collected(rows.iter().map(|row| row.0.rank[row.1]))?)?,
        diff = column(&|own, at| own.diff[at])?,
        se = column(&|own, at| own.se[at])?,
        best = to_r::logicals(rows.iter().map(|row| row.0.best[row.1]))?,
        lead_share = column(&|own, at| own.lead_share[at])?,
        p_value = to_r::doubles(rows.iter().map(|row| *row.2.unwrap_or(&f64::NAN)))?,
        lower = ends(0)?,
        upper = ends(1)?,
        stability = to_r::list(groups.iter().map(verdict))?,
        path = to_r::vectors(paths)?
    )
}

fn stability(found: Stability) -> Robj {
    let verdict = match found {
        Stability::Untested => list!(kind = "untested"),
        Stability::Stable => list!(kind = "stable"),
        Stability::LighterAtTop => list!(kind = "lighter"),
        Stability::HeavierAtTop => list!(kind = "heavier"),
        Stability::Uneven => list!(kind = "uneven"),
        Stability::Overtaken { rival, from, to } => {
            let (rival, k) = (rival as i32 + 1, [from as i32, to as i32]);
            list!(kind = "overtaken", rival = rival, k = k)
        }
    };
    verdict.into()
}

/// Whether the losses above each sample's threshold have one index.
#[extendr]
fn core_stability(samples: List, level: f64, threads: i32) -> Robj {
    reply(|| {
        let found = over_groups(&samples, &().into(), threads, |own, _| {
            Ok(of_pareto_tail(&Hill::new(&own.tail)?, own.ks.last(), level))
        })?;
        to_r::list(found.into_iter().map(|own| Ok(stability(own))))
    })
}

/// Each sample has `values`. With no `amounts`, the thresholds come from its k.
#[extendr]
fn core_check(samples: List, amounts: Robj, level: f64, threads: i32) -> Robj {
    reply(|| {
        let amounts = from_r::doubles(&amounts)?;
        let found = over_groups(&samples, &().into(), threads, |own, run| {
            let (hill, rungs) = (Hill::new(&own.tail)?, ladder(&own.tail, own.ks));
            let check = match amounts {
                [] => Check::at_ranks(&hill, own.totals, &rungs)?,
                _ => Check::at_amounts(&hill, own.totals, amounts)?,
            };
            let intervals = collected(check.observed.iter().map(|seen| seen.intervals(level)))?;
            let (mut rows, mut p_values) =
                (reserved(intervals.len() * own.weights.len())?, Vec::new());
            for (candidate, weight) in own.candidates.iter().zip(own.weights) {
                run.check()?;
                let predicted = check.predict(candidate, weight);
                rows.extend(check.rows(&predicted, &intervals));
                p_values.push(check.p_value(&predicted));
            }
            Ok((rungs, rows, p_values))
        })?;
        to_r::list(found.into_iter().map(|(rungs, rows, p_values)| {
            let (k, table) = (to_r::integers(rungs)?, to_r::columns(COLUMNS, &rows)?);
            let p_value = to_r::doubles(p_values)?;
            record!(k = k, table = table, p_value = p_value)
        }))
    })
}

extendr_module! {
    mod ranking;
    fn core_rank;
    fn core_stability;
    fn core_check;
}
