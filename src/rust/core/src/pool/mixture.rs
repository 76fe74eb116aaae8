//! A group's law: the common law on the group's scale, mixed with the group's own fit.

use crate::fit::severity::SeverityFit;
use crate::law::band::Band;
use crate::law::curve::{Curve, Knot};
use crate::law::piecewise::Piecewise;
use crate::numeric::interval::{Interval, SIDES};
use crate::pool::balance::Balance;
use crate::pool::credibility::Misfit;
use crate::pool::scaling::Scaling;
use crate::pool::settings::{OWN_TAIL, SHARED_ERROR};
use crate::Result;

pub struct Mixture<'a> {
    pub common: &'a SeverityFit,
    pub own: Option<&'a SeverityFit>,
    pub scaling: Scaling,
    /// The common law's cumulative hazard at the group's lowest truncation point.
    pub offset: f64,
    pub misfit: Misfit,
    pub balance: &'a Balance,
    pub maximum: f64,
    /// Half the width of an interval, in standard errors.
    pub margin: f64,
}

impl Mixture<'_> {
    /// Lower down a group has more losses of its own, so they count for more.
    pub fn own_weight(&self, cum_hazard: f64) -> f64 {
        let weight = if self.own.is_some() {
            self.misfit.own_weight
        } else {
            0.0
        };
        let raised = weight * (OWN_TAIL - cum_hazard).max(0.0).exp();
        raised / (raised + 1.0 - weight)
    }

    /// The knots of both curves. The last piece is past both, so it mixes their last indices.
    fn knots(&self, common: &Curve, own: Option<&Curve>) -> Vec<f64> {
        let of_common = common.cum_hazards.iter().map(|knot| knot - self.offset);
        let of_own = own.iter().flat_map(|curve| &curve.cum_hazards).copied();
        let mut knots: Vec<f64> = of_common
            .filter(|&knot| knot > 0.0)
            .chain(of_own)
            .chain([0.0])
            .collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup_by(|next, last| *next - *last < 1e-9);
        knots.push(knots[knots.len() - 1] + 1.0);
        knots
    }

    /// The errors of the common law, of the shift and the stretch, and of the misfit are independent.
    fn borrowed(&self, common: &Interval<Piecewise>, cum_hazard: f64) -> Interval<f64> {
        let (scaling, common) = (
            self.scaling,
            common
                .each()
                .map(|law| law.log_loss_at(cum_hazard + self.offset)),
        );
        let centre = scaling.of_group(common.estimate);
        let rise = (centre - scaling.of_group(scaling.pivot)).max(0.0);
        let missed = self.margin.powi(2) * self.misfit.variance * rise * rise / 2.0;
        // A truncation point stays where it is.
        let at_floor = scaling
            .floor
            .map_or(0.0, |floor| self.balance.move_at(floor));
        let balanced = centre + self.balance.move_at(centre) - at_floor;
        common.zip(SIDES).map(|(edge, side)| {
            if side == 0.0 {
                return balanced;
            }
            let z = side * self.margin;
            let moves = [
                scaling.of_group(edge),
                scaling.moved(z, 0.0).of_group(common.estimate),
                scaling.moved(0.0, z).of_group(common.estimate),
            ];
            let squares: f64 = moves.iter().map(|moved| (moved - centre).powi(2)).sum();
            balanced + side * (squares + missed).sqrt()
        })
    }

    /// From whole bands.
    pub fn band(&self, common: &Band, own: Option<&Band>) -> Result<Band> {
        let knots = self.knots(&common.estimate, own.map(|band| &band.estimate));
        let common = common.each().try_map(Curve::law)?;
        let own = own
            .map(|band| band.each().try_map(Curve::law))
            .transpose()?;
        let mixed = |knot: f64| {
            let borrowed = self.borrowed(&common, knot);
            let Some(own) = &own else { return borrowed };
            let (own, weight) = (
                own.each().map(|law| law.log_loss_at(knot)),
                self.own_weight(knot),
            );
            let centre = borrowed.estimate + weight * (own.estimate - borrowed.estimate);
            borrowed
                .zip(own)
                .zip(SIDES)
                .map(|((of_borrowed, of_own), side)| {
                    let (a, b) = (
                        (1.0 - weight) * (of_borrowed - borrowed.estimate),
                        weight * (of_own - own.estimate),
                    );
                    let reach = (a * a + b * b + 2.0 * SHARED_ERROR * a * b).sqrt();
                    // Borrowing leaves a group no less sure than its own losses made it.
                    let alone = (side * (of_own - own.estimate)).max(side * (of_own - centre));
                    centre + side * reach.min(alone)
                })
        };
        let values: Vec<Interval<f64>> = knots.iter().map(|&knot| mixed(knot)).collect();
        let curve = |end: fn(&Interval<f64>) -> f64| {
            let curve = Curve {
                cum_hazards: knots.clone(),
                log_losses: values.iter().map(end).collect(),
            };
            curve
                .rising_from(self.scaling.floor.unwrap_or(f64::MIN))
                .capped(self.maximum)
        };
        Ok(Interval {
            lower: curve(|at| at.lower)?,
            estimate: curve(|at| at.estimate)?,
            upper: curve(|at| at.upper)?,
        })
    }

    /// The mixture of the fits' smooth curves.
    pub fn smooth(&self) -> Result<Curve> {
        let smooth = |fit: &SeverityFit| SIDES.map(|_| fit.smooth.clone());
        let band = self.band(&smooth(self.common), self.own.map(smooth).as_ref())?;
        Ok(band.estimate)
    }

    /// Up to here, no family's band differs from the blend's.
    pub fn body_end(&self) -> f64 {
        let end = |fit: &SeverityFit| fit.body.estimate.last().cum_hazard;
        self.own
            .map_or(f64::MAX, end)
            .min(end(self.common) - self.offset)
            .max(0.0)
            + 1e-9
    }

    /// The knots of a band that are in the body, or else those past it.
    pub fn part(&self, band: &Band, is_body: bool) -> Band {
        let end = self.body_end();
        let is_wanted = |knot: &Knot| (knot.cum_hazard <= end) == is_body;
        band.each()
            .map(|curve| curve.knots().filter(is_wanted).collect())
    }

    pub fn index_beyond(&self) -> Interval<f64> {
        let (common, stretch) = (self.common.index_beyond, self.scaling.stretch);
        let margin = self.margin * (stretch.variance + self.misfit.variance / 2.0).sqrt();
        let borrowed = common.zip(SIDES).map(|(end, side)| {
            let doubt = (end - common.estimate).hypot(common.estimate * (side * margin).exp_m1());
            (stretch.mean.exp() * (common.estimate + side * doubt)).max(0.0)
        });
        let (own, weight) = (
            self.own.map_or(borrowed, |fit| fit.index_beyond),
            self.own_weight(OWN_TAIL),
        );
        borrowed
            .zip(own)
            .map(|(borrowed, own)| borrowed + weight * (own - borrowed))
    }
}
