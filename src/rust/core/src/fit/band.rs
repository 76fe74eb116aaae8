//! Pointwise bands, from draws of whole tails.

use crate::fit::component::{places, Component, STEP};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::sync::OnceLock;

/// The draws for each family.
const DRAWS: usize = 300;
/// The index wanders from this much depth before the data end, to this much past them.
const SPARSE: f64 = 1.0;
const HORIZON: f64 = 5.0;

/// What the draws of every family share.
pub struct Frame<'a> {
    pub start: f64,
    /// At each point, the standard error of the data's own depth.
    pub depth_se: &'a [f64],
    /// The step at which the data run out.
    pub last_seen: usize,
}

impl Frame<'_> {
    /// Appends the local index over the first tenfold fall in chance past the data.
    pub fn with_index(&self, mut places: Vec<f64>) -> Vec<f64> {
        const STEPS: usize = 12;
        let rise = places[self.last_seen + STEPS] - places[self.last_seen];
        places.push(rise / (STEPS as f64 * STEP));
        places
    }
}

/// Standard normal values for each pair of draws. The seeds are fixed, so the same losses give the
/// same band.
fn normals() -> &'static [Vec<f64>] {
    // Enough for a threshold, the most parameters that a family has, and the walk.
    const EACH: usize = 80;
    static NORMALS: OnceLock<Vec<Vec<f64>>> = OnceLock::new();
    let of_pair = |pair| {
        let rng = ChaCha8Rng::seed_from_u64(pair);
        rng.sample_iter(StandardNormal).take(EACH).collect()
    };
    NORMALS.get_or_init(|| (0..DRAWS as u64 / 2).map(of_pair).collect())
}

/// At each point of the grid, rising log losses from components in proportion to their weights.
/// Draws come in pairs with opposite signs.
pub fn draws(components: &[Component], frame: &Frame) -> Vec<Vec<f64>> {
    let steps = |depth: f64| (depth / STEP) as usize;
    let walking = frame.last_seen.saturating_sub(steps(SPARSE))..frame.last_seen + steps(HORIZON);
    let slopes = |own: &Component| -> Vec<f64> {
        let index = |at: usize| own.rises[at.min(own.rises.len() - 1)].exp() / STEP;
        let slope = |(at, se): (usize, &f64)| index(at) * se.min(own.depth_se);
        frame.depth_se.iter().enumerate().map(slope).collect()
    };
    // What one standard error in the threshold's depth does to each component.
    let shifts: Vec<Vec<f64>> = components.iter().map(slopes).collect();
    let draw = |number: usize| {
        let mut values = normals()[number / 2].iter();
        let sign = if number % 2 == 0 { 1.0 } else { -1.0 };
        let mut normal = || sign * values.next().unwrap_or(&0.0);
        let mut left = (number / 2 * 2 + 1) as f64 / DRAWS as f64;
        let reached = components.iter().position(|own| {
            left -= own.weight;
            left <= 0.0
        });
        let reached = reached.unwrap_or(0);
        let own = &components[reached];
        let (shift, mut rises, mut walk) = (normal(), own.rises.clone(), 0.0);
        for changes in &own.changes {
            let z = normal();
            let moves = rises.iter_mut().zip(&changes[usize::from(z > 0.0)]);
            moves.for_each(|(rise, change)| *rise += z.abs() * change);
        }
        for (at, rise) in rises.iter_mut().enumerate() {
            if walking.contains(&at) {
                walk += own.wander * STEP.sqrt() * normal();
            }
            *rise = (*rise + walk).min(3.0);
        }
        let mut places = places(frame.start, &rises);
        for (place, slope) in places.iter_mut().zip(&shifts[reached]) {
            *place += shift * slope;
        }
        frame.with_index(places)
    };
    let drawn: Vec<Vec<f64>> = (0..DRAWS).map(draw).collect();
    let at_point = |at: usize| {
        // Integers sort faster, and this map of a double's bits keeps the order. It undoes itself.
        let flip = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
        let mut keys: Vec<i64> = drawn
            .iter()
            .map(|draw| flip(draw[at].to_bits() as i64))
            .collect();
        keys.sort_unstable();
        keys.into_iter()
            .map(|key| f64::from_bits(flip(key) as u64))
            .collect()
    };
    (0..drawn[0].len()).map(at_point).collect()
}

/// The lower and upper ends at each point, for a mixture of sets of draws with the given weights.
pub fn band(sets: &[(f64, &[Vec<f64>])], level: f64) -> [Vec<f64>; 2] {
    let outside = (1.0 - level) / 2.0 * DRAWS as f64 * (1.0 + 1e-9);
    // Takes the outermost draw that is left, until enough weight has been passed.
    let end = |at: usize, sign: f64| {
        let (mut taken, mut passed) = (vec![0; sets.len()], 0.0);
        loop {
            let next = |set: usize| {
                let rank = usize::min(taken[set], DRAWS - 1);
                sets[set].1[at][if sign < 0.0 { rank } else { DRAWS - 1 - rank }]
            };
            let open = (0..sets.len()).filter(|&set| taken[set] < DRAWS);
            let set = open.max_by(|&a, &b| (sign * next(a)).total_cmp(&(sign * next(b))));
            let set = set.unwrap_or(0);
            passed += sets[set].0;
            if passed >= outside {
                return next(set);
            }
            taken[set] += 1;
        }
    };
    [-1.0, 1.0].map(|sign| (0..sets[0].1.len()).map(|at| end(at, sign)).collect())
}
