//! Simulates years: a scenario, each group's noise and count, and then its losses.

use crate::annual::jobs::Dependence;
use crate::annual::scenario::LossScenario;
use crate::annual::settings::{LEAST_NOISE, YEARS_A_STREAM};
use crate::annual::treaty::Treaty;
use crate::law::curve::Curve;
use crate::law::Layer;
use crate::runtime::memory::{filled, reserved};
use crate::runtime::run::Run;
use crate::{Problem, Result};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Beta, Exp1, Gamma, Poisson};
use rayon::prelude::*;
use std::iter::zip;

const NO_LAW: Problem = Problem::Invalid("a count has a law");
/// A guide has so many places for each unit of cumulative hazard, up to where losses are rare.
const GUIDE_DENSITY: f64 = 64.0;
const GUIDE_REACH: f64 = 8.0;

/// A curve, with a guide that spares a search for each loss (Chen and Asau, 1974).
struct Sampler<'a> {
    curve: &'a Curve,
    /// The piece that holds each of some evenly spaced cumulative hazards.
    guide: Vec<u32>,
}

impl<'a> Sampler<'a> {
    fn new(curve: &'a Curve) -> Self {
        let knots = &curve.cum_hazards;
        let piece = |place: usize| {
            let cum_hazard = knots[0] + place as f64 / GUIDE_DENSITY;
            (knots
                .partition_point(|&knot| knot <= cum_hazard)
                .clamp(1, knots.len() - 1)
                - 1) as u32
        };
        let guide = (0..=(GUIDE_REACH * GUIDE_DENSITY) as usize)
            .map(piece)
            .collect();
        Self { curve, guide }
    }

    /// `rise` is the cumulative hazard past the curve's start.
    fn loss(&self, rise: f64) -> f64 {
        let (knots, logs) = (&self.curve.cum_hazards, &self.curve.log_losses);
        let cum_hazard = knots[0] + rise;
        let mut at = self.guide[(rise.min(GUIDE_REACH) * GUIDE_DENSITY) as usize] as usize;
        while at + 2 < knots.len() && knots[at + 1] <= cum_hazard {
            at += 1;
        }
        let index = (logs[at + 1] - logs[at]) / (knots[at + 1] - knots[at]).max(1e-300);
        (logs[at] + (cum_hazard - knots[at]) * index).exp()
    }
}

pub struct Simulation<'a> {
    groups: &'a [Vec<LossScenario>],
    dependence: Dependence,
    samplers: Vec<Vec<Sampler<'a>>>,
    seed: u64,
}

/// Each has a value for every year, cover and treaty, with the treaty changing fastest.
pub struct YearLossTable {
    pub gross: Vec<f64>,
    pub paid: Vec<f64>,
    /// As a multiple of the upfront premium.
    pub reinstated: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub year: u32,
    pub group: u32,
    pub loss: f64,
}

/// A gamma factor with a mean of 1.
fn noise(variance: f64, random: &mut ChaCha8Rng) -> Result<f64> {
    match variance < LEAST_NOISE {
        true => Ok(1.0),
        false => Ok(random.sample(Gamma::new(1.0 / variance, variance).map_err(|_| NO_LAW)?)),
    }
}

impl<'a> Simulation<'a> {
    pub fn new(groups: &'a [Vec<LossScenario>], dependence: Dependence, seed: u64) -> Self {
        let samplers =
            |own: &'a Vec<LossScenario>| own.iter().map(|one| Sampler::new(&one.curve)).collect();
        Self {
            groups,
            dependence,
            samplers: groups.par_iter().map(samplers).collect(),
            seed,
        }
    }

    /// A beta share of the shared factor is again a gamma, so each group's counts keep the law that
    /// the transform gives them.
    fn group_noise(&self, variance: f64, shared: f64, random: &mut ChaCha8Rng) -> Result<f64> {
        if self.dependence.shared_noise < LEAST_NOISE {
            return noise(variance, random);
        }
        let (shape, whole) = (1.0 / variance, 1.0 / self.dependence.shared_noise);
        if whole - shape <= 1e-6 * whole {
            return Ok(shared);
        }
        let share: f64 = random.sample(Beta::new(shape, whole - shape).map_err(|_| NO_LAW)?);
        Ok(shared * share * whole / shape)
    }

