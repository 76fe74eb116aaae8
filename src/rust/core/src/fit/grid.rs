//! The steps of cumulative hazard at which every tail is kept. They are counted from where the data
//! end, so that nothing at the bottom of a book moves them.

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

impl Grid {
    /// From just below the cumulative hazard `start`.
    pub fn new(start: f64, hazards: &[CumHazard], empirical: &Empirical) -> Result<Self> {
        let (end, beyond) = (hazards[0].above, (BEYOND_DATA / STEP).round() as usize);
        let steps = ((end - start) / STEP)
            .ceil()
            .min((end / STEP).round())
            .max(1.0);
        let point = |at: usize| end + (at as f64 - steps) * STEP;
        let mut cum_hazards = Vec::from_iter((0..steps as usize + beyond).map(point));
        if cum_hazards[0] < STEP / 2.0 {
            cum_hazards[0] = 0.0;
        }
        let law = empirical.curve.law()?;
        Ok(Self {
            empirical: cum_hazards.iter().map(|&at| law.log_loss_at(at)).collect(),
            se: cum_hazards.iter().map(|&at| empirical.se(at)).collect(),
            data_end: steps as usize,
            cum_hazards,
        })
    }

    pub fn start(&self) -> f64 {
        self.cum_hazards[0]
    }

    /// The cumulative hazard that a step covers. Only the first may differ from `STEP`.
    pub fn span(&self, step: usize) -> f64 {
        self.cum_hazards[step + 1] - self.cum_hazards[step]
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
