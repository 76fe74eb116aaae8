//! Fits each family at each threshold, and weights them by their scores out of sample.

use crate::fit::cells::Cell;
use crate::fit::component::{weigh, Component};
use crate::fit::drift;
use crate::fit::grid::Grid;
use crate::fit::parametric::Threshold;
use crate::fit::settings::*;
use crate::law::family::Family;
use crate::{Problem, Result};
use rayon::prelude::*;
use std::iter::zip;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Parametric(Family),
    Drift,
}

pub fn named(name: &str) -> Result<Kind> {
    Ok(Kind::Parametric(match name {
        "pareto" => Family::Pareto,
        "gpd" => Family::Gpd,
        "lognormal" => Family::Lognormal,
        "weibull" => Family::Weibull,
        "tempered" => Family::Tempered,
        "drift" => return Ok(Kind::Drift),
        _ => return Err(Problem::Invalid("the family is known")),
    }))
}

/// How a family does on one cell.
#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    /// Out of sample.
    pub score: f64,
    pub log_hazard: f64,
}

impl Outcome {
    fn of(component: &Component, cell: usize) -> Self {
        Self {
            score: component.optimum.scores[cell],
            log_hazard: component.optimum.hazards[cell].mean,
        }
    }
}

pub struct FamilyFit {
    /// Their weights add up to 1.
    pub components: Vec<Component>,
    pub log_weight: f64,
    /// For each threshold, each cell above it.
    pub outcomes: Vec<Vec<Outcome>>,
}

pub fn mean_over(components: &[Component], f: impl Fn(&Component) -> f64) -> f64 {
    components.iter().map(|part| part.weight * f(part)).sum()
}

fn fit_drift(cells: &[Cell], wanted: f64, thresholds: &[Threshold], grid: &Grid) -> FamilyFit {
    let components = drift::fit(cells, wanted, grid);
    let outcome = |cell: usize| Outcome {
        score: mean_over(&components, |part| Outcome::of(part, cell).score),
        log_hazard: mean_over(&components, |part| Outcome::of(part, cell).log_hazard),
    };
    let outcomes = |threshold: &Threshold| (0..threshold.cells.len()).map(outcome).collect();
    FamilyFit {
        outcomes: thresholds.iter().map(outcomes).collect(),
        components,
        log_weight: DRIFT_LOG_PRIOR,
    }
}

/// A component's lead over the drifting law, on the cells that count for both.
fn lead(component: &Component, cells: &[Cell], baseline: &[Outcome]) -> f64 {
    let gaps = zip(&component.optimum.scores, baseline).map(|(score, base)| score - base.score);
    zip(gaps, cells).map(|(gap, cell)| cell.weight * gap).sum()
}

fn fit_family(
    family: Family,
    cells: &[Cell],
    thresholds: &[Threshold],
    grid: &Grid,
    baseline: &[Outcome],
) -> Option<FamilyFit> {
    let total: f64 = thresholds.iter().map(|threshold| threshold.weight).sum();
    let weighted = |component: Component, at: &Threshold, log_prior: f64, most_lead: f64| {
        let of_threshold = (at.weight / total).ln()
            + EVENTS_POWER * (at.lowest().events_above / TYPICAL_EVENTS).ln();
        let of_scores = LEAD_SHARE * lead(&component, cells, baseline).min(most_lead);
        (component, log_prior + of_threshold + of_scores)
    };
    let usual = |at: &Threshold| {
        Some(weighted(
            at.fit(family, grid)?,
            at,
            log_prior(family),
            MOST_LEAD,
        ))
    };
    // The drifting law has no end point, so a bounded law may lead it by any amount.
    let bounded = |at: &Threshold| {
        Some(weighted(
            at.fit_bounded(grid)?,
            at,
            BOUNDED_LOG_PRIOR,
            f64::MAX,
        ))
    };
    let mut all: Vec<_> = thresholds.iter().map(usual).collect::<Option<_>>()?;
    let outcomes = all.iter().map(|(component, _)| {
        let cells = 0..component.optimum.scores.len();
        cells.map(|cell| Outcome::of(component, cell)).collect()
    });
    let outcomes = outcomes.collect();
    if family == Family::Gpd {
        all.extend(thresholds.iter().filter_map(bounded));
    }
    let (components, log_weight) = weigh(all);
    Some(FamilyFit {
        components,
        log_weight,
        outcomes,
    })
}

/// A family that fails at any threshold is `None`. The others are scored against the drifting
/// law, so all fail with that.
pub fn fit_families(
    kinds: &[Kind],
    cells: &[Cell],
    wanted: f64,
    thresholds: &[Threshold],
    grid: &Grid,
) -> Vec<Option<FamilyFit>> {
    let drifting =
        Some(fit_drift(cells, wanted, thresholds, grid)).filter(|fit| !fit.components.is_empty());
    let parametric = |kind: &Kind| match *kind {
        Kind::Parametric(family) => fit_family(
            family,
            cells,
            thresholds,
            grid,
            &drifting.as_ref()?.outcomes[0],
        ),
        Kind::Drift => None,
    };
    let mut fits: Vec<Option<FamilyFit>> = kinds.par_iter().map(parametric).collect();
    if let Some(at) = kinds.iter().position(|&kind| kind == Kind::Drift) {
        fits[at] = drifting;
    }
    fits
}
