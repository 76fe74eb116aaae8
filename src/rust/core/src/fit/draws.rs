//! Draws of whole tails from one family.

use crate::fit::component::{Component, Response};
use crate::fit::grid::Grid;
use crate::fit::settings::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::sync::OnceLock;

/// The seeds are fixed, so the same losses give the same band.
fn fresh_normals(pair: usize) -> impl Iterator<Item = f64> {
    ChaCha8Rng::seed_from_u64(pair as u64).sample_iter(StandardNormal)
}

/// Endless standard normal values for a draw. Draws come in pairs with opposite signs.
fn normals(draw: usize) -> impl FnMut() -> f64 {
    // As many as a draw usually takes are made only once.
    const STORED: usize = 80;
    static STORE: OnceLock<Vec<Vec<f64>>> = OnceLock::new();
    let first = |pair| fresh_normals(pair).take(STORED).collect();
    let stored = &STORE.get_or_init(|| (0..DRAWS / 2).map(first).collect())[draw / 2];
    let (sign, mut taken) = (if draw % 2 == 0 { 1.0 } else { -1.0 }, 0);
    move || {
        taken += 1;
        let value = stored.get(taken - 1).copied();
        let value = value.or_else(|| fresh_normals(draw / 2).nth(taken - 1));
        sign * value.expect("a stream of random numbers has no end")
    }
}

/// The log rises after a draw of the parameters, and a walk where the data are sparse.
fn drawn_rises(component: &Component, grid: &Grid, normal: &mut impl FnMut() -> f64) -> Vec<f64> {
    let mut log_rises = component.log_rises.clone();
    // The walk takes its values first, so that it is the same whatever the number of parameters.
    let [before, after] = [WALK_BEFORE, WALK_AFTER].map(|span| (span / STEP).round() as usize);
    let (mut walk, mut steps) = (
        0.0,
        log_rises
            .iter_mut()
            .skip(grid.data_end.saturating_sub(before)),
    );
    for step in 0..before + after {
        walk += component.walk_sd * STEP.sqrt() * normal();
        if step + grid.data_end >= before {
            steps.next().into_iter().for_each(|rise| *rise += walk);
        }
    }
    steps.for_each(|rise| *rise += walk);
    for Response { down, up } in &component.responses {
        let z = normal();
        let changes = if z > 0.0 { up } else { down };
        let moves = log_rises.iter_mut().zip(changes);
        moves.for_each(|(rise, change)| *rise += z.abs() * change);
    }
    log_rises
        .iter_mut()
        .for_each(|rise| *rise = rise.min(MOST_LOG_RISE));
    log_rises
}

/// What one standard error in the threshold's cumulative hazard does to each log ratio.
fn threshold_effects(component: &Component, grid: &Grid) -> Vec<f64> {
    let last = component.log_rises.len() - 1;
    let index = |step: usize| component.log_rises[step.min(last)].exp() / grid.span(step.min(last));
    let effect = |(step, se): (usize, &f64)| index(step) * se.min(component.threshold_se);
    grid.se.iter().enumerate().map(effect).collect()
}

/// Pairs of draws fall to the components in proportion to their weights.
fn component_for(draw: usize, components: &[Component]) -> usize {
    let mut left = (draw / 2 * 2 + 1) as f64 / DRAWS as f64;
    let reached = components.iter().position(|component| {
        left -= component.weight;
        left <= 0.0
    });
    reached.unwrap_or(0)
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    // Integers sort faster, and this map of a double's bits keeps the order. It undoes itself.
    let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
    let mut keys: Vec<i64> = values.map(|value| flip(value.to_bits() as i64)).collect();
    keys.sort_unstable();
    let values = keys.into_iter().map(|key| f64::from_bits(flip(key) as u64));
    values.collect()
}

pub struct FamilyDraws {
    /// Each draw's log ratios.
    pub tails: Vec<Vec<f64>>,
    /// Their rising values at each point of the grid.
    pub at_points: Vec<Vec<f64>>,
    /// Their rising indices just past the data.
    pub indices: Vec<f64>,
}

impl FamilyDraws {
    pub fn of(components: &[Component], grid: &Grid) -> Self {
        let effects = components.iter().map(|part| threshold_effects(part, grid));
        let effects: Vec<Vec<f64>> = effects.collect();
        let tail = |draw: usize| {
            let (chosen, mut normal) = (component_for(draw, components), normals(draw));
            let shift = normal();
            let mut tail = grid.log_ratios(&drawn_rises(&components[chosen], grid, &mut normal));
            let moves = tail.iter_mut().zip(&effects[chosen]);
            moves.for_each(|(log_ratio, effect)| *log_ratio += shift * effect);
            tail
        };
        let tails: Vec<Vec<f64>> = (0..DRAWS).map(tail).collect();
        let at_point = |point: usize| sorted(tails.iter().map(|tail| tail[point]));
        Self {
            at_points: (0..grid.cum_hazards.len()).map(at_point).collect(),
            indices: sorted(tails.iter().map(|tail| grid.index_beyond(tail))),
            tails,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_values_go_on_past_those_stored_and_mirror_in_pairs() {
        let expected: Vec<f64> = fresh_normals(3).take(200).collect();
        let (mut first, mut second) = (normals(6), normals(7));
        for value in expected {
            assert_eq!((first(), second()), (value, -value));
        }
    }

    #[test]
    fn sorting_by_bits_keeps_the_order_of_negative_values() {
        let values = [0.5, -3.0, f64::INFINITY, -0.25, 0.0];
        assert_eq!(
            sorted(values.into_iter()),
            [-3.0, -0.25, 0.0, 0.5, f64::INFINITY]
        );
    }
}
