//! The whole distribution of a year's total, from lattices that each reach further than the last.

use crate::annual::lattice::Lattice;
use crate::annual::payment::Payments;
use crate::annual::settings::*;
use crate::runtime::run::Run;
use crate::Result;

pub use crate::annual::lattice::AepPoint;

pub struct Total {
    /// At rising amounts from 0.
    pub points: Vec<AepPoint>,
    /// The most that halving a lattice's points moved a chance or an amount, as a share.
    pub error: f64,
}

/// Straight between the points. With `is_past`, an amount's own chance is left out of its chance.
pub fn point_at(points: &[AepPoint], amount: f64, is_past: bool) -> AepPoint {
    let nudged = amount * if is_past { 1.0 + 1e-12 } else { 1.0 - 1e-12 };
    let next = points
        .partition_point(|point| point.amount <= nudged)
        .max(1);
    let (before, Some(after)) = (points[next - 1], points.get(next)) else {
        let limited_mean = points[next - 1].limited_mean;
        return AepPoint {
            amount,
            chance: 0.0,
            limited_mean,
        };
    };
    let (width, share) = (
        after.amount - before.amount,
        (amount - before.amount) / (after.amount - before.amount),
    );
    let (share, fall) = (share.clamp(0.0, 1.0), before.chance - after.chance);
    let bow = width * fall * share * (1.0 - share) / 2.0;
    AepPoint {
        amount,
        chance: before.chance - share * fall,
        limited_mean: before.limited_mean
            + share * (after.limited_mean - before.limited_mean)
            + bow,
    }
}

/// How far a coarse lattice is from a fine one above `from`: in chance, or in amount where that is
/// less.
fn gap(coarse: &[AepPoint], fine: &[AepPoint], from: f64) -> f64 {
    let floor = RAREST_CHECKED * fine[0].chance;
    let gap = |pair: &[AepPoint]| {
        let (amount, chance) = (pair[0].amount, pair[0].chance);
        let coarse_at = |factor: f64| point_at(coarse, factor * amount, true).chance;
        let (moved, scale) = ((coarse_at(1.0) - chance).abs(), chance.max(floor));
        if moved < NEGLIGIBLE_GAP * scale {
            return moved / scale;
        }
        // With very many losses the whole fall takes a few percent, and both may be flat past it.
        let near = (chance - pair[1].chance).abs() / (pair[1].amount - amount) * amount;
        let around = (coarse_at(0.99) - coarse_at(1.01)).abs() / 0.02;
        moved / (scale + near.max(around))
    };
    let pieces = fine
        .windows(2)
        .filter(|pair| pair[0].amount >= from && pair[1].amount > pair[0].amount);
    pieces.map(gap).fold(0.0, f64::max)
}

/// One lattice's points, with as few as are accurate above `from`; and their error.
fn accurate(
    scenarios: &[&Payments],
    limit: f64,
    reach: f64,
    from: f64,
    accuracy: Accuracy,
    run: &Run,
) -> Result<(Vec<AepPoint>, f64)> {
    let probes: Vec<&Payments> = scenarios.iter().copied().step_by(PROBE_EVERY).collect();
    let probed = |size| Lattice { reach, size }.points(&probes, limit, run);
    let (mut size, mut coarse) = (accuracy.fewest_points, probed(accuracy.fewest_points / 2)?);
    loop {
        let fine = probed(size)?;
        let error = gap(&coarse, &fine, from);
        if error <= accuracy.tolerance || size >= accuracy.most_points {
            return match probes.len() == scenarios.len() {
                true => Ok((fine, error)),
                false => Ok((
                    Lattice { reach, size }.points(scenarios, limit, run)?,
                    error,
                )),
            };
        }
        (size, coarse) = (2 * size, fine);
    }
}

/// A usual year's total: its largest payment, and the mean of the others.
fn typical(payments: &Payments) -> f64 {
    let largest = payments.exceeded_by((payments.hits_above(0.0) / 2.0).min(1.0));
    largest + payments.moments(0.0, largest).area
}

impl Total {
    /// At least up to the amount `needed`, unless its chance is negligible.
    pub fn of(
        scenarios: &[&Payments],
        limit: f64,
        needed: f64,
        accuracy: Accuracy,
        run: &Run,
    ) -> Result<Self> {
        let first = AepPoint::first(scenarios);
        let (points, chance) = (vec![first], first.chance);
        let mut total = Self { points, error: 0.0 };
        let hit = scenarios
            .iter()
            .filter(|payments| payments.hits_above(0.0) > 0.0);
        let typicals: Vec<f64> = hit.map(|payments| typical(payments)).collect();
        if typicals.is_empty() {
            return Ok(total);
        }
        let usual =
            (typicals.iter().map(|amount| amount.ln()).sum::<f64>() / typicals.len() as f64).exp();
        // Whole limits must fall on every lattice, and the last point must lie past what is needed.
        let unit = if limit.is_finite() { limit } else { usual };
        let on_lattice =
            |amount: f64| unit * (amount.min(1.01 * needed) / unit).log2().ceil().exp2();
        let mut reach = on_lattice(FIRST_REACH * usual);
        for _ in 0..MOST_LATTICES {
            let last = total.points[total.points.len() - 1];
            if last.amount > needed || last.chance < RAREST * chance || reach > FURTHEST_AMOUNT {
                break;
            }
            let (points, error) = accurate(
                scenarios,
                limit,
                reach,
                last.amount.max(reach / NEXT_REACH / 4.0),
                accuracy,
                run,
            )?;
            total.extend(&points);
            total.error = total.error.max(error);
            reach = on_lattice(0.99 * NEXT_REACH * reach);
        }
        Ok(total)
    }

    fn extend(&mut self, points: &[AepPoint]) {
        let mut last = self.points[self.points.len() - 1];
        let (from, offset) = (
            last.amount,
            last.limited_mean - point_at(points, last.amount, true).limited_mean,
        );
        for point in points.iter().filter(|point| point.amount > from) {
            last = AepPoint {
                amount: point.amount,
                chance: point.chance.min(last.chance).max(0.0),
                limited_mean: (point.limited_mean + offset).max(last.limited_mean),
            };
            self.points.push(last);
        }
    }
}
