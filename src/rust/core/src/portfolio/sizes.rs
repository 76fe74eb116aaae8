//! Hands the claims to the regression of size, and reads from it each group's scale and the trend.

use crate::losses::book::{Book, Resolution};
use crate::numeric::cholesky::dot;
use crate::portfolio::large_losses::LargeLosses;
use crate::portfolio::rating::{rated_rows, Covariates};
use crate::portfolio::stratum::{claims, mean_time, merged, Stratum};
use crate::portfolio::terms::Terms;
use crate::regression::burr::Burr;
use crate::regression::effect::{average, AverageRisk, Coefficient, Scaling};
use crate::regression::fit::{Design, Risks};
use crate::regression::prior::Posterior;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;

/// What may move the size of a loss, beside its group.
#[derive(Clone, Copy)]
pub struct Freedom<'a> {
    pub may_trend: bool,
    /// No loss can exceed it, so amounts have no trend unless it is infinite.
    pub maximum: f64,
    pub covariates: Option<&'a Covariates>,
}

pub struct Sizes {
    /// That of the book's average risk, in the money of the year priced.
    pub law: Burr,
    /// In logs a year, beyond the index.
    pub trend: Posterior,
    /// For each group: the map from that law to its average risk's, and the weight of its own
    /// claims.
    pub scalings: Vec<Scaling>,
    pub credibilities: Vec<f64>,
    /// With covariates: their coefficients, and each group's mean of their columns.
    pub coefficients: Vec<Coefficient>,
    pub averages: Vec<Vec<(usize, f64)>>,
}

/// A listing far above another's large losses is taken to have larger ones, or else no claim would
/// be at risk between the two. These are the shifts.
fn lifts(books: &[Book], large: &LargeLosses) -> Vec<f64> {
    let lowest = large
        .from
        .iter()
        .map(|from| from.middle())
        .fold(f64::MAX, f64::min);
    books
        .iter()
        .map(|book| (book.lowest_point().ln() - lowest - 1.0).max(0.0))
        .collect()
}

/// The slope on time of the log losses from the ground up. It says where each year's large losses
/// start, so that the index does not: a change in that would else move the trend by more than
/// itself.
fn rough_trend(groups: &[Vec<Stratum>]) -> f64 {
    let (mut rise, mut squares) = (0.0, 1e-9);
    for strata in groups
        .iter()
        .filter(|strata| strata.iter().all(|year| year.book.entries.is_empty()))
    {
        let total = |of: &dyn Fn(&Stratum) -> f64| {
            strata
                .iter()
                .map(|year| year.book.claims() * of(year))
                .sum::<f64>()
        };
        let middle = total(&|year| year.time) / total(&|_| 1.0);
        squares += total(&|year| (year.time - middle).powi(2));
        for year in strata {
            let logs = year
                .book
                .rows
                .iter()
                .map(|row| row.weight() * (row.loss.ln() + year.log_factor()));
            rise += (year.time - middle) * logs.sum::<f64>();
        }
    }
    if squares > 1e-6 {
        rise / squares
    } else {
        0.0
    }
}

/// The law of some books' losses, each on its scale, with no terms.
pub fn common_law(books: &[Book], scalings: &[Scaling], run: &Run) -> Result<Burr> {
    let common = |(book, scaling): (&Book, &Scaling)| {
        book.moved(|amount| scaling.of_common(amount.ln()).exp())
    };
    let books = zip(books, scalings)
        .map(common)
        .collect::<Result<Vec<_>>>()?;
    let (large, mut risks) = (LargeLosses::of(&books), Risks::default());
    zip(&books, &large.from).for_each(|(book, from)| risks.add([], from.book_rows(book, 0.0)));
    let design = Design {
        terms: &[],
        risks: &risks,
        pivot: scalings[0].pivot,
        index: large.index,
        ground_up: large.mean_ground_up,
    };
    Ok(design.regress(&[], run)?.law)
}

