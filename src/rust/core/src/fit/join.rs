//! Puts a book together again. Its own law serves through its last heap, and the tail that was
//! fitted without the heaps goes on from there, up to any maximum. If a heap is faint, the laws
//! that go through it and that stop short of it are mixed.

use crate::fit::empirical::Empirical;
use crate::fit::settings::{HANDOVER, SMOOTH_SPAN, STEP};
use crate::law::band::Band;
use crate::law::curve::{log_below, Curve, Knot};
use crate::numeric::elementary::log_sum;
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::Result;
use std::iter::once;

/// From the scale on which tails are fitted to that of the whole book.
pub struct Placement {
    /// Tails are in log ratios to this amount, both measured from `origin`.
    pub unit: f64,
    pub origin: f64,
    /// The cumulative hazard that the heaps add to all losses above them.
    pub heaped: f64,
    /// Each heap's strength, and the cumulative hazard at which it ends; from the highest down.
    pub heaps: Vec<(f64, f64)>,
    /// The cumulative hazard up to which the book's own law serves in any case.
    pub plenty: f64,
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

    /// The cumulative hazards at which the book's own law may end, from `least` up, each with its
    /// weight. They fall.
    fn handovers(&self, least: f64) -> Vec<(f64, f64)> {
        let heaps = self.heaps.iter().copied().filter(|heap| heap.1 > least);
        let ends = heaps
            .chain([(1.0, least)])
            .scan(1.0, |left, (strength, end)| {
                let weight = *left * strength;
                *left -= weight;
                Some((weight, end))
            });
        ends.filter(|end| end.0 > 0.0).collect()
    }

    pub fn mean_handover(&self, least: f64) -> f64 {
        self.handovers(least)
            .iter()
            .map(|(weight, end)| weight * end)
            .sum()
    }

    /// The book's own law up to each handover, with its weight. The last is the body of every tail.
    pub fn bodies(&self, empirical: &Empirical, level: f64) -> Result<Vec<(f64, Band)>> {
        let most = log_below(self.maximum);
        let capped = |curve: Curve| {
            curve
                .knots()
                .map(|knot| Knot {
                    log_loss: knot.log_loss.min(most),
                    ..knot
                })
                .collect()
        };
        let body = |(weight, end)| {
            Ok((
                weight,
                empirical.body(end, normal_margin(level))?.map(capped),
            ))
        };
        self.handovers(self.plenty).into_iter().map(body).collect()
    }

    /// The part of a tail's band past the last body, with its three curves rising and in order.
    pub fn tail(
        &self,
        bodies: &[(f64, Band)],
        tail: &Band,
        index_beyond: Interval<f64>,
    ) -> Result<Band> {
        let (tail, ends) = (
            tail.each().map(|curve| self.placed(curve)),
            bodies[bodies.len() - 1].1.each().map(Curve::last),
        );
        let knots = bodies[0]
            .1
            .estimate
            .cum_hazards
            .iter()
            .chain(&tail.estimate.cum_hazards);
        let mut knots = Vec::from_iter(
            knots
                .copied()
                .filter(|&knot| knot > ends.estimate.cum_hazard + 1e-9),
        );
        knots.sort_by(f64::total_cmp);
        knots.dedup_by(|next, last| *next - *last < 1e-9);
        let mut band = SIDES.map(|_| Curve::tabulate(&knots, |_| 0.0));
        for (weight, body) in bodies {
            band = band
                .zip(body.each().zip(tail.each()))
                .try_map(|(sum, (body, tail))| {
                    let whole =
                        Curve::from_iter(body.knots().chain(continued(body.last(), tail)?.knots()));
                    let law = whole.law()?;
                    Ok(sum
                        .knots()
                        .map(|knot| knot.raised(weight * law.log_loss_at(knot.cum_hazard)))
                        .collect())
                })?;
        }
        let mut band = band
            .zip(ends)
            .zip(index_beyond)
            .map(|((curve, end), index)| with_last_index(curve.rising_from(end.log_loss), index));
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
        let heaps_end = self.mean_handover(tail.cum_hazards[0].max(0.0));
        if heaps_end > tail.cum_hazards[0] {
            let end = Knot {
                cum_hazard: heaps_end,
                log_loss: log_loss(heaps_end),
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
