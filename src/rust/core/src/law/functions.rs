//! A law given by functions that the caller evaluates, such as R's.

use crate::law::Law;
use crate::numeric::quadrature::LogFunction;
use crate::{Problem, Result};

pub struct Functions<'a> {
    survival: &'a LogFunction<'a>,
    density: Option<&'a LogFunction<'a>>,
    /// The tail index, or NaN.
    gamma: f64,
    threshold: f64,
    /// The log survival of the whole law at the threshold.
    base: f64,
}

impl<'a> Functions<'a> {
    /// The whole law.
    pub fn new(
        survival: &'a LogFunction<'a>,
        density: Option<&'a LogFunction<'a>>,
        gamma: f64,
    ) -> Self {
        Self {
            survival,
            density,
            gamma,
            threshold: 0.0,
            base: 0.0,
        }
    }

    pub fn above(self, threshold: f64) -> Result<Self> {
        Ok(Self {
            threshold,
            base: (self.survival)(&[threshold])?[0],
            ..self
        })
    }

    /// Whether the law puts nothing above its threshold.
    pub fn is_empty(&self) -> bool {
        self.base == f64::NEG_INFINITY
    }

    fn given_threshold(&self, mut values: Vec<f64>) -> Vec<f64> {
        values.iter_mut().for_each(|value| *value -= self.base);
        values
    }
}

impl Law for Functions<'_> {
    fn threshold(&self) -> f64 {
        self.threshold
    }

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>> {
        Ok(self.given_threshold((self.survival)(losses)?))
    }

    fn log_density(&self, losses: &[f64]) -> Result<Vec<f64>> {
        let density = self
            .density
            .ok_or(Problem::Invalid("the law has a density"))?;
        Ok(self.given_threshold(density(losses)?))
    }

    fn has_infinite_mean(&self) -> bool {
        self.gamma >= 1.0
    }
}
