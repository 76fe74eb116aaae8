//! Fits of whole books.

use crate::books::{resolution, rows_to_r, Source};
use crate::from_r::{each, field, number, MISMATCH};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::fit::audit::Contradiction;
use tailscore_core::fit::families::named;
use tailscore_core::fit::heaps::Heap;
use tailscore_core::fit::severity::{fit_severity, Request, SeverityFit};
use tailscore_core::fit::verdict::Verdict;
use tailscore_core::law::band::Band;
use tailscore_core::losses::book::Row;
use tailscore_core::losses::claims::Claims;
use tailscore_core::losses::hazard::uncovered_below;
use tailscore_core::rayon::prelude::*;
use tailscore_core::Result;

struct FittedGroup {
    rows: Vec<Row>,
    wild: usize,
    uncovered: Option<f64>,
    severity: Option<SeverityFit>,
}

pub fn heaps(heaps: &[Heap]) -> Result<Robj> {
    record!(
        from = to_r::column(heaps, |heap| heap.from)?,
        to = to_r::column(heaps, |heap| heap.to)?,
        claims = to_r::column(heaps, |heap| heap.surplus)?
    )
}

fn contradiction(found: Contradiction) -> Result<Robj> {
    record!(
        amount = found.amount,
        observed = found.observed,
        expected = found.expected
    )
}

fn band(band: Band) -> Result<Robj> {
    to_r::interval(band, to_r::curve)
}

fn verdicts(verdicts: &[Verdict]) -> Result<List> {
    Ok(list!(
        gamma = to_r::column(verdicts, |family| family.gamma)?,
        score = to_r::column(verdicts, |family| family.score)?,
        diff = to_r::column(verdicts, |family| family.diff)?,
        se = to_r::column(verdicts, |family| family.se)?,
        weight = to_r::column(verdicts, |family| family.weight)?,
        p_value = to_r::column(verdicts, |family| family.p_value)?
    ))
}

fn severity(fit: SeverityFit) -> Result<Robj> {
    let range = fit.range;
    record!(
        body = band(fit.body)?,
        blend = band(fit.blend)?,
        families = to_r::list(fit.families.into_iter().map(band))?,
        draws = list!(
            cum_hazards = to_r::doubles(fit.draws.cum_hazards)?,
            positions = to_r::doubles(fit.draws.positions)?
        ),
        smooth = to_r::curve(fit.smooth)?,
        empirical = to_r::curve(fit.empirical)?,
        range = list!(
            k_min = range.k_min,
            k_max = range.k_max,
            threshold = range.threshold
        ),
        index_beyond = to_r::interval(fit.index_beyond, |end| Ok(end.into()))?,
        verdicts = verdicts(&fit.verdicts)?,
        converged = to_r::logicals(fit.converged.into_iter())?,
        heaps = heaps(&fit.heaps)?,
        is_rounded = fit.is_rounded,
        origin = fit.origin,
        contradiction = fit.contradiction.map_or(Ok(().into()), contradiction)?,
        least_at_risk = fit.least_at_risk,
        unreported = fit.unreported
    )
}

fn group(fitted: FittedGroup) -> Result<Robj> {
    record!(
        rows = rows_to_r(&fitted.rows)?,
        wild = fitted.wild as f64,
        uncovered = to_r::doubles(fitted.uncovered)?,
        severity = fitted.severity.map_or(Ok(().into()), severity)?
    )
}

/// Each of `losses` is a group's claims or life table. One with too few has no `severity`.
#[extendr]
fn core_fit(losses: List, summary: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let families = field(&request, "families")?;
        let names = families.as_str_vector().ok_or(MISMATCH)?;
        let kinds = names.into_iter().map(named).collect::<Result<Vec<_>>>()?;
        let request = Request {
            kinds: &kinds,
            level: number(&request, "level")?,
            maximum: number(&request, "maximum")?,
        };
        let fitted = resolution(&summary, "exact")?;
        let kept = resolution(&summary, "kept")?;
        let held = each(&losses, Source::new)?;
        let sources: Vec<_> = held.iter().map(Source::view).collect::<Result<_>>()?;
        let groups: Vec<FittedGroup> = compute(threads, |run| {
            let fit = |source: Source<Claims>| {
                run.check()?;
                let book = source.book(&fitted, run)?;
                Ok(FittedGroup {
                    rows: kept.merge(book.rows.iter().copied()),
                    uncovered: uncovered_below(&book),
                    wild: book.count_wild()?,
                    severity: fit_severity(&book, &request)?,
                })
            };
            sources.into_par_iter().map(fit).collect()
        })?;
        to_r::list(groups.into_iter().map(group))
    })
}

extendr_module! {
    mod fitting;
    fn core_fit;
}
