//! Maximises the log score over some cells, and says how it would do on each cell unseen.
//!
//! Parameters are scaled so that their prior is standard normal.

use crate::fit::cells::Cell;
use crate::fit::settings::*;
use crate::numeric::cholesky::{dot, Cholesky};

/// The logs of a law's hazard in one cell.
#[derive(Debug, Clone, Copy)]
pub struct LogHazard {
    pub at_events: f64,
    pub mean: f64,
}

impl LogHazard {
    pub fn level(log_hazard: f64) -> Self {
        Self {
            at_events: log_hazard,
            mean: log_hazard,
        }
    }
}

/// From parameters to the hazard in each cell.
pub type Model<'a> = dyn Fn(&[f64]) -> Vec<LogHazard> + 'a;

pub struct Optimum {
    pub parameters: Vec<f64>,
    pub hazards: Vec<LogHazard>,
    /// The log of the marginal likelihood, by Laplace's method.
    pub evidence: f64,
    /// Each cell's log score under the fit to the other cells.
    pub scores: Vec<f64>,
    /// Independent changes in the parameters, each of one standard error.
    pub axes: Vec<Vec<f64>>,
}

fn expected_events(cell: &Cell, hazard: &LogHazard) -> f64 {
    cell.exposure * hazard.mean.exp()
}

fn score(cell: &Cell, hazard: &LogHazard) -> f64 {
    cell.events * hazard.at_events - expected_events(cell, hazard)
}

/// Some parameters, with their score plus their log prior.
struct Iterate {
    parameters: Vec<f64>,
    hazards: Vec<LogHazard>,
    height: f64,
}

struct Slopes {
    gradient: Vec<f64>,
    information: Cholesky,
    /// Each cell's two rows of the information, end to end.
    rows: Vec<f64>,
}

struct Search<'a> {
    cells: &'a [Cell],
    model: &'a Model<'a>,
}

impl Search<'_> {
    fn point(&self, parameters: Vec<f64>) -> Iterate {
        let hazards = (self.model)(&parameters);
        let cells = self.cells.iter().zip(&hazards);
        let scores = cells.map(|(cell, hazard)| score(cell, hazard));
        Iterate {
            height: scores.sum::<f64>() - dot(&parameters, &parameters) / 2.0,
            parameters,
            hazards,
        }
    }

    fn slopes(&self, point: &Iterate) -> Slopes {
        let size = point.parameters.len();
        let mut gradient: Vec<f64> = point.parameters.iter().map(|value| -value).collect();
        let mut rows = vec![0.0; 2 * self.cells.len() * size];
        let cells = self.cells.iter().zip(&point.hazards);
        let counts = cells.map(|(cell, hazard)| (cell.events, expected_events(cell, hazard)));
        let counts: Vec<(f64, f64)> = counts.collect();
        for (j, gradient) in gradient.iter_mut().enumerate() {
            let [low, high] = [-SLOPE_STEP, SLOPE_STEP].map(|step| {
                let mut moved = point.parameters.clone();
                moved[j] += step;
                (self.model)(&moved)
            });
            for (at, (events, expected)) in counts.iter().enumerate() {
                let at_events = (high[at].at_events - low[at].at_events) / (2.0 * SLOPE_STEP);
                let mean = (high[at].mean - low[at].mean) / (2.0 * SLOPE_STEP);
                *gradient = *gradient + events * at_events - expected * mean;
                rows[2 * at * size + j] = at_events * (events / 2.0).sqrt();
                rows[(2 * at + 1) * size + j] = mean * (expected / 2.0).sqrt();
            }
        }
        Slopes {
            gradient,
            information: Cholesky::of_rows(size, &rows),
            rows,
        }
    }

    /// The longest share of a step that brings enough of the `gain` that it promises.
    fn advance(&self, from: &Iterate, step: &[f64], gain: f64) -> Option<(Iterate, Slopes)> {
        (0..MOST_HALVINGS).find_map(|halvings| {
            let share = 0.5f64.powi(halvings);
            let moved = from.parameters.iter().zip(step);
            let point = self.point(moved.map(|(value, step)| value + share * step).collect());
            let is_better = point.height >= from.height + STEP_YIELD * share * gain;
            let slopes = is_better.then(|| self.slopes(&point))?;
            // Right at a bounded law's end point there are no slopes to go on with.
            let has_slopes = dot(&slopes.gradient, &slopes.gradient).is_finite();
            has_slopes.then_some((point, slopes))
        })
    }

    fn unseen_scores(&self, point: &Iterate, slopes: &Slopes) -> Vec<f64> {
        let size = point.parameters.len();
        let pull = |row: &[f64]| {
            let scaled = slopes.information.forward(row.to_vec());
            dot(&scaled, &scaled)
        };
        let unseen = |((cell, hazard), rows): ((&Cell, &LogHazard), &[f64])| {
            let leverage = rows.chunks(size).map(pull).sum::<f64>().min(MOST_LEVERAGE);
            let expected = expected_events(cell, hazard);
            let squared = (cell.events - expected).powi(2) / ((cell.events + expected) / 2.0);
            let optimism = leverage / (1.0 - leverage) * squared - (-leverage).ln_1p();
            score(cell, hazard) - optimism / 2.0
        };
        let cells = self.cells.iter().zip(&point.hazards);
        let rows = slopes.rows.chunks(2 * size);
        cells.zip(rows).map(unseen).collect()
    }
}

/// By Fisher's scoring. Gives `None` if the model cannot account for the cells, or does not converge.
pub fn maximise(cells: &[Cell], model: &Model, start: Vec<f64>) -> Option<Optimum> {
    let search = Search { cells, model };
    let mut point = search.point(start);
    let mut slopes = search.slopes(&point);
    for steps in 0.. {
        let scaled = slopes.information.forward(slopes.gradient.clone());
        let gain = dot(&scaled, &scaled);
        if !(gain + point.height).is_finite() || (steps == MOST_STEPS && gain > STALLED_GAIN) {
            return None;
        }
        let step = slopes.information.backward(scaled);
        match (gain > LEAST_GAIN && steps < MOST_STEPS).then(|| search.advance(&point, &step, gain))
        {
            Some(Some(better)) => (point, slopes) = better,
            _ => break,
        }
    }
    Some(Optimum {
        scores: search.unseen_scores(&point, &slopes),
        axes: slopes.information.inverse_axes(),
        evidence: point.height - slopes.information.log_root(),
        parameters: point.parameters,
        hazards: point.hazards,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn cells() -> [Cell; 2] {
        [(30.0, 10.0), (70.0, 40.0)].map(|(events, exposure)| Cell {
            events,
            exposure,
            ..Cell::default()
        })
    }

    #[test]
    fn a_constant_hazard_is_events_over_exposure() {
        let model = |values: &[f64]| vec![LogHazard::level(100.0 * values[0]); 2];
        let optimum = maximise(&cells(), &model, vec![0.0]).unwrap();
        assert_close(optimum.hazards[0].mean.exp(), 2.0, 1e-4);
        assert_close(100.0 * optimum.axes[0][0], 0.1, 1e-4);
        assert!(optimum.scores[0] < score(&cells()[0], &optimum.hazards[0]));
    }

    #[test]
    fn a_model_that_rules_out_an_event_has_no_optimum() {
        let model = |_: &[f64]| vec![LogHazard::level(f64::NEG_INFINITY); 2];
        assert!(maximise(&cells(), &model, vec![0.0]).is_none());
    }
}
