//! Covariates: each claim's columns, the drift in their mix, and what a fit keeps to price one risk.

use crate::losses::book::{is_total, Book};
use crate::losses::claims::Claim;
use crate::numeric::elementary::ramp;
use crate::portfolio::priors::*;
use crate::portfolio::stratum::{mean_time, Stratum};
use crate::regression::burr::Burr;
use crate::regression::effect::{average, effect, Coefficient, Columns, Scaling};
use crate::regression::fit::Term;
use crate::regression::mix::{Link, Member, Mix};
use crate::regression::prior::Prior;
use crate::{Problem, Result};

pub struct Covariates {
    pub terms: Vec<Term>,
    /// So many columns and values for each risk, one risk after another.
    pub each: usize,
    pub columns: Vec<(usize, f64)>,
}

/// A term of so many columns: `levels`, `numbers` with an sd of 1, or their `bends`.
pub fn covariate_term(kind: &str, columns: usize) -> Result<Term> {
    let priors = match kind {
        "levels" | "numbers" => USUAL_EFFECT.map(Prior::Spread),
        "bends" => [Prior::Spread(USUAL_BEND), Prior::None],
        _ => return Err(Problem::Invalid("the kind of term is known")),
    };
    Ok(Term {
        columns,
        is_factor: kind == "levels",
        may_lie_far: false,
        priors,
    })
}

/// The weights with which a claim is observed and censored, once the heaps are out of its book.
fn without_heaps(claim: &Claim, book: &Book) -> [f64; 2] {
    let row = |book: &Book| {
        let at = book.rows.partition_point(|row| row.loss > claim.loss);
        book.rows.get(at).or(book.rows.last()).copied()
    };
    match row(book).zip(row(book.without_heaps())) {
        Some((whole, smooth)) if whole.loss == smooth.loss && whole.observed > 0.0 => {
            [smooth.observed, smooth.censored - whole.censored]
                .map(|part| claim.weight * part / whole.observed)
        }
        _ => [claim.weight, 0.0],
    }
}

/// A year's claims, each with its weights as observed and as censored.
pub fn rated_rows(year: &Stratum, maximum: f64) -> impl Iterator<Item = (&Claim, [f64; 2])> {
    year.rated.iter().map(
        move |claim| match claim.is_censored || is_total(claim.loss, maximum) {
            true => (claim, [0.0, claim.weight]),
            false => (claim, without_heaps(claim, &year.book)),
        },
    )
}

/// What a group keeps, beside the coefficients.
pub struct Rating {
    pub mix: Mix,
    /// The mean of its claims' columns.
    pub average: Vec<(usize, f64)>,
    /// The yearly rise in the log size of its losses that its changing mix brought.
    pub drift: f64,
}

/// The last year with a claim.
pub fn latest_time(strata: &[Stratum]) -> f64 {
    strata
        .iter()
        .rfind(|year| year.claims() > 0.0)
        .map_or(0.0, |year| year.time)
}

impl Covariates {
    pub fn of(&self, claim: &Claim) -> &Columns {
        &self.columns[claim.risk * self.each..][..self.each]
    }

    pub fn average(&self, strata: &[Stratum]) -> Vec<(usize, f64)> {
        average(
            strata
                .iter()
                .flat_map(|year| &year.rated)
                .map(|claim| (claim.weight, self.of(claim))),
        )
    }

    /// The slope of the claims' shifts on time, as far as it is beyond chance.
    pub fn drift(
        &self,
        strata: &[Stratum],
        coefficients: &[Coefficient],
        average: &Columns,
    ) -> f64 {
        let (middle, usual) = (mean_time(strata), effect(coefficients, average)[0]);
        let (mut rise, mut squares, mut noise) = (0.0, 0.0, 0.0);
        for (time, claim) in strata
            .iter()
            .flat_map(|year| year.rated.iter().map(|claim| (year.time - middle, claim)))
        {
            let shift = effect(coefficients, self.of(claim))[0] - usual;
            rise += claim.weight * time * shift;
            squares += claim.weight * time * time;
            noise += claim.weight * (time * shift).powi(2);
        }
        match ramp(rise.abs() / noise.sqrt(), CLEAR_DRIFT) {
            clear if clear > 0.0 && squares > 1e-9 => clear * rise / squares,
            _ => 0.0,
        }
    }

    /// `scaling` is that of the group's average claim, and `log_floor` its lowest point. With the link
    /// that mends its fitted curve where limits differ by risk.
    pub fn mix(&self, strata: &[Stratum], rated: &RatedGroup, log_floor: f64) -> (Mix, impl Link) {
        let (usual, latest) = (
            effect(rated.coefficients, rated.average),
            latest_time(strata),
        );
        let mut members = strata.iter().flat_map(|year| {
            year.rated.iter().map(move |claim| {
                let [shift, log_stretch] = effect(rated.coefficients, self.of(claim));
                Member {
                    effects: [
                        shift - usual[0] + rated.drift * (latest - year.time),
                        log_stretch - usual[1],
                    ],
                    weight: claim.weight,
                    point: (claim.truncation.ln() + year.log_factor()).max(log_floor),
                    limit: if claim.is_censored {
                        claim.loss.ln() + year.log_factor()
                    } else {
                        f64::INFINITY
                    },
                }
            })
        });
        Mix::of(rated.law, rated.scaling, log_floor, &mut members)
    }
}

/// What the regression found of one group.
#[derive(Clone, Copy)]
pub struct RatedGroup<'a> {
    pub law: Burr,
    pub coefficients: &'a [Coefficient],
    pub average: &'a Columns,
    pub scaling: Scaling,
    pub drift: f64,
}
