//! Burr's law, by its hazard in the log loss z: α / (1 + exp(−(z − centre) / width)).
//!
//! Far above the centre it is Pareto, and near it the hazard rises as a lognormal's does.

#[derive(Debug, Clone, Copy)]
pub struct Burr {
    pub alpha: f64,
    pub centre: f64,
    pub width: f64,
}

/// log(1 + exp(x)).
pub fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

impl Burr {
    /// Pareto's α at a log loss.
    pub fn hazard(&self, log_loss: f64) -> f64 {
        self.alpha / (1.0 + ((self.centre - log_loss) / self.width).exp())
    }

    /// α × width × softplus((z − centre) / width).
    pub fn cum_hazard(&self, log_loss: f64) -> f64 {
        self.alpha * self.width * softplus((log_loss - self.centre) / self.width)
    }

    pub fn log_loss(&self, cum_hazard: f64) -> f64 {
        let x = (cum_hazard / (self.alpha * self.width)).max(f64::MIN_POSITIVE);
        self.centre + self.width * (x + (-(-x).exp_m1()).ln())
    }

    /// The log loss that lies a cumulative hazard above a floor.
    pub fn above(&self, floor: f64, cum_hazard: f64) -> f64 {
        self.log_loss(self.cum_hazard(floor) + cum_hazard)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The chance of exceeding x is (1 + (x / 2)⁴)^(−3/4).
    #[test]
    fn it_is_the_textbook_law() {
        let law = Burr {
            alpha: 3.0,
            centre: 2f64.ln(),
            width: 0.25,
        };
        assert_close((-law.cum_hazard(4f64.ln())).exp(), 17f64.powf(-0.75), 1e-12);
        assert_close(law.hazard(4f64.ln()), 3.0 * 16.0 / 17.0, 1e-12);
        assert_close(
            law.above(f64::NEG_INFINITY, 0.75 * 17f64.ln()),
            4f64.ln(),
            1e-12,
        );
    }
}