    /// Gives `take` the group and the amount of each of a year's losses.
    fn year(
        &self,
        random: &mut ChaCha8Rng,
        run: &Run,
        mut take: impl FnMut(usize, f64),
    ) -> Result<()> {
        let states = 0..self.groups[0].len() as u32;
        let mut state = random.random_range(states.clone()) as usize;
        let shared = noise(self.dependence.shared_noise, random)?;
        for (group, (scenarios, samplers)) in zip(self.groups, &self.samplers).enumerate() {
            if group > 0 && !self.dependence.shares_state() {
                state = random.random_range(states.clone()) as usize;
            }
            let LossScenario { curve, count } = &scenarios[state];
            let factor = self.group_noise(count.noise_variance, shared, random)?;
            let mean = count.rate * (-curve.cum_hazards[0]).exp() * factor;
            if mean > 0.0 {
                let losses: f64 = random.sample(Poisson::new(mean).map_err(|_| NO_LAW)?);
                for drawn in 0..losses as u64 {
                    if drawn % (1 << 20) == 0 {
                        run.check()?;
                    }
                    take(group, samplers[state].loss(random.sample(Exp1)));
                }
            }
        }
        Ok(())
    }

    fn stream(&self, number: usize) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(number as u64);
        random
    }

    /// Each group has its own cover, or all are under one.
    pub fn totals(&self, years: usize, treaties: &[Treaty], run: &Run) -> Result<YearLossTable> {
        let (size, is_combined) = (treaties.len(), self.dependence.is_combined);
        let width = size * if is_combined { 1 } else { self.groups.len() };
        let (mut gross, mut paid) = (filled(years * width, 0.0)?, filled(years * width, 0.0)?);
        let of_stream = |(stream, (gross, paid)): (usize, (&mut [f64], &mut [f64]))| {
            let mut random = self.stream(stream);
            for (gross, paid) in zip(gross.chunks_mut(width), paid.chunks_mut(width)) {
                self.year(&mut random, run, |group, loss| {
                    let first = if is_combined { 0 } else { group * size };
                    gross[first] += loss;
                    for (total, treaty) in zip(&mut paid[first..], treaties) {
                        *total += treaty.layer.pays(loss);
                    }
                })?;
                gross.chunks_mut(size).for_each(|own| own.fill(own[0]));
                for (total, treaty) in zip(paid, treaties.iter().cycle()) {
                    *total = treaty.aggregate_layer().pays(*total);
                }
            }
            Ok(())
        };
        let length = YEARS_A_STREAM * width;
        (gross
            .par_chunks_mut(length)
            .zip(paid.par_chunks_mut(length))
            .enumerate())
        .try_for_each(of_stream)?;
        let mut reinstated = reserved(paid.len())?;
        reinstated.extend(zip(&paid, treaties.iter().cycle()).map(|(&paid, treaty)| {
            treaty.reinstated(|retention, limit| Layer { retention, limit }.pays(paid))
        }));
        Ok(YearLossTable {
            gross,
            paid,
            reinstated,
        })
    }

    /// The losses behind `totals()`, a stream's after another's.
    pub fn events(&self, years: usize, run: &Run) -> Result<Vec<Vec<Event>>> {
        let of_stream = |(stream, first): (usize, usize)| {
            let (mut random, mut events, mut is_full) = (self.stream(stream), Vec::new(), false);
            for year in first..years.min(first + YEARS_A_STREAM) {
                self.year(&mut random, run, |group, loss| {
                    is_full = is_full || events.try_reserve(1).is_err();
                    if !is_full {
                        let (year, group) = (year as u32, group as u32);
                        events.push(Event { year, group, loss });
                    }
                })?;
            }
            (!is_full).then_some(events).ok_or(Problem::OutOfMemory)
        };
        (0..years)
            .into_par_iter()
            .step_by(YEARS_A_STREAM)
            .enumerate()
            .map(of_stream)
            .collect()
    }
}
