//! Runs a job on every group's sample, on all threads.

use crate::from_r::{candidate, each, optional, weight, Borrowed, Sample};
use crate::session::compute;
use extendr_api::prelude::*;
use tailscore_core::infer::check::TailWeight;
use tailscore_core::losses::kset::KSet;
use tailscore_core::losses::product_limit::SampleSummary;
use tailscore_core::losses::tail::Tail;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::run::Run;
use tailscore_core::score::candidate::Candidate;
use tailscore_core::Result;

pub struct GroupSample<'a> {
    pub number: usize,
    pub tail: Tail<'a>,
    pub ks: &'a KSet,
    pub totals: &'a SampleSummary,
    pub candidates: &'a [Candidate],
    pub weights: &'a [TailWeight],
}

fn candidates_of(list: Option<&Robj>) -> Result<Option<(Vec<Candidate>, Vec<TailWeight>)>> {
    let read = |list| Ok((each(list, candidate)?, each(list, weight)?));
    list.filter(|list| !list.is_null()).map(read).transpose()
}

/// A sample with `values` has its own candidates. The others take `shared`, which may be NULL.
pub fn over_groups<T: Send>(
    samples: &List,
    shared: &Robj,
    threads: i32,
    job: impl Fn(&GroupSample, &Run) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let shared = candidates_of(Some(shared))?.unwrap_or_default();
    let hold = |one| {
        Ok((
            Sample::new(one)?,
            candidates_of(optional(one, "values").as_ref())?,
        ))
    };
    let held = Borrowed::from(samples.as_robj()).items()?.map(hold);
    let held = held.collect::<Result<Vec<_>>>()?;
    let groups = held.iter().enumerate().map(|(number, (sample, own))| {
        let (candidates, weights) = own.as_ref().unwrap_or(&shared);
        Ok(GroupSample {
            number,
            tail: sample.tail()?,
            ks: &sample.ks,
            totals: &sample.totals,
            candidates,
            weights,
        })
    });
    let groups: Vec<GroupSample> = groups.collect::<Result<_>>()?;
    compute(threads, |run| {
        let checked = |group| run.check().and_then(|()| job(group, run));
        groups.par_iter().map(checked).collect()
    })
}
