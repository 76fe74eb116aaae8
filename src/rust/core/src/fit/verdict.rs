//! What the table of a fit says of each family: its score out of sample, and whether it fits.

use crate::fit::families::{Fitted, Path};
use crate::infer::calibration::joint_p_value;
use crate::infer::comparison::leader;
use crate::losses::cells::Cell;
use crate::numeric::tails::gamma_tails;

pub const COLUMNS: [&str; 6] = ["gamma", "score", "diff", "se", "weight", "p_value"];

/// For each family, the values of `COLUMNS`.
pub fn rows(cells: &[Cell], families: &[Fitted], weights: &[f64]) -> Vec<[f64; 6]> {
    let scores: Vec<f64> = families
        .iter()
        .map(|own| mean_score(cells, &own.path))
        .collect();
    let leader = leader(&scores);
    let row = |(at, own): (usize, &Fitted)| {
        [
            own.mean(|own| own.gamma),
            scores[at],
            scores[at] - scores[leader],
            se_of_difference(cells, &own.path, &families[leader].path),
            weights[at],
            p_value(cells, own.path.get(1).unwrap_or(&own.path[0])),
        ]
    };
    families.iter().enumerate().map(row).collect()
}

/// The paper's log score for the ratios to each threshold, averaged over the thresholds.
fn mean_score(cells: &[Cell], path: &Path) -> f64 {
    let at_threshold = |own: &Vec<[f64; 2]>| {
        let last = cells[own.len() - 1];
        let score =
            |(cell, own): (&Cell, &[f64; 2])| own[0] - cell.events * (cell.place - last.low);
        cells.iter().zip(own).map(score).sum::<f64>() / last.losses_above
    };
    path.iter().map(at_threshold).sum::<f64>() / path.len() as f64
}

/// Each event moves the difference by the gap between the two log hazards.
fn se_of_difference(cells: &[Cell], path: &Path, base: &Path) -> f64 {
    let variance = |(at, cell): (usize, &Cell)| {
        let gap = |(own, base): (&Vec<[f64; 2]>, &Vec<[f64; 2]>)| match own.get(at) {
            Some(here) => (here[1] - base[at][1]) / cells[own.len() - 1].losses_above,
            None => 0.0,
        };
        cell.events / cell.trust * path.iter().zip(base).map(gap).sum::<f64>().powi(2)
    };
    cells.iter().enumerate().map(variance).sum::<f64>().sqrt() / path.len() as f64
}

/// The check's test of shape, above the first threshold and each with a third of the events.
fn p_value(cells: &[Cell], fitted: &[[f64; 2]]) -> f64 {
    let (mut p_values, mut size) = (Vec::new(), fitted.len());
    while size > 0 && (p_values.is_empty() || cells[size - 1].events_above >= 8.0) {
        let above = || cells[..size].iter().zip(fitted);
        let events = above().map(|(cell, _)| cell.trust * cell.events).sum();
        let hazard = above()
            .map(|(cell, own)| cell.trust * cell.exposure * own[1].exp())
            .sum();
        let [low, high] = gamma_tails(events, hazard);
        p_values.push((2.0 * low.min(high)).min(1.0));
        size =
            cells.partition_point(|cell| 3.0 * cell.events_above <= cells[size - 1].events_above);
    }
    joint_p_value(p_values.into_iter())
}
