//! Covariates from R, what a fit keeps of them, and the prices of single risks.

use crate::from_r::{self, column, columns, field, number, optional, text, MISMATCH};
use crate::prices::{loss_model, prices_to_r, question};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use std::iter::zip;
use tailscore_core::portfolio::rating::{covariate_term, Covariates, Rating};
use tailscore_core::price::model::LossModel;
use tailscore_core::price::risk::RatedBook;
use tailscore_core::rayon::prelude::*;
use tailscore_core::regression::burr::Burr;
use tailscore_core::regression::effect::{AverageRisk, Coefficient, Scaling};
use tailscore_core::regression::mix::Mix;
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

fn pairs(list: &Robj) -> Result<Vec<(usize, f64)>> {
    collected(zip(
        from_r::positions(&field(list, "columns")?)?,
        column(list, "values")?,
    ))
}

fn caps(risks: &Robj) -> Result<Vec<f64>> {
    optional(risks, "caps").map_or(Ok(Vec::new()), |_| column(risks, "caps"))
}

/// `risks` has so many `columns` and `values` for `each` risk in turn, and perhaps their `caps`.
pub fn covariates(design: &Robj) -> Result<Covariates> {
    let term = |term: &Robj| covariate_term(&text(term, "kind")?, number(term, "size")? as usize);
    let risks = field(design, "risks")?;
    Ok(Covariates {
        terms: from_r::each(&field(design, "terms")?, term)?,
        each: number(&risks, "each")? as usize,
        columns: pairs(&risks)?,
        caps: caps(&risks)?,
        cap_column: number(design, "cap_column")
            .ok()
            .map(|column| column as usize - 1),
        carried: number(design, "carried").map_or(0, |rows| rows as usize),
    })
}

/// Each field holds one coefficient's numbers after another's.
pub fn coefficients_to_r(all: &[Coefficient]) -> Result<Robj> {
    let joined = |part: fn(&Coefficient) -> Vec<f64>| {
        to_r::doubles(Vec::from_iter(all.iter().flat_map(part)))
    };
    record!(
        means = joined(|one| one.mean.to_vec())?,
        own = joined(|one| one.own.concat())?,
        loadings = joined(|one| one.loadings.concat())?
    )
}

fn coefficients(list: &Robj) -> Result<Vec<Coefficient>> {
    let [means, own, loadings] = columns(list, ["means", "own", "loadings"])?;
    let each = (2 * loadings.len())
        .checked_div(means.len())
        .filter(|&each| each > 0)
        .ok_or(MISMATCH)?;
    let coefficient = |((mean, own), loadings): ((&[f64], &[f64]), &[f64])| Coefficient {
        mean: [mean[0], mean[1]],
        own: [[own[0], own[1]], [own[2], own[3]]],
        loadings: loadings
            .chunks_exact(2)
            .map(|pair| [pair[0], pair[1]])
            .collect(),
        credibility: 0.0,
    };
    collected(
        zip(means.chunks_exact(2), own.chunks_exact(4))
            .zip(loadings.chunks_exact(each))
            .map(coefficient),
    )
}

pub fn rating_to_r(
    Rating {
        mix,
        average,
        drift,
    }: Rating,
) -> Result<Robj> {
    record!(
        law = list!(
            alpha = mix.law.alpha,
            centre = mix.law.centre,
            width = mix.law.width
        ),
        scaling = list!(
            pivot = mix.average.pivot,
            shift = mix.average.shift,
            log_stretch = mix.average.log_stretch
        ),
        log_losses = to_r::doubles(mix.log_losses)?,
        cum_hazards = to_r::doubles(mix.cum_hazards)?,
        average = list!(
            columns = to_r::column(&average, |one| one.0 as f64 + 1.0)?,
            values = to_r::column(&average, |one| one.1)?
        ),
        drift = drift
    )
}

/// A group's `rating` with its `coefficients`, and some risks.
struct Rated {
    mix: Mix,
    average: Vec<(usize, f64)>,
    coefficients: Vec<Coefficient>,
    each: usize,
    risks: Vec<(usize, f64)>,
}

