//! Every constant of the fit, with its reason. Those marked "simulated" were chosen on 104 laws
//! drawn at random from 13 kinds, and on five real books. A span is in cumulative hazard.

use crate::law::family::Family;

#[derive(Debug, Clone, Copy)]
pub struct Prior {
    pub mean: f64,
    pub sd: f64,
}

pub const fn prior(mean: f64, sd: f64) -> Prior {
    Prior { mean, sd }
}

// Cells

/// A cell holds this share of the events above it, so a few dozen cover any book.
pub const CELL_GROWTH: f64 = 0.25;
/// The lower half of a book says little about its tail.
pub const FITTED_SHARE: f64 = 0.5;
/// A small book cannot spare half, so it gives this many events, up to that share of them.
pub const SMALL_BOOK_EVENTS: f64 = 25.0;
pub const SMALL_BOOK_SHARE: f64 = 0.75;
/// The fewest events from which a scale and a shape can be had.
pub const FEWEST_EVENTS: f64 = 8.0;
/// A cell starts to count at the first of these multiples of that rank, and counts fully from the
/// second. So the lowest threshold gives way to the next over a dozen claims or more.
pub const FADE: (f64, f64) = (1.33, 0.85);
/// A cell with less than this share of the time at risk above it would have no finite hazard.
pub const LEAST_EXPOSURE: f64 = 1e-9;

// The origin. A pair of numbers is a `ramp()`: a condition fails at the first, and holds at the
// second.

/// Claims seldom have an α over 5 in the upper half of their losses, and never over 10, so the band
/// is narrow. Chosen on shifted heavy tails, and on light ones.
pub const NO_CLAIMS_INDEX: (f64, f64) = (0.2, 0.1);
/// So it is if the index starts below this, and rises by so many standard errors.
pub const NARROW_INDEX: (f64, f64) = (0.4, 0.3);
pub const RISING_INDEX: (f64, f64) = (2.0, 3.5);

// Thresholds and families

/// Every second cell from this rank down ends at a threshold. With fewer events above one, the
/// prior would decide the shape.
pub const FIRST_THRESHOLD: f64 = 15.0;
/// The sd of the log index around the Hill estimate: so wide that the data decide.
pub const LOG_INDEX_SD: f64 = 3.0;
/// Claims mostly have a tail index from 0 to 0.8.
pub const GPD_SHAPE: Prior = prior(0.3, 0.25);
/// The GPD is fitted again for bounded laws. The search starts from an unbounded one, since a
/// bounded one might end below the largest loss.
pub const BOUNDED_SHAPE: Prior = prior(-0.6, 0.3);
pub const BOUNDED_START: f64 = 0.1;
/// A lognormal's or Weibull's shape is near that of the law with the threshold's own chance.
/// Simulated. The bounds on that chance keep the centre finite.
pub const WHOLE_LAW_SD: f64 = 0.6;
pub const LOGNORMAL_CHANCES: (f64, f64) = (1e-15, 0.99);
pub const WEIBULL_LEAST_HAZARD: f64 = 0.05;

/// The taper sets in somewhere about the largest loss, whose log ratio is `reach`. Simulated.
pub fn tempered_shape(reach: f64) -> Prior {
    prior(-0.7 * reach, 1.0 + 0.3 * reach)
}

// The law that drifts

/// A shape in the cumulative hazard and in its excess over the threshold's.
#[derive(Clone, Copy)]
pub struct Trend {
    pub shape: fn(f64, f64) -> f64,
    pub coefficient: Prior,
    pub log_prior: f64,
}

const fn trend(shape: fn(f64, f64) -> f64, coefficient: Prior, log_prior: f64) -> Trend {
    Trend {
        shape,
        coefficient,
        log_prior,
    }
}

/// The log index has no trend, a lognormal's, or a second-order term with ρ = −½, −1 or −2.
/// Their priors are simulated.
pub const TRENDS: [Trend; 5] = [
    trend(|_, _| 0.0, prior(0.0, 0.0), 0.0),
    trend(|total, _| (total + 0.5).ln(), prior(-0.5, 0.3), 0.0),
    trend(|_, excess| (-excess / 2.0).exp(), prior(0.3, 0.6), 0.0),
    trend(|_, excess| (-excess).exp(), prior(0.2, 0.6), 0.0),
    trend(|_, excess| (-2.0 * excess).exp(), prior(0.0, 0.6), 0.5),
];
/// The sd of its random walk over a unit span: almost none, a lognormal's drift, and a splice's.
pub const WALK_SDS: [f64; 3] = [0.03, 0.12, 0.45];
/// The walk is straight over this span, which about halves the events, as a threshold does.
pub const WALK_STRIDE: f64 = 0.8;
/// Enough strides for 1e10 losses.
pub const MOST_STRIDES: f64 = 30.0;

