//! Maximises the log score over some cells, and says how it would do on each cell unseen.
//!
//! Parameters are scaled so that their prior is standard normal.

use crate::fit::cells::Cell;
use crate::fit::settings::*;
use crate::numeric::cholesky::{dot, Cholesky};
use crate::numeric::newton::{climb, Ascent};
use std::iter::zip;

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

/// What the cells say at some parameters.
struct Curvature {
    hazards: Vec<LogHazard>,
    information: Cholesky,
    /// Each cell's two rows of the information, end to end.
    rows: Vec<f64>,
}

/// The cells' weighted score plus the log prior, and Fisher's step.
fn ascent(cells: &[Cell], model: &Model, parameters: &[f64]) -> Ascent<Curvature> {
    let (size, hazards) = (parameters.len(), model(parameters));
    let mut gradient: Vec<f64> = parameters.iter().map(|value| -value).collect();
    let mut rows = vec![0.0; 2 * cells.len() * size];
    let counts = |(cell, hazard): (&Cell, _)| {
        (
            cell.weight * cell.events,
            cell.weight * expected_events(cell, hazard),
        )
    };
    let counts: Vec<(f64, f64)> = zip(cells, &hazards).map(counts).collect();
    for (j, gradient) in gradient.iter_mut().enumerate() {
        let [low, high] = [-SLOPE_STEP, SLOPE_STEP].map(|step| {
            let mut moved = parameters.to_vec();
            moved[j] += step;
            model(&moved)
        });
        for (at, (events, expected)) in counts.iter().enumerate() {
            let at_events = (high[at].at_events - low[at].at_events) / (2.0 * SLOPE_STEP);
            let mean = (high[at].mean - low[at].mean) / (2.0 * SLOPE_STEP);
            *gradient += events * at_events - expected * mean;
            rows[2 * at * size + j] = at_events * (events / 2.0).sqrt();
            rows[(2 * at + 1) * size + j] = mean * (expected / 2.0).sqrt();
        }
    }
    let information = Cholesky::of_rows(size, &rows);
    let scaled = information.forward(gradient);
    let scores = zip(cells, &hazards).map(|(cell, hazard)| cell.weight * score(cell, hazard));
    Ascent {
        height: scores.sum::<f64>() - dot(parameters, parameters) / 2.0,
        gain: dot(&scaled, &scaled),
        step: information.backward(scaled),
        found: Curvature {
            hazards,
            information,
            rows,
        },
    }
}

fn unseen_scores(cells: &[Cell], at: &Curvature) -> Vec<f64> {
    let size = at.rows.len() / (2 * cells.len());
    let pull = |row: &[f64]| {
        let scaled = at.information.forward(row.to_vec());
        dot(&scaled, &scaled)
    };
    let unseen = |((cell, hazard), rows): ((&Cell, &LogHazard), &[f64])| {
        let leverage = rows.chunks(size).map(pull).sum::<f64>().min(MOST_LEVERAGE);
        let expected = expected_events(cell, hazard);
        let squared = (cell.events - expected).powi(2) / ((cell.events + expected) / 2.0);
        let optimism = leverage / (1.0 - leverage) * squared - (-leverage).ln_1p();
        score(cell, hazard) - optimism / 2.0
    };
    zip(zip(cells, &at.hazards), at.rows.chunks(2 * size))
        .map(unseen)
        .collect()
}

/// By Fisher's scoring. Gives `None` if the model cannot account for the cells.
pub fn maximise(cells: &[Cell], model: &Model, start: Vec<f64>) -> Option<Optimum> {
    let (parameters, top) = climb(start, LEAST_GAIN, |parameters| {
        ascent(cells, model, parameters)
    });
    (top.gain + top.height).is_finite().then(|| Optimum {
        scores: unseen_scores(cells, &top.found),
        axes: top.found.information.inverse_axes(),
        evidence: top.height - top.found.information.log_root(),
        parameters,
        hazards: top.found.hazards,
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
            weight: 1.0,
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
