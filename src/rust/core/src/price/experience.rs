//! What past losses would have cost a layer.

use crate::law::Layer;
use crate::runtime::memory::collected;
use crate::Result;

pub struct Experience<'a> {
    /// In falling order. Each counts once, unless there are `weights`.
    pub losses: &'a [f64],
    pub weights: Option<&'a [f64]>,
    /// Any losses below this are not known.
    pub known_from: f64,
    /// The number of years, or of losses, to divide by.
    pub per: f64,
}

impl Experience<'_> {
    /// NaN for a layer that starts below the losses that are known.
    pub fn burning_costs(&self, layers: &[Layer]) -> Result<Vec<f64>> {
        collected(layers.iter().map(|layer| {
            let reaching = (self.losses.iter()).take_while(|&&loss| loss > layer.retention);
            let paid = |(at, &loss): (usize, &f64)| {
                self.weights.map_or(1.0, |weights| weights[at]) * layer.pays(loss)
            };
            match layer.retention < self.known_from {
                true => f64::NAN,
                false => reaching.enumerate().map(paid).fold(0.0, |a, b| a + b) / self.per,
            }
        }))
    }
}
