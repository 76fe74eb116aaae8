//! The Energy score of one Pareto law at one ratio.
//!
//! With s = log y and ε = α − β it is
//!
//! C [(1 − e^(−εs))/ε − 1/(2α − β)] + β I(s) − (y − 1)^β,
//!
//! where C = Γ(β + 1) Γ(ε + 1) / Γ(α) and I(s) = ∫₀ˢ (eᵘ − 1)^(β−1) e^(−ε(s − u)) du.
//! In this form nothing blows up as β nears α.

use crate::numeric::elementary::decayed;
use std::f64::consts::LN_2;

pub struct ParetoEnergy {
    alpha: f64,
    beta: f64,
    /// ε.
    rate: f64,
    /// C.
    factor: f64,
    /// I(log 2), where the two series meet.
    at_two: f64,
}

const NEGLIGIBLE: f64 = 1e-17;

impl ParetoEnergy {
    pub fn new(alpha: f64, beta: f64) -> Self {
        let mut law = Self {
            alpha,
            beta,
            rate: alpha - beta,
            factor: gamma_ratio(1.0, beta) * gamma_ratio(alpha, 1.0 - beta),
            at_two: 0.0,
        };
        law.at_two = law.near_integral(LN_2);
        law
    }

    pub fn score(&self, s: f64) -> f64 {
        self.without_distance(s) - self.distance(s)
    }

    /// The score plus y^β − 1.
    pub fn merit(&self, s: f64) -> f64 {
        let rest = if s <= LN_2 {
            (self.beta * s).exp_m1() - self.distance(s)
        } else {
            let lost = -(self.beta * (-(-s).exp()).ln_1p()).exp_m1();
            (self.beta * s + lost.ln()).exp() - 1.0
        };
        self.without_distance(s) + rest
    }

    /// (y − 1)^β.
    fn distance(&self, s: f64) -> f64 {
        s.exp_m1().powf(self.beta)
    }

    fn without_distance(&self, s: f64) -> f64 {
        let integral = if s <= LN_2 {
            self.near_integral(s)
        } else {
            self.far_integral(s)
        };
        let spread = 1.0 / (2.0 * self.alpha - self.beta);
        self.factor * (decayed(self.rate, s) - spread) + self.beta * integral
    }

    /// I(s) for y ≤ 2, as a series of positive terms in w = 1 − 1/y.
    fn near_integral(&self, s: f64) -> f64 {
        if self.rate * s > 45.0 {
            return self.steep_integral(s);
        }
        let w = -(-s).exp_m1();
        let (mut term, mut sum) = (1.0, 0.0);
        for n in (0..1000).map(f64::from) {
            sum += term / (self.beta + n);
            term *= w * (self.alpha + n) / (n + 1.0);
            if term < NEGLIGIBLE * sum.min(1.0) {
                break;
            }
        }
        (-self.rate * s).exp() * w.powf(self.beta) * sum
    }

    /// I(s) by parts. The series diverges in the end, but only after its terms fall to e^(−εs).
    fn steep_integral(&self, s: f64) -> f64 {
        let excess = s.exp_m1();
        let mut term = excess.powf(self.beta - 1.0) / (self.alpha - 1.0);
        let mut sum = term;
        for n in (1..45).map(f64::from) {
            term *= (n - self.beta) / ((self.alpha - 1.0 - n) * excess);
            sum += term;
            if term.abs() < NEGLIGIBLE * sum {
                break;
            }
        }
        sum
    }

    /// I(s) for y > 2, carried on from y = 2 with (1 − e^(−u))^(β−1) expanded in powers of e^(−u).
    fn far_integral(&self, s: f64) -> f64 {
        let beyond = s - LN_2;
        let fade = (-self.rate * beyond).exp();
        let (mut at_end, shrink) = (((self.beta - 1.0) * s).exp(), (-s).exp());
        let mut at_start = fade * (self.beta - 1.0).exp2();
        let (mut coefficient, mut sum) = (1.0, fade * self.at_two);
        for n in (0..56).map(f64::from) {
            let power = self.alpha - 1.0 - n;
            // The plain quotient is 0/0 at whole α.
            let integral = match power {
                _ if power.abs() > 0.5 => (at_end - at_start) / power,
                _ if power > 0.0 => at_end * decayed(power, beyond),
                _ => at_start * decayed(-power, beyond),
            };
            sum += coefficient * integral;
            coefficient *= (n + 1.0 - self.beta) / (n + 1.0);
            at_end *= shrink;
            at_start /= 2.0;
        }
        sum
    }
}

/// Γ(a + step) / Γ(a), by Stirling's series. A difference of two log gammas would lose three
/// digits.
fn gamma_ratio(mut a: f64, step: f64) -> f64 {
    let mut shifted = 1.0;
    while a < 40.0 {
        shifted *= a / (a + step);
        a += 1.0;
    }
    let remainder = |x: f64| (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * x * x)) / (x * x)) / x;
    let small = (a + step - 0.5) * (step / a).ln_1p() - step + remainder(a + step) - remainder(a);
    shifted * a.powf(step) * small.exp()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn at_a_power_of_one_both_series_give_the_crps() {
        for y in [1.0f64, 1.5, 40.0] {
            let crps = 1.0 - y + (1.0 - y.powi(-2)) - 0.2;
            assert_close(ParetoEnergy::new(3.0, 1.0).score(y.ln()), crps, 1e-13);
        }
    }

    #[test]
    fn a_ratio_of_gammas_matches_the_half_integers() {
        let root_pi = std::f64::consts::PI.sqrt();
        assert_close(gamma_ratio(1.0, 0.5), root_pi / 2.0, 1e-14);
    }
}
