//! The size of one risk's losses: its book's band, linked to it by the regression.

use crate::law::band::Band;
use crate::law::curve::Curve;
use crate::numeric::interval::{normal_margin, Interval};
use crate::price::measure::Measure;
use crate::price::severity::{joint_end, Severity};
use crate::regression::effect::{AverageRisk, Columns, Scaling};
use crate::regression::mix::Mix;
use crate::regression::prior::Posterior;
use crate::Result;

/// No regression is exactly right. Its error is taken to be this share of how far it moves a risk.
const MISFIT: f64 = 0.3;

/// A group of a fit with covariates.
pub struct RatedBook<'a> {
    pub mix: &'a Mix,
    pub average: AverageRisk<'a>,
}

impl RatedBook<'_> {
    pub fn scaling(&self, risk: &Columns) -> Scaling {
        let (effects, mut covariance) = self.average.contrast(risk);
        covariance[0][0] += (MISFIT * effects[0]).powi(2);
        Scaling {
            covariance,
            ..self.mix.average.changed(effects)
        }
    }

    /// The logs of a risk's factors over the average risk: on the loss at a cumulative hazard above
    /// the floor, and on the index of the tail.
    pub fn effects(&self, risk: &Columns, cum_hazard: f64) -> [Posterior; 2] {
        let (scaling, average) = (self.scaling(risk), &self.mix.average);
        let size = |scaling: &Scaling| {
            scaling
                .law(&self.mix.law)
                .above(self.mix.log_losses[0], cum_hazard)
        };
        let errors = scaling
            .moved(1.0)
            .map(|moved| (size(&moved) - size(&scaling)).powi(2));
        [
            Posterior {
                mean: size(&scaling) - size(average),
                variance: errors[0] + errors[1],
            },
            Posterior {
                mean: scaling.log_stretch - average.log_stretch,
                variance: scaling.covariance[1][1].max(0.0),
            },
        ]
    }

    /// `band` is the whole book's, at `level`. `cap` may be infinite.
    pub fn severity<'a>(
        &'a self,
        risk: &Columns,
        cap: f64,
        band: &'a Band,
        level: f64,
    ) -> RiskSeverity<'a> {
        RiskSeverity {
            mix: self.mix,
            scaling: self.scaling(risk),
            cap,
            band,
            level,
        }
    }
}

pub struct RiskSeverity<'a> {
    mix: &'a Mix,
    scaling: Scaling,
    cap: f64,
    band: &'a Band,
    level: f64,
}

impl Severity for RiskSeverity<'_> {
    fn estimate(&self, measure: Measure, log_chance: f64) -> Result<Vec<f64>> {
        let curve = self
            .mix
            .curve(&self.scaling, &self.band.estimate)
            .capped(self.cap)?;
        measure.of(&curve.law()?.above(0.0), log_chance)
    }

    fn measure(&self, measure: Measure, log_chance: f64) -> Result<Interval<Vec<f64>>> {
        let price = |scaling: &Scaling, curve: &Curve| {
            measure.of(
                &self
                    .mix
                    .curve(scaling, curve)
                    .capped(self.cap)?
                    .law()?
                    .above(0.0),
                log_chance,
            )
        };
        let mut prices = self
            .band
            .each()
            .try_map(|curve| price(&self.scaling, curve))?;
        let [down, up] =
            [-1.0, 1.0].map(|side| self.scaling.moved(side * normal_margin(self.level)));
        for (down, up) in down.iter().zip(&up) {
            let (down, up) = (
                price(down, &self.band.estimate)?,
                price(up, &self.band.estimate)?,
            );
            for (at, &estimate) in prices.estimate.iter().enumerate() {
                let (least, most) = (
                    estimate.min(down[at]).min(up[at]),
                    estimate.max(down[at]).max(up[at]),
                );
                prices.lower[at] = joint_end(estimate, prices.lower[at], least, -1.0);
                prices.upper[at] =
                    joint_end(estimate, prices.upper[at], most, 1.0).min(measure.most(at));
            }
        }
        // Only a maximum or a cap keeps this finite.
        if let Measure::Quantile(_) | Measure::Shortfall(_) = measure {
            let most = self.band.upper.law()?.log_loss_at(1e30).exp().min(self.cap);
            prices
                .upper
                .iter_mut()
                .for_each(|upper| *upper = upper.min(most));
        }
        Ok(prices)
    }
}
