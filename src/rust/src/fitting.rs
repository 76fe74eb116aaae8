//! Fits of whole books.

use crate::books::{book_to_r, resolution, rows_to_r};
use crate::exposure::{market_rating, profile_effect};
use crate::from_r::{doubles, each, field, number, optional, MISMATCH};
use crate::risks::{coefficients_to_r, covariates, rating_to_r};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use crate::years::{numbers, outlook, Strata};
use extendr_api::prelude::*;
use tailscore_core::fit::audit::Contradiction;
use tailscore_core::fit::families::named;
use tailscore_core::fit::severity::{Request, SeverityFit};
use tailscore_core::fit::verdict::Verdict;
use tailscore_core::law::band::Band;
use tailscore_core::losses::book::{Book, Resolution, Row};
use tailscore_core::losses::claims::Claims;
use tailscore_core::losses::hazard::uncovered_below;
use tailscore_core::losses::heap::Heap;
use tailscore_core::portfolio::band::Causes;
use tailscore_core::portfolio::fit::{GroupFit, Model, Pooling};
use tailscore_core::portfolio::market_view::{MarketView, ViewEffect};
use tailscore_core::portfolio::stratum::{merged, Stratum};
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::run::Run;
use tailscore_core::Result;

struct FittedGroup {
    /// At the user's index alone.
    rows: Vec<Row>,
    uncovered: Option<f64>,
    /// Each year's total.
    costs: Vec<f64>,
    /// The book of each year that has too many claims for R to keep.
    summaries: Vec<Option<Book>>,
    fit: Option<GroupFit>,
}

/// Groups that borrow from each other all have a fit, or none has. `listings` has the groups as
/// they are expected to end, and then as each completion has them. `kept` is how finely R keeps a
/// book.
fn fit_together(
    listings: &[Vec<Vec<Stratum>>],
    model: &Model,
    kept: &Resolution,
    run: &Run,
) -> Result<Vec<FittedGroup>> {
    let (groups, completed) = listings.split_first().ok_or(MISMATCH)?;
    let summary = |Stratum { book, .. }: &Stratum| {
        (book.claims() > model.resolution.exact as f64).then(|| book.clone())
    };
    let describe = |strata: &Vec<Stratum>| {
        let book = merged(strata, model.request.maximum, &model.resolution)?;
        Ok(FittedGroup {
            rows: kept.merge(book.rows.iter().copied()),
            uncovered: uncovered_below(&book),
            costs: strata.iter().map(Stratum::cost).collect(),
            summaries: strata.iter().map(summary).collect(),
            fit: None,
        })
    };
    let described = || groups.par_iter().map(describe).collect::<Result<Vec<_>>>();
    let (fits, described) =
        tailscore_core::rayon::join(|| model.fit(groups, completed, run), described);
    let (mut fits, mut described) = (fits?.into_iter().flatten(), described?);
    described
        .iter_mut()
        .for_each(|group| group.fit = fits.next());
    Ok(described)
}

fn pooling(pooling: Pooling) -> Result<Robj> {
    record!(
        credibility = pooling.credibility,
        own_weight = pooling.own_weight,
        size_spread = pooling.spreads[0],
        heaviness_spread = pooling.spreads[1]
    )
}

fn market(view: &Robj) -> Result<Option<MarketView>> {
    match optional(view, "alpha").as_ref().map(doubles).transpose()? {
        None => Ok(None),
        Some(&[lower, upper]) => Ok(Some(MarketView { lower, upper })),
        Some(_) => Err(MISMATCH),
    }
}

fn view_effect(effect: ViewEffect) -> Result<Robj> {
    record!(
        weight = effect.weight,
        by_claims = numbers(effect.alpha)?,
        is_contradicted = effect.is_contradicted,
        span = to_r::doubles(effect.span)?,
        without = to_r::curve(effect.without)?
    )
}

fn causes(causes: Causes) -> Result<Robj> {
    record!(
        cum_hazards = to_r::doubles(causes.cum_hazards)?,
        trend = to_r::doubles(causes.trend)?,
        development = to_r::doubles(causes.development)?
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
        contradiction = to_r::or_null(fit.contradiction, contradiction)?,
        least_at_risk = fit.least_at_risk,
        unreported = fit.unreported
    )
}

