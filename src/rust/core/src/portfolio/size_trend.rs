//! What the sizes say of a trend, by the log-rank test within each group: at the right trend, the
//! losses of early and of late years have one hazard. That needs no family, holds under limits and
//! deductibles, and is blind to the mix of groups. Under a Pareto tail it rightly says nothing.
//!
//! A trend in size brings more losses over the reporting point, so the counts could speak of it
//! too. They are not asked: in real books they also rise with exposure that nobody gave, and taking
//! that for inflation overprices the high layers.

use crate::numeric::elementary::ramp;
use crate::portfolio::path::{trend_posterior, Estimate};
use crate::portfolio::stratum::{mean_time, Stratum};
use crate::portfolio::working_law::{mean_and_deviation, Knots, Tally, KNOTS};
use std::iter::zip;

/// The statistic's slope is taken between trends this far to each side.
const SLOPE_STEP: f64 = 0.02;
/// The sizes of a group's largest few losses fade out, so that no wild one can set the trend.
const RANKED_FROM: (f64, f64) = (2.0, 5.0);

/// The statistic at a trend, which is positive if later years are smaller.
#[derive(Debug, Clone, Copy)]
pub struct LogRank {
    pub score: f64,
    /// How fast it rises with the trend.
    pub slope: f64,
    pub variance: f64,
}

impl LogRank {
    /// The posterior of the trend, if the statistic was taken at `trend` and is straight from there.
    pub fn posterior(&self, trend: f64, scale: f64) -> Estimate {
        let pull = self.slope * (self.slope * trend - self.score) / self.variance;
        trend_posterior(pull, self.slope.powi(2) / self.variance, scale).0
    }
}

/// The sums over groups. Each year has its events beyond those expected, and their variance.
struct Comparison {
    surplus: Vec<f64>,
    variances: Vec<f64>,
    variance: f64,
}

impl Comparison {
    fn add(&mut self, strata: &[Stratum], tallies: &[Tally], times: &[f64]) {
        let years = Vec::from_iter(strata.iter().map(|one| times.partition_point(|&time| time < one.time)));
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
        zip(times, &self.surplus).map(|(time, surplus)| time * surplus).sum()
    }

    /// How many times more the years differ, beyond a trend, than chance explains.
    fn dispersion(&self, times: &[f64]) -> f64 {
        let squares = zip(&self.surplus, &self.variances).map(|(gap, variance)| gap * gap / (variance + 1.0));
        let freedom: f64 = self.variances.iter().map(|variance| variance / (variance + 1.0)).sum();
        let of_trend = self.score(times).powi(2) / self.variance.max(1e-12);
        ((squares.sum::<f64>() - of_trend) / (freedom - 1.0).max(2.0)).max(1.0)
    }
}

/// `times` are those of all the strata, rising. Losses are compared in steps of `step` in logs.
pub fn log_rank(groups: &[Vec<Stratum>], times: &[f64], trend: f64, step: f64) -> LogRank {
    let [low, high] = [trend - SLOPE_STEP, trend + SLOPE_STEP].map(|trend| {
        let mut all = Comparison {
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
        all
    });
    let variance = |one: &Comparison| one.variance * one.dispersion(times);
    LogRank {
        score: (low.score(times) + high.score(times)) / 2.0,
        slope: (high.score(times) - low.score(times)).max(0.0) / (2.0 * SLOPE_STEP),
        variance: ((variance(&low) + variance(&high)) / 2.0).max(1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, even_losses, stratum};

    const TIMES: [f64; 8] = [-8.0, -7.0, -6.0, -5.0, -4.0, -3.0, -2.0, -1.0];

    fn years(point: f64, count: impl Fn(f64) -> u32, loss: impl Fn(f64, f64) -> f64) -> Vec<Stratum> {
        let year = |time: f64| stratum(time, &even_losses(count(time), |p| loss(time, p)), point);
        TIMES.map(year).to_vec()
    }

    #[test]
    fn ground_up_losses_show_their_trend() {
        let group = years(0.0, |_| 400, |time, p| -p.ln() * (0.07 * time).exp());
        let found = log_rank(&[group], &TIMES, 0.05, 0.3);
        assert_close(0.05 - found.score / found.slope, 0.07, 0.03);
        // An exponential regression's error: the times have a variance of 63 / 12.
        assert_close(found.variance.sqrt() / found.slope, (3200.0 * 5.25f64).powf(-0.5), 0.1);
    }

    #[test]
    fn a_pareto_listing_and_a_change_of_mix_show_none() {
        let found = log_rank(&[years(1.0, |_| 400, |_, p| p.powf(-0.5))], &TIMES, 0.0, 0.15);
        assert!(found.variance.sqrt() / found.slope > 0.2);
        let small = years(0.0, |time| (-50.0 * time) as u32, |_, p| -p.ln());
        let large = years(0.0, |time| (450.0 + 50.0 * time) as u32, |_, p| -9.0 * p.ln());
        let found = log_rank(&[small, large], &TIMES, 0.0, 0.3);
        assert!((found.score / found.slope).abs() < 0.002);
    }
}
