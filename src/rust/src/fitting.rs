//! Fits of whole books.

use crate::books::{resolution, rows_to_r, Source};
use crate::from_r::{each, field, number, text, MISMATCH};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use crate::years::{numbers, outlook, Years};
use extendr_api::prelude::*;
use tailscore_core::fit::audit::Contradiction;
use tailscore_core::fit::families::named;
use tailscore_core::fit::heaps::Heap;
use tailscore_core::fit::severity::{fit_severity, Request, SeverityFit};
use tailscore_core::fit::verdict::Verdict;
use tailscore_core::law::band::Band;
use tailscore_core::losses::book::{Book, Resolution, Row};
use tailscore_core::losses::claims::Claims;
use tailscore_core::losses::hazard::uncovered_below;
use tailscore_core::pool::severity::{fit_pooled, Pooling};
use tailscore_core::pool::years::fit_pooled_years;
use tailscore_core::rayon::iter::Either;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::run::Run;
use tailscore_core::years::outlook::{fit_dated, Outlook};
use tailscore_core::years::year::{merged, Year};
use tailscore_core::Result;

/// A group's losses: all together, or year by year.
enum Losses<C> {
    Undated(Source<C>),
    Dated(Years<C>),
}

struct FittedGroup {
    /// For a dated book, at the user's index alone.
    rows: Vec<Row>,
    wild: usize,
    uncovered: Option<f64>,
    severity: Option<SeverityFit>,
    outlook: Option<Outlook>,
    pooling: Option<Pooling>,
    /// Each year's total.
    costs: Vec<f64>,
}

/// How finely a book is fitted, and how finely it is kept.
struct Summary {
    fitted: Resolution,
    kept: Resolution,
}

impl FittedGroup {
    fn new(book: &Book, severity: Option<SeverityFit>, summary: &Summary) -> Result<Self> {
        Ok(Self {
            rows: summary.kept.merge(book.rows.iter().copied()),
            wild: book.count_wild()?,
            uncovered: uncovered_below(book),
            severity,
            outlook: None,
            pooling: None,
            costs: Vec::new(),
        })
    }

    fn of_years(
        years: &[Year],
        fit: Option<(SeverityFit, Outlook)>,
        request: &Request,
        summary: &Summary,
    ) -> Result<Self> {
        let (severity, outlook) = fit.unzip();
        let indexed = merged(years, 0.0, request.maximum, &summary.fitted)?;
        Ok(Self {
            outlook,
            costs: years.iter().map(Year::cost).collect(),
            ..Self::new(&indexed, severity, summary)?
        })
    }

    fn of(losses: Losses<Claims>, request: &Request, summary: &Summary, run: &Run) -> Result<Self> {
        run.check()?;
        match losses {
            Losses::Undated(source) => {
                let book = source.book(&summary.fitted, run)?;
                Self::new(&book, fit_severity(&book, request)?, summary)
            }
            Losses::Dated(years) => {
                let years = years.books(&summary.fitted, run)?;
                Self::of_years(
                    &years,
                    fit_dated(&years, request, &summary.fitted)?,
                    request,
                    summary,
                )
            }
        }
    }
}

/// Every group has a fit, or none has.
fn pooled(
    groups: Vec<Losses<Claims>>,
    request: &Request,
    summary: &Summary,
    run: &Run,
) -> Result<Vec<FittedGroup>> {
    let read = |losses| match losses {
        Losses::Undated(source) => Either::Left(source.book(&summary.fitted, run)),
        Losses::Dated(years) => Either::Right(years.books(&summary.fitted, run)),
    };
    let (books, years): (Vec<_>, Vec<_>) = groups.into_par_iter().partition_map(read);
    let books: Vec<Book> = books.into_iter().collect::<Result<_>>()?;
    let years: Vec<Vec<Year>> = years.into_iter().collect::<Result<_>>()?;
    if years.is_empty() {
        let mut fits = fit_pooled(&books, request, &summary.fitted, run)?
            .into_iter()
            .flatten();
        let group = |book| {
            let (severity, pooling) = fits.next().unzip();
            Ok(FittedGroup {
                pooling,
                ..FittedGroup::new(book, severity, summary)?
            })
        };
        return books.iter().map(group).collect();
    }
    let mut fits = fit_pooled_years(&years, request, &summary.fitted, run)?
        .into_iter()
        .flatten();
    let group = |years: &Vec<Year>| {
        let (fit, pooling) = fits
            .next()
            .map(|((severity, pooling), outlook)| ((severity, outlook), pooling))
            .unzip();
        Ok(FittedGroup {
            pooling,
            ..FittedGroup::of_years(years, fit, request, summary)?
        })
    };
    years.iter().map(group).collect()
}

fn pooling(pooling: Pooling) -> Result<Robj> {
    record!(
        credibility = pooling.credibility,
        own_weight = pooling.own_weight,
        size_spread = pooling.spread.shift,
        heaviness_spread = pooling.spread.stretch
    )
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
        index_beyond = numbers(fit.index_beyond)?,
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
        outlook = fitted.outlook.map_or(Ok(().into()), outlook)?,
        pooling = fitted.pooling.map_or(Ok(().into()), pooling)?,
        costs = to_r::doubles(fitted.costs)?,
        wild = fitted.wild as f64,
        uncovered = to_r::doubles(fitted.uncovered)?,
        severity = fitted.severity.map_or(Ok(().into()), severity)?
    )
}

/// Each of `losses` is a group's claims, life table or years. One with too few has no `severity`.
#[extendr]
fn core_fit(losses: List, summary: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let families = field(&request, "families")?;
        let names = families.as_str_vector().ok_or(MISMATCH)?;
        let kinds = names.into_iter().map(named).collect::<Result<Vec<_>>>()?;
        let is_pooled = field(&request, "pool")?.as_bool().ok_or(MISMATCH)?;
        let request = Request {
            kinds: &kinds,
            level: number(&request, "level")?,
            maximum: number(&request, "maximum")?,
        };
        let summary = Summary {
            fitted: resolution(&summary, "exact")?,
            kept: resolution(&summary, "kept")?,
        };
        let held = each(&losses, |group| match &text(group, "type")?[..] {
            "dated" => Years::new(group).map(Losses::Dated),
            _ => Source::new(group).map(Losses::Undated),
        })?;
        let views = held.iter().map(|group| match group {
            Losses::Undated(source) => source.view().map(Losses::Undated),
            Losses::Dated(years) => years.view().map(Losses::Dated),
        });
        let views: Vec<Losses<Claims>> = views.collect::<Result<_>>()?;
        let groups: Vec<FittedGroup> = compute(threads, |run| {
            if is_pooled {
                return pooled(views, &request, &summary, run);
            }
            let fit = |losses| FittedGroup::of(losses, &request, &summary, run);
            views.into_par_iter().map(fit).collect()
        })?;
        to_r::list(groups.into_iter().map(group))
    })
}

extendr_module! {
    mod fitting;
    fn core_fit;
}
