//! Estimates all of the model but the common law: the regression of size, and then the path of the
//! rate. The counts do not speak of size. In real books they also rise with exposure that nobody
//! gave, and taking that for inflation overprices the high layers.

use crate::losses::book::{Book, Resolution};
use crate::numeric::elementary::ramp;
use crate::portfolio::counts::Counts;
use crate::portfolio::exposure_mix::{rate_effects, Group};
use crate::portfolio::misfit::{misfits, Misfit};
use crate::portfolio::path::{book_path, departures, Path};
use crate::portfolio::priors::*;
use crate::portfolio::rating::{latest_time, Covariates, RatedGroup};
use crate::portfolio::reporting::Reporting;
use crate::portfolio::sizes::{common_law, Freedom, Sizes};
use crate::portfolio::stratum::{claims, mean_time, merged, Stratum};
use crate::profile::frequency::RateEffects;
use crate::regression::burr::Burr;
use crate::regression::effect::Scaling;
use crate::regression::prior::Posterior;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;

pub struct Effects {
    pub sizes: Sizes,
    /// The times of all the strata, rising.
    pub times: Vec<f64>,
    pub path: Path,
    /// The path's slope, with no prior leaning towards none.
    pub free_slope: Posterior,
    /// Pareto's α where counting starts.
    pub alpha: f64,
    /// With a profile.
    pub rate_effects: Option<RateEffects>,
    // For each group:
    /// The map from the common law to that of all its risks together, and that law by the
    /// regression.
    pub scalings: Vec<Scaling>,
    pub laws: Vec<Burr>,
    pub drifts: Vec<f64>,
    pub misfits: Vec<Misfit>,
    pub reporting: Vec<Reporting>,
    pub departures: Vec<Path>,
}

impl Effects {
    /// With covariates, what the regression found of a group.
    pub fn rated<'a>(&'a self, group: usize, covariates: &'a Covariates) -> Group<'a> {
        let Sizes {
            law,
            coefficients,
            averages,
            scalings,
            ..
        } = &self.sizes;
        Group {
            covariates,
            rated: RatedGroup::new(
                *law,
                coefficients,
                &averages[group],
                scalings[group],
                self.drifts[group],
            ),
            law: self.laws[group],
            reporting: &self.reporting[group],
        }
    }

    /// Its log loss that lies a cumulative hazard above its floor.
    pub fn log_loss(&self, group: usize, cum_hazard: f64) -> f64 {
        self.laws[group].above(self.reporting[group].log_floor, cum_hazard)
    }

    /// Pareto's α among its large losses.
    pub fn tail_alpha(&self, group: usize) -> f64 {
        2.0 / (self.log_loss(group, UPPER_PART + 2.0) - self.log_loss(group, UPPER_PART)).max(1e-9)
    }

    /// How well its sizes show a trend: from 0 for a Pareto listing, in which larger losses are
    /// just more losses, to 1 where no new loss comes over the floor as they grow.
    pub fn size_visibility(&self, group: usize) -> f64 {
        1.0 - (self.laws[group].hazard(self.reporting[group].log_floor) / self.tail_alpha(group))
            .min(1.0)
    }

    /// The book's lasting rate at a time, over its mean.
    pub fn past_rate(&self, time: f64) -> f64 {
        self.path.past[self.times.partition_point(|&other| other < time)]
    }

    /// A group's large losses, with what the book's path expects of each year; and their Pareto's
    /// α.
    fn counted(&self, group: usize, strata: &[Stratum]) -> (Counts, f64) {
        let (law, reporting) = (&self.laws[group], &self.reporting[group]);
        let uncounted = (claims(strata) / (COUNTED_A_YEAR * strata.len() as f64)).ln();
        // Losses fade in, so that none crosses an edge at a stroke.
        let (top, width) = (
            self.log_loss(group, uncounted.max(0.0)),
            0.8 / self.tail_alpha(group),
        );
        let edges = match uncounted > 0.0 {
            true => Vec::from_iter((0..4).map(|at| top - width * (f64::from(at) + 0.5) / 4.0)),
            false => vec![f64::NEG_INFINITY],
        };
        let weight = |log_loss: f64| {
            if uncounted > 0.0 {
                ramp(log_loss, (top - width, top))
            } else {
                1.0
            }
        };
        let floor = law.cum_hazard(reporting.log_floor);
        let chance = |log_loss: f64| (floor - law.cum_hazard(log_loss)).min(200.0).exp();
        // A loss that was cut short may have passed an edge above it.
        let passing = |log_loss: f64| {
            let each = edges
                .iter()
                .map(|&edge| (chance(edge) / chance(log_loss).max(1e-100)).min(1.0));
            each.sum::<f64>() / edges.len() as f64
        };
        let count = |stratum: &Stratum| {
            let rows = stratum.book.rows.iter().map(|row| {
                let log_loss = row.loss.ln() + stratum.log_factor();
                row.observed * weight(log_loss)
                    + if row.censored > 0.0 {
                        row.censored * passing(log_loss)
                    } else {
                        0.0
                    }
            });
            rows.sum::<f64>() + stratum.open * passing(f64::NEG_INFINITY)
        };
        let expected = |raised: f64| {
            let mut sums = vec![0.0; strata.len()];
            for &edge in &edges {
                let shares = reporting.shares(strata, edge, |log_loss| chance(log_loss + raised));
                zip(&mut sums, shares).for_each(|(sum, share)| *sum += share);
            }
            let of_year = |(one, sum): (&Stratum, f64)| {
                one.exposure * self.past_rate(one.time) * sum.max(1e-30)
            };
            Vec::from_iter(zip(strata, sums).map(of_year))
        };
        let (counts, means) = (Vec::from_iter(strata.iter().map(count)), expected(0.0));
        let total = |values: &[f64]| values.iter().sum::<f64>();
        let level = total(&counts).max(1e-9) / total(&means);
        let alpha = (total(&means) / total(&expected(width / 2.0))).ln() / (width / 2.0);
        let counts = Counts {
            times: strata.iter().map(|one| one.time).collect(),
            offsets: means.iter().map(|mean| (level * mean).ln()).collect(),
            counts,
        };
        (counts, alpha)
    }

