//! The amounts at which a profile's law is tabulated.

use crate::law::curve::{Curve, Knot};
use std::collections::BTreeMap;

/// Of the caps in a cell this wide in logs, the least, the greatest and the commonest are exact.
const CELL: f64 = 0.04;
/// Logs this close are of one amount.
const SAME: f64 = 1e-12;
/// Keeps a curve's cumulative hazards apart, so that each piece has an index.
const LEAST_RISE: f64 = 1e-9;

/// Where many losses are equal, an amount comes twice: as those that reach it, and those that pass
/// it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Amount {
    pub log_loss: f64,
    pub is_reached: bool,
}

impl Amount {
    /// Whether a risk with this cap can have such a loss.
    pub fn is_within(&self, log_cap: f64) -> bool {
        log_cap > self.log_loss + if self.is_reached { -SAME } else { SAME }
    }

    pub fn cum_hazard(&self, curve: &Curve) -> f64 {
        curve.law().map_or(f64::NAN, |law| match self.is_reached {
            true => law.cum_hazard_before(self.log_loss).max(0.0),
            false => law.cum_hazard_at(self.log_loss),
        })
    }
}

/// From each risk's log cap and weight.
pub fn exact_caps(risks: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut risks = Vec::from_iter(risks.filter(|risk| risk.0.is_finite()));
    risks.sort_by(|a, b| a.0.total_cmp(&b.0));
    risks.dedup_by(|next, last| {
        let is_same = next.0 - last.0 < SAME;
        last.1 += if is_same { next.1 } else { 0.0 };
        is_same
    });
    let (mut cells, top) = (BTreeMap::new(), risks.last().map_or(0.0, |risk| risk.0));
    for risk in risks {
        let cell = ((top - risk.0) / CELL) as u64;
        let [_, commonest, greatest] = cells.entry(cell).or_insert([risk; 3]);
        *greatest = risk;
        if risk.1 > commonest.1 {
            *commonest = risk;
        }
    }
    cells.into_values().flatten().map(|risk| risk.0).collect()
}

/// A curve's log losses at which many losses are equal.
pub fn heaps_of(curve: &Curve) -> impl Iterator<Item = f64> + '_ {
    let pairs = curve.log_losses.windows(2);
    pairs
        .filter(|pair| pair[1] - pair[0] < SAME)
        .map(|pair| pair[0])
}

/// Rising, from `floor` to `top`, which may be infinite. Losses are equal at each of `heaps`.
pub fn amounts(others: &[f64], heaps: &[f64], floor: f64, top: f64) -> Vec<Amount> {
    let marked = others.iter().map(|&at| (at, false));
    let marked = marked.chain(heaps.iter().map(|&at| (at, true)));
    let mut inside = Vec::from_iter(marked.filter(|at| at.0 >= floor - SAME && at.0 < top - SAME));
    inside.sort_by(|a, b| a.0.total_cmp(&b.0));
    inside.dedup_by(|next, last| {
        let is_same = next.0 - last.0 < SAME;
        last.1 |= is_same && next.1;
        is_same
    });
    let amount = |log_loss, is_reached| Amount {
        log_loss,
        is_reached,
    };
    let mut found = Vec::new();
    for (log_loss, is_heap) in inside {
        found.push(amount(log_loss, true));
        found.extend(is_heap.then(|| amount(log_loss, false)));
    }
    found.extend(top.is_finite().then(|| amount(top, true)));
    found
}

/// The law of a loss, from the log of the number of them at each amount. With a `top`, which is
/// then the last amount, none exceeds it.
pub fn curve(amounts: &[Amount], log_count: impl Fn(usize) -> f64, top: f64) -> Curve {
    let (start, mut cum_hazard) = (log_count(0), -LEAST_RISE);
    let mut knots = Vec::from_iter(amounts.iter().enumerate().map(|(at, amount)| {
        cum_hazard = (start - log_count(at))
            .min(700.0)
            .max(cum_hazard + LEAST_RISE);
        Knot {
            cum_hazard,
            log_loss: amount.log_loss,
        }
    }));
    knots.extend(top.is_finite().then_some(Knot {
        cum_hazard: cum_hazard + 1.0,
        log_loss: top,
    }));
    knots.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_common_limit_stays_exact_among_dense_caps() {
        let dense = (0..5000).map(|at| (f64::from(at) / 1000.0, 1.0));
        let caps = exact_caps(dense.chain([(2.0105, 50.0)]));
        assert!(caps.len() <= 3 * 126 && [0.0, 2.0105, 4.999].iter().all(|cap| caps.contains(cap)));
    }

    #[test]
    fn a_heap_comes_twice_and_nothing_passes_the_top() {
        let found = amounts(&[-1.0, 0.0, 1.0, 5.0], &[1.0, 2.0], 0.0, 2.0);
        let law = curve(&found, |at| -(at as f64), 2.0);
        assert_eq!(law.log_losses, [0.0, 1.0, 1.0, 2.0, 2.0]);
        assert_eq!(
            Vec::from_iter(found.iter().map(|at| at.is_within(1.0))),
            [true, true, false, false]
        );
    }
}