impl Rated {
    fn new(rating: &Robj, risks: &Robj) -> Result<Self> {
        let (law, scaling) = (field(rating, "law")?, field(rating, "scaling")?);
        let [log_losses, cum_hazards] = columns(rating, ["log_losses", "cum_hazards"])?;
        Ok(Self {
            mix: Mix {
                law: Burr {
                    alpha: number(&law, "alpha")?,
                    centre: number(&law, "centre")?,
                    width: number(&law, "width")?,
                },
                average: Scaling {
                    pivot: number(&scaling, "pivot")?,
                    shift: number(&scaling, "shift")?,
                    log_stretch: number(&scaling, "log_stretch")?,
                    ..Scaling::default()
                },
                log_losses,
                cum_hazards,
            },
            average: pairs(&field(rating, "average")?)?,
            coefficients: coefficients(&field(rating, "coefficients")?)?,
            each: (number(risks, "each")? as usize).max(1),
            risks: pairs(risks)?,
        })
    }

    fn book(&self) -> RatedBook<'_> {
        RatedBook {
            mix: &self.mix,
            average: AverageRisk::new(&self.coefficients, &self.average),
        }
    }
}

/// As `core_price()`, for each risk in turn. `model` is the group's, whose band has a `level`.
#[extendr]
fn core_price_risks(
    model: Robj,
    rating: Robj,
    risks: Robj,
    asked: Robj,
    level: f64,
    threads: i32,
) -> Robj {
    reply(|| {
        let (rated, question) = (Rated::new(&rating, &risks)?, question(&asked)?);
        let band = from_r::interval(&field(&model, "severity")?, from_r::curve)?;
        let (log_chance, caps) = (loss_model(&model, ())?.log_chance, caps(&risks)?);
        let prices = compute(threads, |run| {
            let book = rated.book();
            let price = |(at, risk): (usize, &[(usize, f64)])| {
                run.check()?;
                let severity = book.severity(
                    risk,
                    caps.get(at).copied().unwrap_or(f64::INFINITY),
                    &band,
                    level,
                );
                LossModel {
                    severity,
                    log_chance,
                    frequency: None,
                }
                .price(&question)
            };
            rated
                .risks
                .par_chunks(rated.each)
                .enumerate()
                .map(price)
                .collect::<Result<Vec<_>>>()
        })?;
        prices_to_r(&prices, ().into())
    })
}

/// For each of the book's `cum_hazards`, that of the risk at the same place in `at`, and its slope.
#[extendr]
fn core_link_risks(rating: Robj, risks: Robj, at: Robj, cum_hazards: Robj, threads: i32) -> Robj {
    reply(|| {
        let (rated, at, cum_hazards) = (
            Rated::new(&rating, &risks)?,
            from_r::positions(&at)?,
            from_r::doubles(&cum_hazards)?,
        );
        let linked: Vec<(f64, f64)> = compute(threads, |_| {
            let book = rated.book();
            let link = |(&at, &cum_hazard): (&usize, &f64)| {
                let risk = rated.risks.chunks(rated.each).nth(at).ok_or(MISMATCH)?;
                Ok(rated.mix.link(&book.scaling(risk))(cum_hazard))
            };
            at.par_iter().zip(cum_hazards).map(link).collect()
        })?;
        record!(
            cum_hazard = to_r::column(&linked, |one| one.0)?,
            slope = to_r::column(&linked, |one| one.1)?
        )
    })
}

/// Each risk's factor on the amount at a cumulative hazard of the book, over that of the group's
/// average risk; and on its heaviness. Both are in logs, with their standard errors.
#[extendr]
fn core_risk_effects(rating: Robj, risks: Robj, cum_hazard: f64) -> Robj {
    reply(|| {
        let rated = Rated::new(&rating, &risks)?;
        let book = rated.book();
        let effects = collected(
            rated
                .risks
                .chunks(rated.each)
                .map(|risk| book.effects(risk, cum_hazard)),
        )?;
        record!(
            size = to_r::column(&effects, |one| one[0].mean)?,
            size_se = to_r::column(&effects, |one| one[0].variance.sqrt())?,
            heaviness = to_r::column(&effects, |one| one[1].mean)?,
            heaviness_se = to_r::column(&effects, |one| one[1].variance.sqrt())?
        )
    })
}

extendr_module! {
    mod risks;
    fn core_price_risks;
    fn core_link_risks;
    fn core_risk_effects;
}