impl Sizes {
    /// Of one group with no dates, which needs no law but its fit.
    pub fn none() -> Self {
        Self {
            law: Burr {
                alpha: 1.0,
                centre: 0.0,
                width: 1.0,
            },
            trend: Posterior::default(),
            scalings: vec![Scaling::default()],
            credibilities: vec![0.0],
            coefficients: Vec::new(),
            averages: Vec::new(),
        }
    }

    /// `coarse` has the same strata as `groups`, with no heaps and in few rows.
    pub fn of(
        groups: &[Vec<Stratum>],
        coarse: &[Vec<Stratum>],
        freedom: Freedom,
        run: &Run,
    ) -> Result<Self> {
        let rough = if freedom.maximum.is_finite() {
            0.0
        } else {
            rough_trend(coarse)
        };
        let indexed = |strata: &Vec<Stratum>| {
            let level = |year: &Stratum| Stratum {
                growth: -rough * year.time,
                ..year.clone()
            };
            merged(
                &Vec::from_iter(strata.iter().map(level)),
                freedom.maximum,
                &Resolution::EXACT,
            )
        };
        let books: Vec<Book> = coarse.par_iter().map(indexed).collect::<Result<_>>()?;
        let (large, all) = (
            LargeLosses::of(&books),
            groups.iter().map(|strata| claims(strata)).sum::<f64>(),
        );
        let (shares, lifts) = (
            Vec::from_iter(groups.iter().map(|strata| claims(strata) / all)),
            lifts(&books, &large),
        );
        let start = |group: usize| {
            large.from[group].middle() - lifts[group] + rough * mean_time(&groups[group])
        };
        let starts = Vec::from_iter((0..groups.len()).map(start));
        let pivot = dot(&starts, &shares);

        let mut terms = Terms {
            terms: freedom
                .covariates
                .map_or(Vec::new(), |covariates| covariates.terms.clone()),
            of_groups: vec![Vec::new(); groups.len()],
            time: None,
        };
        let rated_columns: usize = terms.terms.iter().map(|term| term.columns).sum();
        if groups.len() > 1 {
            terms.add_groups(groups);
        }
        if freedom.may_trend
            && freedom.maximum.is_infinite()
            && groups.iter().flatten().any(|year| year.time != 0.0)
        {
            terms.add_time(groups, large.mean_ground_up);
        }
        let mut risks = Risks::default();
        for (group, (years, coarse)) in zip(groups, coarse).enumerate() {
            for (year, coarse) in zip(years, coarse).filter(|year| year.0.claims() > 0.0) {
                let (from, lift) = (
                    large.from[group].lowered(lifts[group] - rough * year.time),
                    lifts[group],
                );
                let columns = [&terms.of_groups[group][..], &terms.of_time(year.time)].concat();
                match freedom.covariates {
                    None => risks.add(
                        &columns,
                        from.book_rows(&coarse.book, year.log_factor() - lift),
                    ),
                    Some(covariates) => {
                        rated_rows(year, freedom.maximum).for_each(|(claim, weights)| {
                            let rows = from.claim_rows(claim, weights, year.log_factor() - lift);
                            risks.add(covariates.of(claim).iter().chain(&columns), rows);
                        })
                    }
                }
            }
        }
        // A group from the ground up shows its shift at once, however far it lies from the others.
        let guess = |group: usize| {
            let sure =
                large.ground_up[group] * claims(&groups[group]) / (claims(&groups[group]) + 5.0);
            terms.of_groups[group]
                .last()
                .map(|own| (own.0, sure * (starts[group] - pivot)))
        };
        let design = Design {
            terms: &terms.terms,
            risks: &risks,
            pivot,
            index: large.index,
            ground_up: large.mean_ground_up,
        };
        let mut found =
            design.regress(&Vec::from_iter((0..groups.len()).filter_map(guess)), run)?;

        let averages = Vec::from_iter(
            groups
                .iter()
                .filter_map(|strata| Some(freedom.covariates?.average(strata))),
        );
        let of_group = |group: usize| {
            [
                averages.get(group).map_or(&[][..], |own| own),
                &terms.of_groups[group],
            ]
            .concat()
        };
        let columns = Vec::from_iter((0..groups.len()).map(of_group));
        let of_book = average(zip(shares, columns.iter().map(|own| &own[..])));
        let book = AverageRisk::new(&found.coefficients, &of_book);
        let (trend, growth) =
            terms
                .time
                .as_ref()
                .map_or((Posterior::default(), 0.0), |&(column, _, mean_time)| {
                    let ([mean, _], [[variance, _], _]) =
                        AverageRisk::new(&found.coefficients, &[]).contrast(&[(column, 1.0)]);
                    (Posterior { mean, variance }, -mean * mean_time)
                });
        let [shift, log_stretch] = book.effects();
        let to_book = Scaling {
            pivot,
            ..Scaling::default()
        }
        .changed([shift + growth, log_stretch]);
        let scaling = |(columns, lift): (&Vec<_>, &f64)| {
            let ([shift, log_stretch], covariance) = book.contrast(columns);
            Scaling {
                pivot: to_book.of_risk(pivot),
                covariance,
                ..Scaling::default()
            }
            .changed([shift + lift, log_stretch])
        };
        let credibility = |columns: &Vec<(usize, f64)>| {
            columns
                .last()
                .map_or(0.0, |own| found.coefficients[own.0].credibility)
        };
        Ok(Self {
            law: to_book.law(&found.law),
            trend,
            scalings: zip(&columns, &lifts).map(scaling).collect(),
            credibilities: terms.of_groups.iter().map(credibility).collect(),
            coefficients: found.coefficients.drain(..rated_columns).collect(),
            averages,
        })
    }

