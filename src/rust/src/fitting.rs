//! Fits of whole books.

use crate::from_r::{self, field, Sample, MISMATCH};
use crate::session::{compute, reply};
use crate::to_r;
use extendr_api::prelude::*;
use tailscore_core::fit::blend::{fit, Banded, Fit};
use tailscore_core::fit::families::named;
use tailscore_core::fit::verdict::COLUMNS;
use tailscore_core::losses::life_table::{LifeTable, Row};
use tailscore_core::losses::tail::Tail;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

/// The distinct amounts that a fit keeps as they are.
const KEPT: usize = 2000;

/// A group's losses, all in hand or summarised by a database.
enum Source<'a> {
    Losses(Tail<'a>),
    Summary(LifeTable),
}

fn rows(table: &Robj) -> Result<Vec<Row>> {
    let [loss, observed, censored] =
        ["loss", "observed", "censored"].map(|name| field(table, name));
    let (loss, observed, censored) = (loss?, observed?, censored?);
    let counts = from_r::doubles(&observed)?
        .iter()
        .zip(from_r::doubles(&censored)?);
    let row = |((&loss, (&observed, &censored)), is_bin)| Row {
        loss,
        observed,
        censored,
        is_bin,
    };
    let rows = from_r::doubles(&loss)?.iter().zip(counts);
    collected(rows.zip(from_r::flags(&field(table, "is_bin")?)?).map(row))
}

fn life_table(table: &Robj) -> Result<LifeTable> {
    let (points, counts) = (field(table, "point")?, field(table, "entering")?);
    let entries = from_r::doubles(&points)?
        .iter()
        .zip(from_r::doubles(&counts)?);
    Ok(LifeTable {
        rows: rows(table)?,
        exact: from_r::number(table, "exact")? as usize,
        entries: collected(entries.map(|(&point, &count)| (point, count)))?,
    })
}

fn banded(curves: &Banded) -> Result<Robj> {
    let [lower, value, upper] = [0, 1, 2].map(|side| to_r::doubles(curves[side].iter().copied()));
    Ok(list!(lower = lower?, value = value?, upper = upper?).into())
}

fn fitted((fit, rows): (Fit, Vec<Row>)) -> Result<Robj> {
    let rows: Vec<[f64; 3]> = rows
        .iter()
        .map(|row| [row.loss, row.observed, row.censored])
        .collect();
    let [depths, places] = fit.smooth;
    Ok(list!(
        table = to_r::columns(COLUMNS, &fit.rows)?,
        depths = to_r::doubles(fit.depths)?,
        body = banded(&fit.body)?,
        tails = List::from_values(fit.tails.iter().map(banded).collect::<Result<Vec<_>>>()?),
        range = to_r::doubles(fit.range)?,
        least_at_risk = fit.least_at_risk,
        unreported = fit.unreported,
        beyond = to_r::doubles(fit.beyond)?,
        smooth = list!(
            depths = to_r::doubles(depths)?,
            places = to_r::doubles(places)?
        ),
        knots = to_r::columns(["loss", "chance"], &fit.knots)?,
        losses = to_r::columns(["loss", "observed", "censored"], &rows)?
    )
    .into())
}

/// Each sample has all its losses as `top`, or a `summary`. One with too few gives NULL.
#[extendr]
fn core_fit(samples: List, families: Robj, level: f64, threads: i32) -> Robj {
    reply(|| {
        let names = families.as_str_vector().ok_or(MISMATCH)?;
        let kinds = names.into_iter().map(named).collect::<Result<Vec<_>>>()?;
        let held = samples
            .values()
            .map(|one| Ok((Sample::new(&one)?, field(&one, "summary")?)));
        let held: Vec<(Sample, Robj)> = held.collect::<Result<_>>()?;
        let sources = held
            .iter()
            .map(|(sample, summary)| match summary.is_null() {
                true => sample.tail().map(Source::Losses),
                false => life_table(summary).map(Source::Summary),
            });
        let sources: Vec<Source> = sources.collect::<Result<_>>()?;
        let fits: Vec<_> = compute(threads, |run| {
            let of_source = |source| {
                let table = match source {
                    Source::Losses(tail) => LifeTable::of(&tail)?,
                    Source::Summary(table) => table,
                };
                Ok(fit(&table, &kinds, level, run)?.map(|fit| (fit, table.coarse_rows(KEPT))))
            };
            sources.into_par_iter().map(of_source).collect()
        })?;
        let fits = fits
            .into_iter()
            .map(|fit: Option<_>| fit.map_or(Ok(().into()), fitted));
        Ok(List::from_values(fits.collect::<Result<Vec<Robj>>>()?).into())
    })
}

extendr_module! {
    mod fitting;
    fn core_fit;
}
