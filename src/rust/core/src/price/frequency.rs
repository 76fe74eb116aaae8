//! The number of losses a year.

use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::portfolio::outlook::RateDraw;

#[derive(Debug, Clone)]
pub struct Frequency {
    /// The mean number, unreported and nil losses included.
    pub rate: Interval<f64>,
    /// The standard error of its log, if it was counted.
    pub log_se: f64,
    /// Equally likely values of it, if it was forecast.
    pub draws: Vec<RateDraw>,
}

/// Of a Poisson count whose mean has a gamma factor with that variance: a negative binomial one.
pub fn log_chance_of_none(mean: f64, noise_variance: f64) -> f64 {
    match noise_variance > 0.0 {
        true => -(noise_variance * mean).ln_1p() / noise_variance,
        false => -mean,
    }
}

impl Frequency {
    /// From `losses` in so many `years`. That number rests on `counted` ones, a Poisson count.
    pub fn observed(losses: f64, counted: f64, years: f64, level: f64) -> Self {
        let margin = normal_margin(level) / counted.sqrt();
        Self {
            rate: SIDES.map(|side| losses / years * (side * margin).exp()),
            log_se: 1.0 / counted.sqrt(),
            draws: Vec::new(),
        }
    }

    /// The chance of at least one loss in a year, if each has this chance of counting.
    pub fn chance_of_any(&self, chance: f64) -> f64 {
        let of_draw =
            |draw: &RateDraw| -log_chance_of_none(draw.rate * chance, draw.noise_variance).exp_m1();
        match self.draws.len() {
            0 => -(-self.rate.estimate * chance).exp_m1(),
            draws => self.draws.iter().map(of_draw).sum::<f64>() / draws as f64,
        }
    }
}
