//! The even steps of cumulative hazard, from the lowest threshold up, at which every tail is kept.

use crate::fit::cells::Cell;
use crate::fit::empirical::Empirical;
use crate::fit::settings::{BEYOND_DATA, INDEX_STEPS, STEP};
use crate::losses::hazard::CumHazard;
use crate::Result;

pub struct Grid {
    pub cum_hazards: Vec<f64>,
    /// The data's own log ratio at each point, and the standard error of their cumulative hazard.
    pub empirical: Vec<f64>,
    pub se: Vec<f64>,
    /// The point at which the data run out.
    pub data_end: usize,
}

/// The whole steps in a span, however it was rounded.
pub fn steps(span: f64) -> usize {
    (span / STEP + 1e-6) as usize
}

impl Grid {
    pub fn new(lowest: &Cell, hazards: &[CumHazard], empirical: &Empirical) -> Result<Self> {
        let (start, end) = (hazards[lowest.row].below, hazards[0].above);
        let points = 0..steps(end + BEYOND_DATA - start);
        let cum_hazards: Vec<f64> = points.map(|at| start + at as f64 * STEP).collect();
        let law = empirical.curve.law()?;
        let above = cum_hazards[1..].iter();
        let above = above.map(|&point| law.log_loss_at(point).max(lowest.low));
        Ok(Self {
            empirical: std::iter::once(lowest.low).chain(above).collect(),
            se: cum_hazards.iter().map(|&at| empirical.se(at)).collect(),
            data_end: steps(end - start),
            cum_hazards,
        })
    }

    pub fn start(&self) -> f64 {
        self.cum_hazards[0]
    }

    /// A tail's log ratio at each point, from the logs of its rises.
    pub fn log_ratios(&self, log_rises: &[f64]) -> Vec<f64> {
        let mut reached = self.empirical[0];
        let above = log_rises.iter().map(|rise| {
            reached += rise.exp();
            reached
        });
        std::iter::once(self.empirical[0]).chain(above).collect()
    }

    /// A tail's local index just past the data.
    pub fn index_beyond(&self, log_ratios: &[f64]) -> f64 {
        let rise = log_ratios[self.data_end + INDEX_STEPS] - log_ratios[self.data_end];
        rise / (INDEX_STEPS as f64 * STEP)
    }
}
