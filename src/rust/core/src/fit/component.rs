//! One family at one threshold, as the blend needs it.

use crate::fit::likelihood::Optimum;

/// The step in depth between the points at which a tail is kept.
pub const STEP: f64 = 0.2;
/// A curve is followed exactly to this many standard errors, and in a straight line beyond.
pub const REACH: f64 = 1.7;

pub struct Component {
    pub optimum: Optimum,
    /// The log of the rise in log loss over each step.
    pub rises: Vec<f64>,
    /// The change in those for one standard error down and up each axis of the parameters.
    pub changes: Vec<[Vec<f64>; 2]>,
    /// How far the log of the local index may wander beyond the data, in one unit of depth.
    pub wander: f64,
    /// The standard error of the depth at its threshold.
    pub depth_se: f64,
    pub gamma: f64,
    /// Relative at first, and then as a share of the whole blend.
    pub weight: f64,
}

impl Component {
    pub fn new(optimum: Optimum, rises: impl Fn(&[f64]) -> Vec<f64>, depth_se: f64) -> Self {
        let centre = rises(&optimum.parameters);
        let change = |axis: &Vec<f64>| {
            [-REACH, REACH].map(|z| {
                let moved = optimum
                    .parameters
                    .iter()
                    .zip(axis)
                    .map(|(own, step)| own + z * step);
                let moved = rises(&moved.collect::<Vec<_>>());
                moved
                    .iter()
                    .zip(&centre)
                    .map(|(moved, own)| (moved - own) / REACH)
                    .collect()
            })
        };
        Self {
            changes: optimum.axes.iter().map(change).collect(),
            rises: centre,
            optimum,
            wander: 0.0,
            depth_se,
            gamma: f64::NAN,
            weight: 0.0,
        }
    }
}

/// Log losses from a start and the logs of their rises.
pub fn places(start: f64, rises: &[f64]) -> Vec<f64> {
    // With room for what a band appends.
    let (mut places, mut place) = (Vec::with_capacity(rises.len() + 2), start);
    places.push(start);
    places.extend(rises.iter().map(|rise| {
        place += rise.exp();
        place
    }));
    places
}

/// Turns logs of weights into shares.
pub fn shares(logs: &[f64]) -> Vec<f64> {
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    let total: f64 = logs.iter().map(|log| (log - top).exp()).sum();
    logs.iter().map(|log| (log - top).exp() / total).collect()
}
