//! The law whose local index may drift. In the cumulative hazard, its log is a level, a trend and
//! a random walk. Several trends and speeds of walk are fitted, and weighted by their evidence.

use crate::fit::cells::{at_rank, hill, Cell};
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
    /// The cumulative hazards at which the cells count for half, and of the largest loss.
    start: f64,
    end: f64,
    log_hill: f64,
}

impl Drift {
    fn log_index(&self, cum_hazard: f64) -> LogIndex {
        let (shape, excess) = (self.trend.shape, cum_hazard - self.start);
        // The mean event lies 1 above the threshold, and there the Hill estimate holds.
        let trend = shape(cum_hazard, excess) - shape(self.start + 1.0, 1.0);
        let walked = |stride: usize| {
            let span = (excess.min(self.end - self.start) - stride as f64 * WALK_STRIDE)
                .clamp(0.0, WALK_STRIDE);
            span * self.walk_sd / WALK_STRIDE.sqrt()
        };
        let strides = ((self.end - self.start) / WALK_STRIDE)
            .ceil()
            .clamp(1.0, MOST_STRIDES);
        let smooth = [LOG_INDEX_SD, self.trend.coefficient.sd * trend].into_iter();
        LogIndex {
            centre: self.log_hill + self.trend.coefficient.mean * trend,
            slopes: smooth.chain((0..strides as usize).map(walked)).collect(),
        }
    }

    /// With the log of its weight. As far as a step's cells do not count, the data's own law
    /// serves.
    fn fit(
        &self,
        cells: &[Cell],
        grid: &Grid,
        counted: &[f64],
        threshold_se: f64,
    ) -> Option<(Component, f64)> {
        let in_cells = cells.iter().map(|cell| self.log_index(cell.cum_hazard));
        let on_steps = grid.cum_hazards[1..].iter();
        let on_steps = on_steps.map(|end| self.log_index(end - STEP / 2.0));
        let (in_cells, on_steps): (Vec<_>, Vec<_>) = (in_cells.collect(), on_steps.collect());
        let model = |parameters: &[f64]| {
            let hazard = |index: &LogIndex| LogHazard::level(-index.at(parameters));
            in_cells.iter().map(hazard).collect()
        };
        let log_rises = |parameters: &[f64]| {
            let log_rise = |(step, index): (usize, &LogIndex)| {
                let (fitted, share) = (index.at(parameters) + grid.span(step).ln(), counted[step]);
                let own = || {
                    (grid.empirical[step + 1] - grid.empirical[step])
                        .max(LEAST_RISE * self.log_hill.exp())
                };
                if share < 1.0 {
                    (share * fitted.exp() + (1.0 - share) * own()).ln()
                } else {
                    fitted
                }
            };
            on_steps.iter().enumerate().map(log_rise).collect()
        };
        let optimum = maximise(cells, &model, vec![0.0; in_cells[0].slopes.len()])?;
        let log_weight = optimum.evidence + self.trend.log_prior;
        let component = Component::new(optimum, log_rises, threshold_se, self.walk_sd);
        component.is_sound().then_some((component, log_weight))
    }
}

/// The mean weight of the cells over each step of the grid.
fn counted_shares(cells: &[Cell], grid: &Grid) -> Vec<f64> {
    let share = |step: &[f64]| {
        let (mut top, mut counted) = (f64::INFINITY, 0.0);
        for cell in cells {
            counted += cell.weight * (top.min(step[1]) - cell.low_hazard.max(step[0])).max(0.0);
            top = cell.low_hazard;
        }
        counted / (step[1] - step[0])
    };
    grid.cum_hazards.windows(2).map(share).collect()
}

/// The cells count for half at the rank `wanted`.
pub fn fit(cells: &[Cell], wanted: f64, grid: &Grid) -> Vec<Component> {
    let drift = |trend, walk_sd| Drift {
        trend,
        walk_sd,
        start: at_rank(cells, wanted, |cell| cell.low_hazard),
        end: cells[0].cum_hazard,
        log_hill: hill(cells).ln(),
    };
    let (counted, threshold_se) = (
        counted_shares(cells, grid),
        at_rank(cells, wanted, |cell| cell.variance).sqrt(),
    );
    let drifts = (TRENDS.par_iter()).flat_map_iter(|&trend| WALK_SDS.map(|sd| drift(trend, sd)));
    let fitted = drifts.filter_map(|drift| drift.fit(cells, grid, &counted, threshold_se));
    weigh(fitted.collect()).0
}
