//! What a price needs from a sample of largest losses.

use crate::from_r::{self, optional};
use crate::groups::{over_groups, GroupSample};
use crate::session::reply;
use crate::to_r;
use extendr_api::prelude::*;
use tailscore_core::infer::index::index;
use tailscore_core::losses::kset::KSet;
use tailscore_core::runtime::memory::reserved;
use tailscore_core::runtime::run::Run;

/// At each k of each sample in turn, the chance of exceeding its threshold. With a `rule`, also
/// the index there, within the sample's `bounds`.
#[extendr]
fn core_anchors(samples: List, rule: Robj, grid: f64, threads: i32) -> Robj {
    reply(|| {
        let rule = (!rule.is_null()).then(|| from_r::rule(&rule)).transpose()?;
        let ends = |sample: Robj| match optional(&sample, "bounds")?.as_real_slice()? {
            &[lower, upper] => Some((lower, upper)),
            _ => None,
        };
        let (rule, bounds): (_, Vec<_>) = (rule.as_deref(), samples.values().map(ends).collect());
        let at_k = |group: &GroupSample, k: usize, run: &Run| {
            let chance = group.totals.exceedance(&group.tail, k)?;
            let Some(rule) = rule else {
                return Ok([chance.log, chance.se, f64::NAN, f64::NAN, 0.0]);
            };
            let (ks, grid) = (KSet::span(k, k)?, from_r::grid(grid));
            let found = index(rule, &group.tail, &ks, bounds[group.number], grid, run)?.0[0];
            let boundary = f64::from(u8::from(found.boundary));
            Ok([chance.log, chance.se, found.gamma, found.se, boundary])
        };
        let found = over_groups(&samples, &().into(), threads, |group, run| {
            let mut rows = reserved(group.ks.count())?;
            for k in group.ks.iter() {
                run.check()?;
                rows.push(at_k(group, k, run)?);
            }
            Ok(rows)
        })?;
        let rows = to_r::stacked(found.iter().map(Vec::as_slice))?;
        to_r::columns(["log", "se", "gamma", "gamma_se", "boundary"], &rows)
    })
}

extendr_module! {
    mod anchors;
    fn core_anchors;
}
