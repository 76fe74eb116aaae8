//! The risks of the year priced, and how many losses they have at each amount by the claims alone.

use crate::law::band::Band;
use crate::law::curve::Curve;
use crate::portfolio::deductibles::Hidden;
use crate::portfolio::exposure_mix::Group;
use crate::portfolio::priors::MOST_FALL;
use crate::portfolio::rating::{latest_time, RatedGroup};
use crate::portfolio::stratum::{Share, Stratum};
use crate::profile::amounts::Amount;
use crate::profile::exceedance::Exceedance;
use crate::profile::frequency::RateEffects;
use crate::profile::mixture::{Exposed, Mixture};
use crate::regression::effect::{average, AverageRisk, Coefficient, Pair, Scaling};
use crate::regression::mix::Mix;
use std::iter::zip;

/// Some of a profile's risks, or one claim's.
#[derive(Clone, Copy)]
struct Part {
    risk: usize,
    /// Its losses above the floor, over those of the book's rate.
    rate: f64,
    /// The claims that it stands on, and the drift of the mix since, if there is no profile.
    claims: f64,
    drift: f64,
}

pub struct ComingRisks<'a> {
    group: Group<'a>,
    strata: &'a [Stratum],
    rate_effects: Option<&'a RateEffects>,
    /// By falling cap.
    parts: Vec<Part>,
    /// With a profile, the past years' risks at the same exposure.
    past: Vec<Part>,
}

/// Of a log count that is `moved` at so many standard errors.
pub fn squared(moved: f64, from: f64, errors: f64) -> f64 {
    ((moved - from).abs().min(MOST_FALL) / errors).powi(2)
}

impl<'a> ComingRisks<'a> {
    /// `book` is the curve that was fitted to the claims.
    pub fn new(
        group: Group<'a>,
        strata: &'a [Stratum],
        rate_effects: Option<&'a RateEffects>,
        mix: &Mix,
        book: &Curve,
    ) -> Self {
        let (covariates, latest) = (group.covariates, latest_time(strata));
        let (mut parts, mut past, mut all) = (Vec::new(), Vec::new(), 0.0);
        let hidden = Hidden::of(&group, strata, mix, book);
        if let Some(effects) = rate_effects {
            let factor = hidden.smoothed(&group);
            let part = |(risk, rate): Share, weight: f64| Part {
                risk,
                rate: weight * rate * factor(covariates.row(risk)),
                claims: 0.0,
                drift: 0.0,
            };
            for coming in group.rates(&strata[0].coming, effects) {
                all += coming.1;
                parts.push(part(coming, 1.0));
            }
            let exposure = |year: &Stratum| year.exposure / year.mix_factor;
            let total: f64 = strata.iter().map(exposure).sum();
            for year in strata {
                past.extend(
                    group
                        .rates(&year.risks, effects)
                        .into_iter()
                        .map(|own| part(own, exposure(year) / total)),
                );
            }
        } else {
            let claims = strata
                .iter()
                .enumerate()
                .flat_map(|(at, year)| year.rated.iter().map(move |claim| (at, year, claim)));
            for ((at, year, claim), factor) in zip(claims, &hidden.factors) {
                let rate = group.stands_for(claim, at, year);
                all += rate;
                parts.push(Part {
                    risk: claim.risk + covariates.carried,
                    rate: rate * factor,
                    claims: claim.weight,
                    drift: group.rated.drift * (latest - year.time),
                });
            }
        }
        parts
            .iter_mut()
            .chain(&mut past)
            .for_each(|part| part.rate /= all);
        parts.sort_by(|a, b| {
            covariates
                .log_cap(b.risk)
                .total_cmp(&covariates.log_cap(a.risk))
        });
        Self {
            group,
            strata,
            rate_effects,
            parts,
            past,
        }
    }

