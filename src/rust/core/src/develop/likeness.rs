//! How far a group follows the other groups' claims, by Bühlmann's credibility.

use crate::develop::history::History;
use std::collections::BTreeMap;

/// Bühlmann's constant in claims: the variance within groups over that between them. Each claim has
/// its group, and values that are each compared with all those of the same age.
fn constant(history: &History, values: &[Vec<(usize, f64)>]) -> f64 {
    let mut of_age: BTreeMap<usize, (f64, f64)> = BTreeMap::new();
    for &(age, value) in values.iter().flatten() {
        let sums = of_age.entry(age).or_default();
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
            .map(|(age, value)| value - of_age[age].1 / of_age[age].0)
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

/// For each group, what a claim of another counts for: in how claims move, and in when they are listed.
pub fn weights_of_others(history: &History) -> Vec<[f64; 2]> {
    if history.groups() == 1 {
        return vec![[1.0; 2]];
    }
    let of_steps = |value: fn(f64, bool) -> f64| {
        let steps = history.claims.iter().map(|claim| {
            let steps = claim.steps(history.partial()).into_iter();
            steps
                .map(|(age, from, to)| (age, value(to.amount / from, to.is_open)))
                .collect()
        });
        constant(history, &Vec::from_iter(steps))
    };
    // No one wild step may set a group apart.
    let moves = of_steps(|ratio, _| ratio.ln().clamp(-1.0, 1.0))
        .min(of_steps(|_, is_open| f64::from(u8::from(is_open))));
    let delays = history.claims.iter().map(|claim| match claim.first_seen {
        1 => vec![(claim.age(), (claim.first_age as f64).ln())],
        _ => Vec::new(),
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
