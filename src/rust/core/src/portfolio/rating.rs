//! Covariates: each claim's columns, the drift in their mix, and what a fit keeps to price one
//! risk.

use crate::law::curve::log_below;
use crate::losses::book::{is_total, Book};
use crate::losses::claims::Claim;
use crate::numeric::elementary::ramp;
use crate::portfolio::priors::*;
use crate::portfolio::stratum::{mean_time, Stratum};
use crate::regression::burr::Burr;
use crate::regression::effect::{average, effect, Coefficient, Columns, Pair, Scaling};
use crate::regression::fit::Term;
use crate::regression::mix::{Link, Member, Mix};
use crate::regression::prior::Prior;
use crate::{Problem, Result};

pub struct Covariates {
    pub terms: Vec<Term>,
    /// So many columns and values for each risk, one risk after another.
    pub each: usize,
    pub columns: Vec<(usize, f64)>,
    /// With caps: each risk's, in the money of the year priced; and their column, which comes last
    /// but for its bend.
    pub caps: Vec<f64>,
    pub cap_column: Option<usize>,
    /// With no profile, the risk that a claim's has become by the year priced is so many further
    /// on.
    pub carried: usize,
}

/// A term of so many columns: `levels`, `numbers` with an sd of 1, their `bends`, or the log of a
/// `cap`.
pub fn covariate_term(kind: &str, columns: usize) -> Result<Term> {
    let priors = match kind {
        "levels" | "numbers" => USUAL_EFFECT.map(Prior::Spread),
        "bends" => [Prior::Spread(USUAL_BEND), Prior::None],
        "cap" => [
            Prior::Normal(CAP_UNIT * CAP_POWER.1),
            Prior::Normal(USUAL_EFFECT[1]),
        ],
        _ => return Err(Problem::Invalid("the kind of term is known")),
    };
    Ok(Term {
        columns,
        is_factor: kind == "levels",
        may_lie_far: false,
        priors,
        centre: if kind == "cap" {
            CAP_UNIT * CAP_POWER.0
        } else {
            0.0
        },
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
    pub fn row(&self, risk: usize) -> &Columns {
        &self.columns[risk * self.each..][..self.each]
    }

    pub fn of(&self, claim: &Claim) -> &Columns {
        self.row(claim.risk)
    }

    pub fn size(&self) -> usize {
        self.terms.iter().map(|term| term.columns).sum()
    }

    pub fn log_cap(&self, risk: usize) -> f64 {
        self.caps
            .get(risk)
            .map_or(f64::INFINITY, |&cap| log_below(cap))
    }

    /// The log amount up to which a risk's losses are fitted.
    pub fn log_seen(&self, risk: usize) -> f64 {
        self.log_cap(risk) + NEAR_CAP.ln()
    }

    /// The prior sd of each column's effect on the log rate.
    pub fn rate_sds(&self) -> Vec<f64> {
        let sd = |term: &Term| {
            if matches!(term.priors[1], Prior::None) {
                RATE_EFFECT.1
            } else {
                RATE_EFFECT.0
            }
        };
        self.terms
            .iter()
            .flat_map(|term| vec![sd(term); term.columns])
            .collect()
    }

    pub fn average(&self, strata: &[Stratum]) -> Vec<(usize, f64)> {
        average(
            strata
                .iter()
                .flat_map(|year| &year.rated)
                .map(|claim| (claim.weight, self.of(claim))),
        )
    }

    /// The slope of the claims' shifts on time, as far as it is beyond chance. Caps have no part in
    /// it.
    pub fn drift(
        &self,
        strata: &[Stratum],
        coefficients: &[Coefficient],
        average: &Columns,
    ) -> f64 {
        let others = self.cap_column.unwrap_or(usize::MAX);
        let shift = |risk: &Columns| {
            risk.iter()
                .filter(|own| own.0 < others)
                .map(|&(column, value)| value * coefficients[column].mean[0])
                .sum::<f64>()
        };
        let (middle, usual) = (mean_time(strata), shift(average));
        let (mut rise, mut squares, mut noise) = (0.0, 0.0, 0.0);
        for (time, claim) in strata
            .iter()
            .flat_map(|year| year.rated.iter().map(|claim| (year.time - middle, claim)))
        {
            let shift = shift(self.of(claim)) - usual;
            rise += claim.weight * time * shift;
            squares += claim.weight * time * time;
            noise += claim.weight * (time * shift).powi(2);
        }
        match ramp(rise.abs() / noise.sqrt(), CLEAR_DRIFT) {
            clear if clear > 0.0 && squares > 1e-9 => clear * rise / squares,
            _ => 0.0,
        }
    }

    /// `scaling` is that of the group's average claim, and `log_floor` its lowest point. With the
    /// link that mends its fitted curve where limits differ by risk.
    pub fn mix(&self, strata: &[Stratum], rated: &RatedGroup, log_floor: f64) -> (Mix, impl Link) {
        let latest = latest_time(strata);
        let mut members = strata.iter().flat_map(|year| {
            year.rated.iter().map(move |claim| {
                let [shift, log_stretch] = rated.effects(self.of(claim));
                let (end, cap) = (
                    claim.loss.ln() + year.log_factor(),
                    self.log_seen(claim.risk) + year.growth,
                );
                Member {
                    effects: [shift + rated.drift * (latest - year.time), log_stretch],
                    weight: claim.weight,
                    point: (claim.truncation.ln() + year.log_factor()).max(log_floor),
                    limit: if claim.is_censored && end < cap - 1e-9 {
                        end
                    } else {
                        f64::INFINITY
                    },
                    cap,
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
    /// The effects of `average`.
    usual: Pair,
}

impl<'a> RatedGroup<'a> {
    pub fn new(
        law: Burr,
        coefficients: &'a [Coefficient],
        average: &'a Columns,
        scaling: Scaling,
        drift: f64,
    ) -> Self {
        Self {
            law,
            coefficients,
            average,
            scaling,
            drift,
            usual: effect(coefficients, average),
        }
    }

    /// A risk's, over those of the group's average claim.
    pub fn effects(&self, risk: &Columns) -> Pair {
        let own = effect(self.coefficients, risk);
        [own[0] - self.usual[0], own[1] - self.usual[1]]
    }
}
