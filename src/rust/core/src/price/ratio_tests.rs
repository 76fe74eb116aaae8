//! Tests that later losses are as many and as large as predicted, by a prediction that has an
//! error.

use crate::numeric::interval::Interval;
use crate::numeric::tails::{beta_prime_quantile, beta_prime_tails};

#[derive(Debug, Clone, Copy)]
pub struct RatioTest {
    /// What was seen, over what was predicted.
    pub ratio: Interval<f64>,
    /// Two-sided.
    pub p_value: f64,
}

const UNTESTED: RatioTest = RatioTest {
    ratio: Interval {
        lower: f64::NAN,
        estimate: f64::NAN,
        upper: f64::NAN,
    },
    p_value: f64::NAN,
};

/// N is Poisson, and its mean is gamma with the relative `variance` 1 / r.
/// So P(N ≥ n) = P(G_n / G_r ≤ expected / r).
pub fn count_test(observed: f64, expected: f64, variance: f64, level: f64) -> RatioTest {
    if (expected + variance).is_nan() {
        return UNTESTED;
    }
    let size = 1.0 / variance.clamp(1e-9, 20.0);
    let [at_least, _] = beta_prime_tails(observed, size, expected / size);
    let [_, at_most] = beta_prime_tails(observed + 1.0, size, expected / size);
    let end = |count: f64, chance| match count > 0.0 {
        true => size * beta_prime_quantile(count, size, chance) / expected,
        false => 0.0,
    };
    RatioTest {
        ratio: Interval {
            lower: end(observed, (1.0 - level) / 2.0),
            estimate: observed / expected,
            upper: end(observed + 1.0, (1.0 + level) / 2.0),
        },
        p_value: (2.0 * at_least.min(at_most)).min(1.0),
    }
}

/// `hazard` is the cumulative hazard that the losses ran through, on a scale with the relative
/// `variance`. So hazard / events is F(2 events, 2 / variance).
pub fn shape_test(events: f64, hazard: f64, variance: f64, level: f64) -> RatioTest {
    if events == 0.0 || variance.is_nan() {
        return UNTESTED;
    }
    let (size, statistic) = (1.0 / variance, hazard * variance);
    let [below, above] = beta_prime_tails(events, size, statistic);
    let end = |chance| statistic / beta_prime_quantile(events, size, chance);
    RatioTest {
        ratio: Interval {
            lower: end((1.0 + level) / 2.0),
            estimate: hazard / events,
            upper: end((1.0 - level) / 2.0),
        },
        p_value: 2.0 * below.min(above),
    }
}

/// Simes's test, with half of its weight on the first: the least p₍ᵢ₎ / (w₍₁₎ + … + w₍ᵢ₎).
/// NaNs are left out.
pub fn weighted_simes(p_values: impl Iterator<Item = f64>) -> f64 {
    let mut tests: Vec<(f64, f64)> = p_values.filter(|p| !p.is_nan()).map(|p| (p, 1.0)).collect();
    let others = tests.len() as f64 - 1.0;
    if let Some(first) = tests.first_mut() {
        first.1 = others.max(1.0);
    }
    tests.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (total, mut reached) = (others + others.max(1.0), 0.0);
    let adjusted = tests.iter().map(|(p, weight)| {
        reached += weight;
        p * total / reached
    });
    adjusted.fold(f64::NAN, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;
    use statrs::distribution::{Continuous, DiscreteCDF, Gamma, Poisson};

    /// P(N ≤ count), by integrating Poisson's over a gamma factor with variance 1 / 20.
    fn mixed_poisson(count: u64, mean: f64) -> f64 {
        let factor = Gamma::new(20.0, 20.0).unwrap();
        let part = |z: f64| Poisson::new(mean * z).unwrap().cdf(count) * factor.pdf(z);
        (1..5000).map(|at| part(f64::from(at) / 1e3) / 1e3).sum()
    }

    #[test]
    fn the_interval_of_a_count_ends_where_its_test_rejects() {
        let RatioTest { ratio, p_value } = count_test(30.0, 20.0, 0.05, 0.9);
        assert_close(p_value, 2.0 * (1.0 - mixed_poisson(29, 20.0)), 1e-8);
        assert_close(1.0 - mixed_poisson(29, 20.0 * ratio.lower), 0.05, 1e-8);
        assert_close(mixed_poisson(30, 20.0 * ratio.upper), 0.05, 1e-8);
    }

    #[test]
    fn no_loss_at_a_known_rate_has_poissons_chance() {
        let RatioTest { ratio, p_value } = count_test(0.0, 3.0, 0.0, 0.9);
        assert_close(p_value, 2.0 * (-3f64).exp(), 1e-7);
        assert_eq!(ratio.lower, 0.0);
        assert_close(ratio.upper, 20f64.ln() / 3.0, 1e-7);
    }

    /// P(F(2, 2r) > x) = (1 + x / r)^−r.
    #[test]
    fn one_loss_has_a_closed_form_for_its_shape() {
        let RatioTest { ratio, p_value } = shape_test(1.0, 4.0, 0.1, 0.9);
        let above = |x: f64| (1.0 + x / 10.0).powi(-10);
        assert_close(p_value, 2.0 * above(4.0), 1e-10);
        assert_close(above(4.0 / ratio.lower), 0.05, 1e-10);
        assert_close(above(4.0 / ratio.upper), 0.95, 1e-10);
    }

    #[test]
    fn the_first_test_has_half_of_the_weight() {
        let simes = |p: &[f64]| weighted_simes(p.iter().copied());
        assert_close(simes(&[0.01, 0.5, f64::NAN, 0.9]), 0.02, 1e-15);
        assert_close(simes(&[0.5, 0.01, 0.9]), 0.04, 1e-15);
        assert_eq!(simes(&[0.3]), 0.3);
        assert!(simes(&[f64::NAN]).is_nan());
    }
}
