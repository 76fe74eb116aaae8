//! Prices, and what they need from a sample.

use crate::from_r::{self, field, number, optional, MISMATCH};
use crate::groups::{over_groups, Group};
use crate::laws::with_law;
use crate::session::{compute, reply};
use crate::to_r;
use extendr_api::prelude::*;
use tailscore_core::infer::index::index;
use tailscore_core::law::pareto::Pareto;
use tailscore_core::law::piecewise::Piecewise;
use tailscore_core::law::price::{burning_cost, Measure, Prices, Quote};
use tailscore_core::law::Layer;
use tailscore_core::losses::kset::KSet;
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::memory::{collected, reserved};
use tailscore_core::runtime::run::Run;
use tailscore_core::Result;

fn column(levels: &Robj, name: &str) -> Result<Vec<f64>> {
    collected(from_r::doubles(&field(levels, name)?)?.iter().copied())
}

fn layers(levels: &Robj) -> Result<Vec<Layer>> {
    let pairs = column(levels, "retention")?
        .into_iter()
        .zip(column(levels, "limit")?);
    collected(pairs.map(|(retention, limit)| Layer { retention, limit }))
}

fn measure(name: &str, levels: &Robj) -> Result<Measure> {
    match name {
        "quantile" => column(levels, "prob").map(Measure::Quantile),
        "shortfall" => column(levels, "prob").map(Measure::Shortfall),
        "probability" => column(levels, "q").map(Measure::Probability),
        "premium" => layers(levels).map(Measure::Premium),
        _ => Err(MISMATCH),
    }
}

#[extendr]
fn core_burning_cost(losses: Robj, counts: Robj, levels: Robj) -> Robj {
    reply(|| {
        to_r::doubles(burning_cost(
            from_r::doubles(&losses)?,
            counts.as_real_slice(),
            &layers(&levels)?,
        )?)
    })
}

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
        let at_k = |own: &Group, k: usize, run: &Run| {
            let chance = own.book.exceedance(&own.tail, k)?;
            let Some(rule) = rule else {
                return Ok([chance.log, chance.se, f64::NAN, f64::NAN, 0.0]);
            };
            let (ks, grid) = (KSet::span(k, k)?, from_r::grid(grid));
            let found = index(rule, &own.tail, &ks, bounds[own.number], grid, run)?.0[0];
            let boundary = f64::from(u8::from(found.boundary));
            Ok([chance.log, chance.se, found.gamma, found.se, boundary])
        };
        let found = over_groups(&samples, &().into(), threads, |own, run| {
            let mut rows = reserved(own.ks.count())?;
            for k in own.ks.iter() {
                run.check()?;
                rows.push(at_k(own, k, run)?);
            }
            Ok(rows)
        })?;
        let rows = to_r::stacked(found.iter().map(Vec::as_slice))?;
        to_r::columns(["log", "se", "gamma", "gamma_se", "boundary"], &rows)
    })
}

/// One law, on the main thread, where R may be called.
#[extendr]
fn core_price(law: Robj, threshold: f64, log_chance: f64, name: &str, levels: Robj) -> Robj {
    reply(|| {
        let measure = measure(name, &levels)?;
        to_r::doubles(with_law(&law, threshold, |law| {
            measure.of(law, log_chance)
        })?)
    })
}

/// A quote's `curves`, which are a fit's depths and its three sets of places; or its `gammas`.
fn numbers(quote: &Robj) -> Result<Vec<Robj>> {
    match optional(quote, "curves") {
        Some(curves) => Ok(curves.as_list().ok_or(MISMATCH)?.values().collect()),
        None => Ok(vec![field(quote, "gammas")?]),
    }
}

fn quote<'a>(quote: &Robj, numbers: &'a [Robj]) -> Result<Quote<'a>> {
    let first = from_r::doubles(numbers.first().ok_or(MISMATCH)?)?;
    if let [_, lower, centre, upper] = numbers {
        let law = |places| Ok(Piecewise::new(first, from_r::doubles(places)?)?.above(0.0));
        return Ok(Quote::Banded([law(lower)?, law(centre)?, law(upper)?]));
    }
    let threshold = number(quote, "threshold")?;
    match *first {
        [gamma] => Ok(Quote::Pareto(Pareto { gamma, threshold })),
        [lower, gamma, upper] => Ok(Quote::Index {
            gammas: [lower, gamma, upper],
            threshold,
            margin: number(quote, "margin")?,
        }),
        _ => Err(MISMATCH),
    }
}

/// Each quote's prices at its `levels`, in turn. `hits` is empty but for a premium.
#[extendr]
fn core_quotes(quotes: List, name: &str, threads: i32) -> Robj {
    reply(|| {
        let held = quotes.values().map(|one| numbers(&one));
        let held: Vec<Vec<Robj>> = held.collect::<Result<_>>()?;
        let jobs = quotes.values().zip(&held).map(|(one, numbers)| {
            let measure = measure(name, &field(&one, "levels")?)?;
            Ok((quote(&one, numbers)?, measure, number(&one, "log_chance")?))
        });
        let jobs: Vec<(Quote, Measure, f64)> = jobs.collect::<Result<_>>()?;
        let found: Vec<[Prices; 2]> = compute(threads, |run| {
            let price = |(quote, measure, log_chance): &(Quote, Measure, f64)| {
                run.check()?;
                Ok([
                    quote.prices(measure, *log_chance)?,
                    quote.prices(&measure.hits()?, *log_chance)?,
                ])
            };
            jobs.par_iter().map(price).collect()
        })?;
        let column =
            |of: fn(&[Prices; 2]) -> &[f64]| to_r::doubles(to_r::stacked(found.iter().map(of))?);
        Ok(list!(
            value = column(|own| &own[0].value)?,
            lower = column(|own| &own[0].lower)?,
            upper = column(|own| &own[0].upper)?,
            hits = column(|own| &own[1].value)?
        )
        .into())
    })
}

extendr_module! {
    mod prices;
    fn core_anchors;
    fn core_burning_cost;
    fn core_price;
    fn core_quotes;
}