// Weights

/// A lead in total score counts at half its size: it is noisy, and speaks only for the data.
pub const LEAD_SHARE: f64 = 0.5;
/// The drifting law holds every family as a near case, so a true one leads it by no more than about
/// this. A greater lead comes from wrinkles among many small claims, and says nothing of large
/// ones.
pub const MOST_LEAD: f64 = 3.0;
/// A threshold's prior weight is (events / TYPICAL_EVENTS)^EVENTS_POWER. Simulated.
pub const TYPICAL_EVENTS: f64 = 100.0;
pub const EVENTS_POWER: f64 = 0.7;
/// The drifting law holds the others as near cases, and bounded laws are rare. Simulated.
pub const DRIFT_LOG_PRIOR: f64 = 0.9;
pub const BOUNDED_LOG_PRIOR: f64 = -2.5;

/// Light families fit a finite sample too easily, so they start behind. Simulated.
pub fn log_prior(family: Family) -> f64 {
    match family {
        Family::Pareto => 0.7,
        Family::Gpd => 0.4,
        Family::Lognormal | Family::Weibull => -0.4,
        Family::Tempered => 0.0,
    }
}

/// The check of shape goes on up the tail while this many events are left, as `tail_check()` does.
pub const CHECKED_EVENTS: f64 = 8.0;

// The search for a maximum

/// The step of a numerical slope, in prior sds.
pub const SLOPE_STEP: f64 = 1e-4;
/// The search ends when the score can gain less than this, far below its noise.
pub const LEAST_GAIN: f64 = 1e-5;
/// A cell that alone sets a parameter would have an infinite penalty.
pub const MOST_LEVERAGE: f64 = 0.9;

// The curves

/// The span between a tail's knots. A Pareto piece that short is within 1% of any family.
pub const STEP: f64 = 0.2;
/// The tail is kept for this span past the data, to 160,000 times rarer, and is Pareto from there.
pub const BEYOND_DATA: f64 = 12.0;
/// The index "just past the data" is taken over so many steps: a tenfold fall in chance.
pub const INDEX_STEPS: usize = 12;
/// A rise is at least this share of the index, so that its log is finite at an end point.
pub const LEAST_RISE: f64 = 1e-6;
/// The data speak for themselves up to this share of the events, or this many: there they are
/// about as precise as a family.
pub const BODY_END_SHARE: f64 = 0.1;
pub const BODY_END_EVENTS: f64 = 30.0;
/// Over this span, a fourfold fall in chance, the tail lets go of the data's own law.
pub const HANDOVER: f64 = 1.4;
/// The body drops knots that are this close in both ways, which keeps chances to about 1%.
pub const CLOSE_CUM_HAZARD: f64 = 0.01;
pub const CLOSE_LOG_LOSS: f64 = 0.05;
/// As a candidate, a fit needs a density, and so a body with knots this far apart.
pub const SMOOTH_SPAN: f64 = 0.1;

// The band

/// The draws for each family: seven or so fall outside each edge of a 95% band.
pub const DRAWS: usize = 300;
/// A draw follows a family exactly at this many standard errors, near the band's edges.
pub const CURVED_TO: f64 = 1.7;
/// No family is exactly right, so its log index walks beyond the data with this sd. Simulated.
pub const FAMILY_WALK_SD: f64 = 0.12;
/// The walk starts this span before the data end, where they are sparse, and ends this far past.
pub const WALK_BEFORE: f64 = 1.0;
pub const WALK_AFTER: f64 = 5.0;
/// The log of a draw's greatest rise. It means an index of 100, and keeps losses finite.
pub const MOST_LOG_RISE: f64 = 3.0;
/// A family with less weight cannot move an edge.
pub const LEAST_WEIGHT: f64 = 1e-3;
/// The families' errors partly cancel in their mean, so its band is narrower than their spread,
/// by up to these shares. Surprises are mostly upward. Simulated.
pub const CANCELLED_BELOW: f64 = 0.2;
pub const CANCELLED_ABOVE: f64 = 0.05;
/// A fit keeps this many draws, at every so many knots. That is about 40 KB.
pub const KEPT_DRAWS: usize = 100;
pub const KEPT_EVERY: usize = 2;
/// No kept draw lies more standard errors out, as it might where the band has almost no width.
pub const FURTHEST_DRAW: f64 = 4.0;

// The audit

/// A fit is contradicted if its chance of some loss is off by this factor, with a p-value under
/// this. About ten ranks are independent tests, so a true law is accused under 1% of the time.
pub const AUDIT_RATIO: f64 = 1.25;
/// One rung of rounding can move a chance by this factor.
pub const AUDIT_RATIO_ROUNDED: f64 = 2.0;
pub const AUDIT_CHANCE: f64 = 0.001;
