//! Compounds the payments of some scenarios on one evenly spaced lattice.

use crate::annual::payment::Payments;
use crate::annual::settings::{CHUNK, DAMPING};
use crate::runtime::memory::{collected, filled};
use crate::runtime::run::Run;
use crate::{Problem, Result};
use rayon::prelude::*;
use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::{Arc, Mutex, PoisonError};

const FAILED: Problem = Problem::Invalid("a transform has its length");

/// The distribution of the total at one amount.
#[derive(Debug, Clone, Copy)]
pub struct AepPoint {
    pub amount: f64,
    /// Of exceeding it. An amount that has a chance of its own has two points, one on each side.
    pub chance: f64,
    /// The mean of the lesser of the total and the amount.
    pub limited_mean: f64,
}

impl AepPoint {
    /// At an amount of 0.
    pub fn first(scenarios: &[&Payments]) -> Self {
        Self {
            amount: 0.0,
            chance: chance_of_any(scenarios, 0.0),
            limited_mean: 0.0,
        }
    }
}

/// Planning a transform takes longer than doing it, so plans are kept.
fn plans(size: usize) -> (Arc<dyn RealToComplex<f64>>, Arc<dyn ComplexToReal<f64>>) {
    static PLANNER: Mutex<Option<RealFftPlanner<f64>>> = Mutex::new(None);
    let mut planner = PLANNER.lock().unwrap_or_else(PoisonError::into_inner);
    let planner = planner.get_or_insert_with(RealFftPlanner::new);
    (
        planner.plan_fft_forward(size),
        planner.plan_fft_inverse(size),
    )
}

/// From the transform of the expected payments to that of the total, less its chance of being 0.
/// Leaving that out keeps the digits of a layer that is seldom hit.
fn compounded(payments: &Payments) -> impl Fn(Complex64) -> Complex64 {
    let (hits, noise) = (payments.hits_above(0.0), payments.noise_variance);
    let log_none = payments.log_none(hits);
    let none = log_none.exp();
    move |transform| {
        let share = transform * (noise / (1.0 + noise * hits));
        let gain = match share.norm_sqr() < 1e-8 {
            true => transform / (1.0 + noise * hits) * (1.0 + share * (0.5 + share / 3.0)),
            false => {
                Complex64::new((1.0 - share).norm_sqr().ln() / 2.0, (1.0 - share).arg()) / -noise
            }
        };
        match gain.norm_sqr() < 1e-8 {
            true => none * gain * (1.0 + gain * (0.5 + gain / 6.0)),
            false if gain.re + log_none < -45.0 => Complex64::from(-none),
            false => (gain + log_none).exp() - none,
        }
    }
}

pub struct Lattice {
    /// It is read up to here, which is half its length.
    pub reach: f64,
    pub size: usize,
}

impl Lattice {
    fn step(&self) -> f64 {
        2.0 * self.reach / self.size as f64
    }

    /// The mean chance at each point that is read, and at the next. Years with no payment are left
    /// out.
    fn chances(&self, scenarios: &[&Payments], run: &Run) -> Result<Vec<f64>> {
        let ((forward, inverse), used) = (plans(self.size), self.size / 2 + 5);
        let ratio = (-DAMPING / self.size as f64).exp();
        let damping = std::iter::successors(Some(1.0), |factor| Some(factor * ratio));
        let damping: Vec<f64> = damping.take(used).collect();
        let blank = || filled(self.size / 2 + 1, Complex64::default());
        let of_chunk = |chunk: &[&Payments]| {
            let (mut points, mut transform, mut sum) =
                (filled(self.size, 0.0)?, blank()?, blank()?);
            for payments in chunk {
                run.check()?;
                points.fill(0.0);
                payments.spread_on(&mut points[..used], self.step());
                points
                    .iter_mut()
                    .zip(&damping)
                    .for_each(|(point, factor)| *point *= factor);
                forward
                    .process(&mut points, &mut transform)
                    .map_err(|_| FAILED)?;
                let compound = compounded(payments);
                sum.iter_mut()
                    .zip(&transform)
                    .for_each(|(sum, &term)| *sum += compound(term));
            }
            Ok(sum)
        };
        let sums: Vec<Vec<Complex64>> = scenarios
            .par_chunks(CHUNK)
            .map(of_chunk)
            .collect::<Result<_>>()?;
        let mut total = collected(
            (0..self.size / 2 + 1).map(|at| sums.iter().map(|sum| sum[at]).sum::<Complex64>()),
        )?;
        (total[0].im, total[self.size / 2].im) = (0.0, 0.0);
        let mut chances = filled(self.size, 0.0)?;
        inverse
            .process(&mut total, &mut chances)
            .map_err(|_| FAILED)?;
        let scale = (self.size * scenarios.len()) as f64;
        collected(
            chances
                .iter()
                .zip(&damping)
                .map(|(chance, factor)| chance / (factor * scale)),
        )
    }

    /// The chance that a year's payments are exactly 1, 2, … whole limits and nothing else.
    fn whole_limits(&self, scenarios: &[&Payments], count: usize) -> Vec<f64> {
        let mut chances = vec![0.0; count];
        for payments in scenarios {
            let (hits, noise) = (payments.hits_above(0.0), payments.noise_variance);
            let (mut log_chance, each) = (
                payments.log_none(hits),
                payments.total_hits() / (1.0 + noise * hits),
            );
            for (before, chance) in chances.iter_mut().enumerate() {
                log_chance += (each * (1.0 + noise * before as f64) / (before + 1) as f64).ln();
                *chance += log_chance.exp() / scenarios.len() as f64;
            }
        }
        chances
    }

    /// The distribution at every second point, from 0 to the reach. `limit` is the layer's, and is
    /// the step times a power of 2, or infinite.
    pub fn points(&self, scenarios: &[&Payments], limit: f64, run: &Run) -> Result<Vec<AepPoint>> {
        let (chances, step) = (self.chances(scenarios, run)?, self.step());
        let per_limit = if limit <= self.reach && limit >= 2.0 * step {
            (limit / step).round() as usize
        } else {
            usize::MAX
        };
        let atoms = self.whole_limits(scenarios, self.size / 2 / per_limit);
        let mut points = vec![AepPoint::first(scenarios)];
        let (mut above, mut limited_mean) = (points[0].chance, 0.0);
        for at in 1..=self.size / 2 {
            above -= chances[at - 1];
            limited_mean += step * above;
            if at % 2 == 1 {
                continue;
            }
            let atom = if at % per_limit == 0 {
                atoms[at / per_limit - 1]
            } else {
                0.0
            };
            // The rest of a point's chance lies on both sides of it, as its neighbours' does.
            let (left, right) = (chances[at - 1].max(0.0), chances[at + 1].max(0.0));
            let left_share = if left + right > 0.0 {
                left / (left + right)
            } else {
                0.5
            };
            let (amount, chance) = (at as f64 * step, above - left_share * (chances[at] - atom));
            let point = |chance| AepPoint {
                amount,
                chance,
                limited_mean,
            };
            points.push(point(chance));
            if at % per_limit == 0 {
                points.push(point(chance - atom));
            }
        }
        Ok(points)
    }
}

/// The chance that some loss in a year pays more than an amount.
pub fn chance_of_any(scenarios: &[&Payments], paid: f64) -> f64 {
    let chance = |payments: &&Payments| -payments.log_none(payments.hits_above(paid)).exp_m1();
    scenarios.iter().map(chance).sum::<f64>() / scenarios.len() as f64
}
