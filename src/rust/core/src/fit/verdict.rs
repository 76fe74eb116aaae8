//! What the table of a fit says of each family: its score out of sample, and whether it fits.

use crate::fit::cells::Cell;
use crate::fit::families::{mean_over, FamilyFit, Outcome};
use crate::fit::settings::CHECKED_EVENTS;
use crate::infer::calibration::joint_p_value;
use crate::infer::comparison::leader;
use crate::numeric::tails::gamma_tails;

#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    pub gamma: f64,
    pub score: f64,
    /// Its score less the best family's, and the standard error of that.
    pub diff: f64,
    pub se: f64,
    pub weight: f64,
    pub p_value: f64,
}

pub fn verdicts(cells: &[Cell], families: &[FamilyFit], weights: &[f64]) -> Vec<Verdict> {
    let scores: Vec<f64> = families.iter().map(|fit| mean_score(cells, fit)).collect();
    let leader = leader(&scores);
    let verdict = |(at, family): (usize, &FamilyFit)| Verdict {
        gamma: mean_over(&family.components, |component| component.gamma),
        score: scores[at],
        diff: scores[at] - scores[leader],
        se: se_of_difference(cells, family, &families[leader]),
        weight: weights[at],
        p_value: p_value(cells, &family.outcomes[2.min(family.outcomes.len() - 1)]),
    };
    families.iter().enumerate().map(verdict).collect()
}

/// The paper's log score for the ratios to each threshold, averaged over the thresholds.
fn mean_score(cells: &[Cell], family: &FamilyFit) -> f64 {
    let weight = |outcomes: &Vec<Outcome>| cells[outcomes.len() - 1].weight;
    let at_threshold = |outcomes: &Vec<Outcome>| {
        let lowest = cells[outcomes.len() - 1];
        let score = |(cell, outcome): (&Cell, &Outcome)| {
            outcome.score - cell.events * (cell.log_ratio - lowest.low)
        };
        cells.iter().zip(outcomes).map(score).sum::<f64>() / lowest.losses_above
    };
    let weighted = family
        .outcomes
        .iter()
        .map(|outcomes| weight(outcomes) * at_threshold(outcomes));
    weighted.sum::<f64>() / family.outcomes.iter().map(weight).sum::<f64>()
}

/// Each event moves the difference by the gap between the two log hazards.
fn se_of_difference(cells: &[Cell], family: &FamilyFit, leader: &FamilyFit) -> f64 {
    let variance = |(at, cell): (usize, &Cell)| {
        let gap = |(outcomes, leading): (&Vec<Outcome>, &Vec<Outcome>)| {
            let gap = outcomes.get(at)?.log_hazard - leading[at].log_hazard;
            Some(gap / cells[outcomes.len() - 1].losses_above)
        };
        let gaps = family.outcomes.iter().zip(&leader.outcomes).filter_map(gap);
        cell.events * gaps.sum::<f64>().powi(2)
    };
    cells.iter().enumerate().map(variance).sum::<f64>().sqrt() / family.outcomes.len() as f64
}

/// The check's test of shape, above one threshold and each with a third of the events.
fn p_value(cells: &[Cell], outcomes: &[Outcome]) -> f64 {
    let (mut p_values, mut size) = (Vec::new(), outcomes.len());
    while size > 0 && (p_values.is_empty() || cells[size - 1].events_above >= CHECKED_EVENTS) {
        let (mut events, mut expected) = (0.0, 0.0);
        for (cell, outcome) in cells[..size].iter().zip(outcomes) {
            events += cell.events;
            expected += cell.exposure * outcome.log_hazard.exp();
        }
        let [low, high] = gamma_tails(events, expected);
        p_values.push((2.0 * low.min(high)).min(1.0));
        let above = cells[size - 1].events_above;
        size = cells.partition_point(|cell| 3.0 * cell.events_above <= above);
    }
    joint_p_value(p_values.into_iter())
}
