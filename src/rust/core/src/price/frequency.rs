//! The number of losses a year.

use crate::numeric::interval::{normal_margin, Interval, SIDES};

#[derive(Debug, Clone, Copy)]
pub struct Frequency {
    /// The mean number, unreported and nil losses included.
    pub rate: Interval<f64>,
}

impl Frequency {
    /// From `losses` in so many `years`. That number rests on `counted` ones, a Poisson count.
    pub fn observed(losses: f64, counted: f64, years: f64, level: f64) -> Self {
        let margin = normal_margin(level) / counted.sqrt();
        Self {
            rate: SIDES.map(|side| losses / years * (side * margin).exp()),
        }
    }

    /// The chance of at least one loss in a year, if each has this chance of counting.
    pub fn chance_of_any(&self, chance: f64) -> f64 {
        -(-self.rate.estimate * chance).exp_m1()
    }
}
