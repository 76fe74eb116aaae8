//! Each year's risks: how many losses they bring, beside those of the year priced.

use crate::losses::claims::Claim;
use crate::numeric::elementary::ramp;
use crate::portfolio::priors::*;
use crate::portfolio::rating::{Covariates, RatedGroup};
use crate::portfolio::reporting::Reporting;
use crate::portfolio::stratum::{Share, Stratum};
use crate::profile::frequency::{RateEffects, Year};
use crate::regression::burr::Burr;
use std::iter::zip;

/// What is known of one group once its sizes are regressed.
pub struct Group<'a> {
    pub covariates: &'a Covariates,
    pub rated: RatedGroup<'a>,
    /// That of all its risks together.
    pub law: Burr,
    pub reporting: &'a Reporting,
}

impl Group<'_> {
    /// The chance that a risk's loss above the floor passes a log amount.
    fn passing(&self, risk: usize, log_loss: f64) -> f64 {
        let law = self
            .rated
            .scaling
            .changed(self.rated.effects(self.covariates.row(risk)))
            .law(&self.rated.law);
        (law.cum_hazard(self.reporting.log_floor) - law.cum_hazard(log_loss))
            .clamp(-30.0, 30.0)
            .exp()
    }

    /// A year's shares of exposure, each times its risk's chance of being listed over the book's.
    fn listed(&self, at: usize, year: &Stratum) -> Vec<Share> {
        let log_point = self.reporting.lowest_point(at).ln() + year.index.ln();
        let grown = log_point + year.growth;
        let usual = (self.law.cum_hazard(self.reporting.log_floor) - self.law.cum_hazard(grown))
            .clamp(-30.0, 30.0)
            .exp();
        let listed = |&(risk, share): &Share| {
            let within = ramp(self.covariates.log_cap(risk) - log_point, CAP_AT_POINT);
            (within > 0.0).then(|| (risk, share * within * self.passing(risk, grown) / usual))
        };
        year.risks.iter().filter_map(listed).collect()
    }

    /// Of some shares of exposure, each one's losses above the floor.
    pub fn rates(&self, shares: &[Share], effects: &RateEffects) -> Vec<Share> {
        let within = shares
            .iter()
            .filter(|share| self.covariates.log_cap(share.0) > self.reporting.log_floor);
        within
            .map(|&(risk, share)| (risk, share * effects.factor(self.covariates.row(risk))))
            .collect()
    }

    /// With no profile, a claim stands for one over its chance of reaching its year's lowest point.
    pub fn stands_for(&self, claim: &Claim, at: usize, year: &Stratum) -> f64 {
        let log_point = self.reporting.lowest_point(at).ln() + year.log_factor();
        claim.weight / self.passing(claim.risk, log_point).max(LEAST_LISTED)
    }
}

/// With each year's factor on its exposure: its listed losses for each unit, over the next year's.
pub fn rate_effects(groups: &[Group], strata: &[Vec<Stratum>]) -> (RateEffects, Vec<Vec<f64>>) {
    let covariates = groups[0].covariates;
    let listed = |(group, years): (&Group, &Vec<Stratum>)| {
        Vec::from_iter(
            years
                .iter()
                .enumerate()
                .map(|(at, year)| group.listed(at, year)),
        )
    };
    let listed = Vec::from_iter(zip(groups, strata).map(listed));
    let years = zip(listed.iter().flatten(), strata.iter().flatten()).map(|(risks, year)| Year {
        risks: risks
            .iter()
            .map(|&(risk, weight)| (weight, covariates.row(risk)))
            .collect(),
        claims: year
            .rated
            .iter()
            .map(|claim| (claim.weight, covariates.of(claim)))
            .collect(),
    });
    let effects = RateEffects::of(&Vec::from_iter(years), covariates.rate_sds());
    let factors = zip(zip(groups, strata), &listed).map(|((group, years), listed)| {
        let next: f64 = group
            .rates(&years[0].coming, &effects)
            .iter()
            .map(|rate| rate.1)
            .sum();
        let of_year = |risks: &Vec<Share>| {
            risks
                .iter()
                .map(|&(risk, weight)| weight * effects.factor(covariates.row(risk)))
                .sum::<f64>()
        };
        Vec::from_iter(
            listed
                .iter()
                .map(|risks| (of_year(risks) / next).clamp(1e-30, 1e30)),
        )
    });
    let factors = factors.collect();
    (effects, factors)
}
