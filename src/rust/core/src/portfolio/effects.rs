//! Estimates all of the model but the common law. The trend in size is taken within groups, so it
//! needs no scales; the scales are taken at that trend; and the path of the rate follows from both.

use crate::losses::book::{Book, Resolution};
use crate::numeric::elementary::ramp;
use crate::portfolio::counts::Counts;
use crate::portfolio::misfit::{misfits, Misfit};
use crate::portfolio::path::{book_path, departures, Estimate, Path};
use crate::portfolio::priors::*;
use crate::portfolio::reporting::Reporting;
use crate::portfolio::scaling::{GroupBooks, Scaling};
use crate::portfolio::size_trend::size_trend;
use crate::portfolio::stratum::{claims, merged, Stratum};
use crate::portfolio::working_law::WorkingLaw;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;

/// Rounds of Fisher's scoring for the groups' scales. A fixed number cannot make a price jump.
const ROUNDS: usize = 7;

/// Which trends the years may show.
#[derive(Clone, Copy)]
pub struct Freedom {
    pub may_trend: bool,
    /// No loss can exceed it, so amounts have no trend unless it is infinite.
    pub maximum: f64,
}

pub struct Effects {
    /// The law of all the losses, which says how many pass a point; and the same with no bump.
    pub law: WorkingLaw,
    pub shape: WorkingLaw,
    /// The times of all the strata, rising.
    pub times: Vec<f64>,
    /// The losses are brought to one money at its mean.
    pub size_trend: Estimate,
    pub path: Path,
    /// The path's slope, with no prior leaning towards none.
    pub free_slope: Estimate,
    /// Pareto's α where counting starts.
    pub alpha: f64,
    // For each group:
    pub scalings: Vec<Scaling>,
    pub misfits: Vec<Misfit>,
    pub reporting: Vec<Reporting>,
    pub departures: Vec<Path>,
}

fn working_law(books: &[Book], scalings: &[Scaling]) -> WorkingLaw {
    let map = |scaling: Scaling| {
        let of_common = scaling.of_common();
        move |amount: f64| of_common(amount.ln())
    };
    WorkingLaw::of(&Vec::from_iter(zip(
        books,
        scalings.iter().copied().map(map),
    )))
}

impl Effects {
    /// A group's cumulative hazard at a log loss of the year priced, by the working law.
    pub fn cum_hazard(&self, group: usize, log_loss: f64) -> f64 {
        self.law
            .cum_hazard(self.scalings[group].of_common()(log_loss))
    }

    /// Its Pareto's α there.
    pub fn hazard(&self, group: usize, log_loss: f64) -> f64 {
        let scaling = &self.scalings[group];
        self.shape.hazard(scaling.of_common()(log_loss)) / scaling.slope(log_loss)
    }

    /// Its log loss that lies a cumulative hazard above its floor.
    pub fn log_loss(&self, group: usize, cum_hazard: f64) -> f64 {
        let floor = self.cum_hazard(group, self.reporting[group].log_floor);
        self.scalings[group].of_group()(self.law.log_loss(floor + cum_hazard))
    }

    /// Pareto's α among its large losses.
    pub fn tail_alpha(&self, group: usize) -> f64 {
        2.0 / (self.log_loss(group, UPPER_PART + 2.0) - self.log_loss(group, UPPER_PART)).max(1e-9)
    }

    /// How well its sizes show a trend: from 0 for a Pareto listing, in which larger losses are just
    /// more losses, to 1 where no new loss comes over the floor as they grow.
    pub fn size_visibility(&self, group: usize) -> f64 {
        1.0 - (self.hazard(group, self.reporting[group].log_floor) / self.tail_alpha(group))
            .min(1.0)
    }

    /// The scale of the prior on the trend in size.
    fn size_scale(&self, groups: &[Vec<Stratum>]) -> f64 {
        let total = |f: &dyn Fn(usize) -> f64| {
            (0..groups.len())
                .map(|at| f(at) * claims(&groups[at]))
                .sum::<f64>()
        };
        let visibility = total(&|group| self.size_visibility(group)) / total(&|_| 1.0);
        SIZE_TREND + (GROUND_UP_TREND - SIZE_TREND) * ramp(visibility, GROUND_UP)
    }

    /// For each of `times`: the log factor, beyond the index and the trend, that brings the year's
    /// reporting points to the groups' floors.
    fn levelling(&self, groups: &[Vec<Stratum>]) -> Vec<f64> {
        let mut gaps = vec![Vec::new(); self.times.len()];
        for (strata, reporting) in zip(groups, &self.reporting) {
            for (one, point) in zip(strata, &reporting.lowest) {
                let gap = reporting.log_floor - point.ln() - one.log_factor(self.size_trend.mean);
                gaps[self.year(one)].extend(Some(gap).filter(|gap| gap.is_finite()));
            }
        }
        let mean = |gaps: &Vec<f64>| gaps.iter().sum::<f64>() / gaps.len().max(1) as f64;
        gaps.iter().map(mean).collect()
    }

