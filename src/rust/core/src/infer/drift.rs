//! How the local tail index drifts with the rank: log index = intercept + slope · shape(rank).
//!
//! One sample seldom pins the shape down, so many are fitted and averaged by their posterior
//! weights. Each shape is 0 at the largest loss, so the intercept is log γ.

use crate::infer::bins::{levels, sharpest_change, Bin};

/// Values of −ρ, the second-order parameter.
const POWERS: [f64; 3] = [0.5, 1.0, 2.0];

/// The prior weights of the kinds of shape. A slope's prior is standard normal.
const FLAT: f64 = 0.1;
const POWER: f64 = 0.2;
const STEEPENING: f64 = 0.6;
const SPLICED: f64 = 0.1;

struct DriftFit {
    shape: Vec<f64>,
    intercept: f64,
    slope: f64,
    slope_variance: f64,
    weight: f64,
}

pub struct RankRegression<'a> {
    bins: &'a [Bin],
    levels: Vec<(f64, f64)>,
    fits: Vec<DriftFit>,
}

impl<'a> RankRegression<'a> {
    /// `n` is the number of positive losses.
    pub fn fit(bins: &'a [Bin], n: f64) -> Self {
        let levels = levels(bins);
        let mut fits: Vec<DriftFit> = (shapes(bins, n).into_iter())
            .map(|(prior, shape)| regress(&levels, shape, prior))
            .collect();
        let top = fits.iter().fold(f64::MIN, |top, fit| top.max(fit.weight));
        let total: f64 = fits.iter().map(|fit| (fit.weight - top).exp()).sum();
        for fit in &mut fits {
            fit.weight = (fit.weight - top).exp() / total;
        }
        Self { bins, levels, fits }
    }

    fn average(&self, f: impl Fn(&DriftFit) -> f64) -> f64 {
        self.fits.iter().map(|fit| fit.weight * f(fit)).sum()
    }

    /// log γ, corrected for the drift.
    pub fn log_index(&self) -> f64 {
        self.average(|fit| fit.intercept)
    }

    /// The sharpest change that is left in the residuals.
    pub fn misfit(&self) -> f64 {
        let residual = |(at, &(level, weight)): (usize, &(f64, f64))| {
            (
                level - self.average(|fit| fit.slope * fit.shape[at]),
                weight,
            )
        };
        sharpest_change(
            &self
                .levels
                .iter()
                .enumerate()
                .map(residual)
                .collect::<Vec<_>>(),
        )
    }

    /// The expected squared error of log H_k, at the end of each bin.
    pub fn squared_errors(&self) -> Vec<f64> {
        let mut errors = vec![0.0; self.bins.len()];
        for fit in &self.fits {
            let (mut area, mut count) = (0.0, 0.0);
            for ((error, bin), height) in errors.iter_mut().zip(self.bins).zip(&fit.shape) {
                area += bin.count * height;
                count += bin.count;
                let bias = (fit.slope * fit.slope + fit.slope_variance) * (area / count).powi(2);
                *error += fit.weight * (bias + 1.0 / count);
            }
        }
        errors
    }
}

/// Each shape with its prior weight. All but the flat one rise to 1.
fn shapes(bins: &[Bin], n: f64) -> Vec<(f64, Vec<f64>)> {
    let last = bins[bins.len() - 1].middle;
    let scaled = |f: &dyn Fn(f64) -> f64| bins.iter().map(|bin| f(bin.middle) / f(last)).collect();
    let mut shapes = vec![(FLAT, vec![0.0; bins.len()])];
    for power in POWERS {
        let share = 1.0 / POWERS.len() as f64;
        shapes.push((POWER * share, scaled(&|rank| rank.powf(power))));
        // The same power at the top, but steeper in the body, as for any law that starts at 0.
        let steepening = |rank: f64| -(-(rank / n).powf(power)).ln_1p();
        shapes.push((STEEPENING * share, scaled(&steepening)));
    }
    let joints = &bins[1..bins.len() - 1];
    for joint in joints {
        let (joint, prior) = (joint.end as f64, SPLICED / (2 * joints.len()) as f64);
        shapes.push((prior, scaled(&|rank| (rank / joint).ln().max(0.0))));
        shapes.push((prior, scaled(&|rank| f64::from(u8::from(rank > joint)))));
    }
    shapes
}

/// Weighted least squares. The fit's weight is left as an unnormalised logarithm.
fn regress(levels: &[(f64, f64)], shape: Vec<f64>, prior: f64) -> DriftFit {
    let sum = |f: &dyn Fn(f64, f64) -> f64| -> f64 {
        let terms = levels.iter().zip(&shape);
        terms.map(|(&(y, weight), &x)| weight * f(x, y)).sum()
    };
    let total = sum(&|_, _| 1.0);
    let (mean_x, mean_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
    let precision = 1.0 + sum(&|x, _| (x - mean_x).powi(2));
    let slope = sum(&|x, y| (x - mean_x) * (y - mean_y)) / precision;
    DriftFit {
        intercept: mean_y - slope * mean_x,
        slope,
        slope_variance: 1.0 / precision,
        weight: prior.ln() + (slope * slope * precision - precision.ln()) / 2.0,
        shape,
    }
}
