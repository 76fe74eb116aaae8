//! Puts a book together again. Its own law serves through its last heap, and the tail that was
//! fitted without the heaps goes on from there, up to any maximum.

use crate::fit::empirical::Empirical;
use crate::fit::settings::{HANDOVER, SMOOTH_SPAN, STEP};
use crate::law::band::Band;
use crate::law::curve::{log_below, Curve, Knot};
use crate::numeric::elementary::log_sum;
use crate::numeric::interval::{normal_margin, Interval};
use crate::Result;
use std::iter::once;

/// From the scale on which tails are fitted to that of the whole book.
pub struct Placement {
    /// Tails are in log ratios to this amount, both measured from `origin`.
    pub unit: f64,
    pub origin: f64,
    /// The cumulative hazard that the heaps add to all losses above them.
    pub heaped: f64,
    /// The cumulative hazard at which the last heap ends, or else the tail starts.
    pub heaps_end: f64,
    pub maximum: f64,
}

impl Placement {
    pub fn log_loss(&self, log_ratio: f64) -> f64 {
        log_sum(self.unit.ln() + log_ratio, self.origin.ln())
    }

    fn placed(&self, tail: &Curve) -> Curve {
        let placed = |knot: Knot| Knot {
            cum_hazard: knot.cum_hazard + self.heaped,
            log_loss: self.log_loss(knot.log_loss),
        };
        tail.knots().map(placed).collect()
    }

    /// The book's own law up to the cumulative hazard `end`.
    pub fn body(&self, empirical: &Empirical, end: f64, level: f64) -> Result<Band> {
        let most = log_below(self.maximum);
        Ok(empirical.body(end, normal_margin(level))?.map(|mut curve| {
            curve
                .log_losses
                .iter_mut()
                .for_each(|log_loss| *log_loss = log_loss.min(most));
            curve
        }))
    }

    /// The part of a tail's band past the body's, with its three curves rising and in order.
    pub fn tail(&self, body: &Band, tail: &Band, index_beyond: Interval<f64>) -> Result<Band> {
        let ends = body.each().map(Curve::last);
        let sides = ends.zip(tail.each()).zip(index_beyond);
        let mut band = sides.try_map(|((end, tail), index)| {
            Ok(with_last_index(continued(end, &self.placed(tail))?, index))
        })?;
        for (at, &estimate) in band.estimate.log_losses.iter().enumerate() {
            band.lower.log_losses[at] = band.lower.log_losses[at].min(estimate);
            band.upper.log_losses[at] = band.upper.log_losses[at].max(estimate);
        }
        ends.zip(band).try_map(|(end, tail)| {
            let whole: Curve = once(end).chain(tail.knots()).collect();
            Ok(whole.capped(self.maximum)?.knots().skip(1).collect())
        })
    }

    /// A tail from as low as the heaps allow, on a coarse body.
    pub fn smooth(&self, empirical: &Empirical, tail: &Curve) -> Result<Curve> {
        let (mut tail, law) = (self.placed(tail), empirical.curve.law()?);
        let log_loss = |cum_hazard| empirical.unit + law.log_loss_at(cum_hazard);
        if self.heaps_end > tail.cum_hazards[0] {
            let end = Knot {
                cum_hazard: self.heaps_end,
                log_loss: log_loss(self.heaps_end),
            };
            tail = once(end).chain(continued(end, &tail)?.knots()).collect();
        }
        let knots = empirical.knots_below(tail.cum_hazards[0], SMOOTH_SPAN);
        let body = Curve::tabulate(&knots, |knot| log_loss(knot).min(tail.log_losses[0]));
        Curve::from_iter(body.knots().chain(tail.knots())).capped(self.maximum)
    }
}

/// The part of a tail past the body's `end`. It starts there, and any gap fades.
fn continued(end: Knot, tail: &Curve) -> Result<Curve> {
    let gap = end.log_loss - tail.law()?.log_loss_at(end.cum_hazard);
    let fading = |knot: Knot| {
        let left = 1.0 - (knot.cum_hazard - end.cum_hazard) / HANDOVER;
        knot.raised(gap * left.max(0.0))
    };
    let above = tail.knots().filter(|knot| knot.cum_hazard > end.cum_hazard);
    Ok(Curve::from_iter(above.map(fading)).rising_from(end.log_loss))
}

/// Light families must not average away an infinite mean that the data point to.
fn with_last_index(mut tail: Curve, index: f64) -> Curve {
    if let ([.., before, last], true) = (&mut tail.log_losses[..], index >= 1.0) {
        *last = last.max(*before + index * STEP);
    }
    tail
}
