//! Small functions, written so that they keep their digits.

/// log(high / low), accurate for close neighbours and finite for any two positive doubles.
pub fn log_ratio(high: f64, low: f64) -> f64 {
    let excess = (high - low) / low;
    if excess < 1e-4 {
        // Nearly every spacing of a large sample lands here; the next term is below 2e-17.
        excess * (1.0 - excess * (0.5 - excess * (1.0 / 3.0 - excess * 0.25)))
    } else if excess.is_finite() {
        excess.ln_1p()
    } else {
        high.ln() - low.ln()
    }
}

/// The integral of e^(−rate · u) from 0 to s.
pub fn decayed(rate: f64, s: f64) -> f64 {
    if rate == 0.0 || s == 0.0 {
        s
    } else {
        -(-rate * s).exp_m1() / rate
    }
}

/// (exp(value) / exp(level))^power, taking 0 / 0 as 0.
pub fn share(value: f64, level: f64, power: f64) -> f64 {
    if value == f64::NEG_INFINITY {
        0.0
    } else {
        (power * (value - level)).exp()
    }
}

/// log(exp(a) + exp(b)).
pub fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + share(a.min(b), a.max(b), 1.0).ln_1p()
}

/// Turns logs of weights into shares.
pub fn softmax(logs: &[f64]) -> Vec<f64> {
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    let total: f64 = logs.iter().map(|log| (log - top).exp()).sum();
    logs.iter().map(|log| (log - top).exp() / total).collect()
}

/// Straight between the values at some rising points, and level outside them.
pub fn interpolate(points: &[f64], value: impl Fn(usize) -> f64, at: f64) -> f64 {
    let next = points.partition_point(|&point| point < at);
    let next = next.clamp(1, points.len() - 1);
    let share = (at - points[next - 1]) / (points[next] - points[next - 1]).max(f64::MIN_POSITIVE);
    value(next - 1) + share.clamp(0.0, 1.0) * (value(next) - value(next - 1))
}

/// 0 at `from`, 1 at `to`, straight between and level outside: a switch that fades.
pub fn ramp(value: f64, (from, to): (f64, f64)) -> f64 {
    match (value - from) / (to - from) {
        share if share > 0.0 => share.min(1.0),
        _ => 0.0,
    }
}

/// Rounded to so many significant digits.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn ratios_keep_their_digits_at_both_extremes() {
        assert_close(log_ratio(1e9 + 1.0, 1e9), 9.999_999_995e-10, 1e-15);
        assert_close(log_ratio(1e300, 1e-300), 1_381.551_055_796_427_4, 1e-15);
    }

    #[test]
    fn decay_is_continuous_at_a_rate_of_zero() {
        assert_close(decayed(1e-12, 3.0), 3.0, 1e-11);
        assert_close(decayed(2.0, f64::INFINITY), 0.5, 0.0);
    }

    #[test]
    fn sums_in_logs_do_not_underflow() {
        assert_close(log_sum(-2000.0, -2000.0), 2f64.ln() - 2000.0, 1e-15);
        assert_close(log_sum(f64::NEG_INFINITY, 1.0), 1.0, 0.0);
    }
}
