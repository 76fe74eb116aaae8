//! What the sizes say of a trend, by the log-rank test within each group: at the right trend, the
//! losses of early and of late years have one hazard. That needs no family, holds under limits and
//! deductibles, and is blind to the mix of groups. Under a Pareto tail it rightly says nothing.
//!
//! A trend in size brings more losses over the reporting point, so the counts could speak of it
//! too. They are not asked: in real books they also rise with exposure that nobody gave, and taking
//! that for inflation overprices the high layers.

use crate::numeric::elementary::{ramp, softmax};
use crate::portfolio::path::Estimate;
use crate::portfolio::stratum::{mean_time, Stratum};
use crate::portfolio::working_law::{mean_and_deviation, Knots, Tally, KNOTS};
use std::iter::zip;

/// The statistic is taken at trends this far apart, up to so many each way, and is straight between.
const STEP: f64 = 0.02;
const MOST_STEPS: i32 = 30;
/// The posterior is summed at so many points a step, which resolves a trend to 0.01% a year.
const POINTS: usize = 200;
/// Trends whose log posterior is this far below the best, and falling, are not followed further.
const NEGLIGIBLE: f64 = 12.0;
/// The sizes of a group's largest few losses fade out, so that no wild one can set the trend.
const RANKED_FROM: (f64, f64) = (2.0, 5.0);

/// The sums over groups. Each year has its events beyond those expected, and their variance.
struct YearTotals {
    surplus: Vec<f64>,
    variances: Vec<f64>,
    variance: f64,
}

impl YearTotals {
    fn add(&mut self, strata: &[Stratum], tallies: &[Tally], times: &[f64]) {
        let years = Vec::from_iter(
            strata
                .iter()
                .map(|one| times.partition_point(|&time| time < one.time)),
        );
        let mut above = 0.0;
        for knot in (0..KNOTS).rev() {
            let events: f64 = tallies.iter().map(|tally| tally.events[knot]).sum();
            let exposure: f64 = tallies.iter().map(|tally| tally.exposure[knot]).sum();
            above += events;
            let weight = ramp(above, RANKED_FROM);
            if weight * events == 0.0 || exposure < 1e-9 {
                continue;
            }
            let (mut mean, mut square) = (0.0, 0.0);
            for (&year, tally) in zip(&years, tallies) {
                let share = tally.exposure[knot] / exposure;
                self.surplus[year] += weight * (tally.events[knot] - events * share);
                self.variances[year] += weight * weight * events * share * (1.0 - share);
                mean += share * times[year];
                square += share * times[year] * times[year];
            }
            self.variance += weight * weight * events * (square - mean * mean).max(0.0);
        }
    }

    fn score(&self, times: &[f64]) -> f64 {
        zip(times, &self.surplus)
            .map(|(time, surplus)| time * surplus)
            .sum()
    }

    /// How many times more the years differ, beyond a trend, than chance explains.
    fn dispersion(&self, times: &[f64]) -> f64 {
        let squares =
            zip(&self.surplus, &self.variances).map(|(gap, variance)| gap * gap / (variance + 1.0));
        let freedom: f64 = self
            .variances
            .iter()
            .map(|variance| variance / (variance + 1.0))
            .sum();
        let of_trend = self.score(times).powi(2) / self.variance.max(1e-12);
        ((squares.sum::<f64>() - of_trend) / (freedom - 1.0).max(2.0)).max(1.0)
    }
}

/// The statistic at a trend, which is positive if later years are smaller.
#[derive(Clone, Copy)]
struct LogRank {
    trend: f64,
    /// In standard errors.
    score: f64,
    dispersion: f64,
}

fn log_rank(groups: &[Vec<Stratum>], times: &[f64], trend: f64, step: f64) -> LogRank {
    let mut all = YearTotals {
        surplus: vec![0.0; times.len()],
        variances: vec![0.0; times.len()],
        variance: 0.0,
    };
    for strata in groups {
        let middle = mean_time(strata);
        let in_money = |one: &Stratum| {
            let shift = one.log_factor(trend) + trend * middle;
            move |amount: f64| amount.ln() + shift
        };
        let books = Vec::from_iter(strata.iter().map(|one| (&one.book, in_money(one))));
        let knots = Knots::around(mean_and_deviation(&books).0, step);
        let tallies = Vec::from_iter(books.into_iter().map(|book| Tally::of([book], knots)));
        all.add(strata, &tallies, times);
    }
    LogRank {
        trend,
        score: all.score(times) / (all.variance + 1.0).sqrt(),
        dispersion: all.dispersion(times),
    }
}

