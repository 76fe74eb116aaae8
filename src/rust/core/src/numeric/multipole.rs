//! Σ over i < t of wᵢ f(x_t − xᵢ), for many t, by a multipole method in one dimension.
//!
//! The line is cut into boxes of width 1, which are halved while they are crowded. Points in a
//! target's box and the one before are near, and are summed one by one. Each other box acts
//! through its Chebyshev moments, and adds to one polynomial over the target's box.

use crate::numeric::chebyshev::{add_scaled, basis, mix, nodes, Expansion, Series, ORDER};
use crate::numeric::elementary::log_ratio;
use crate::numeric::piecewise::{Table, FINEST};
use crate::runtime::memory::{collected, filled, tabulated};
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::array::from_fn;
use std::ops::Range;
use std::sync::OnceLock;

/// A box is halved while that saves time: above this many near pairs.
const CROWDED: usize = 500;
/// The fewest targets worth sharing among threads.
const SHARED: usize = 512;

/// Rising positions from 0, with weights.
pub struct Points {
    x: Vec<f64>,
    weights: Vec<f64>,
}

impl Points {
    /// How far each of some falling values lies below the first, in logs.
    pub fn log_distances(values: &[f64]) -> Result<Self> {
        let mut x = tabulated(values.len(), |at| log_ratio(values[0], values[at - 1]))?;
        for index in 1..x.len() {
            // Rounding must not undo the order.
            x[index] = x[index].max(x[index - 1]);
        }
        let weights = filled(x.len(), 1.0)?;
        Ok(Self { x, weights })
    }

    /// The same points from the other end, so that each sum runs over the later points.
    pub fn mirrored(&self, weights: Vec<f64>) -> Result<Self> {
        let end = self.x[self.x.len() - 1];
        let x = collected(self.x.iter().rev().map(|x| end - x))?;
        Ok(Self { x, weights })
    }

    /// Hands `deliver` each target's slot and its sums. Slots rise in `index`.
    pub fn sum<T: Send, const L: usize>(
        &self,
        table: &Table<L>,
        slots: &mut [T],
        index: impl Fn(&T) -> usize + Sync,
        deliver: impl Fn(&mut T, [f64; L]) + Sync,
        run: &Run,
    ) -> Result<()> {
        let pass = Pass {
            points: self,
            table,
            index: &index,
            deliver: &deliver,
            run,
        };
        pass.over_unit_boxes(slots)
    }

    /// The first point in `within` at or beyond a position.
    fn first_from(&self, position: f64, within: Range<usize>) -> usize {
        within.start + self.x[within].partition_point(|&x| x < position)
    }

    fn moments(
        &self,
        points: Range<usize>,
        start: f64,
        width: f64,
        run: &Run,
    ) -> Result<Expansion> {
        // Four points at a time keep the processor busy through the recurrence.
        let mut totals = [[0.0; 4]; ORDER];
        let scale = 2.0 / width;
        for first in points.clone().step_by(4) {
            run.check()?;
            let at = |lane: usize| (first + lane).min(points.end - 1);
            let t: [f64; 4] = from_fn(|lane| (self.x[at(lane)] - start) * scale - 1.0);
            let counts = |lane| f64::from(u8::from(first + lane < points.end));
            let mut now: [f64; 4] = from_fn(|lane| self.weights[at(lane)] * counts(lane));
            let mut before: [f64; 4] = from_fn(|lane| now[lane] * t[lane]);
            for total in &mut totals {
                add_scaled(total, 1.0, &now);
                let next = from_fn(|lane| 2.0 * t[lane] * now[lane] - before[lane]);
                (before, now) = (now, next);
            }
        }
        Ok(totals.map(|total| total.iter().sum()))
    }
}

/// A box, with the polynomial that the far points add up to over it.
struct FarField<const L: usize> {
    level: usize,
    start: f64,
    width: f64,
    /// The points of this box and the one before.
    near: Range<usize>,
    far: [[f64; L]; ORDER],
}

impl<const L: usize> FarField<L> {
    fn absorb(&mut self, table: &Table<L>, apart: usize, moments: &Expansion) {
        if moments[0] != 0.0 {
            for (far, transfer) in self.far.iter_mut().zip(table.transfer(self.level, apart)) {
                add_scaled(far, 1.0, &mix(moments, transfer));
            }
        }
    }

    fn half(&self, side: usize, near: Range<usize>) -> Self {
        let width = self.width / 2.0;
        Self {
            level: self.level + 1,
            start: self.start + side as f64 * width,
            width,
            near,
            far: from_fn(|m| mix(&halving()[side][m], &self.far)),
        }
    }
}

/// Entry [side][m][n] is the coefficient of T_m, over one half of a box, in the whole box's Tₙ.
fn halving() -> &'static [[Expansion; ORDER]; 2] {
    static HALVING: OnceLock<[[Expansion; ORDER]; 2]> = OnceLock::new();
    let over =
        |centre: f64, n: usize| Series::through(&nodes().map(|t| basis(centre + t / 2.0)[n]));
    HALVING.get_or_init(|| [-0.5, 0.5].map(|centre| from_fn(|m| from_fn(|n| over(centre, n).0[m]))))
}

