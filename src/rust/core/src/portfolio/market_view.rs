//! Draws a group's tail towards the market's view of its alpha, by credibility.
//!
//! What is weighed at each knot is the log of the curve's rise from the end of its body.

use crate::law::curve::{Curve, Knot};
use crate::numeric::elementary::{interpolate, ramp};
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::portfolio::band::{Cause, Positions, UncertainCurve, VarianceComponent};
use crate::portfolio::priors::*;
use crate::portfolio::weighing::{Opinions, VIEW_LEVEL};

/// All groups share this stream of draws: a market that is wrong is wrong for each.
const VIEW_STREAM: u64 = 4;
/// A flat curve, or a lower edge that does not rise, would have no logarithm.
const LEAST_RISE: f64 = 1e-3;
const LEAST_EDGE: f64 = 0.1;
/// An alpha is reported over at least this cumulative hazard past the body.
const LEAST_SPAN: f64 = 0.5;

/// The range of the mean local alpha over `VIEW_SPAN`.
#[derive(Debug, Clone, Copy)]
pub struct MarketView {
    pub lower: f64,
    pub upper: f64,
}

/// What a view did to a group's law.
pub struct ViewEffect {
    /// How much of the way from the claims' alpha to the market's the fit went.
    pub weight: f64,
    /// By the claims alone.
    pub alpha: Interval<f64>,
    pub is_contradicted: bool,
    /// The cumulative hazards between which alpha is measured.
    pub span: [f64; 2],
    /// The estimate without the view.
    pub without: Curve,
}

/// A view, set against one group's curve.
pub struct Weighing {
    pub view: MarketView,
    pub claims: f64,
    /// Up to this cumulative hazard the law stays the claims' own.
    pub body_end: f64,
    pub level: f64,
    pub maximum: f64,
}

/// The claims' word on the rise to one knot, and the view's.
struct Evidence {
    rise: f64,
    /// The logs of the edges' rises over that.
    edges: [f64; 2],
    opinions: Opinions,
}

impl Weighing {
    fn span(&self) -> [f64; 2] {
        let start = UPPER_PART.max((self.claims / VIEW_TOP).ln());
        [start, start + VIEW_SPAN]
    }

    fn anchor(&self) -> f64 {
        self.span()[0].max(self.body_end)
    }

    fn evidence(&self, law: &UncertainCurve, cum_hazard: f64) -> Evidence {
        let (curve, anchor, span) = (&law.estimate, self.anchor(), self.span());
        let start = log_loss_at(curve, anchor);
        let rise = (log_loss_at(curve, cum_hazard) - start).max(LEAST_RISE);
        let edges = [-1.0, 1.0].map(|side| {
            let [here, there] = [cum_hazard, anchor].map(|at| law.reach_at(at, side).powi(2));
            let edge = 1.0 + side * (here - there).max(0.0).sqrt() / rise;
            edge.max(LEAST_EDGE).ln()
        });
        let [lower, upper] = [self.view.lower.ln(), self.view.upper.ln()];
        let sd = (upper - lower) / (2.0 * normal_margin(VIEW_LEVEL));
        let strength = 1.0 - ramp(self.view.upper / self.view.lower, VIEW_WIDTHS);
        // A view is of the middle of its span, and says less of a stretch that is centred
        // elsewhere.
        let off_centre = (cum_hazard + anchor - span[0] - span[1]) / 2.0;
        let viewed = (cum_hazard - anchor).ln() - (lower + upper) / 2.0 + VIEW_DRIFT.0 * off_centre;
        let room = (self.maximum.ln() - start).max(LEAST_RISE).ln();
        Evidence {
            rise,
            edges,
            opinions: Opinions {
                gap: viewed.min(room) - rise.ln(),
                claims_variance: ((edges[1] - edges[0]) / (2.0 * normal_margin(self.level)))
                    .powi(2),
                market_variance: (sd.powi(2) + (VIEW_DRIFT.1 * off_centre).powi(2) + f64::EPSILON)
                    / strength,
            },
        }
    }

    /// `curve`, with its rise from the anchor changed as the view changes that of `law`.
    pub fn pulled(&self, law: &UncertainCurve, curve: &Curve) -> Curve {
        let start = log_loss_at(curve, self.anchor());
        let pull = |knot: Knot| match knot.cum_hazard > self.anchor() {
            true => {
                let opinions = self.evidence(law, knot.cum_hazard).opinions;
                knot.raised((knot.log_loss - start) * (opinions.weight() * opinions.gap).exp_m1())
            }
            false => knot,
        };
        Curve::from_iter(curve.knots().map(pull)).rising_from(f64::MIN)
    }

