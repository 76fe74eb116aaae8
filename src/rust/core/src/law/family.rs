//! Laws for the log ratio v of a loss to its threshold. Each has the local index `index` at
//! v = 0, and all but the Pareto have a `shape`.

use crate::numeric::elementary::decayed;
use crate::numeric::tails::normal_hazard;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Pareto,
    /// The shape is the tail index, which is negative for a bounded law.
    Gpd,
    /// The shape is the threshold's standard score.
    Lognormal,
    /// The shape is the log of the whole law's cumulative hazard at the threshold.
    Weibull,
    /// A Pareto times an exponential. The shape is the log odds of the exponential's share of
    /// the hazard at the threshold.
    Tempered,
}

pub struct Excess {
    family: Family,
    index: f64,
    /// The shape on its own scale.
    shape: f64,
    /// For the lognormal, the log survival and the hazard of the standard score.
    normal: (f64, f64),
}

impl Excess {
    pub fn new(family: Family, index: f64, shape: f64) -> Self {
        let (shape, normal) = match family {
            Family::Lognormal => (shape, normal_hazard(shape)),
            Family::Weibull => (shape.exp(), (0.0, 0.0)),
            Family::Tempered => (1.0 / (1.0 + (-shape).exp()), (0.0, 0.0)),
            _ => (shape, (0.0, 0.0)),
        };
        Self {
            family,
            index,
            shape,
            normal,
        }
    }

    /// The tail index, or NaN if the law is lighter than any power.
    pub fn gamma(&self) -> f64 {
        match self.family {
            Family::Pareto => self.index,
            Family::Gpd => self.shape,
            _ => f64::NAN,
        }
    }

    /// The cumulative hazard at v, and the hazard. Neither is finite past an end point.
    pub fn hazards(&self, v: f64) -> (f64, f64) {
        let Self { index, shape, .. } = *self;
        match self.family {
            Family::Pareto => (v / index, 1.0 / index),
            Family::Gpd => {
                let excess = v.exp_m1() / index;
                let total = if shape == 0.0 {
                    excess
                } else {
                    (shape * excess).ln_1p() / shape
                };
                (total, (1.0 / index + excess) / (1.0 + shape * excess))
            }
            Family::Lognormal => {
                let sigma = index * self.normal.1;
                let (log_tail, hazard) = normal_hazard(shape + v / sigma);
                (self.normal.0 - log_tail, hazard / sigma)
            }
            Family::Weibull => {
                let growth = (v / index / shape).exp_m1();
                (shape * growth, (1.0 + growth) / index)
            }
            Family::Tempered => {
                let growth = shape * v.exp_m1();
                (((1.0 - shape) * v + growth) / index, (1.0 + growth) / index)
            }
        }
    }

    /// The v at which the cumulative hazard is `total`. `near` is a guess at it.
    pub fn invert(&self, total: f64, near: f64) -> f64 {
        let Self { index, shape, .. } = *self;
        let mut v = match self.family {
            Family::Pareto => return index * total,
            Family::Gpd => return (index * decayed(-shape, total)).ln_1p().min(1e3),
            Family::Weibull => return index * shape * (total / shape).ln_1p(),
            _ => near,
        };
        // These hazards rise, so Newton's method converges after one step past the root.
        for _ in 0..50 {
            let (reached, hazard) = self.hazards(v);
            let step = ((total - reached) / hazard).min(5.0);
            v += step;
            if step.abs() < 1e-4 * v || step.is_nan() {
                break;
            }
        }
        v
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;
    use Family::{Gpd, Lognormal, Pareto, Tempered, Weibull};

    #[test]
    fn each_hazard_starts_at_the_index_and_is_the_slope_of_its_total() {
        for family in [Pareto, Gpd, Lognormal, Weibull, Tempered] {
            let law = Excess::new(family, 0.7, 0.3);
            let total = |v| law.hazards(v).0;
            assert_close(law.hazards(0.0).1, 1.0 / 0.7, 1e-12);
            assert_close(
                (total(2.0001) - total(1.9999)) / 2e-4,
                law.hazards(2.0).1,
                1e-6,
            );
            assert_close(law.invert(total(2.0), 0.0), 2.0, 1e-7);
        }
    }

    #[test]
    fn a_gpd_whose_shape_is_its_index_is_a_pareto_law() {
        assert_close(Excess::new(Gpd, 0.5, 0.5).hazards(3.0).0, 6.0, 1e-14);
    }
}
