//! Checks a dated fit on later years: how many losses exceed each threshold, and how far.

use crate::law::band::Band;
use crate::law::piecewise::Piecewise;
use crate::numeric::elementary::significant;
use crate::numeric::interval::{normal_margin, Interval};
use crate::portfolio::path::Projection;
use crate::price::later::{sum_above, ClaimCount, LaterYears};
use crate::price::ratio_tests::{count_test, shape_test, weighted_simes, RatioTest};
use crate::runtime::memory::reserved;
use crate::runtime::run::Run;
use crate::Result;
use std::iter::zip;

/// Between the log rates at s and t years from the target, where log rate = level + slope · t + a
/// random walk + the year's noise.
fn log_covariance(path: &Projection, s: f64, t: f64) -> f64 {
    let shared_steps = f64::from(s * t > 0.0) * s.abs().min(t.abs());
    path.level_variance
        + (s + t) * path.covariance
        + s * t * path.slope_variance
        + shared_steps * path.walk_variance
        + if s == t { path.noise_variance } else { 0.0 }
}

/// The number of losses in all the later years.
struct PredictedTotal {
    mean: f64,
    /// Of the log of that mean: log Σ shareₛ shareₜ exp(cov(s, t)).
    log_variance: f64,
    /// Each year's.
    shares: Vec<f64>,
}

pub struct DatedFit {
    pub band: Band,
    /// Of the band, and of the trend's interval.
    pub level: f64,
    /// The mean number of positive losses in the target year.
    pub rate: f64,
    pub projection: Projection,
    pub size_trend: Interval<f64>,
    /// Whether a trend in size was told apart from one in number.
    pub is_split: bool,
    /// Its years, from the target year; and their numbers of claims.
    pub times: Vec<f64>,
    pub counts: Vec<f64>,
    /// Its losses that were not censored.
    pub observed: Vec<ClaimCount>,
}

pub struct ThresholdTests {
    pub threshold: f64,
    pub observed: f64,
    /// NaN above every limit, where there is nothing to see.
    pub expected: f64,
    pub count: RatioTest,
    pub shape: RatioTest,
}

pub struct BackTest {
    /// The least threshold that can be tested.
    pub lowest: f64,
    pub rows: Vec<ThresholdTests>,
    pub p_value: f64,
}

fn cum_hazard(law: &Piecewise, amount: f64) -> f64 {
    law.cum_hazard_before(amount.ln())
}

/// How far the cumulative hazard moves if amounts are out by `shift` in logs. It is taken upwards,
/// as the law says nothing below its lowest point.
fn hazard_shift(law: &Piecewise, log_loss: f64, shift: f64) -> f64 {
    law.cum_hazard_before(log_loss + shift) - law.cum_hazard_before(log_loss)
}

/// Thresholds at which the expected count falls by thirds, to 3.
fn ladder(law: &Piecewise, lowest: f64, total: f64) -> Vec<f64> {
    let rarer = (1..=15)
        .map(|step| cum_hazard(law, lowest) + 3f64.ln() * f64::from(step))
        .filter(|hazard| total * (-hazard).exp() >= 3.0)
        .map(|hazard| significant(law.log_loss_at(hazard).exp(), 3));
    let mut thresholds = vec![lowest];
    thresholds.extend(rarer.filter(|&amount| amount > lowest));
    thresholds.dedup();
    thresholds
}

fn weighted_mean(values: &[f64], weights: &[f64]) -> f64 {
    zip(values, weights).map(|(x, w)| x * w).sum::<f64>() / weights.iter().sum::<f64>()
}

impl DatedFit {
    fn total(&self, later: &LaterYears) -> PredictedTotal {
        let path = &self.projection;
        let means = zip(&later.times, &later.exposures)
            .map(|(time, exposure)| self.rate * (path.slope * time).exp() * exposure);
        let mean: f64 = means.clone().sum();
        let shares: Vec<f64> = means.map(|part| part / mean).collect();
        let years = || zip(&later.times, &shares);
        let pairs = years().flat_map(|(&s, a)| {
            years().map(move |(&t, b)| a * b * log_covariance(path, s, t).exp())
        });
        PredictedTotal {
            mean,
            log_variance: pairs.sum::<f64>().ln(),
            shares,
        }
    }

