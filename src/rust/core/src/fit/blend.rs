//! Averages the families' quantiles into one law, joins it to the data's own, and gives it a band.

use crate::fit::band::{band, draws, Frame};
use crate::fit::body::Body;
use crate::fit::component::{places, shares, STEP};
use crate::fit::families::{fit_families, thresholds, Fitted, Kind};
use crate::fit::verdict::rows;
use crate::losses::cells::cells;
use crate::losses::life_table::LifeTable;
use crate::numeric::cholesky::dot;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

/// The tail is kept to this depth past the data, and is Pareto from there.
const BEYOND: f64 = 12.0;
/// The fewest events that a family is fitted to.
const FEWEST: f64 = 8.0;
/// Over this much depth the tail lets go of the data's own law.
const HANDOVER: f64 = 1.4;

/// The families' errors partly cancel in their mean, so its band is narrower than their spread.
/// These shares, below and above, were set by simulation. Surprises are mostly upward.
const CANCELLED: [f64; 2] = [0.2, 0.05];

/// Log losses at some depths: the lower end of the band, the estimate, and the upper end.
pub type Banded = [Vec<f64>; 3];

pub struct Fit {
    /// The body's depths, and then the tail's.
    pub depths: Vec<f64>,
    pub body: Banded,
    /// The blend's tail, and then each family's.
    pub tails: Vec<Banded>,
    /// Depths and log losses of the blend from its lowest threshold up, on a coarse body. The
    /// data's own law is too jagged to have a useful density.
    pub smooth: [Vec<f64>; 2],
    /// Some observed losses, and the chance of exceeding each.
    pub knots: Vec<[f64; 2]>,
    pub rows: Vec<[f64; 6]>,
    /// The numbers of losses above the highest threshold and the lowest, and that threshold.
    pub range: [f64; 3],
    /// The local index just past the data, between the ends of its interval.
    pub beyond: [f64; 3],
    /// The fewest claims at risk at a loss in the body.
    pub least_at_risk: f64,
    pub unreported: f64,
}

fn weighted_mean(curves: impl Iterator<Item = (f64, Vec<f64>)>) -> Vec<f64> {
    curves.fold(Vec::new(), |mut total, (weight, curve)| {
        total.resize(curve.len(), 0.0);
        total
            .iter_mut()
            .zip(curve)
            .for_each(|(total, own)| *total += weight * own);
        total
    })
}

/// Starts each curve where the body's ends, and keeps the three rising and in order.
fn joined(body: &Banded, (beyond, tail): ([f64; 3], Banded), join: usize, unit: f64) -> Banded {
    let mut curves = [0, 1, 2].map(|side| {
        let start = body[side][body[side].len() - 1];
        let gap = start - unit - tail[side][join];
        let fading = |(at, own): (usize, &f64)| {
            unit + own + gap * (1.0 - at as f64 * STEP / HANDOVER).max(0.0)
        };
        let rising = |last: &mut f64, own: f64| {
            *last = last.max(own);
            Some(*last)
        };
        let places = tail[side][join..].iter().enumerate().map(fading);
        places.scan(start, rising).skip(1).collect::<Vec<f64>>()
    });
    // Light families must not average away an infinite mean that the data point to.
    for (curve, index) in curves.iter_mut().zip(beyond).filter(|pair| pair.1 >= 1.0) {
        let last = curve.len() - 1;
        curve[last] = curve[last].max(curve[last - 1] + index * STEP);
    }
    for at in 0..curves[1].len() {
        curves[0][at] = curves[0][at].min(curves[1][at]);
        curves[2][at] = curves[2][at].max(curves[1][at]);
    }
    curves
}