    /// Each log cap with its weight: of the coming risks, or of the past ones.
    pub fn caps(&self, is_past: bool) -> impl Iterator<Item = (f64, f64)> + '_ {
        let parts = if is_past { &self.past } else { &self.parts };
        parts
            .iter()
            .map(|part| (self.group.covariates.log_cap(part.risk), part.rate))
    }

    /// `moved` is added to every risk's effects.
    fn exposed(&self, parts: &[Part], rated: &RatedGroup, moved: Pair) -> Vec<Exposed> {
        let covariates = self.group.covariates;
        let exposed = |part: &Part| {
            let [shift, log_stretch] = rated.effects(covariates.row(part.risk));
            Exposed {
                effects: [shift + part.drift + moved[0], log_stretch + moved[1]],
                log_cap: covariates.log_cap(part.risk),
                rate: part.rate,
            }
        };
        parts.iter().map(exposed).collect()
    }

    pub fn mixture<'b>(&self, mix: &'b Mix, amounts: &'b [Amount], is_past: bool) -> Mixture<'b> {
        let parts = if is_past { &self.past } else { &self.parts };
        Mixture::new(
            mix,
            &self.exposed(parts, &self.group.rated, [0.0; 2]),
            amounts,
        )
    }

    /// Of the share of the losses that falls to the risks that can reach each amount.
    fn share_variances(&self, amounts: &[Amount]) -> Vec<f64> {
        let covariates = self.group.covariates;
        let (mut usual, mut sums) = (vec![0.0; covariates.size()], vec![0.0; covariates.size()]);
        for (column, mean) in average(
            self.past
                .iter()
                .map(|part| (part.rate, covariates.row(part.risk))),
        ) {
            usual[column] = mean;
        }
        let all: f64 = self.parts.iter().map(|part| part.claims).sum();
        let (mut parts, mut rate, mut claims, mut variance) =
            (self.parts.iter().peekable(), 0.0, 0.0, 0.0);
        let mut variances = Vec::from_iter(amounts.iter().rev().map(|amount| {
            let before = rate;
            while let Some(part) =
                parts.next_if(|part| amount.is_within(covariates.log_cap(part.risk)))
            {
                (rate, claims) = (rate + part.rate, claims + part.claims);
                covariates
                    .row(part.risk)
                    .iter()
                    .for_each(|&(column, value)| sums[column] += part.rate * value);
            }
            if rate > before {
                variance = match self.rate_effects {
                    Some(effects) => effects.variance(|column| sums[column] / rate - usual[column]),
                    None => (1.0 / claims.max(1.0) - 1.0 / all).max(0.0),
                };
            }
            variance
        }));
        variances.reverse();
        variances
    }

    /// The log counts after each independent error of the regression of size, of one standard
    /// error. The book's curve stays, so they show only in how the caps and the profile differ from
    /// the claims.
    fn with_size_errors(&self, mix: &Mix, amounts: &[Amount], band: &Band) -> Vec<Vec<f64>> {
        let Group {
            covariates,
            rated,
            reporting,
            ..
        } = &self.group;
        let axes = |covariance| {
            Scaling {
                covariance,
                ..Scaling::default()
            }
            .moved(1.0)
            .map(|moved| [moved.shift, moved.log_stretch])
        };
        let log_counts = |mix: &Mix, rated: &RatedGroup, moved| {
            Mixture::new(mix, &self.exposed(&self.parts, rated, moved), amounts)
                .log_counts(&band.estimate)
        };
        let (mut found, others) = (
            Vec::new(),
            covariates.cap_column.unwrap_or(covariates.size()),
        );
        if let Some(column) = covariates.cap_column {
            for axis in axes(
                AverageRisk::new(rated.coefficients, &[])
                    .contrast(&[(column, 1.0)])
                    .1,
            ) {
                let mut coefficients =
                    Vec::from_iter(rated.coefficients.iter().map(|one| Coefficient {
                        mean: one.mean,
                        ..Coefficient::default()
                    }));
                zip(&mut coefficients[column].mean, axis).for_each(|(mean, step)| *mean += step);
                let rated = RatedGroup::new(
                    rated.law,
                    &coefficients,
                    rated.average,
                    rated.scaling,
                    rated.drift,
                );
                found.push(log_counts(
                    &covariates.mix(self.strata, &rated, reporting.log_floor).0,
                    &rated,
                    [0.0; 2],
                ));
            }
        }
        if self.rate_effects.is_some() && others > 0 {
            let coming = average(
                self.parts
                    .iter()
                    .map(|part| (part.rate, covariates.row(part.risk))),
            );
            let [past, coming] = [rated.average, &coming]
                .map(|columns| &columns[..columns.partition_point(|own| own.0 < others)]);
            found.extend(
                axes(
                    AverageRisk::new(rated.coefficients, past)
                        .contrast(coming)
                        .1,
                )
                .map(|axis| log_counts(mix, rated, axis)),
            );
        }
        found
    }

    /// Adds the errors of the mix to those of the book's `band`.
    pub fn widen(&self, counts: &mut Exceedance, mix: &Mix, band: &Band) {
        let (estimates, shares) = (
            counts.log_counts.clone(),
            self.share_variances(&counts.amounts),
        );
        counts.widen(|at| [shares[at]; 2]);
        for moved in self.with_size_errors(mix, &counts.amounts, band) {
            counts
                .widen(|at| [squared(moved[at] - moved[0], estimates[at] - estimates[0], 1.0); 2]);
        }
    }
}
