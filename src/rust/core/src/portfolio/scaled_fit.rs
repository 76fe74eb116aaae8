//! A fit as one group sees it: on the group's scale, and from its floor up.

use crate::fit::severity::{fit_severity, Request, SeverityFit};
use crate::law::band::Band;
use crate::law::curve::Curve;
use crate::law::piecewise::Piecewise;
use crate::losses::book::Book;
use crate::losses::hazard::{cum_hazards, CumHazard};
use crate::portfolio::effects::Effects;
use crate::regression::effect::Scaling;
use crate::Result;

/// A fit, with what conditioning it on a higher floor needs.
pub struct Fitted {
    pub fit: SeverityFit,
    /// The log of its book's lowest truncation point.
    log_floor: f64,
    hazards: Vec<CumHazard>,
}

impl Fitted {
    pub fn of(book: &Book, request: &Request) -> Result<Option<Self>> {
        Ok(fit_severity(book, request)?.map(|fit| Self {
            fit,
            log_floor: book.lowest_point().ln(),
            hazards: cum_hazards(book),
        }))
    }

    /// The variance of the data's own cumulative hazard, where it has a value.
    fn variance(&self, cum_hazard: f64) -> f64 {
        let at = self
            .hazards
            .partition_point(|hazard| hazard.below >= cum_hazard);
        self.hazards.get(at).map_or(0.0, |hazard| {
            let before = self.hazards.get(at + 1).map_or(0.0, |lower| lower.variance);
            let share = (cum_hazard - hazard.below) / (hazard.above - hazard.below).max(1e-300);
            before + share.min(1.0) * (hazard.variance - before)
        })
    }
}

pub struct ScaledFit<'a> {
    pub fitted: &'a Fitted,
    pub scaling: Scaling,
    /// The group's floor on the fit's scale, and the fit's cumulative hazard there. That is
    /// negative below the fit's own floor, where a trend may leave a gap: the law is Pareto across
    /// it.
    floor: f64,
    pub offset: f64,
}

impl<'a> ScaledFit<'a> {
    pub fn new(
        fitted: &'a Fitted,
        scaling: Scaling,
        effects: &Effects,
        group: usize,
    ) -> Result<Self> {
        let floor = scaling.of_common(effects.reporting[group].log_floor);
        let in_group = |log_loss| effects.laws[group].cum_hazard(scaling.of_risk(log_loss));
        let offset = match floor - fitted.log_floor {
            gap if gap < -1e-9 && floor.is_finite() => in_group(floor) - in_group(fitted.log_floor),
            gap if gap > 1e-9 => fitted
                .fit
                .whole()
                .estimate
                .law()?
                .cum_hazard_at(floor - 1e-9)
                .min(50.0),
            _ => 0.0,
        };
        Ok(Self {
            fitted,
            scaling,
            floor,
            offset,
        })
    }

    /// The group's log loss by one of the fit's curves.
    fn log_loss(&self, law: &Piecewise, cum_hazard: f64) -> f64 {
        self.scaling.of_risk(match cum_hazard + self.offset {
            below if below < -1e-12 => {
                self.floor + (law.log_loss_at(0.0) - self.floor) * cum_hazard / -self.offset
            }
            cum_hazard => law.log_loss_at(cum_hazard),
        })
    }

    /// The estimates, and the moves to the edges less what is only doubt about reaching the floor.
    pub fn tabulate(&self, band: &Band, knots: &[f64]) -> Result<(Vec<f64>, Vec<[f64; 2]>)> {
        let (laws, at_floor) = (
            band.each().try_map(Curve::law)?,
            self.fitted.variance(self.offset),
        );
        let at = |&knot: &f64| {
            let ends = laws.each().map(|law| self.log_loss(law, knot));
            let kept = match at_floor > 0.0 {
                true => (1.0 - at_floor / self.fitted.variance(knot + self.offset))
                    .max(0.0)
                    .sqrt(),
                false => 1.0,
            };
            (
                ends.estimate,
                [ends.lower, ends.upper].map(|end| kept * (end - ends.estimate)),
            )
        };
        Ok(knots.iter().map(at).unzip())
    }

    pub fn body_end(&self) -> f64 {
        self.fitted.fit.body.estimate.last().cum_hazard - self.offset
    }

    /// The fewest claims at risk at a loss in the body, from the floor up.
    pub fn least_at_risk(&self) -> f64 {
        let is_in_body =
            |hazard: &&CumHazard| (0.0..=self.body_end()).contains(&(hazard.below - self.offset));
        self.fitted
            .hazards
            .iter()
            .filter(is_in_body)
            .fold(f64::MAX, |least, hazard| least.min(hazard.at_risk))
    }
}