fn group(mut fitted: FittedGroup) -> Result<Robj> {
    let rating = fitted.fit.as_mut().and_then(|fit| fit.rating.take());
    let profile = fitted.fit.as_mut().and_then(|fit| fit.profile.take());
    let coefficients = fitted
        .fit
        .as_ref()
        .map(|fit| &fit.coefficients)
        .filter(|all| !all.is_empty());
    let coefficients = to_r::or_null(coefficients, |all| coefficients_to_r(all))?;
    let (law, years, borrowing, view, doubts) = match fitted.fit {
        Some(fit) => (
            Some(fit.severity),
            fit.outlook,
            fit.pooling,
            fit.view,
            fit.causes,
        ),
        None => (None, None, None, None, None),
    };
    let summary = |book: &Option<Book>| to_r::or_null(book.as_ref(), book_to_r);
    record!(
        rows = rows_to_r(&fitted.rows)?,
        outlook = to_r::or_null(years, outlook)?,
        pooling = to_r::or_null(borrowing, pooling)?,
        view = to_r::or_null(view, view_effect)?,
        causes = to_r::or_null(doubts, causes)?,
        rating = to_r::or_null(rating, rating_to_r)?,
        profile = to_r::or_null(profile, profile_effect)?,
        coefficients = coefficients,
        summaries = to_r::list(fitted.summaries.iter().map(summary))?,
        costs = to_r::doubles(fitted.costs)?,
        uncovered = to_r::doubles(fitted.uncovered)?,
        severity = to_r::or_null(law, severity)?
    )
}

/// Each of `losses` is a group's strata in each listing, and each of `views` has any `alpha` and
/// `rating`. One with too few has no `severity`.
#[extendr]
fn core_fit(losses: List, views: List, summary: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let families = field(&request, "families")?;
        let names = families.as_str_vector().ok_or(MISMATCH)?;
        let kinds = names.into_iter().map(named).collect::<Result<Vec<_>>>()?;
        let flag = |name| field(&request, name)?.as_bool().ok_or(MISMATCH);
        let design = optional(&request, "design")
            .map(|design| covariates(&design))
            .transpose()?;
        let model = Model {
            covariates: design.as_ref(),
            request: Request {
                kinds: &kinds,
                level: number(&request, "level")?,
                maximum: number(&request, "maximum")?,
                has_view: false,
            },
            resolution: resolution(&summary, "exact")?,
            is_dated: flag("is_dated")?,
            may_trend: flag("trend")?,
            markets: &[],
            ratings: &[],
            is_completion: false,
        };
        let markets = each(&views, market)?;
        let ratings = each(&views, |view| {
            optional(view, "rating")
                .as_ref()
                .map(market_rating)
                .transpose()
        })?;
        let (kept, together) = (
            resolution(&summary, "kept")?,
            if flag("pool")? { losses.len() } else { 1 },
        );
        let held = each(&losses, |listings| each(listings, Strata::new))?;
        let views = held
            .iter()
            .map(|listings| listings.iter().map(Strata::view).collect());
        let views: Vec<Vec<Strata<Claims>>> = views.collect::<Result<_>>()?;
        let fitted: Vec<Vec<FittedGroup>> = compute(threads, |run| {
            let fit = |(batch, views): (usize, Vec<Vec<Strata<Claims>>>)| {
                let groups = batch * together..batch * together + views.len();
                let (markets, ratings) = (&markets[groups.clone()], &ratings[groups]);
                let has_view = markets.iter().any(Option::is_some)
                    || ratings.iter().any(Option::is_some)
                    || design
                        .as_ref()
                        .is_some_and(|design| design.cap_column.is_some());
                let model = Model {
                    request: Request {
                        has_view,
                        ..model.request
                    },
                    markets,
                    ratings,
                    ..model
                };
                let mut listings = vec![Vec::new(); views[0].len()];
                let read = |own: Vec<Strata<Claims>>| {
                    own.into_par_iter()
                        .map(|view| view.books(&model.resolution, run))
                        .collect()
                };
                for group in views
                    .into_par_iter()
                    .map(read)
                    .collect::<Result<Vec<Vec<_>>>>()?
                {
                    listings
                        .iter_mut()
                        .zip(group)
                        .for_each(|(listing, strata)| listing.push(strata));
                }
                fit_together(&listings, &model, &kept, run)
            };
            views
                .into_par_iter()
                .chunks(together)
                .enumerate()
                .map(fit)
                .collect()
        })?;
        let groups: Vec<FittedGroup> = fitted.into_iter().flatten().collect();
        to_r::list(groups.into_iter().map(group))
    })
}

extendr_module! {
    mod fitting;
    fn core_fit;
}
