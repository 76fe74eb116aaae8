//! The law whose local index may drift. In the depth s, its log is a level, a trend and a random
//! walk. Several trends and speeds of walk are fitted, and weighted by their evidence.

use crate::fit::component::{shares, Component, STEP};
use crate::fit::likelihood::{maximise, Hazards};
use crate::losses::cells::Cell;
use crate::numeric::cholesky::dot;
use rayon::prelude::*;

/// The walk is straight over this much depth.
const STRIDE: f64 = 0.8;

/// A shape in s and in the depth above the threshold; the mean and standard deviation of its
/// coefficient; and the log of its prior weight.
type Trend = (fn(f64, f64) -> f64, f64, f64, f64);

pub fn fit(cells: &[Cell], grid: &[(f64, f64)], depth_se: f64) -> Vec<Component> {
    let trends: [Trend; 5] = [
        (|_, _| 0.0, 0.0, 0.0, 0.0),
        (|s, _| (s + 0.5).ln(), -0.5, 0.3, 0.0),
        (|_, above| (-above / 2.0).exp(), 0.3, 0.6, 0.0),
        (|_, above| (-above).exp(), 0.2, 0.6, 0.0),
        (|_, above| (-2.0 * above).exp(), 0.0, 0.6, 0.5),
    ];
    let walks = [0.03, 0.12, 0.3];
    let (start, top) = (grid[0].0, cells[0].depth);
    let exposure: f64 = cells.iter().map(|cell| cell.exposure).sum();
    let log_hill = (exposure / cells[cells.len() - 1].events_above).ln();
    let strides = ((top - start) / STRIDE).ceil().clamp(1.0, 30.0) as usize;
    let fit_one = |(shape, mean, sd, prior): Trend, wander: f64| {
        // The log index is the first entry, plus the others times the parameters.
        let basis = |s: f64| {
            let trend = shape(s, s - start) - shape(start + 1.0, 1.0);
            let step =
                |j| (s - start - j as f64 * STRIDE).clamp(0.0, STRIDE) * wander / STRIDE.sqrt();
            let fixed = [log_hill + mean * trend, 3.0, sd * trend];
            fixed
                .into_iter()
                .chain((0..strides).map(step))
                .collect::<Vec<f64>>()
        };
        let log_index = |row: &Vec<f64>, own: &[f64]| row[0] + dot(&row[1..], own);
        let seen: Vec<_> = cells.iter().map(|cell| basis(cell.depth)).collect();
        let steps: Vec<_> = grid[1..]
            .iter()
            .map(|point| basis(point.0 - STEP / 2.0))
            .collect();
        let model =
            |own: &[f64]| -> Hazards { seen.iter().map(|row| [-log_index(row, own); 2]).collect() };
        let rises = |own: &[f64]| {
            steps
                .iter()
                .map(|row| log_index(row, own) + STEP.ln())
                .collect()
        };
        let optimum = maximise(cells, &model, vec![0.0; strides + 2])?;
        Some(Component {
            wander,
            weight: optimum.evidence + prior,
            ..Component::new(optimum, rises, depth_se)
        })
    };
    let kinds = trends
        .par_iter()
        .flat_map_iter(|&trend| walks.map(|walk| (trend, walk)));
    let mut fits: Vec<Component> = kinds
        .filter_map(|(trend, walk)| fit_one(trend, walk))
        .collect();
    let weights = shares(&fits.iter().map(|fit| fit.weight).collect::<Vec<_>>());
    fits.iter_mut()
        .zip(weights)
        .for_each(|(fit, weight)| fit.weight = weight);
    fits
}
