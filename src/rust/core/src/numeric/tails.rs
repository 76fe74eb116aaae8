//! Lower and upper tails of the beta and gamma laws, for parameters of any size.

use crate::numeric::roots::bisect;
use statrs::function::beta::beta_reg;
use statrs::function::erf::{erfc, erfc_inv};
use statrs::function::gamma::{gamma_lr, gamma_ur};
use std::f64::consts::SQRT_2;

/// Above this, statrs's series are slow or stop early, and a cube root is normal to 5 digits.
const LARGE: f64 = 2000.0;

pub fn normal_below(z: f64) -> f64 {
    erfc(-z / SQRT_2) / 2.0
}

/// Standard normal values at even chances, rising.
pub fn even_scores(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |at| -SQRT_2 * erfc_inv((2 * at + 1) as f64 / count as f64))
}

pub fn normal_tails(z: f64) -> [f64; 2] {
    [normal_below(z), normal_below(-z)]
}

/// The log of the normal law's upper tail, and its hazard. Beyond 3, a continued fraction keeps
/// them smooth and free of underflow.
pub fn normal_hazard(z: f64) -> (f64, f64) {
    let log_density = -z * z / 2.0 - 0.918_938_533_204_672_7;
    if z < 3.0 {
        let log_tail = (erfc(z / SQRT_2) / 2.0).ln();
        return (log_tail, (log_density - log_tail).exp());
    }
    let terms = (6.0 + 330.0 / (z * z)) as u32;
    let level = |below, n| z + f64::from(n) / below;
    let hazard = (1..terms).rev().fold(z, level);
    (log_density - hazard.ln(), hazard)
}

/// Only the smaller tail needs computing.
fn both(tail: f64) -> [f64; 2] {
    [tail, 1.0 - tail]
}

fn swapped([low, high]: [f64; 2]) -> [f64; 2] {
    [high, low]
}

/// P(X ≤ x) and P(X ≥ x) for the gamma law with unit scale. A shape of 0 is a mass at 0.
pub fn gamma_tails(shape: f64, x: f64) -> [f64; 2] {
    match () {
        _ if x.is_nan() || shape.is_nan() => [f64::NAN; 2],
        _ if shape <= 0.0 => [1.0, f64::from(u8::from(x <= 0.0))],
        _ if x == f64::INFINITY => [1.0, 0.0],
        _ if x <= 0.0 || shape == f64::INFINITY => [0.0, 1.0],
        _ if shape > LARGE => {
            let variance = 1.0 / (9.0 * shape);
            normal_tails(((x / shape).cbrt() - 1.0 + variance) / variance.sqrt())
        }
        _ if x < shape => both(gamma_lr(shape, x)),
        _ => swapped(both(gamma_ur(shape, x))),
    }
}

/// The same for the beta law. A parameter of 0 is a mass at that end.
pub fn beta_tails(a: f64, b: f64, x: f64) -> [f64; 2] {
    match () {
        _ if (x + a.min(1.0) + b.max(-1.0)).is_nan() => [f64::NAN; 2],
        _ if a <= 0.0 => [1.0, f64::from(u8::from(x <= 0.0))],
        _ if b <= 0.0 => [f64::from(u8::from(x >= 1.0)), 1.0],
        _ if x <= 0.0 => [0.0, 1.0],
        _ if x >= 1.0 => [1.0, 0.0],
        _ if a.min(b) > LARGE => {
            let (root, va, vb) = ((x / (1.0 - x) * b / a).cbrt(), 1.0 / 9.0 / a, 1.0 / 9.0 / b);
            normal_tails(((1.0 - vb) * root - 1.0 + va) / (vb * root * root + va).sqrt())
        }
        _ if b > 1e4 * a.max(100.0) => gamma_tails(a, -(b + (a - 1.0) / 2.0) * (-x).ln_1p()),
        _ if x < a / (a + b) => both(beta_reg(a, b, x)),
        _ => swapped(both(beta_reg(b, a, 1.0 - x))),
    }
}

/// The same for the beta prime law, of G_a / G_b for gamma variables with those shapes.
/// Times b / a, that is F(2a, 2b).
pub fn beta_prime_tails(a: f64, b: f64, x: f64) -> [f64; 2] {
    match x > 1.0 {
        true => swapped(beta_tails(b, a, 1.0 / (1.0 + x))),
        false => beta_tails(a, b, x / (1.0 + x)),
    }
}

pub fn beta_prime_quantile(a: f64, b: f64, chance: f64) -> f64 {
    let is_below = |log: f64| beta_prime_tails(a, b, log.exp())[0] < chance;
    bisect(is_below, -700.0, 700.0).exp()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn whole_parameters_give_poisson_and_binomial_sums() {
        assert_close(gamma_tails(3.0, 2.0)[1], 5.0 * (-2f64).exp(), 1e-12);
        assert_close(beta_tails(2.0, 3.0, 0.5)[0], 11.0 / 16.0, 1e-12);
        assert_close(beta_tails(3.0, 1e10, 2e-10)[1], 5.0 * (-2f64).exp(), 1e-8);
    }

    /// With a = 1, P(X > x) = (1 + x)^−b.
    #[test]
    fn beta_prime_quantiles_keep_their_digits_in_a_heavy_tail() {
        for b in [0.05, 3.0, 1e9] {
            let exact = (-0.025f64.ln() / b).exp_m1();
            assert_close(beta_prime_quantile(1.0, b, 0.975), exact, 1e-9);
        }
    }

    #[test]
    fn the_normal_tail_matches_its_tables() {
        assert_close(
            normal_hazard(3.0).0.exp(),
            1.349_898_031_630_094_6e-3,
            1e-11,
        );
        assert_close(normal_hazard(40.0).0, -804.608_442_013_753_8, 1e-14);
    }

    #[test]
    fn the_approximations_join_the_exact_values() {
        let above = LARGE + 1e-9;
        assert_close(
            gamma_tails(above, 2100.0)[1],
            gamma_tails(LARGE, 2100.0)[1],
            1e-3,
        );
        assert_close(
            beta_tails(above, 6e3, 0.24)[0],
            beta_tails(LARGE, 6e3, 0.24)[0],
            1e-3,
        );
    }
}