    /// The view leaves the share 1 − w of the rise's variance, and the share w of that is its own.
    pub fn applied<'a>(&self, law: &UncertainCurve<'a>) -> UncertainCurve<'a> {
        let (mut errors, anchor) = (law.errors.clone(), self.anchor());
        let knots = &law.estimate.cum_hazards;
        let mut moves = vec![[0.0; 2]; knots.len()];
        for (knot, &at) in knots.iter().enumerate().filter(|knot| *knot.1 > anchor) {
            let evidence = self.evidence(law, at);
            let weight = evidence.opinions.weight();
            let rise = evidence.rise * (weight * evidence.opinions.gap).exp();
            let left = evidence
                .edges
                .map(|edge| rise * ((1.0 - weight).sqrt() * edge).exp_m1());
            moves[knot] = left.map(|reach| weight.sqrt() * reach);
            let factors = [(-1.0, left[0]), (1.0, left[1])].map(|(side, left)| {
                let reach = law.reach_at(at, side);
                let below = law.reach_at(anchor, side).min(reach);
                below.hypot((1.0 - weight).sqrt() * left) / reach.max(1e-300)
            });
            for error in &mut errors {
                error.moves[knot] = error.moves[knot].map(|by| by * factors[usize::from(by > 0.0)]);
            }
        }
        errors.push(VarianceComponent {
            cause: Cause::Size,
            moves,
            positions: Positions::Level(VIEW_STREAM),
        });
        UncertainCurve {
            estimate: self.pulled(law, &law.estimate),
            errors,
        }
    }

    /// `without` is the estimate of `law`, within its bounds.
    pub fn effect(&self, law: &UncertainCurve, without: Curve) -> ViewEffect {
        let mut span = self.span();
        // Where the band meets a maximum, it no longer shows how little the claims know.
        let is_capped = |knot: &Knot| {
            knot.log_loss + law.reach_at(knot.cum_hazard, 1.0) > self.maximum.ln() - LEAST_RISE
        };
        let capped = law.estimate.knots().find(is_capped);
        span[1] = capped.map_or(span[1], |knot| knot.cum_hazard.min(span[1]));
        // A high heap can carry the body past the span.
        span[1] = span[1].max(self.anchor() + LEAST_SPAN);
        let opinions = self.evidence(law, span[1]).opinions;
        let [start, end] = span.map(|at| log_loss_at(&without, at));
        let alpha = (span[1] - span[0]) / (end - start).max(LEAST_RISE);
        let margin = normal_margin(VIEW_LEVEL);
        ViewEffect {
            weight: opinions.weight(),
            alpha: SIDES
                .map(|side| alpha * (side * margin * opinions.claims_variance.sqrt()).exp()),
            is_contradicted: opinions.conflict(),
            span,
            without,
        }
    }
}

fn log_loss_at(curve: &Curve, cum_hazard: f64) -> f64 {
    interpolate(&curve.cum_hazards, |at| curve.log_losses[at], cum_hazard)
}

/// The local index just past the data, changed as the view changed the slope of each curve there.
pub fn index_beyond(
    index: Interval<f64>,
    curves: [Interval<&Curve>; 2],
    end: f64,
) -> Interval<f64> {
    let [before, after] = curves.map(|band| {
        band.map(|curve| log_loss_at(curve, end + 10f64.ln()) - log_loss_at(curve, end))
    });
    let moved = index.zip(before.zip(after));
    let moved =
        moved.map(|(index, (before, after))| index * (after + LEAST_RISE) / (before + LEAST_RISE));
    Interval {
        lower: moved.lower.min(moved.estimate),
        upper: moved.upper.max(moved.estimate),
        ..moved
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// A Pareto law of index 0.5, whose rise from the anchor has an sd of 0.3 in logs.
    fn pareto() -> UncertainCurve<'static> {
        let knots = [0.0, UPPER_PART, UPPER_PART + VIEW_SPAN];
        let edge = |side: f64| 0.5 * VIEW_SPAN * (side * 0.3 * normal_margin(0.95)).exp_m1();
        UncertainCurve {
            estimate: Curve::tabulate(&knots, |at| 0.5 * at),
            errors: vec![VarianceComponent {
                cause: Cause::Size,
                moves: vec![[0.0; 2], [0.0; 2], [edge(-1.0), edge(1.0)]],
                positions: Positions::Level(1),
            }],
        }
    }

    /// The alpha, and the sd of its log, after a view with an sd of 0.4.
    fn weighed(alpha: f64) -> (f64, f64) {
        let ends = SIDES.map(|side| alpha * (side * 0.4 * normal_margin(0.95)).exp());
        let weighing = Weighing {
            view: MarketView {
                lower: ends.lower,
                upper: ends.upper,
            },
            claims: 20.0,
            body_end: 0.5,
            level: 0.95,
            maximum: f64::INFINITY,
        };
        let band = weighing
            .applied(&pareto())
            .band(0.0, f64::INFINITY)
            .unwrap();
        let rises = band.map(|curve| curve.log_losses[2] - curve.log_losses[1]);
        (
            VIEW_SPAN / rises.estimate,
            (rises.upper / rises.estimate).ln() / normal_margin(0.95),
        )
    }

    #[test]
    fn a_near_view_gives_the_normal_posterior_and_a_far_one_a_limited_pull() {
        let (alpha, sd) = weighed(3.0);
        assert_close(alpha, 2.0 * 1.5f64.powf(0.36), 1e-9);
        assert_close(sd, 0.24, 1e-9);
        let furthest = 0.36 * 0.5 * VIEW_PULL;
        assert_close(weighed(200.0).0, 2.0 * furthest.exp(), 1e-9);
    }
}
