//! One family at one threshold, as the blend needs it.

use crate::fit::likelihood::Optimum;
use crate::fit::settings::CURVED_TO;
use crate::numeric::elementary::{log_sum, softmax};

/// The change in the log rises for one standard error along an axis of the parameters.
pub struct Response {
    pub down: Vec<f64>,
    pub up: Vec<f64>,
}

pub struct Component {
    pub optimum: Optimum,
    /// The log of the rise in log loss over each step of the grid.
    pub log_rises: Vec<f64>,
    pub responses: Vec<Response>,
    /// Of the log of the local index beyond the data, over a unit of cumulative hazard.
    pub walk_sd: f64,
    /// The standard error of the cumulative hazard at its threshold.
    pub threshold_se: f64,
    pub gamma: f64,
    /// Its share of its family.
    pub weight: f64,
}

impl Component {
    pub fn new(
        optimum: Optimum,
        log_rises: impl Fn(&[f64]) -> Vec<f64>,
        threshold_se: f64,
        walk_sd: f64,
    ) -> Self {
        let centre = log_rises(&optimum.parameters);
        let change = |axis: &[f64], z: f64| {
            let moved = optimum.parameters.iter().zip(axis);
            let moved: Vec<f64> = moved.map(|(value, step)| value + z * step).collect();
            let per_se = |(moved, rise): (&f64, &f64)| (moved - rise) / CURVED_TO;
            log_rises(&moved).iter().zip(&centre).map(per_se).collect()
        };
        let response = |axis: &Vec<f64>| Response {
            down: change(axis, -CURVED_TO),
            up: change(axis, CURVED_TO),
        };
        Self {
            responses: optimum.axes.iter().map(response).collect(),
            log_rises: centre,
            optimum,
            walk_sd,
            threshold_se,
            gamma: f64::NAN,
            weight: 0.0,
        }
    }

    /// Whether all that the blend takes from it is a number.
    pub fn is_sound(&self) -> bool {
        let changes = self
            .responses
            .iter()
            .flat_map(|axis| axis.down.iter().chain(&axis.up));
        let values = self.optimum.scores.iter().chain(&self.log_rises);
        values.chain(changes).all(|value| value.is_finite())
    }
}

/// Gives components their shares, from the logs of their weights; and the log of the total.
pub fn weigh(weighted: Vec<(Component, f64)>) -> (Vec<Component>, f64) {
    let (mut components, logs): (Vec<Component>, Vec<f64>) = weighted.into_iter().unzip();
    for (component, share) in components.iter_mut().zip(softmax(&logs)) {
        component.weight = share;
    }
    let log_total = logs.into_iter().fold(f64::NEG_INFINITY, log_sum);
    (components, log_total)
}