    /// The books by which groups are compared. Listings are taken in the money in which their
    /// reporting points are level. Else the index would decide which years' claims are compared at
    /// the bottom, and a change in it would move groups apart.
    fn compared_books(&self, groups: &[Vec<Stratum>], maximum: f64) -> Result<Vec<Book>> {
        let visibilities = (0..groups.len()).map(|group| self.size_visibility(group));
        let listed = ramp(visibilities.fold(0.0, f64::max), LISTED);
        let levelling = self.levelling(groups);
        let levelled = |one: &Stratum| Stratum {
            index: one.index * (listed * levelling[self.year(one)]).exp(),
            ..one.clone()
        };
        let book = |strata: &Vec<Stratum>| {
            let strata = Vec::from_iter(strata.iter().map(levelled));
            merged(&strata, self.size_trend.mean, maximum, &Resolution::EXACT)
        };
        groups.par_iter().map(book).collect()
    }

    /// The groups' scales and misfits. They are found in turns with the law of `books`.
    fn compare_groups(&mut self, books: &[Book], run: &Run) -> Result<()> {
        self.refit_law(books);
        let comparison = GroupBooks::of(books);
        for round in 0..ROUNDS {
            run.check()?;
            // Later steps are shorter, so that the rounds settle where full steps would swing.
            let pace = (3.0 / (round as f64 + 1.0)).min(1.0);
            self.scalings = comparison.improved(&self.scalings, &self.shape, pace);
            self.refit_law(books);
        }
        self.misfits = misfits(books, &self.scalings, &self.shape);
        Ok(())
    }

    /// A stratum's place in `times`.
    fn year(&self, stratum: &Stratum) -> usize {
        self.times.partition_point(|&time| time < stratum.time)
    }

    fn refit_law(&mut self, books: &[Book]) {
        self.law = working_law(books, &self.scalings);
        self.shape = self.law.rising();
    }

    /// The book's lasting rate at a time, over its mean.
    pub fn past_rate(&self, time: f64) -> f64 {
        self.path.past[self.times.partition_point(|&other| other < time)]
    }

    /// A group's large losses, with what the book's path expects of each year; and their Pareto's α.
    fn counted(&self, group: usize, strata: &[Stratum]) -> (Counts, f64) {
        let (trend, reporting) = (self.size_trend.mean, &self.reporting[group]);
        let uncounted = (claims(strata) / (COUNTED_A_YEAR * strata.len() as f64)).ln();
        // Losses fade in over two knots of the law, so that no heap can cross an edge.
        let (top, width) = (self.log_loss(group, uncounted), 2.0 * self.law.knots.step);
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
        let floor = self.cum_hazard(group, reporting.log_floor);
        let chance = |log_loss: f64| (floor - self.cum_hazard(group, log_loss)).min(200.0).exp();
        // A loss that was cut short may have passed an edge above it.
        let passing = |log_loss: f64| {
            let each = edges
                .iter()
                .map(|&edge| (chance(edge) / chance(log_loss).max(1e-100)).min(1.0));
            each.sum::<f64>() / edges.len() as f64
        };
        let count = |stratum: &Stratum| {
            let rows = stratum.book.rows.iter().map(|row| {
                let log_loss = row.loss.ln() + stratum.log_factor(trend);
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
                let shares =
                    reporting.shares(strata, trend, edge, |log_loss| chance(log_loss + raised));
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

    /// Every group has a positive loss, and its strata are in order of time.
    pub fn of(groups: &[Vec<Stratum>], freedom: Freedom, run: &Run) -> Result<Self> {
        let reporting = Reporting::of_groups(groups);
        let coarse = |strata: &Vec<Stratum>| {
            let years = strata.par_iter();
            years.map(|one| one.coarse(freedom.maximum)).collect()
        };
        let groups: Vec<Vec<Stratum>> = groups.par_iter().map(coarse).collect();
        let mut times = Vec::from_iter(groups.iter().flatten().map(|one| one.time));
        times.sort_by(f64::total_cmp);
        times.dedup();
        let books_at = |trend: f64| -> Result<Vec<Book>> {
            groups
                .par_iter()
                .map(|strata| merged(strata, trend, freedom.maximum, &Resolution::EXACT))
                .collect()
        };
        let (mut books, is_pooled) = (books_at(0.0)?, groups.len() > 1);
        let scalings = if is_pooled {
            GroupBooks::of(&books).guesses()
        } else {
            vec![Scaling::NONE]
        };
        let law = working_law(&books, &scalings);
        let mut found = Self {
            shape: law.rising(),
            law,
            size_trend: Estimate::default(),
            path: Path::level(times.len()),
            free_slope: Estimate::default(),
            alpha: 0.0,
            misfits: vec![Misfit::default()],
            departures: groups
                .iter()
                .map(|strata| Path::level(strata.len()))
                .collect(),
            times,
            scalings,
            reporting,
        };
        let is_dated = found.times != [0.0];
        if is_dated && freedom.may_trend && freedom.maximum.is_infinite() {
            found.size_trend = size_trend(
                &groups,
                &found.times,
                found.law.knots.step,
                found.size_scale(&groups),
            );
            books = books_at(found.size_trend.mean)?;
            found.refit_law(&books);
        }
        if is_pooled {
            found.compare_groups(&found.compared_books(&groups, freedom.maximum)?, run)?;
            found.refit_law(&books);
        }
        // The groups' levels are taken given the path, so further rounds mend them.
        for _ in 0..if is_dated {
            1 + 2 * usize::from(is_pooled)
        } else {
            0
        } {
            found.improve_path(&groups, freedom.may_trend);
        }
        if is_pooled && is_dated {
            found.departures = departures(&found.all_counted(&groups).0, freedom.may_trend);
        }
        Ok(found)
    }
}
