//! The user's own pattern, which serves from the oldest age that the history shows.

use crate::develop::ratios::Ratios;
use crate::develop::settings::VARIANCE_PER_LOG;
use crate::numeric::elementary::interpolate;

/// Values at some rising ages, joined by straight lines. The first and the last serve beyond them.
#[derive(Clone)]
pub struct ByAge {
    pub ages: Vec<f64>,
    pub values: Vec<f64>,
}

impl ByAge {
    pub fn constant(value: f64) -> Self {
        Self {
            ages: vec![1.0],
            values: vec![value],
        }
    }

    fn at(&self, age: f64) -> f64 {
        match self.ages[..] {
            [first, .., last] => {
                interpolate(&self.ages, |at| self.values[at], age.clamp(first, last))
            }
            _ => self.values[0],
        }
    }
}

#[derive(Clone)]
pub struct GivenPattern {
    /// What an open claim is multiplied by on average, to reach its final amount.
    factors: ByAge,
    /// The sd of its log around that. By default the factors set it.
    spread: Option<ByAge>,
    /// The share of claims that is listed.
    reported: ByAge,
    /// The shares by which the logs of the factors, and of `reported`, are out.
    errors: [f64; 2],
}

impl GivenPattern {
    pub fn new(factors: ByAge, spread: Option<ByAge>, reported: ByAge) -> Self {
        Self {
            factors,
            spread,
            reported,
            errors: [0.0; 2],
        }
    }

    /// Nothing moves, and nothing is late.
    pub fn none() -> Self {
        Self::new(ByAge::constant(1.0), None, ByAge::constant(1.0))
    }

    pub fn spread(&self, age: f64) -> f64 {
        match &self.spread {
            Some(spread) => spread.at(age),
            None => (VARIANCE_PER_LOG * self.factors.at(age).ln().abs()).sqrt(),
        }
    }

    pub fn factor(&self, age: f64) -> f64 {
        self.factors.at(age).powf(1.0 + self.errors[0])
    }

    pub fn ratios(&self, age: f64) -> Ratios {
        Ratios::lognormal(self.factor(age), self.spread(age))
    }

    /// Of the claims that have occurred by then.
    pub fn reported_so_far(&self, age: f64) -> f64 {
        let share = self.reported.at(age);
        let first = self.reported.ages[0].min(1.0);
        // Before the first age, losses have had less time to be listed: the later, the more it
        // tells.
        let early = (age / first).min(1.0).powf(1.0 - share);
        let occurred = age.max(first).min(1.0);
        (share / occurred * early).powf(1.0 + self.errors[1])
    }

    /// Of all a year's claims.
    pub fn reported(&self, age: f64) -> f64 {
        age.min(1.0) * self.reported_so_far(age)
    }

    pub fn perturbed(&self, errors: [f64; 2]) -> Self {
        Self {
            errors,
            ..self.clone()
        }
    }
}
