//! A long list of policies, as a few risks that have the same losses.

use rayon::prelude::*;
use std::cmp::Reverse;

/// Caps within this factor may be merged. Their mean is kept, so the error is of its square.
const NEAR: f64 = 1.01;

#[derive(Clone, Copy)]
pub struct Policy {
    /// Only those of one set are alike but for their caps.
    pub set: u32,
    pub row: u32,
    /// Positive, and perhaps infinite.
    pub cap: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Merged {
    /// That of one of its policies.
    pub row: usize,
    pub cap: f64,
    pub weight: f64,
}

/// The stretches of `items` in which each goes with the first.
fn stretches<T>(mut items: &[T], goes_with: impl Fn(&T, &T) -> bool) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let (first, others) = items.split_first()?;
        let size = 1 + others
            .iter()
            .take_while(|one| goes_with(first, one))
            .count();
        let (stretch, rest) = items.split_at(size);
        items = rest;
        Some(stretch)
    })
}

/// Of caps that are near, the greatest and the commonest stay exact, as either may be a limit that
/// many losses reach. The rest become one. `near` falls.
fn merge_near(near: &[Policy], weights: &[f64]) -> Vec<Merged> {
    let merged = |same: &[Policy]| Merged {
        row: same[0].row as usize,
        cap: same[0].cap,
        weight: same.iter().map(|one| weights[one.row as usize]).sum(),
    };
    let mut caps = Vec::from_iter(stretches(near, |a, b| a.cap == b.cap).map(merged));
    if caps.len() > 3 {
        let commonest = (1..caps.len()).max_by(|&a, &b| caps[a].weight.total_cmp(&caps[b].weight));
        caps[1..=commonest.unwrap_or(1)].rotate_right(1);
        let rest = caps.split_off(2);
        let weight: f64 = rest.iter().map(|one| one.weight).sum();
        caps.push(Merged {
            row: rest[rest.len() / 2].row,
            cap: rest.iter().map(|one| one.weight / weight * one.cap).sum(),
            weight,
        });
    }
    caps
}

/// In the order of their rows, each of which has a positive weight.
pub fn merged(mut policies: Vec<Policy>, weights: &[f64]) -> Vec<Merged> {
    policies.par_sort_unstable_by_key(|one| (one.set, Reverse(one.cap.to_bits())));
    let is_near = |a: &Policy, b: &Policy| a.set == b.set && b.cap * NEAR >= a.cap;
    let mut found: Vec<Merged> = Vec::from_iter(stretches(&policies, is_near))
        .into_par_iter()
        .flat_map_iter(|near| merge_near(near, weights))
        .collect();
    found.sort_unstable_by_key(|one| one.row);
    found
}

/// The share of the weight whose caps recur in another set.
pub fn recurring_share(mut policies: Vec<Policy>, weights: &[f64]) -> f64 {
    policies.par_sort_unstable_by_key(|one| one.cap.to_bits());
    let recurring = stretches(&policies, |a, b| a.cap == b.cap)
        .filter(|same| same.iter().any(|one| one.set != same[0].set))
        .flatten();
    recurring.map(|one| weights[one.row as usize]).sum::<f64>() / weights.iter().sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn policies(all: impl IntoIterator<Item = (u32, f64)>) -> Vec<Policy> {
        Vec::from_iter(
            (0..)
                .zip(all)
                .map(|(row, (set, cap))| Policy { set, row, cap }),
        )
    }

    #[test]
    fn dense_caps_keep_their_sum_their_greatest_and_a_common_limit() {
        let dense = (0..10_000).map(|at| (0, 100.0 + f64::from(at) / 100.0));
        let all = policies(dense.chain([(0, 150.005); 3]));
        let found = merged(all.clone(), &vec![1.0; all.len()]);
        assert!(found.len() < 220);
        assert_close(
            found.iter().map(|one| one.weight * one.cap).sum(),
            all.iter().map(|one| one.cap).sum(),
            1e-12,
        );
        let weight_at = |cap| found.iter().find(|one| one.cap == cap).unwrap().weight;
        assert_eq!([150.005, all[9999].cap].map(weight_at), [3.0, 1.0]);
    }

    #[test]
    fn bands_stay_as_they_are_and_sets_stay_apart() {
        let all = policies([(0, 5.0), (1, 5.0), (0, f64::INFINITY), (0, 5.01)]);
        let found = merged(all, &[1.0, 2.0, 3.0, 4.0]);
        assert_eq!(
            Vec::from_iter(found.iter().map(|one| (one.cap, one.weight))),
            [(5.0, 1.0), (5.0, 2.0), (f64::INFINITY, 3.0), (5.01, 4.0)]
        );
    }

    #[test]
    fn a_cap_recurs_only_in_another_set() {
        let all = policies([(0, 5.0), (1, 5.0), (0, 7.0), (0, 7.0)]);
        assert_eq!(recurring_share(all, &[1.0, 2.0, 3.0, 4.0]), 0.3);
    }
}
