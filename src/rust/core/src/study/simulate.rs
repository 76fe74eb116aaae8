//! Heavy-tailed samples. Each has a random stream of its own, so neither the number of threads
//! nor the machine that draws it can change it.

use crate::runtime::memory::filled;
use crate::runtime::run::Run;
use crate::{Problem, Result};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StudentT};
use rayon::prelude::*;
use std::f64::consts::PI;

/// Draws per stream. Changing this changes every seeded result.
const BLOCK: usize = 1 << 16;

pub enum Population {
    Pareto,
    Frechet,
    /// Survival (1 + x^(−ρ/γ))^(1/ρ).
    Burr {
        rho: f64,
    },
    /// |T| with 1/γ degrees of freedom.
    Student(StudentT<f64>),
    /// log X is gamma with shape 2 and scale γ.
    LogGamma,
}

impl Population {
    pub fn named(name: &str, gamma: f64, rho: f64) -> Result<Self> {
        match name {
            "pareto" => Ok(Self::Pareto),
            "frechet" => Ok(Self::Frechet),
            "burr" if rho < 0.0 => Ok(Self::Burr { rho }),
            "student" => (StudentT::new(1.0 / gamma).map(Self::Student)).or(Err(Problem::WildDraw)),
            "loggamma" => Ok(Self::LogGamma),
            _ => Err(Problem::Invalid("the family is known")),
        }
    }

    fn draw(&self, gamma: f64, rng: &mut ChaCha8Rng) -> f64 {
        let mut exponential = || rng.sample::<f64, _>(Exp1);
        let log_draw = match self {
            Self::Pareto => exponential(),
            Self::Frechet => -exponential().ln(),
            Self::Burr { rho } => {
                let level = exponential();
                level - (-(rho * level).exp_m1()).ln() / rho
            }
            Self::LogGamma => exponential() + exponential(),
            Self::Student(law) => return rng.sample(law).abs(),
        };
        (gamma * log_draw).exp()
    }
}

/// The factor on draw i of n.
pub enum Scaling<'a> {
    None,
    /// 1 + i/n.
    Linear,
    /// 1.5 + 0.5 sin(6πi/n).
    Sine,
    Given(&'a [f64]),
}

pub struct Design<'a> {
    pub n: usize,
    pub family: Population,
    pub gamma: f64,
    pub scaling: Scaling<'a>,
    pub seed: [u32; 4],
}

impl Design<'_> {
    /// The sample with a given number.
    pub fn sample(&self, number: u64, run: &Run) -> Result<Vec<f64>> {
        let mut key = [0; 32];
        for (bytes, word) in key.chunks_mut(4).zip(self.seed) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        key[16..24].copy_from_slice(&number.to_le_bytes());
        let mut values = filled(self.n, 0.0)?;
        let fill = |(block, values): (usize, &mut [f64])| {
            let mut rng = ChaCha8Rng::from_seed(key);
            rng.set_stream(block as u64);
            for (index, value) in (block * BLOCK..).zip(values) {
                *value = self.family.draw(self.gamma, &mut rng) * self.factor(index);
                if !value.is_finite() || *value == 0.0 {
                    return Err(Problem::WildDraw);
                }
            }
            run.check()
        };
        values
            .par_chunks_mut(BLOCK)
            .enumerate()
            .try_for_each(fill)?;
        Ok(values)
    }

    fn factor(&self, index: usize) -> f64 {
        let place = || (index + 1) as f64 / self.n as f64;
        match self.scaling {
            Scaling::None => 1.0,
            Scaling::Linear => 1.0 + place(),
            Scaling::Sine => 1.5 + 0.5 * (6.0 * PI * place()).sin(),
            Scaling::Given(factors) => factors[index],
        }
    }
}
