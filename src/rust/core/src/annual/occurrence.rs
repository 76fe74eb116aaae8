//! The distribution of a year's largest payment: the OEP curve.

use crate::annual::lattice::{chance_of_any, AepPoint};
use crate::annual::payment::Payments;
use crate::annual::settings::{FURTHEST_AMOUNT, OCCURRENCE_TOLERANCE, RAREST};
use crate::annual::total::point_at;
use crate::numeric::elementary::interpolate;

#[derive(Debug, Clone, Copy)]
pub struct OepPoint {
    pub amount: f64,
    /// That some loss in the year pays more.
    pub chance: f64,
}

/// At rising amounts from 0, so close that straight lines between them are right.
pub fn occurrences(scenarios: &[&Payments], limit: f64) -> Vec<OepPoint> {
    let at = |amount: f64| OepPoint {
        amount,
        chance: chance_of_any(scenarios, amount),
    };
    let mut last = at(0.0);
    let rarest = RAREST * last.chance;
    let reaches = (scenarios.iter())
        .filter(|payments| payments.hits_above(0.0) > rarest)
        .map(|payments| payments.exceeded_by(rarest));
    // A loss that pays the whole limit exceeds any amount short of it.
    let end = reaches.fold(0.0, f64::max).min(FURTHEST_AMOUNT);
    let (mut curve, mut ahead) = (vec![last], vec![at(end.min(limit * (1.0 - 1e-9)))]);
    while let Some(&next) = ahead.last().filter(|_| last.chance > rarest) {
        let middle = at((last.amount + next.amount) / 2.0);
        let bend = (middle.chance - (last.chance + next.chance) / 2.0).abs();
        let is_jump = last.amount >= next.amount * (1.0 - 1e-9) || middle.amount == 0.0;
        if bend > OCCURRENCE_TOLERANCE * next.chance.max(rarest) && !is_jump {
            ahead.push(middle);
        } else {
            ahead.pop();
            last = next;
            curve.push(last);
        }
    }
    if last.amount >= limit * (1.0 - 1e-9) {
        curve.push(OepPoint {
            amount: limit,
            chance: 0.0,
        });
    }
    curve
}

/// Both curves at an amount where either has a point.
struct PairedPoint {
    total: AepPoint,
    largest: f64,
    is_in_total: bool,
    is_in_largest: bool,
    has_moved: bool,
}

fn paired(total: &[AepPoint], largest: &[OepPoint]) -> Vec<PairedPoint> {
    let amounts: Vec<f64> = largest.iter().map(|point| point.amount).collect();
    let pair = |total: AepPoint, is_in_total| PairedPoint {
        total,
        largest: match total.amount > amounts[amounts.len() - 1] {
            true => 0.0,
            false => interpolate(&amounts, |at| largest[at].chance, total.amount),
        },
        is_in_total,
        is_in_largest: amounts
            .binary_search_by(|x| x.total_cmp(&total.amount))
            .is_ok(),
        has_moved: false,
    };
    let others = (amounts.iter())
        .filter(|x| {
            total
                .binary_search_by(|point| point.amount.total_cmp(x))
                .is_err()
        })
        .map(|&amount| pair(point_at(total, amount, false), false));
    let mut pairs: Vec<PairedPoint> = total
        .iter()
        .map(|&point| pair(point, true))
        .chain(others)
        .collect();
    pairs.sort_by(|a, b| a.total.amount.total_cmp(&b.total.amount));
    pairs
}

/// A year's total is at least its largest payment. But where one loss decides the year, the two
/// curves are closer than the errors of their straight lines, which may then cross. There both get
/// a point, with the exact chance of the largest payment as the least for the total.
pub fn uncross(total: &mut Vec<AepPoint>, largest: &mut Vec<OepPoint>, scenarios: &[&Payments]) {
    if largest.len() < 2 {
        return;
    }
    let (mut pairs, end) = (paired(total, largest), largest[largest.len() - 1].amount);
    // At 0, both are the chance of any payment.
    let (any, mut least) = (total[0].chance, 0.0);
    for pair in pairs[1..].iter_mut().rev() {
        // Rounding must not cross them either.
        let below = |chance: f64| chance * (1.0 - 1e-12);
        if pair.largest > below(pair.total.chance) || pair.total.chance < least {
            least = chance_of_any(scenarios, pair.total.amount)
                .min(any)
                .max(least);
            pair.total.chance = pair.total.chance.max(least);
            pair.largest = pair.largest.min(below(pair.total.chance));
            pair.has_moved = true;
        }
    }
    total.clear();
    largest.clear();
    for (at, pair) in pairs.iter().enumerate() {
        // A moved point's neighbours keep the lines beyond them as they were.
        let near = &pairs[at.saturating_sub(1)..pairs.len().min(at + 2)];
        let (is_needed, amount) = (near.iter().any(|pair| pair.has_moved), pair.total.amount);
        if pair.is_in_total || is_needed {
            total.push(pair.total);
        }
        if (pair.is_in_largest || is_needed) && amount <= end {
            let chance = largest
                .last()
                .map_or(pair.largest, |last| last.chance.min(pair.largest));
            largest.push(OepPoint { amount, chance });
        }
    }
    largest.dedup_by_key(|point| point.amount);
}