struct Pass<'a, T, const L: usize> {
    points: &'a Points,
    table: &'a Table<'a, L>,
    index: &'a (dyn Fn(&T) -> usize + Sync),
    deliver: &'a (dyn Fn(&mut T, [f64; L]) + Sync),
    run: &'a Run,
}

impl<T: Send, const L: usize> Pass<'_, T, L> {
    fn over_unit_boxes(&self, mut slots: &mut [T]) -> Result<()> {
        let Some(last) = slots.last().map(self.index) else {
            return Ok(());
        };
        let boxes = self.points.x[last] as usize + 1;
        let first_of = |unit: usize| self.points.first_from(unit as f64, 0..last + 1);
        let moments_of = |unit| {
            let points = first_of(unit)..first_of(unit + 1);
            self.points.moments(points, unit as f64, 1.0, self.run)
        };
        let sources = (0..boxes.saturating_sub(2)).into_par_iter();
        let moments: Vec<Expansion> = sources.map(moments_of).collect::<Result<_>>()?;
        let shares = collected((0..boxes).map(|unit| {
            let (own, later) = self.split(std::mem::take(&mut slots), first_of(unit + 1));
            slots = later;
            own
        }))?;
        let occupied = shares.into_par_iter().enumerate();
        (occupied.filter(|(_, slots)| !slots.is_empty())).try_for_each(|(unit, slots)| {
            let mut cell = FarField {
                level: 0,
                start: unit as f64,
                width: 1.0,
                near: first_of(unit.saturating_sub(1))..first_of(unit + 1),
                far: [[0.0; L]; ORDER],
            };
            for (source, moments) in moments[..unit.saturating_sub(1)].iter().enumerate() {
                cell.absorb(self.table, unit - source, moments);
            }
            self.descend(&cell, slots)
        })
    }

    fn split<'s>(&self, slots: &'s mut [T], point: usize) -> (&'s mut [T], &'s mut [T]) {
        slots.split_at_mut(slots.partition_point(|slot| (self.index)(slot) < point))
    }

    fn descend(&self, cell: &FarField<L>, slots: &mut [T]) -> Result<()> {
        self.run.check()?;
        // A lone target pays for a whole halving, so it waits for more near points.
        if cell.level == FINEST || (slots.len() + 2) * cell.near.len() <= CROWDED {
            return self.finish(cell, slots);
        }
        let width = cell.width / 2.0;
        let (first, end) = (cell.near.start, cell.near.end);
        let position = |halves: f64| cell.start + halves * width;
        let edge = |halves| self.points.first_from(position(halves), first..end);
        let (second, own, upper) = (edge(-1.0), edge(0.0), edge(1.0));
        let moments = |part, halves| self.points.moments(part, position(halves), width, self.run);
        let furthest = moments(first..second, -2.0)?;
        let shared = slots.len() >= SHARED;
        let (low_slots, high_slots) = self.split(slots, upper);
        let mut low = || {
            if low_slots.is_empty() {
                return Ok(());
            }
            let mut half = cell.half(0, second..upper);
            half.absorb(self.table, 2, &furthest);
            self.descend(&half, low_slots)
        };
        let mut high = || {
            if high_slots.is_empty() {
                return Ok(());
            }
            let mut half = cell.half(1, own..end);
            half.absorb(self.table, 3, &furthest);
            half.absorb(self.table, 2, &moments(second..own, -1.0)?);
            self.descend(&half, high_slots)
        };
        if shared {
            let (low, high) = rayon::join(low, high);
            return low.and(high);
        }
        low().and_then(|()| high())
    }

    fn finish(&self, cell: &FarField<L>, slots: &mut [T]) -> Result<()> {
        let Points { x, weights } = self.points;
        let (mut tied, mut counted) = (0.0, cell.near.start);
        for slot in slots {
            self.run.check()?;
            let target = (self.index)(slot);
            let t = 2.0 * (x[target] - cell.start) / cell.width - 1.0;
            let mut total = mix(&basis(t), &cell.far);
            if cell.level == FINEST {
                // Ties may be many, and all lie at distance 0.
                tied += weights[counted..target].iter().sum::<f64>();
                counted = target;
                add_scaled(&mut total, tied, &self.table.at_zero);
            } else {
                for source in cell.near.start..target {
                    let values = self.table.at(x[target] - x[source]);
                    add_scaled(&mut total, weights[source], &values);
                }
            }
            (self.deliver)(slot, total);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn fast_sums_equal_direct_ones() {
        let values: Vec<f64> = (1..3000).map(|i| f64::from(i).powf(-0.7)).collect();
        let points = Points::log_distances(&values).unwrap();
        let table = Table::new(|s: f64| [s.powf(1.3)]).unwrap();
        let mut slots = [(1, 0.0), (40, 0.0), (2998, 0.0)];
        let keep = |slot: &mut (usize, f64), [sum]: [f64; 1]| slot.1 = sum;
        (points.sum(&table, &mut slots, |slot| slot.0, keep, &Run::default())).unwrap();
        for (target, sum) in slots {
            let term = |value: &f64| (value / values[target]).ln().powf(1.3);
            assert_close(sum, values[..target].iter().map(term).sum(), 1e-10);
        }
    }
}
