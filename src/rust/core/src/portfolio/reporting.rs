//! The share of each year's losses that its truncation points let through.
//!
//! Only the claims show which points applied. Where a book has several deductibles at once, a
//! year's few claims say little of their mix, so the year takes the group's mix by credibility.

use crate::losses::book::Entry;
use crate::portfolio::stratum::Stratum;
use std::iter::zip;

/// Falling points, merged where they are within 1%.
fn merged(mut points: Vec<Entry>) -> Vec<Entry> {
    points.sort_by(|a, b| b.point.total_cmp(&a.point));
    points.dedup_by(|next, last| {
        let is_near = next.point >= 0.99 * last.point;
        last.weight += if is_near { next.weight } else { 0.0 };
        is_near
    });
    points
}

/// A year's points with their claims. Those with none are at a point of 0.
fn points_of(stratum: &Stratum) -> Vec<Entry> {
    let entries = &stratum.book.entries;
    let weight = stratum.open + stratum.book.untruncated();
    let untruncated = (weight > 1e-6).then_some(Entry { point: 0.0, weight });
    merged(entries.iter().copied().chain(untruncated).collect())
}

fn total(points: &[Entry]) -> f64 {
    points.iter().map(|entry| entry.weight).sum()
}

/// One group's truncation points, each in its own year's money.
pub struct Reporting {
    /// A year with no claim shows none, so it has those of the nearest year that has claims.
    by_year: Vec<Vec<Entry>>,
    /// The weight of each year's own.
    credibility: Vec<f64>,
    all: Vec<Entry>,
    /// The lowest in the money of the year priced, by the user's index; and its log.
    pub floor: f64,
    pub log_floor: f64,
}

/// Bühlmann's constant for the ranks of the points: their variance within years over that between.
fn credibility_constant(groups: &[Vec<Vec<Entry>>]) -> f64 {
    let (mut within, mut between, mut of_within, mut of_between, mut size) =
        (0.0, 0.0, 0.0, 0.0, 0.0);
    for years in groups {
        let all = merged(years.concat());
        let (claims, mut above) = (total(&all), 0.0);
        let ranks = Vec::from_iter(all.iter().map(|entry| {
            above += entry.weight;
            (above - entry.weight / 2.0) / claims
        }));
        let rank =
            |entry: &Entry| ranks[all.partition_point(|other| other.point >= entry.point) - 1];
        for points in years.iter().filter(|points| !points.is_empty()) {
            let count = total(points);
            let mean = points
                .iter()
                .map(|entry| entry.weight * rank(entry))
                .sum::<f64>()
                / count;
            if points.len() > 1 {
                within += points
                    .iter()
                    .map(|entry| entry.weight * (rank(entry) - mean).powi(2))
                    .sum::<f64>();
            }
            between += count * (mean - 0.5).powi(2);
            of_within += (count - 1.0).max(0.0);
            of_between += 1.0 - count / claims;
            size += count * (1.0 - count / claims);
        }
    }
    let within = within / of_within.max(1.0);
    within * size / (between - of_between * within).max(1e-12)
}

impl Reporting {
    pub fn of_groups(groups: &[Vec<Stratum>]) -> Vec<Self> {
        let points = Vec::from_iter(
            groups
                .iter()
                .map(|strata| Vec::from_iter(strata.iter().map(points_of))),
        );
        let constant = credibility_constant(&points);
        zip(groups, &points)
            .map(|(strata, points)| Self::of(strata, points, constant))
            .collect()
    }

    fn of(strata: &[Stratum], points: &[Vec<Entry>], constant: f64) -> Self {
        let nearest = |stratum: &Stratum| {
            let gap = |at: &usize| (strata[*at].time - stratum.time).abs();
            let shown = (0..strata.len()).filter(|&at| !points[at].is_empty());
            shown.min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
        };
        let nearest = Vec::from_iter(strata.iter().map(nearest));
        let lowest = |at: usize| match strata[at].open > 0.0 {
            true => 0.0,
            false => strata[at].book.lowest_point(),
        };
        let lowest = Vec::from_iter(nearest.iter().map(|&at| lowest(at)));
        let floor = |(stratum, point): (&Stratum, &f64)| stratum.index * point;
        let credibility = |&at: &usize| total(&points[at]) / (total(&points[at]) + constant);
        let floor = zip(strata, &lowest).map(floor).fold(f64::MAX, f64::min);
        Self {
            by_year: nearest.iter().map(|&at| points[at].clone()).collect(),
            credibility: nearest.iter().map(credibility).collect(),
            all: merged(points.concat()),
            floor,
            log_floor: floor.ln(),
        }
    }

