//! A family, fitted to the cells above one threshold.

use crate::fit::cells::{hill, Cell};
use crate::fit::component::Component;
use crate::fit::grid::Grid;
use crate::fit::likelihood::{maximise, LogHazard};
use crate::fit::settings::*;
use crate::law::family::{Excess, Family};
use statrs::distribution::{ContinuousCDF, Normal};

pub struct Threshold {
    /// Those above it, which all count in full.
    pub cells: Vec<Cell>,
    /// How far it counts, from 0 to 1.
    pub weight: f64,
}

impl Threshold {
    /// From the lowest up.
    pub fn all(cells: &[Cell]) -> Vec<Self> {
        let threshold = |at: usize| Self {
            cells: cells[..=at]
                .iter()
                .map(|&cell| Cell {
                    weight: 1.0,
                    ..cell
                })
                .collect(),
            weight: cells[at].weight,
        };
        (0..cells.len())
            .rev()
            .filter(|&at| cells[at].is_threshold)
            .map(threshold)
            .collect()
    }

    pub fn lowest(&self) -> &Cell {
        &self.cells[self.cells.len() - 1]
    }

    /// A lognormal or a Weibull is centred on the law that gives the threshold its own chance.
    fn shape_prior(&self, family: Family) -> Prior {
        let (cum_hazard, (least, most)) = (self.lowest().low_hazard, LOGNORMAL_CHANCES);
        match family {
            Family::Pareto => prior(0.0, 0.0),
            Family::Gpd => GPD_SHAPE,
            Family::Lognormal => {
                let chance = (-cum_hazard).exp().clamp(least, most);
                prior(-Normal::standard().inverse_cdf(chance), WHOLE_LAW_SD)
            }
            Family::Weibull => prior(cum_hazard.max(WEIBULL_LEAST_HAZARD).ln(), WHOLE_LAW_SD),
            Family::Tempered => tempered_shape(-self.lowest().low),
        }
    }

    fn hazards(&self, law: &Excess) -> Vec<LogHazard> {
        let low = self.lowest().low;
        let mut above = law.hazards(-low).0;
        let of_cell = |cell: &Cell| {
            let below = law.hazards(cell.low - low).0;
            let mean = (std::mem::replace(&mut above, below) - below) / (cell.high - cell.low);
            LogHazard {
                at_events: law.hazards(cell.log_ratio - low).1.ln(),
                mean: mean.ln(),
            }
        };
        self.cells.iter().map(of_cell).collect()
    }

    /// Below the threshold, the data's own law serves.
    fn log_rises(&self, law: &Excess, grid: &Grid, least_rise: f64) -> Vec<f64> {
        let (low, mut last) = (self.lowest().low, grid.empirical[0]);
        let (mut earlier, mut excess) = (0.0, 0.0);
        let log_rise = |(&cum_hazard, &empirical): (&f64, &f64)| {
            let mut reached = empirical.min(low);
            if cum_hazard > self.lowest().low_hazard {
                let guess = 2.0 * excess - earlier;
                (earlier, excess) = (
                    excess,
                    law.invert(cum_hazard - self.lowest().low_hazard, guess),
                );
                reached = low + excess;
            }
            let rise = reached - std::mem::replace(&mut last, reached);
            rise.max(least_rise).ln()
        };
        let points = grid.cum_hazards.iter().zip(&grid.empirical);
        points.skip(1).map(log_rise).collect()
    }

    fn fit_from(
        &self,
        family: Family,
        shape: Prior,
        start: &[f64],
        grid: &Grid,
    ) -> Option<Component> {
        let hill = hill(&self.cells);
        let law = |parameters: &[f64]| {
            let shape = parameters.get(1).map_or(0.0, |z| shape.mean + shape.sd * z);
            Excess::new(family, hill * (LOG_INDEX_SD * parameters[0]).exp(), shape)
        };
        let model = |parameters: &[f64]| self.hazards(&law(parameters));
        let log_rises =
            |parameters: &[f64]| self.log_rises(&law(parameters), grid, LEAST_RISE * hill);
        let optimum = maximise(&self.cells, &model, start.to_vec())?;
        let gamma = law(&optimum.parameters).gamma();
        let threshold_se = self.lowest().variance.sqrt();
        let component = Component::new(optimum, log_rises, threshold_se, FAMILY_WALK_SD);
        Some(Component { gamma, ..component }).filter(Component::is_sound)
    }

    pub fn fit(&self, family: Family, grid: &Grid) -> Option<Component> {
        let parameters = if family == Family::Pareto { 1 } else { 2 };
        let start = vec![0.0; parameters];
        self.fit_from(family, self.shape_prior(family), &start, grid)
    }

    pub fn fit_bounded(&self, grid: &Grid) -> Option<Component> {
        let start = (BOUNDED_START - BOUNDED_SHAPE.mean) / BOUNDED_SHAPE.sd;
        self.fit_from(Family::Gpd, BOUNDED_SHAPE, &[0.0, start], grid)
    }
}