    fn all_counted(&self, groups: &[Vec<Stratum>]) -> (Vec<Counts>, Vec<f64>) {
        groups
            .par_iter()
            .enumerate()
            .map(|(at, strata)| self.counted(at, strata))
            .unzip()
    }

    /// The groups' counts are added up year by year, each against its own level.
    fn improve_path(&mut self, groups: &[Vec<Stratum>], may_trend: bool) {
        let (counted, alphas) = self.all_counted(groups);
        let (mut counts, mut means) = (vec![0.0; self.times.len()], vec![0.0; self.times.len()]);
        let mut weighted_alpha = 0.0;
        for (group, alpha) in zip(&counted, alphas) {
            for (at, &time) in group.times.iter().enumerate() {
                let year = self.times.partition_point(|&other| other < time);
                counts[year] += group.counts[at];
                means[year] += group.offsets[at].exp() / self.past_rate(time);
                weighted_alpha += alpha * group.counts[at];
            }
        }
        self.alpha = weighted_alpha / counts.iter().sum::<f64>().max(1e-9);
        let counts = Counts {
            times: self.times.clone(),
            offsets: means.iter().map(|mean| mean.ln()).collect(),
            counts,
        };
        (self.path, self.free_slope) = book_path(&counts, may_trend);
    }

    /// Every group has a positive loss, and its strata are in order of time. They are given their
    /// growth, and with a profile their exposure is that of the coming mix of risks.
    pub fn of(groups: &mut [Vec<Stratum>], freedom: Freedom, run: &Run) -> Result<Self> {
        let coarse = |groups: &[Vec<Stratum>]| -> Vec<Vec<Stratum>> {
            let of_group = |strata: &Vec<Stratum>| {
                strata
                    .par_iter()
                    .map(|one| one.coarse(freedom.maximum))
                    .collect()
            };
            groups.par_iter().map(of_group).collect()
        };
        let mut times = Vec::from_iter(groups.iter().flatten().map(|one| one.time));
        times.sort_by(f64::total_cmp);
        times.dedup();
        let (is_dated, is_pooled, mut rough) = (times != [0.0], groups.len() > 1, coarse(groups));
        let sizes = match is_dated || is_pooled || freedom.covariates.is_some() {
            true => Sizes::of(groups, &rough, freedom, run)?,
            false => Sizes::none(),
        };
        // Like the trend, a moving mix brings each year's losses to the latest.
        let has_profile = !groups[0][0].coming.is_empty();
        let (mut drifts, mut scalings) = (vec![0.0; groups.len()], sizes.scalings.clone());
        for (group, (strata, rough)) in zip(&mut *groups, &mut rough).enumerate() {
            if let Some(covariates) = freedom
                .covariates
                .filter(|_| freedom.maximum.is_infinite() && !has_profile)
            {
                drifts[group] =
                    covariates.drift(strata, &sizes.coefficients, &sizes.averages[group]);
            }
            let latest = latest_time(strata);
            scalings[group].shift += drifts[group] * (latest - mean_time(strata));
            for year in strata.iter_mut().chain(rough) {
                year.growth = drifts[group] * (latest - year.time) - sizes.trend.mean * year.time;
            }
        }
        let books = || {
            rough
                .par_iter()
                .map(|strata| merged(strata, freedom.maximum, &Resolution::EXACT))
        };
        let books = || books().collect::<Result<Vec<Book>>>();
        // Risks that differ spread their book's losses wider than any one's.
        let law = match freedom.covariates {
            Some(_) => common_law(&books()?, &scalings, run)?,
            None => sizes.law,
        };
        let laws = Vec::from_iter(scalings.iter().map(|scaling| scaling.law(&law)));
        let mut found = Self {
            misfits: if is_pooled {
                misfits(&books()?, &laws, &sizes.credibilities)
            } else {
                vec![Misfit::default()]
            },
            reporting: Reporting::of_groups(groups),
            departures: groups
                .iter()
                .map(|strata| Path::level(strata.len()))
                .collect(),
            path: Path::level(times.len()),
            free_slope: Posterior::default(),
            alpha: 0.0,
            rate_effects: None,
            sizes,
            times,
            scalings,
            laws,
            drifts,
        };
        if let Some(covariates) = freedom.covariates.filter(|_| has_profile) {
            let rated =
                Vec::from_iter((0..groups.len()).map(|group| found.rated(group, covariates)));
            let (effects, factors) = rate_effects(&rated, groups);
            let years = zip(groups.iter_mut().flatten(), rough.iter_mut().flatten());
            for ((year, rough), factor) in zip(years, factors.concat()) {
                (year.exposure, year.mix_factor) = (factor * year.exposure, factor);
                rough.exposure = year.exposure;
            }
            found.rate_effects = Some(effects);
        }
        if is_dated {
            // The groups' levels are taken given the path, so further rounds mend them.
            (0..if is_pooled { 3 } else { 1 })
                .for_each(|_| found.improve_path(&rough, freedom.may_trend));
        }
        if is_pooled && is_dated {
            found.departures = departures(&found.all_counted(&rough).0, freedom.may_trend);
        }
        Ok(found)
    }
}
