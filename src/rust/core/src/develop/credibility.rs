//! How far a group follows the other groups' claims, by Bühlmann's credibility.

use crate::develop::history::{ClaimPath, History};
use std::collections::BTreeMap;

/// Two ages, in whole years: those of a step's ends, or 0 and a claim's own.
type AgePair = [i64; 2];

fn ages(history: &History, claim: &ClaimPath, valuations: [usize; 2]) -> [f64; 2] {
    valuations.map(|at| history.calendars[claim.group][at] - f64::from(claim.year))
}

fn kind(ages: [f64; 2]) -> AgePair {
    ages.map(|age| age.round().max(0.0) as i64)
}

/// Bühlmann's constant in claims: the variance within groups over that between them. Each claim has
/// its group, and values that are each compared with all those of the same kind.
fn constant(history: &History, values: &[Vec<(AgePair, f64)>]) -> f64 {
    let mut of_kind: BTreeMap<AgePair, (f64, f64)> = BTreeMap::new();
    for &(kind, value) in values.iter().flatten() {
        let sums = of_kind.entry(kind).or_default();
        *sums = (sums.0 + 1.0, sums.1 + value);
    }
    let (mut groups, mut squares) = (vec![(0.0, 0.0); history.groups()], 0.0);
    for (claim, own) in history
        .claims
        .iter()
        .zip(values)
        .filter(|pair| !pair.1.is_empty())
    {
        let gap: f64 = own
            .iter()
            .map(|(kind, value)| value - of_kind[kind].1 / of_kind[kind].0)
            .sum();
        groups[claim.group] = (groups[claim.group].0 + 1.0, groups[claim.group].1 + gap);
        squares += gap * gap;
    }
    groups.retain(|group| group.0 > 0.0);
    let total = |f: fn(&(f64, f64)) -> f64| groups.iter().map(f).sum::<f64>();
    let (claims, count, between) = (
        total(|group| group.0),
        groups.len() as f64,
        total(|group| group.1 * group.1 / group.0),
    );
    let within = (squares - between).max(1e-12) / (claims - count).max(1.0);
    let size = claims - total(|group| group.0 * group.0) / claims;
    match between - (count - 1.0) * within {
        excess if excess > 0.0 && count > 1.0 => within * size / excess,
        _ => f64::INFINITY,
    }
}

/// For each group, what a claim of another counts for: in how claims move, and in when they are
/// listed.
pub fn weights_of_others(history: &History) -> Vec<[f64; 2]> {
    if history.groups() == 1 {
        return vec![[1.0; 2]];
    }
    let of_steps = |value: fn(f64, bool) -> f64| {
        let steps = history.claims.iter().map(|claim| {
            let steps = claim.steps(0).into_iter().map(|(at, from, to)| {
                let kind = kind(ages(history, claim, [at, at + 1]));
                (kind, value(to.amount / from, to.is_open))
            });
            steps.collect()
        });
        constant(history, &Vec::from_iter(steps))
    };
    // No one wild step may set a group apart.
    let moves = of_steps(|ratio, _| ratio.ln().clamp(-1.0, 1.0))
        .min(of_steps(|_, is_open| f64::from(u8::from(is_open))));
    let delays = history.claims.iter().map(|claim| {
        let last = history.calendars[claim.group].len() - 1;
        let [first_seen, age] = ages(history, claim, [0, last]);
        let [listed, _] = ages(history, claim, [claim.first, last]);
        // Where records begin late, a claim's first valuation says nothing of its delay.
        let is_seen = first_seen < 1.5;
        Vec::from_iter(is_seen.then(|| (kind([0.0, age]), listed.max(1.0).ln())))
    });
    let constants = [moves, constant(history, &Vec::from_iter(delays))];
    let mut others = vec![history.claims.len() as f64; history.groups()];
    history
        .claims
        .iter()
        .for_each(|claim| others[claim.group] -= 1.0);
    others
        .iter()
        .map(|others| constants.map(|constant| 1.0 / (1.0 + others / constant)))
        .collect()
}
