//! Polynomials on [−1, 1] in the Chebyshev basis, which represent smooth functions to about
//! twelve digits.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::OnceLock;

pub const ORDER: usize = 16;

/// Coefficients of T₀, T₁, …, or values at the nodes.
pub type Expansion = [f64; ORDER];

/// Chebyshev–Lobatto points, rising from −1 to 1.
pub fn nodes() -> &'static Expansion {
    static NODES: OnceLock<Expansion> = OnceLock::new();
    NODES.get_or_init(|| from_fn(|j| -(PI * j as f64 / (ORDER - 1) as f64).cos()))
}

/// T₀(t), T₁(t), ….
pub fn basis(t: f64) -> Expansion {
    let mut row = [1.0; ORDER];
    row[1] = t;
    for n in 2..ORDER {
        row[n] = 2.0 * t * row[n - 1] - row[n - 2];
    }
    row
}

/// Row n turns values at the nodes into the coefficient of Tₙ.
pub fn fitting() -> &'static [Expansion; ORDER] {
    static FITTING: OnceLock<[Expansion; ORDER]> = OnceLock::new();
    let halved = |index| if index % (ORDER - 1) == 0 { 0.5 } else { 1.0 };
    let entry = |n, j| basis(nodes()[j])[n] * halved(n) * halved(j) * 2.0 / (ORDER - 1) as f64;
    FITTING.get_or_init(|| from_fn(|n| from_fn(|j| entry(n, j))))
}

pub fn dot(a: &Expansion, b: &Expansion) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The polynomial through values at the nodes.
#[derive(Clone, Copy)]
pub struct Series(pub Expansion);

impl Series {
    pub fn through(values: &Expansion) -> Self {
        Self(from_fn(|n| dot(&fitting()[n], values)))
    }

    pub fn at(&self, t: f64) -> f64 {
        dot(&self.0, &basis(t))
    }

    pub fn derivative(&self) -> Self {
        let mut slope = [0.0; ORDER + 1];
        for n in (1..ORDER).rev() {
            slope[n - 1] = slope[n + 1] + 2.0 * n as f64 * self.0[n];
        }
        slope[0] /= 2.0;
        Self(from_fn(|n| slope[n]))
    }

    /// The integral over [−1, 1].
    pub fn integral(&self) -> f64 {
        let even = self.0.iter().enumerate().step_by(2);
        even.map(|(n, c)| 2.0 * c / (1.0 - (n * n) as f64)).sum()
    }
}

/// Points and weights for an integral from 0 to `end`, on panels that halve towards 0.
pub fn halving_rule(end: f64, panels: i32) -> impl Iterator<Item = (f64, f64)> {
    let weights: Expansion = from_fn(|j| Series(from_fn(|n| fitting()[n][j])).integral());
    (0..panels).flat_map(move |panel| {
        let high = end * 0.5f64.powi(panel);
        let radius = high / if panel + 1 == panels { 2.0 } else { 4.0 };
        let place = move |(t, weight): (&f64, f64)| (high + radius * (t - 1.0), radius * weight);
        nodes().iter().zip(weights).map(place)
    })
}

/// The derivative at each node of the polynomial through `values`.
pub fn slopes(values: &Expansion) -> Expansion {
    static BY_VALUE: OnceLock<[Expansion; ORDER]> = OnceLock::new();
    let of_unit = |j| {
        let slope = Series(from_fn(|n| fitting()[n][j])).derivative();
        nodes().map(|t| slope.at(t))
    };
    mix(values, BY_VALUE.get_or_init(|| from_fn(of_unit)))
}

/// Σ weights[n] · rows[n], for several functions side by side.
pub fn mix<const L: usize>(weights: &Expansion, rows: &[[f64; L]; ORDER]) -> [f64; L] {
    let mut total = [0.0; L];
    for (&weight, row) in weights.iter().zip(rows) {
        add_scaled(&mut total, weight, row);
    }
    total
}

pub fn add_scaled<const L: usize>(total: &mut [f64; L], weight: f64, values: &[f64; L]) {
    for (total, value) in total.iter_mut().zip(values) {
        *total += weight * value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_series_of_exp_has_bessel_coefficients() {
        let series = Series::through(&nodes().map(f64::exp));
        assert_close(series.0[0], 1.266_065_877_752_008_4, 1e-14);
        assert_close(series.0[1], 2.0 * 0.565_159_103_992_485_1, 1e-14);
        assert_close(series.derivative().at(0.3), 0.3f64.exp(), 1e-12);
        assert_close(series.integral(), 2.0 * 1f64.sinh(), 1e-14);
    }

    #[test]
    fn halving_panels_cope_with_a_kink_at_zero() {
        let area = halving_rule(4.0, 40).map(|(x, weight)| weight * x.sqrt());
        assert_close(area.sum(), 16.0 / 3.0, 1e-12);
    }
}
