//! Maximises the log score over some cells, and says how it would do on each cell unseen.
//!
//! Parameters are scaled so that their prior is standard normal.

use crate::losses::cells::Cell;
use crate::numeric::cholesky::{dot, Cholesky};

/// For each cell, the log hazard at its events and the log of its mean hazard.
pub type Hazards = Vec<[f64; 2]>;

pub struct Optimum {
    pub parameters: Vec<f64>,
    pub hazards: Hazards,
    /// The log of the marginal likelihood, by Laplace's method.
    pub evidence: f64,
    /// Each cell's log score under the fit to the other cells.
    pub scores: Vec<f64>,
    /// Independent changes in the parameters, each of one standard error.
    pub axes: Vec<Vec<f64>>,
}

fn score(cell: &Cell, [at_events, mean]: [f64; 2]) -> f64 {
    cell.events * at_events - cell.exposure * mean.exp()
}

fn objective(cells: &[Cell], hazards: &Hazards, parameters: &[f64]) -> f64 {
    let scores = cells
        .iter()
        .zip(hazards)
        .map(|(cell, &own)| cell.trust * score(cell, own));
    scores.sum::<f64>() - dot(parameters, parameters) / 2.0
}

/// The gradient, the information, and each cell's two rows of that.
fn expand(
    cells: &[Cell],
    model: &dyn Fn(&[f64]) -> Hazards,
    parameters: &[f64],
    hazards: &Hazards,
) -> (Vec<f64>, Cholesky, Vec<f64>) {
    const STEP: f64 = 1e-4;
    let size = parameters.len();
    let mut gradient: Vec<f64> = parameters.iter().map(|own| -own).collect();
    let mut rows = vec![0.0; 2 * cells.len() * size];
    let counts = |(cell, own): (&Cell, &[f64; 2])| {
        [cell.events, cell.exposure * own[1].exp()].map(|count| count * cell.trust)
    };
    let counts: Vec<[f64; 2]> = cells.iter().zip(hazards).map(counts).collect();
    for (j, gradient) in gradient.iter_mut().enumerate() {
        let [low, high] = [-STEP, STEP].map(|step| {
            let mut moved = parameters.to_vec();
            moved[j] += step;
            model(&moved)
        });
        for (at, count) in counts.iter().enumerate() {
            for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
                let slope = (high[at][side] - low[at][side]) / (2.0 * STEP);
                *gradient += sign * count[side] * slope;
                rows[(2 * at + side) * size + j] = slope * (count[side] / 2.0).sqrt();
            }
        }
    }
    (gradient, Cholesky::of_rows(size, &rows), rows)
}

/// By Fisher's scoring. Gives `None` if the model cannot account for the cells.
pub fn maximise(
    cells: &[Cell],
    model: &dyn Fn(&[f64]) -> Hazards,
    start: Vec<f64>,
) -> Option<Optimum> {
    let (mut hazards, mut parameters) = (model(&start), start);
    let mut height = objective(cells, &hazards, &parameters);
    let (mut gradient, mut information, mut rows) = expand(cells, model, &parameters, &hazards);
    for _ in 0..60 {
        let scaled = information.forward(gradient.clone());
        let gain = dot(&scaled, &scaled);
        if !(gain + height).is_finite() {
            return None;
        }
        let step = information.backward(scaled);
        let attempt = |halvings| {
            let share = 0.5f64.powi(halvings);
            let moved = parameters
                .iter()
                .zip(&step)
                .map(|(own, step)| own + share * step);
            let moved: Vec<f64> = moved.collect();
            let hazards = model(&moved);
            let reached = objective(cells, &hazards, &moved);
            if reached < height + 0.1 * share * gain || reached.is_nan() {
                return None;
            }
            // Right at a bounded law's end point there are no slopes to go on with.
            let slopes = expand(cells, model, &moved, &hazards);
            dot(&slopes.0, &slopes.0)
                .is_finite()
                .then_some((moved, hazards, reached, slopes))
        };
        let Some(better) = (0..25).take_while(|_| gain > 1e-5).find_map(attempt) else {
            break;
        };
        (parameters, hazards, height, (gradient, information, rows)) = better;
    }
    let unseen = |((cell, &own), rows): ((&Cell, &[f64; 2]), &[f64])| {
        let pull = |row: &[f64]| {
            information
                .forward(row.to_vec())
                .iter()
                .map(|x| x * x)
                .sum::<f64>()
        };
        let leverage = rows
            .chunks(parameters.len())
            .map(pull)
            .sum::<f64>()
            .min(0.9);
        let expected = cell.exposure * own[1].exp();
        let squared = (cell.events - expected).powi(2) / ((cell.events + expected) / 2.0);
        let optimism = leverage / (1.0 - leverage) * squared - (-leverage).ln_1p() / cell.trust;
        score(cell, own) - optimism / 2.0
    };
    let unit = |j| {
        (0..parameters.len())
            .map(|i| f64::from(u8::from(i == j)))
            .collect()
    };
    Some(Optimum {
        scores: (cells
            .iter()
            .zip(&hazards)
            .zip(rows.chunks(2 * parameters.len())))
        .map(unseen)
        .collect(),
        axes: (0..parameters.len())
            .map(|j| information.backward(unit(j)))
            .collect(),
        evidence: height - information.log_root(),
        parameters,
        hazards,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_constant_hazard_is_events_over_exposure() {
        let cell = |events, exposure| Cell {
            events,
            exposure,
            trust: 1.0,
            ..Cell::default()
        };
        let cells = [cell(30.0, 10.0), cell(70.0, 40.0)];
        let model = |own: &[f64]| vec![[100.0 * own[0]; 2]; 2];
        let found = maximise(&cells, &model, vec![0.0]).unwrap();
        assert_close(found.hazards[0][0].exp(), 2.0, 1e-4);
        assert_close(100.0 * found.axes[0][0], 0.1, 1e-4);
        assert!(found.scores[0] < score(&cells[0], found.hazards[0]));
    }
}
