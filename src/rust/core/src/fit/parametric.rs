//! A family, fitted to the cells above one threshold.

use crate::fit::component::Component;
use crate::fit::likelihood::{maximise, Hazards};
use crate::law::family::{Excess, Family};
use crate::losses::cells::Cell;
use crate::losses::life_table::Depth;
use statrs::distribution::{ContinuousCDF, Normal};

/// No family is exactly right, so its local index too may wander beyond the data.
const WANDER: f64 = 0.12;

/// The mean and the standard deviation of a shape's prior. A lognormal or a Weibull is centred on
/// the law that has the threshold at its observed depth.
fn shape_prior(family: Family, depth: f64, span: f64) -> (f64, f64) {
    match family {
        Family::Pareto => (0.0, 0.0),
        Family::Gpd => (0.3, 0.25),
        Family::Lognormal => (
            -Normal::standard().inverse_cdf((-depth).exp().clamp(1e-15, 0.99)),
            0.6,
        ),
        Family::Weibull => (depth.max(0.05).ln(), 0.6),
        Family::Tempered => (-0.7 * span, 1.0 + 0.3 * span),
    }
}

/// `grid` holds rising depths, each with the data's own place there, which serves below the
/// threshold. A `prior` replaces the shape's usual one.
pub fn fit(
    family: Family,
    prior: Option<(f64, f64)>,
    cells: &[Cell],
    threshold: Depth,
    grid: &[(f64, f64)],
) -> Option<Component> {
    let Cell {
        low, events_above, ..
    } = cells[cells.len() - 1];
    let hill = cells.iter().map(|cell| cell.exposure).sum::<f64>() / events_above;
    let (mean, sd) = prior.unwrap_or_else(|| shape_prior(family, threshold.below, -low));
    let law = |own: &[f64]| {
        let shape = own.get(1).map_or(0.0, |shape| mean + sd * shape);
        Excess::new(family, hill * (3.0 * own[0]).exp(), shape)
    };
    let model = |own: &[f64]| -> Hazards {
        let law = law(own);
        let mut above = law.hazards(-low).0;
        let of_cell = |cell: &Cell| {
            let below = law.hazards(cell.low - low).0;
            let mean = (std::mem::replace(&mut above, below) - below) / (cell.high - cell.low);
            [law.hazards(cell.place - low).1.ln(), mean.ln()]
        };
        cells.iter().map(of_cell).collect()
    };
    let rises = |own: &[f64]| {
        let (law, mut excess, mut last) = (law(own), [0.0; 2], grid[0].1);
        let rise = |&(depth, observed): &(f64, f64)| {
            let mut place = observed.min(low);
            if depth > threshold.below {
                let guess = 2.0 * excess[1] - excess[0];
                excess = [excess[1], law.invert(depth - threshold.below, guess)];
                place = low + excess[1];
            }
            (place - std::mem::replace(&mut last, place))
                .max(1e-6 * hill)
                .ln()
        };
        grid[1..].iter().map(rise).collect()
    };
    // A bounded law might end below the largest loss, so the search starts from an unbounded one.
    let start = [
        0.0,
        if prior.is_some() {
            (0.1 - mean) / sd
        } else {
            0.0
        },
    ];
    let size = if family == Family::Pareto { 1 } else { 2 };
    let optimum = maximise(cells, &model, start[..size].to_vec())?;
    Some(Component {
        gamma: law(&optimum.parameters).gamma(),
        wander: WANDER,
        ..Component::new(optimum, rises, threshold.variance.sqrt())
    })
}
