//! The user's own pattern, which serves from the oldest age that the history shows.

use crate::develop::ratios::Ratios;
use crate::develop::settings::VARIANCE_PER_LOG;

/// Each holds a value for the ages from 1 up, and its last serves for later ones.
#[derive(Clone)]
pub struct Given {
    /// What an open claim is multiplied by on average, to reach its final amount.
    pub factors: Vec<f64>,
    /// The sd of its log around that. If it is empty, the factors set it.
    pub spread: Vec<f64>,
    /// The share of claims that is listed.
    pub reported: Vec<f64>,
}

fn at_age(values: &[f64], age: usize) -> f64 {
    values[age.clamp(1, values.len()) - 1]
}

impl Given {
    pub fn spread(&self, age: usize) -> f64 {
        match self.spread.is_empty() {
            true => (VARIANCE_PER_LOG * at_age(&self.factors, age).ln().abs()).sqrt(),
            false => at_age(&self.spread, age),
        }
    }

    pub fn ratios(&self, age: usize) -> Ratios {
        Ratios::lognormal(at_age(&self.factors, age), self.spread(age))
    }

    pub fn reported(&self, age: usize) -> f64 {
        at_age(&self.reported, age)
    }

    /// With the logs of its factors, and of its shares, each out by a share.
    pub fn mistaken(&self, errors: [f64; 2]) -> Self {
        let raised = |values: &[f64], error: f64| {
            values.iter().map(|value| value.powf(1.0 + error)).collect()
        };
        Self {
            factors: raised(&self.factors, errors[0]),
            spread: (1..=self.factors.len().max(self.spread.len()))
                .map(|age| self.spread(age))
                .collect(),
            reported: raised(&self.reported, errors[1]),
        }
    }
}
