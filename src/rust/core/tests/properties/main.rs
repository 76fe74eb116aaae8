//! Seeded property tests of the core against its definitions.

mod integrals;
mod laws;
mod scoring;
mod selection;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tailscore_core::Result;

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Falling losses with ties, near ties and wide gaps.
fn falling_losses(most: usize) -> impl Strategy<Value = Vec<f64>> {
    let spacing = prop_oneof![2 => Just(0.0), 2 => 0.0..1e-9, 20 => 0.0..0.05, 1 => 0.0..2.0];
    (prop::collection::vec(spacing, 3..most), -20.0..20.0).prop_map(|(spacings, start)| {
        let fall = |level: &mut f64, spacing: f64| {
            *level -= spacing;
            Some(level.exp())
        };
        spacings.into_iter().scan(start, fall).collect()
    })
}

fn pointwise(f: impl Fn(f64) -> f64) -> impl Fn(&[f64]) -> Result<Vec<f64>> {
    move |points| Ok(points.iter().map(|&x| f(x)).collect())
}

fn close(actual: f64, expected: f64, tolerance: f64) -> bool {
    (actual - expected).abs() <= tolerance * expected.abs().max(1e-2)
}
