//! Loss models and questions from R, and their prices.

use crate::exposure::with_rating;
use crate::from_r::{self, column, field, number, optional, text, MISMATCH};
use crate::laws::with_law;
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use std::iter::zip;
use tailscore_core::law::pareto::Pareto;
use tailscore_core::law::{Law, Layer};
use tailscore_core::portfolio::outlook::RateDraw;
use tailscore_core::price::experience::Experience;
use tailscore_core::price::frequency::Frequency;
use tailscore_core::price::model::{LossModel, Prices, Question, Rarity};
use tailscore_core::price::severity::{EstimatedPareto, Severity};
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

type PlainSeverity = Box<dyn Severity + Sync>;

pub fn layers(levels: &Robj) -> Result<Vec<Layer>> {
    let pairs = zip(column(levels, "retention")?, column(levels, "limit")?);
    collected(pairs.map(|(retention, limit)| Layer { retention, limit }))
}

pub fn question(question: &Robj) -> Result<Question> {
    let levels = field(question, "levels")?;
    let rarity = || match &text(question, "argument")?[..] {
        "return_period" => column(&levels, "return_period").map(Rarity::ReturnPeriods),
        _ => column(&levels, "prob").map(Rarity::Probs),
    };
    match &text(question, "measure")?[..] {
        "quantile" => rarity().map(Question::Quantile),
        "shortfall" => rarity().map(Question::Shortfall),
        "probability" => column(&levels, "q").map(Question::Probability),
        "premium" => layers(&levels).map(Question::Premium),
        _ => Err(MISMATCH),
    }
}

pub fn frequency(frequency: Robj) -> Result<Frequency> {
    let value = |name| number(&frequency, name);
    if text(&frequency, "type")? == "observed" {
        let (losses, counted) = (value("losses")?, value("counted")?);
        return Ok(Frequency::observed(
            losses,
            counted,
            value("years")?,
            value("level")?,
        ));
    }
    let draws = field(&frequency, "draws")?;
    let draws = zip(column(&draws, "rate")?, column(&draws, "noise_variance")?);
    Ok(Frequency {
        rate: from_r::interval(&field(&frequency, "rate")?, number)?,
        log_se: f64::NAN,
        draws: collected(draws.map(|(rate, noise_variance)| RateDraw {
            rate,
            noise_variance,
        }))?,
    })
}

pub fn loss_model<S>(model: &Robj, severity: S) -> Result<LossModel<S>> {
    Ok(LossModel {
        severity,
        log_chance: number(model, "log_chance")?,
        frequency: optional(model, "frequency").map(frequency).transpose()?,
    })
}

/// The model, if it is plain data that any thread can price.
fn plain_model(model: &Robj) -> Result<Option<LossModel<PlainSeverity>>> {
    let (severity, threshold) = (field(model, "severity")?, number(model, "threshold")?);
    let plain: PlainSeverity = match &text(&severity, "type")?[..] {
        "band" => Box::new(from_r::interval(&severity, from_r::curve)?),
        "index" => Box::new(EstimatedPareto {
            gamma: from_r::interval(&severity, number)?,
            threshold,
            margin: number(&severity, "margin")?,
        }),
        "pareto" => {
            let gamma = number(&severity, "gamma")?;
            Box::new(Pareto { gamma, threshold })
        }
        _ => return Ok(None),
    };
    loss_model(model, plain).map(Some)
}

/// A model's own code must run on the main thread. A rating shares its risks among the threads.
fn price_here(model: &Robj, question: &Question, threads: i32) -> Result<Prices> {
    let (severity, threshold) = (field(model, "severity")?, number(model, "threshold")?);
    if let Some(bands) = optional(&severity, "bands") {
        let model = loss_model(model, number(&severity, "margin")?)?;
        return with_rating(&bands, threads, |rating, _| {
            LossModel {
                severity: (&rating, model.severity),
                log_chance: model.log_chance,
                frequency: model.frequency,
            }
            .price(question)
        });
    }
    let price = |law: &dyn Law| loss_model(model, law)?.price(question);
    with_law(&severity, threshold, price)
}

fn price_all(models: &List, question: &Question, threads: i32) -> Result<Vec<Prices>> {
    let plain = from_r::each(models, plain_model)?;
    let priced: Vec<Option<Prices>> = compute(threads, |run| {
        let price =
            |model: &LossModel<PlainSeverity>| run.check().and_then(|()| model.price(question));
        let if_plain = |model: &Option<_>| model.as_ref().map(price).transpose();
        plain.par_iter().map(if_plain).collect()
    })?;
    let or_here = |(prices, model): (Option<Prices>, Robj)| match prices {
        Some(prices) => Ok(prices),
        None => price_here(&model, question, threads),
    };
    zip(priced, models.values()).map(or_here).collect()
}

fn burning_costs(past: &Robj, layers: &[Layer]) -> Result<Robj> {
    let (losses, weights) = (field(past, "losses")?, field(past, "weights")?);
    let experience = Experience {
        losses: from_r::doubles(&losses)?,
        weights: weights.as_real_slice(),
        known_from: number(past, "known_from")?,
        per: number(past, "per")?,
    };
    to_r::doubles(experience.burning_costs(layers)?)
}

pub fn prices_to_r(prices: &[Prices], burning_costs: Robj) -> Result<Robj> {
    let stack = |of: fn(&Prices) -> &[f64]| to_r::doubles(to_r::stacked(prices.iter().map(of))?);
    record!(
        estimate = stack(|model| &model.values.estimate)?,
        lower = stack(|model| &model.values.lower)?,
        upper = stack(|model| &model.values.upper)?,
        prob = stack(|model| &model.probs)?,
        hits = stack(|model| &model.hits)?,
        annual = stack(|model| &model.annual)?,
        burning_cost = burning_costs
    )
}

/// Each model's prices in turn, and for a premium the burning costs of each of `experiences`.
#[extendr]
fn core_price(models: List, asked: Robj, experiences: List, threads: i32) -> Robj {
    reply(|| {
        let question = question(&asked)?;
        let prices = price_all(&models, &question, threads)?;
        let burning_cost = |past: Robj| match &question {
            Question::Premium(layers) => burning_costs(&past, layers),
            _ => Ok(().into()),
        };
        prices_to_r(&prices, to_r::list(experiences.values().map(burning_cost))?)
    })
}

/// What one layer pays for each loss.
#[extendr]
fn core_paid(losses: Robj, retention: f64, limit: f64) -> Robj {
    let layer = Layer { retention, limit };
    reply(|| to_r::column(from_r::doubles(&losses)?, |&loss| layer.pays(loss)))
}

extendr_module! {
    mod prices;
    fn core_price;
    fn core_paid;
}
