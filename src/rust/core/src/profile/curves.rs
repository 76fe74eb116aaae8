//! What one risk's losses are like, by an underwriter's curve.

use crate::law::piecewise::Piecewise;
use crate::law::{Law, Layer};
use crate::numeric::elementary::{decayed, interpolate};

#[derive(Clone, Copy)]
pub enum ExposureCurve<'a> {
    /// Bernegger's (1997) MBBEFD law on the Swiss Re path: log b, and (g b − 1) / ∫₀¹ bˣ dx.
    SwissRe { log_b: f64, factor: f64 },
    /// Rising shares of the sum insured, from 0 to 1, and of the cost below each. It is concave.
    FirstLoss { shares: &'a [f64], costs: &'a [f64] },
    /// In money, whatever the limit.
    Severity(Piecewise<'a>),
}

/// `exp` and `ln` are far quicker than `exp_m1` and `ln_1p`, and past this lose only two digits.
const SMALL: f64 = 0.01;

/// bˣ, and its integral from 0.
fn power_and_integral(log_b: f64, x: f64) -> (f64, f64) {
    let power = (log_b * x).exp();
    match (log_b * x).abs() > SMALL {
        true => (power, (power - 1.0) / log_b),
        false => (power, decayed(-log_b, x)),
    }
}

impl ExposureCurve<'_> {
    /// For c from 0 to 10. His G(x) is then log(1 + factor ∫₀ˣ bᵗ dt) / log(g b), which has no 0/0.
    pub fn swiss_re(c: f64) -> Self {
        let (log_b, log_g) = (3.1 - 0.15 * c * (1.0 + c), c * (0.78 + 0.12 * c));
        Self::SwissRe {
            log_b,
            factor: (log_b + log_g).exp_m1() / decayed(-log_b, 1.0),
        }
    }

    /// What tells it from the other curves of its rating.
    pub fn shape(&self) -> f64 {
        match *self {
            Self::SwissRe { log_b, .. } => log_b,
            _ => 0.0,
        }
    }

    /// The largest loss before a deductible. That comes off a sum insured, but lies under a limit.
    pub fn largest(&self, cap: f64, deductible: f64) -> f64 {
        match self {
            Self::Severity(_) => cap + deductible,
            _ => cap,
        }
    }

    /// The chance of exceeding a loss under `largest`, up to a factor.
    pub fn survival(&self, loss: f64, largest: f64) -> f64 {
        let share = loss / largest;
        match *self {
            Self::SwissRe { log_b, factor } => {
                let (power, integral) = power_and_integral(log_b, share);
                power / (1.0 + factor * integral)
            }
            Self::FirstLoss { shares, costs } => {
                let next = shares
                    .partition_point(|&at| at <= share)
                    .clamp(1, shares.len() - 1);
                (costs[next] - costs[next - 1]) / (shares[next] - shares[next - 1])
            }
            Self::Severity(law) => (-law.cum_hazard_at(loss.ln())).exp(),
        }
    }

    /// The integral of that from one loss to another, neither of which exceeds `largest`.
    pub fn cost(&self, from: f64, to: f64, largest: f64) -> f64 {
        let (start, width) = (from / largest, (to - from) / largest);
        match *self {
            Self::SwissRe { log_b, factor } => {
                let rise =
                    factor * self.survival(from, largest) * power_and_integral(log_b, width).1;
                let log = match rise > SMALL {
                    true => (1.0 + rise).ln(),
                    false => rise.ln_1p(),
                };
                largest * log / factor
            }
            Self::FirstLoss { shares, costs } => {
                let below = |share| interpolate(shares, |at| costs[at], share);
                largest * (below(start + width) - below(start))
            }
            Self::Severity(law) => law
                .layer(&[Layer {
                    retention: from,
                    limit: to - from,
                }])
                .map_or(f64::NAN, |costs| costs[0]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn share_below(c: f64, share: f64) -> f64 {
        let curve = ExposureCurve::swiss_re(c);
        curve.cost(0.0, 7.0 * share, 7.0) / curve.cost(0.0, 7.0, 7.0)
    }

    #[test]
    fn it_is_berneggers_closed_form() {
        for c in [0.5, 1.5, 3.0, 5.0, 10.0] {
            let (b, g) = (
                f64::exp(3.1 - 0.15 * c * (1.0 + c)),
                f64::exp(c * (0.78 + 0.12 * c)),
            );
            let closed =
                (((g - 1.0) * b + (1.0 - g * b) * b.powf(0.3)) / (1.0 - b)).ln() / (g * b).ln();
            assert_close(share_below(c, 0.3), closed, 1e-10);
            assert_close(
                ExposureCurve::swiss_re(c).survival(1.0, 1.0),
                1.0 / g,
                1e-10,
            );
        }
    }

    #[test]
    fn it_has_his_limits_where_that_is_0_over_0() {
        assert_close(share_below(0.0, 0.3), 0.3, 1e-12);
        let c = ((1.0 + 4.0 * 3.1 / 0.15f64).sqrt() - 1.0) / 2.0;
        let g = f64::exp(c * (0.78 + 0.12 * c));
        assert_close(
            share_below(c, 0.3),
            (1.0 + (g - 1.0) * 0.3).ln() / g.ln(),
            1e-12,
        );
    }
}
