//! Fits each family at each threshold, and weights them by their scores out of sample.

use crate::fit::component::{shares, Component};
use crate::fit::drift;
use crate::fit::parametric;
use crate::law::family::Family;
use crate::losses::cells::Cell;
use crate::losses::life_table::Depth;
use crate::numeric::elementary::log_sum;
use crate::{Problem, Result};
use rayon::prelude::*;

/// A lead in total score counts at half its size: it is noisy, and speaks only for the data.
const TEMPER: f64 = 0.5;
/// Other things equal, a threshold's weight grows as this power of the events above it.
const SIZE_POWER: f64 = 0.7;
const DRIFT_PRIOR: f64 = 0.9;
/// The GPD is fitted again with a prior for bounded laws, which are rare among claims.
const BOUNDED_SHAPE: (f64, f64) = (-0.6, 0.3);
const BOUNDED_PRIOR: f64 = -2.5;

/// Light families fit a finite sample too easily, so they start behind.
fn log_prior(family: Family) -> f64 {
    match family {
        Family::Pareto => 0.7,
        Family::Gpd => 0.4,
        Family::Lognormal | Family::Weibull => -0.4,
        Family::Tempered => 0.0,
    }
}

/// For each threshold, each cell above it: a score out of sample, and the log hazard.
pub type Path = Vec<Vec<[f64; 2]>>;

/// A family, or `None` for the law that drifts.
pub type Kind = Option<Family>;

pub fn named(name: &str) -> Result<Kind> {
    match name {
        "pareto" => Ok(Some(Family::Pareto)),
        "gpd" => Ok(Some(Family::Gpd)),
        "lognormal" => Ok(Some(Family::Lognormal)),
        "weibull" => Ok(Some(Family::Weibull)),
        "tempered" => Ok(Some(Family::Tempered)),
        "drift" => Ok(None),
        _ => Err(Problem::Invalid("the family is known")),
    }
}

/// One family's components. Their weights add up to 1.
pub struct Fitted {
    pub components: Vec<Component>,
    pub log_weight: f64,
    pub path: Path,
}

impl Fitted {
    pub fn mean(&self, f: impl Fn(&Component) -> f64) -> f64 {
        self.components.iter().map(|own| own.weight * f(own)).sum()
    }
}

/// The numbers of cells above each threshold, from the most. Each has half the events of the last.
pub fn thresholds(cells: &[Cell]) -> Vec<usize> {
    let halved = |&size: &usize| {
        let most = 0.56 * cells[size - 1].events_above;
        let next = cells.partition_point(|cell| cell.events_above <= most);
        (next > 0 && cells[next - 1].events_above >= 20.0).then_some(next)
    };
    std::iter::successors(Some(cells.len()), halved).collect()
}

fn drifting(cells: &[Cell], sizes: &[usize], grid: &[(f64, f64)], depth_se: f64) -> Fitted {
    let components = drift::fit(cells, grid, depth_se);
    let mut fitted = Fitted {
        components,
        log_weight: DRIFT_PRIOR,
        path: Vec::new(),
    };
    let of_cell = |at: usize| {
        [
            fitted.mean(|own| own.optimum.scores[at]),
            fitted.mean(|own| own.optimum.hazards[at][1]),
        ]
    };
    fitted.path = sizes
        .iter()
        .map(|&size| (0..size).map(of_cell).collect())
        .collect();
    fitted
}

/// A component's weight grows with its lead over the drifting law on the same cells.
fn at_thresholds(
    family: Family,
    (cells, depths, sizes): (&[Cell], &[Depth], &[usize]),
    grid: &[(f64, f64)],
    baseline: &[[f64; 2]],
) -> Option<Fitted> {
    let fit = |prior, size: usize| {
        parametric::fit(
            family,
            prior,
            &cells[..size],
            depths[cells[size - 1].row],
            grid,
        )
    };
    let mut components: Vec<Component> = sizes
        .iter()
        .map(|&size| fit(None, size))
        .collect::<Option<_>>()?;
    if family == Family::Gpd {
        components.extend(
            sizes
                .iter()
                .filter_map(|&size| fit(Some(BOUNDED_SHAPE), size)),
        );
    }
    let log_weight = |(at, own): (usize, &Component)| {
        let pairs = own.optimum.scores.iter().zip(baseline);
        let lead: f64 = pairs
            .zip(cells)
            .map(|((own, base), cell)| cell.trust * (own - base[0]))
            .sum();
        let events = cells[own.optimum.scores.len() - 1].events_above;
        let prior = if at < sizes.len() {
            log_prior(family)
        } else {
            BOUNDED_PRIOR
        } - (sizes.len() as f64).ln();
        prior + TEMPER * lead + SIZE_POWER * (events / 100.0).ln()
    };
    let logs: Vec<f64> = components.iter().enumerate().map(log_weight).collect();
    let total = logs.iter().copied().fold(f64::NEG_INFINITY, log_sum);
    components
        .iter_mut()
        .zip(shares(&logs))
        .for_each(|(own, weight)| own.weight = weight);
    let path = |own: &Component| {
        let pairs = own.optimum.scores.iter().zip(&own.optimum.hazards);
        pairs.map(|(&score, hazards)| [score, hazards[1]]).collect()
    };
    Some(Fitted {
        path: components[..sizes.len()].iter().map(path).collect(),
        components,
        log_weight: total,
    })
}

/// `grid` holds rising depths from the lowest threshold, each with the data's own place there.
pub fn fit_families(
    kinds: &[Kind],
    cells: &[Cell],
    depths: &[Depth],
    grid: &[(f64, f64)],
) -> Result<Vec<Fitted>> {
    let (sizes, lowest) = (thresholds(cells), depths[cells[cells.len() - 1].row]);
    let drifting = drifting(cells, &sizes, grid, lowest.variance.sqrt());
    let of_family =
        |kind: &Kind| at_thresholds((*kind)?, (cells, depths, &sizes), grid, &drifting.path[0]);
    let fitted: Vec<Option<Fitted>> = kinds.par_iter().map(of_family).collect();
    let mut drifting = Some(drifting).filter(|own| !own.components.is_empty());
    let or_drifting =
        |(kind, own): (&Kind, Option<Fitted>)| if kind.is_some() { own } else { drifting.take() };
    let all = kinds
        .iter()
        .zip(fitted)
        .map(or_drifting)
        .collect::<Option<_>>();
    all.ok_or(Problem::Overflow)
}
