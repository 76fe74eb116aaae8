//! The distribution of a year's largest payment: the OEP curve.

use crate::annual::lattice::chance_of_any;
use crate::annual::payment::Payments;
use crate::annual::settings::{FURTHEST_AMOUNT, OCCURRENCE_TOLERANCE, RAREST};

#[derive(Debug, Clone, Copy)]
pub struct Occurrence {
    pub amount: f64,
    /// That some loss in the year pays more.
    pub chance: f64,
}

/// At rising amounts from 0, so close that straight lines between them are right.
pub fn occurrences(scenarios: &[&Payments], limit: f64) -> Vec<Occurrence> {
    let at = |amount: f64| Occurrence {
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
        curve.push(Occurrence {
            amount: limit,
            chance: 0.0,
        });
    }
    curve
}