    /// The standard error that the trend in size brings to the later log amounts: the whole of it,
    /// and what lies further than the target year, up to which the band has it.
    fn size_trend_errors(&self, later: &LaterYears) -> (f64, f64) {
        let se =
            (self.size_trend.upper - self.size_trend.lower) / (2.0 * normal_margin(self.level));
        let se = if se.is_finite() { se } else { 0.0 };
        let centre = weighted_mean(&self.times, &self.counts);
        let reach = weighted_mean(&later.times, &later.exposures) - centre;
        let further = (reach * reach - centre * centre).max(0.0).sqrt();
        (se * reach.abs(), se * further)
    }

    /// The fit's own relative variance in the mean hazard above an amount: 1 / its losses there,
    /// and the square of what a `shift` in the log amounts would do.
    fn shape_variance(&self, law: &Piecewise, amount: f64, shift: f64) -> f64 {
        const POINTS: u32 = 50;
        let moved_above = (0..POINTS).map(|at| {
            let excess = -((f64::from(at) + 0.5) / f64::from(POINTS)).ln();
            hazard_shift(
                law,
                law.log_loss_at(cum_hazard(law, amount) + excess),
                shift,
            )
        });
        let moved =
            moved_above.sum::<f64>() / f64::from(POINTS) - hazard_shift(law, amount.ln(), shift);
        1.0 / sum_above(&self.observed, amount, |_| 1.0).max(1.0) + (moved * moved).min(1.0)
    }

    /// With no thresholds `given`, it chooses its own.
    pub fn back_test(
        &self,
        later: &LaterYears,
        given: &[f64],
        level: f64,
        run: &Run,
    ) -> Result<BackTest> {
        // The edge towards more losses: the other may end below an amount.
        let (law, edge) = (self.band.estimate.law()?, self.band.upper.law()?);
        let (hazard, margin) = (|amount| cum_hazard(&law, amount), normal_margin(self.level));
        let hazard_se = |amount| (hazard(amount) - cum_hazard(&edge, amount)).abs() / margin;
        let lowest = later.lowest.max(self.band.estimate.log_losses[0].exp());
        let total = self.total(later);
        let (mix, uncut) = (
            later.deductible_mix(&total.shares, hazard)?,
            later.uncut_share()?,
        );
        let (whole_shift, further_shift) = self.size_trend_errors(later);

        let tests_at = |threshold: f64| {
            // A reporting point lets in the losses that equal it.
            let is_lowest = threshold <= lowest * (1.0 + 1e-9);
            let from = threshold * if is_lowest { 1.0 - 1e-9 } else { 1.0 };
            let seen = mix.mean(|point| (-hazard(point.max(from))).exp()) * uncut(from);
            let expected = if seen > 0.0 {
                total.mean * seen
            } else {
                f64::NAN
            };
            let mut log_variance = total.log_variance
                + mix.variance
                + mix.mean(|point| hazard_se(point.max(from))).powi(2);
            if self.is_split {
                log_variance += hazard_shift(&law, from.ln(), further_shift).powi(2);
            }
            let observed = sum_above(&later.losses, from, |_| 1.0);
            let events = observed - sum_above(&later.censored, from, |_| 1.0);
            let start = hazard(from);
            let excess = |rows| sum_above(rows, from, |amount| hazard(amount) - start);
            let run_through = (excess(&later.losses) - excess(&later.entries)).max(0.0);
            let variance = self.shape_variance(&law, from, whole_shift);
            ThresholdTests {
                threshold,
                observed,
                expected,
                count: count_test(observed, expected, log_variance.exp_m1(), level),
                shape: shape_test(events, run_through, variance, level),
            }
        };
        let own = ladder(&law, lowest, total.mean);
        let thresholds = if given.is_empty() { &own } else { given };
        let mut rows = reserved(thresholds.len())?;
        for &threshold in thresholds {
            run.check()?;
            let row = tests_at(threshold);
            if !given.is_empty() || rows.is_empty() || !row.expected.is_nan() {
                rows.push(row);
            }
        }
        // The count at the lowest threshold comes first, as a change in frequency shows best there.
        let counts = rows.iter().map(|row| row.count.p_value);
        let p_value = weighted_simes(counts.chain(rows.iter().map(|row| row.shape.p_value)));
        Ok(BackTest {
            lowest,
            rows,
            p_value,
        })
    }
}