    /// In that year's own money.
    pub fn lowest_point(&self, year: usize) -> f64 {
        self.by_year[year].last().map_or(0.0, |entry| entry.point)
    }

    /// Each year's share of the losses that is reported and exceeds `log_least`.
    /// `chance` is that of exceeding a log amount of the year priced. A claim stands for one over
    /// its chance of reaching its own point.
    pub fn shares(
        &self,
        strata: &[Stratum],
        log_least: f64,
        chance: impl Fn(f64) -> f64,
    ) -> Vec<f64> {
        let passing = |entry: &Entry, stratum: &Stratum, least: f64| {
            chance((entry.point.ln() + stratum.log_factor()).max(least)).max(1e-100)
        };
        let exposure: f64 = strata.iter().map(|one| one.exposure).sum();
        let in_all_years = |entry: &Entry| {
            let each = strata
                .iter()
                .map(|one| one.exposure * passing(entry, one, f64::NEG_INFINITY));
            entry.weight * exposure / each.sum::<f64>()
        };
        let of_group = Vec::from_iter(self.all.iter().map(in_all_years));
        let share = |(at, stratum): (usize, &Stratum)| {
            let mean = |points: &[Entry], losses: &[f64]| {
                let counted =
                    zip(points, losses).map(|(entry, n)| n * passing(entry, stratum, log_least));
                counted.sum::<f64>() / losses.iter().sum::<f64>()
            };
            let (own, weight) = (&self.by_year[at], self.credibility[at]);
            let of_year = Vec::from_iter(
                own.iter()
                    .map(|entry| entry.weight / passing(entry, stratum, f64::NEG_INFINITY)),
            );
            weight * mean(own, &of_year) + (1.0 - weight) * mean(&self.all, &of_group)
        };
        strata.iter().enumerate().map(share).collect()
    }

    /// How many times more the number of all losses varies than a count would, as claims over high
    /// deductibles stand for many. `chance` is as for `shares()`.
    pub fn design_effect(&self, log_factor: f64, chance: impl Fn(f64) -> f64) -> f64 {
        let moment = |power: i32| {
            let each = |entry: &Entry| {
                entry.weight / chance(entry.point.ln() + log_factor).max(1e-30).powi(power)
            };
            self.all.iter().map(each).sum::<f64>()
        };
        moment(0) * moment(2) / moment(1).powi(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, stratum};

    /// A loss exceeds x with chance 1 / x.
    fn shares(strata: Vec<Stratum>, least: f64) -> Vec<f64> {
        let groups = [strata];
        Reporting::of_groups(&groups)[0].shares(&groups[0], least.ln(), |log| (-log).exp())
    }

    fn with_points(time: f64, points: &[(f64, f64)]) -> Stratum {
        let claims: f64 = points.iter().map(|pair| pair.1).sum();
        let mut year = stratum(time, &vec![9.0; claims as usize], 1.0);
        year.book.entries = points
            .iter()
            .map(|&(point, weight)| Entry { point, weight })
            .collect();
        year
    }

    #[test]
    fn an_empty_year_takes_the_point_of_the_nearest_with_claims() {
        let years = vec![
            stratum(-5.0, &[9.0], 1.0),
            stratum(-2.0, &[], 0.0),
            stratum(-1.0, &[9.0], 4.0),
        ];
        zip(shares(years, 0.0), [1.0, 0.25, 0.25]).for_each(|(a, b)| assert_close(a, b, 1e-12));
    }

    #[test]
    fn a_claim_stands_for_the_losses_that_its_deductible_hid() {
        // 100 losses meet each deductible.
        let year = || vec![with_points(0.0, &[(4.0, 25.0), (1.0, 100.0)])];
        assert_close(shares(year(), 0.0)[0], 125.0 / 200.0, 1e-12);
        assert_close(shares(year(), 2.0)[0], 75.0 / 200.0, 1e-12);
    }

    #[test]
    fn years_that_differ_by_chance_share_one_mix() {
        let years = vec![
            with_points(-3.0, &[(4.0, 1.0), (1.0, 3.0)]),
            with_points(-2.0, &[(1.0, 2.0)]),
            with_points(-1.0, &[(4.0, 1.0), (1.0, 3.0)]),
        ];
        shares(years, 0.0)
            .into_iter()
            .for_each(|share| assert_close(share, 10.0 / 16.0, 1e-6));
    }
}