/// Gives `None` if too few distinct losses are observed.
pub fn fit(table: &LifeTable, kinds: &[Kind], level: f64, run: &Run) -> Result<Option<Fit>> {
    run.check()?;
    let depths = table.depths();
    let cells = &cells(table, &depths)[..];
    let Some(lowest) = cells
        .last()
        .filter(|last| last.events_above >= FEWEST && cells.len() > 1)
    else {
        return Ok(None);
    };
    let (own, unit) = (Body::of(table, &depths), table.rows[0].loss.ln());
    let (own_law, start) = (own.law()?, depths[lowest.row].below);
    let steps_to = |depth: f64| ((depth - start) / STEP + 1e-6) as usize;
    let point = |at: usize| match start + at as f64 * STEP {
        depth if at > 0 => (depth, own_law.place_at(depth).max(lowest.low)),
        depth => (depth, lowest.low),
    };
    let grid: Vec<(f64, f64)> = (0..steps_to(depths[0].above + BEYOND)).map(point).collect();
    let families = fit_families(kinds, cells, &depths, &grid)?;
    let weights = shares(
        &families
            .iter()
            .map(|own| own.log_weight)
            .collect::<Vec<_>>(),
    );

    // The data speak for themselves up to their top tenth, or their top 30.
    let all: f64 = table.rows.iter().map(|row| row.observed).sum();
    let plenty = cells
        .iter()
        .find(|cell| cell.events_above >= (all / 10.0).max(30.0));
    let plenty = plenty.unwrap_or(lowest).row;
    let join = steps_to(depths[plenty].below);
    let z = Normal::standard().inverse_cdf((1.0 + level) / 2.0);
    let body_depths = own.corners_to(grid[join].0, z);
    let body = own.banded(&body_depths, z, unit)?;

    let frame = Frame {
        start: lowest.low,
        depth_se: &grid.iter().map(|point| own.se(point.0)).collect::<Vec<_>>(),
        last_seen: steps_to(depths[0].above),
    };
    let centre = |own: &Fitted| {
        weighted_mean(
            own.components
                .iter()
                .map(|own| (own.weight, places(lowest.low, &own.rises))),
        )
    };
    let centres: Vec<_> = families
        .iter()
        .map(|own| frame.with_index(centre(own)))
        .collect();
    let drawn: Vec<_> = families
        .par_iter()
        .map(|own| draws(&own.components, &frame))
        .collect();
    let banded = |weights: &[f64]| {
        let sets = weights.iter().copied().zip(drawn.iter().map(Vec::as_slice));
        let [lower, upper] = band(&sets.filter(|set| set.0 > 1e-3).collect::<Vec<_>>(), level);
        let estimate = weighted_mean(weights.iter().copied().zip(centres.iter().cloned()));
        let nearer = |end: Vec<f64>, share: f64| {
            let kept = 1.0 - share * (1.0 - dot(weights, weights));
            (end.iter()
                .zip(&estimate)
                .map(|(end, own)| own + kept * (end - own)))
            .collect()
        };
        let mut curves = [
            nearer(lower, CANCELLED[0]),
            estimate.clone(),
            nearer(upper, CANCELLED[1]),
        ];
        (
            [0, 1, 2].map(|side| curves[side].pop().unwrap_or(f64::NAN)),
            curves,
        )
    };
    let alone = |at| {
        (0..kinds.len())
            .map(|i| f64::from(u8::from(i == at)))
            .collect::<Vec<_>>()
    };
    let (beyond, blend) = banded(&weights);

    let below = own.depths_to(start, 0.1);
    let below = below[..below.len() - 1]
        .iter()
        .map(|&depth| (depth, own_law.place_at(depth).min(lowest.low)));
    let smooth = below.chain(
        grid.iter()
            .map(|point| point.0)
            .zip(blend[1].iter().copied()),
    );
    let smooth: (Vec<f64>, Vec<f64>) = smooth.map(|(depth, place)| (depth, unit + place)).unzip();
    let tails =
        std::iter::once((beyond, blend)).chain((0..kinds.len()).map(|at| banded(&alone(at))));
    let highest = thresholds(cells).pop().unwrap_or(cells.len()) - 1;
    Ok(Some(Fit {
        tails: tails.map(|tail| joined(&body, tail, join, unit)).collect(),
        depths: body_depths
            .into_iter()
            .chain(grid[join + 1..].iter().map(|point| point.0))
            .collect(),
        smooth: [smooth.0, smooth.1],
        knots: own.knots(unit),
        rows: rows(cells, &families, &weights),
        range: [
            cells[highest].losses_above,
            lowest.losses_above,
            (unit + lowest.low).exp(),
        ],
        least_at_risk: depths[plenty..]
            .iter()
            .map(|depth| depth.at_risk)
            .fold(f64::MAX, f64::min),
        unreported: table.unreported(&depths),
        beyond,
        body,
    }))
}
