//! The losses that deductibles hide, where those differ by risk.
//!
//! The book's rate takes a claim to stand for one over the book's chance of passing its point. But
//! a large risk often has a high deductible, and passes it more easily.

use crate::law::curve::Curve;
use crate::losses::claims::Claim;
use crate::portfolio::exposure_mix::Group;
use crate::portfolio::stratum::Stratum;
use crate::profile::amounts::Amount;
use crate::profile::frequency::{RateEffects, Year};
use crate::regression::effect::Columns;
use crate::regression::mix::Mix;

/// Each claim's losses above its year's lowest point, over the number that the book's rate gives
/// one.
pub struct Hidden<'a> {
    claims: Vec<&'a Claim>,
    pub factors: Vec<f64>,
}

impl<'a> Hidden<'a> {
    /// `book` is the fitted curve. The claims are in the order of their years.
    pub fn of(group: &Group, strata: &'a [Stratum], mix: &Mix, book: &Curve) -> Self {
        let (mut found, mut by_book) = (
            Self {
                claims: Vec::new(),
                factors: Vec::new(),
            },
            0.0,
        );
        for (at, year) in strata.iter().enumerate() {
            let reaching = |point: f64| {
                Amount {
                    log_loss: point.ln() + year.log_factor(),
                    is_reached: true,
                }
                .cum_hazard(book)
                .min(30.0)
            };
            let lowest = reaching(group.reporting.lowest_point(at));
            for claim in &year.rated {
                let own = reaching(claim.truncation).max(lowest);
                let scaling = mix
                    .average
                    .changed(group.rated.effects(group.covariates.of(claim)));
                let mut link = mix.link(&scaling);
                by_book += claim.weight * (own - lowest).exp();
                found.factors.push(if own > lowest {
                    (link(own).0 - link(lowest).0).min(30.0).exp()
                } else {
                    1.0
                });
                found.claims.push(claim);
            }
        }
        let usual = by_book / found.total(|_| 1.0);
        found.factors.iter_mut().for_each(|factor| *factor /= usual);
        found
    }

    fn total(&self, of: impl Fn(usize) -> f64) -> f64 {
        self.claims
            .iter()
            .enumerate()
            .map(|(at, claim)| claim.weight * of(at))
            .sum()
    }

    /// The factor of any risk, as those of the claims go with their columns.
    pub fn smoothed(&self, group: &Group) -> impl Fn(&Columns) -> f64 {
        let columns = |at: usize| group.covariates.of(self.claims[at]);
        let (listed, all) = (self.total(|_| 1.0), self.total(|at| self.factors[at]));
        let weighted = |factor: &dyn Fn(usize) -> f64| {
            (0..self.claims.len())
                .map(|at| (self.claims[at].weight * factor(at), columns(at)))
                .collect()
        };
        let year = Year {
            risks: weighted(&|_| 1.0),
            claims: weighted(&|at| self.factors[at] * listed / all),
        };
        let effects = RateEffects::of(&[year], group.covariates.rate_sds());
        let unit = all / self.total(|at| effects.factor(columns(at)));
        move |risk| unit * effects.factor(risk)
    }
}