    /// The standard deviations between groups, of their shifts and of their log stretches.
    pub fn spreads(&self) -> [f64; 2] {
        let of_group = |one: &Scaling, i: usize| Posterior {
            mean: [one.shift, one.log_stretch][i],
            variance: one.covariance[i][i],
        };
        let even = vec![1.0 / self.scalings.len() as f64; self.scalings.len()];
        [0, 1].map(|i| {
            Posterior::mixed(
                &Vec::from_iter(self.scalings.iter().map(|one| of_group(one, i))),
                &even,
            )
            .variance
            .sqrt()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, even_losses, stratum};

    fn years(
        point: f64,
        count: impl Fn(f64) -> u32,
        loss: impl Fn(f64, f64) -> f64,
    ) -> Vec<Stratum> {
        let year = |time: f64| stratum(time, &even_losses(count(time), |p| loss(time, p)), point);
        (-8..0).map(f64::from).map(year).collect()
    }

    fn sizes(groups: &[Vec<Stratum>]) -> Sizes {
        let freedom = Freedom {
            may_trend: true,
            maximum: f64::INFINITY,
            covariates: None,
        };
        Sizes::of(groups, groups, freedom, &Run::default()).unwrap()
    }

    #[test]
    fn ground_up_losses_show_their_trend() {
        let found = sizes(&[years(0.0, |_| 400, |time, p| -p.ln() * (0.07 * time).exp())]);
        assert_close(found.trend.mean, 0.07, 0.1);
        assert_close(found.law.above(f64::NEG_INFINITY, 3.0), 3f64.ln(), 0.03);
    }

    #[test]
    fn a_pareto_listing_and_a_change_of_mix_show_none() {
        let listing = sizes(&[years(1.0, |_| 400, |_, p| p.powf(-0.5))]);
        assert_close(listing.trend.variance.sqrt(), 0.015 * 2f64.sqrt(), 0.1);
        let small = years(0.0, |time| (-50.0 * time) as u32, |_, p| -p.ln());
        let large = years(
            0.0,
            |time| (450.0 + 50.0 * time) as u32,
            |_, p| -9.0 * p.ln(),
        );
        let found = sizes(&[small, large]);
        assert!(found.trend.mean.abs() < 0.003);
        assert_close(
            found.scalings[1].shift - found.scalings[0].shift,
            9f64.ln(),
            0.02,
        );
    }
}