/// The posterior under the prior exp(−|trend| / scale). `times` are those of all the strata, rising.
/// Losses are compared in steps of `step` in logs.
pub fn size_trend(groups: &[Vec<Stratum>], times: &[f64], step: f64, scale: f64) -> Estimate {
    let height =
        |at: &LogRank| -at.score * at.score / (2.0 * at.dispersion) - at.trend.abs() / scale;
    let start = log_rank(groups, times, 0.0, step);
    let towards = |side: f64| {
        let (mut tried, mut best, mut last) = (Vec::new(), height(&start), height(&start));
        for steps in 1..=MOST_STEPS {
            let here = log_rank(groups, times, side * STEP * f64::from(steps), step);
            tried.push(here);
            if height(&here) < last.min(best - NEGLIGIBLE) {
                break;
            }
            (best, last) = (best.max(height(&here)), height(&here));
        }
        tried
    };
    let (below, above) = rayon::join(|| towards(-1.0), || towards(1.0));
    let tried = Vec::from_iter(below.into_iter().rev().chain([start]).chain(above));
    // A wrong trend would add to the years' differences, so those at the likely trends count.
    let likely = softmax(&Vec::from_iter(tried.iter().map(height)));
    let dispersion = zip(&tried, likely)
        .map(|(at, weight)| weight * at.dispersion)
        .sum();
    let between = |pair: &[LogRank]| {
        let (from, to) = (pair[0], pair[1]);
        (0..POINTS).map(move |point| {
            let share = (point as f64 + 0.5) / POINTS as f64;
            let score = from.score + share * (to.score - from.score);
            LogRank {
                trend: from.trend + share * STEP,
                score,
                dispersion,
            }
        })
    };
    let points = Vec::from_iter(tried.windows(2).flat_map(between));
    let trends = Vec::from_iter(points.iter().map(|at| Estimate {
        mean: at.trend,
        variance: 0.0,
    }));
    Estimate::mixed(
        &trends,
        &softmax(&Vec::from_iter(points.iter().map(height))),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, even_losses, stratum};

    const TIMES: [f64; 8] = [-8.0, -7.0, -6.0, -5.0, -4.0, -3.0, -2.0, -1.0];

    fn years(
        point: f64,
        count: impl Fn(f64) -> u32,
        loss: impl Fn(f64, f64) -> f64,
    ) -> Vec<Stratum> {
        let year = |time: f64| stratum(time, &even_losses(count(time), |p| loss(time, p)), point);
        TIMES.map(year).to_vec()
    }

    #[test]
    fn ground_up_losses_show_their_trend() {
        let group = years(0.0, |_| 400, |time, p| -p.ln() * (0.07 * time).exp());
        let found = size_trend(&[group], &TIMES, 0.3, 1.0);
        assert_close(found.mean, 0.07, 0.03);
        // An exponential regression's error: the times have a variance of 63 / 12.
        assert_close(found.variance.sqrt(), (3200.0 * 5.25f64).powf(-0.5), 0.1);
    }

    #[test]
    fn a_pareto_listing_and_a_change_of_mix_show_none() {
        let found = size_trend(
            &[years(1.0, |_| 400, |_, p| p.powf(-0.5))],
            &TIMES,
            0.15,
            0.015,
        );
        assert_close(found.variance.sqrt(), 0.015 * 2f64.sqrt(), 0.05);
        let small = years(0.0, |time| (-50.0 * time) as u32, |_, p| -p.ln());
        let large = years(
            0.0,
            |time| (450.0 + 50.0 * time) as u32,
            |_, p| -9.0 * p.ln(),
        );
        let found = size_trend(&[small, large], &TIMES, 0.3, 1.0);
        assert!(found.mean.abs() < 0.002);
    }
}
