//! The law whose local index may drift. In the cumulative hazard, its log is a level, a trend and
//! a random walk. Several trends and speeds of walk are fitted, and weighted by their evidence.

use crate::fit::cells::{hill, Cell};
use crate::fit::component::{weigh, Component};
use crate::fit::grid::Grid;
use crate::fit::likelihood::{maximise, LogHazard};
use crate::fit::settings::*;
use crate::numeric::cholesky::dot;
use rayon::prelude::*;

/// The log of the local index at one point, which is linear in the parameters.
struct LogIndex {
    centre: f64,
    slopes: Vec<f64>,
}

impl LogIndex {
    fn at(&self, parameters: &[f64]) -> f64 {
        self.centre + dot(&self.slopes, parameters)
    }
}

struct Drift {
    trend: Trend,
    walk_sd: f64,
    start: f64,
    strides: usize,
    log_hill: f64,
}

impl Drift {
    fn log_index(&self, cum_hazard: f64) -> LogIndex {
        let (shape, excess) = (self.trend.shape, cum_hazard - self.start);
        // The mean event lies 1 above the threshold, and there the Hill estimate holds.
        let trend = shape(cum_hazard, excess) - shape(self.start + 1.0, 1.0);
        let walked = |stride: usize| {
            let span = (excess - stride as f64 * WALK_STRIDE).clamp(0.0, WALK_STRIDE);
            span * self.walk_sd / WALK_STRIDE.sqrt()
        };
        let smooth = [LOG_INDEX_SD, self.trend.coefficient.sd * trend].into_iter();
        LogIndex {
            centre: self.log_hill + self.trend.coefficient.mean * trend,
            slopes: smooth.chain((0..self.strides).map(walked)).collect(),
        }
    }

    /// With the log of its weight.
    fn fit(&self, cells: &[Cell], grid: &Grid, threshold_se: f64) -> Option<(Component, f64)> {
        let in_cells = cells.iter().map(|cell| self.log_index(cell.cum_hazard));
        let on_steps = grid.cum_hazards[1..].iter();
        let on_steps = on_steps.map(|end| self.log_index(end - STEP / 2.0));
        let (in_cells, on_steps): (Vec<_>, Vec<_>) = (in_cells.collect(), on_steps.collect());
        let model = |parameters: &[f64]| {
            let hazard = |index: &LogIndex| LogHazard::level(-index.at(parameters));
            in_cells.iter().map(hazard).collect()
        };
        let log_rises = |parameters: &[f64]| {
            let log_rise = |index: &LogIndex| index.at(parameters) + STEP.ln();
            on_steps.iter().map(log_rise).collect()
        };
        let optimum = maximise(cells, &model, vec![0.0; in_cells[0].slopes.len()])?;
        let log_weight = optimum.evidence + self.trend.log_prior;
        let component = Component::new(optimum, log_rises, threshold_se, self.walk_sd);
        component.is_sound().then_some((component, log_weight))
    }
}

pub fn fit(cells: &[Cell], grid: &Grid, threshold_se: f64) -> Vec<Component> {
    let strides = ((cells[0].cum_hazard - grid.start()) / WALK_STRIDE).ceil();
    let drift = |trend, walk_sd| Drift {
        trend,
        walk_sd,
        start: grid.start(),
        strides: strides.clamp(1.0, MOST_STRIDES) as usize,
        log_hill: hill(cells).ln(),
    };
    let drifts = (TRENDS.par_iter()).flat_map_iter(|&trend| WALK_SDS.map(|sd| drift(trend, sd)));
    let fitted = drifts.filter_map(|drift| drift.fit(cells, grid, threshold_se));
    weigh(fitted.collect()).0
}
