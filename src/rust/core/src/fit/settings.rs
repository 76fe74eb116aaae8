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
/// Between these numbers of claims a listing becomes too short to spare any. It then gives as many
/// events as one of the first size does, or all, from its reporting point up.
pub const SHORT_LISTING: (f64, f64) = (20.0, 17.0);
/// A cell with less than this share of the time at risk above it would have no finite hazard.
pub const LEAST_EXPOSURE: f64 = 1e-9;

// Heaps. A pair of numbers is a `ramp()`: a condition fails at the first, and holds at the second.

/// Amounts this close in logs are one, so that a fee or an exchange rate cannot undo a tie. A run of
/// them is cut at the second width. Both shrink where losses spread over less than the third.
pub const TIE_GAP: f64 = 0.0012;
pub const TIE_WIDTH: f64 = 0.005;
pub const TIE_SPREAD: f64 = 0.25;
/// A heap holds this many more claims than a smooth law would, and this share of the claims above
/// it. A smaller one hides in the noise of its cell.
pub const HEAP_EVENTS: f64 = 5.0;
pub const HEAP_SHARE: f64 = 0.08;
/// It is this many times as dense as each side. No smooth law is, over so short a span.
pub const HEAP_RATIO: (f64, f64) = (1.7, 2.3);
/// The upper half of its window holds this share of it, about half of an even share.
pub const HEAP_UPPER_HALF: (f64, f64) = (0.2, 0.3);
/// Its deviance against each side: about 4 standard errors, for some hundred windows tried.
pub const HEAP_DEVIANCE: (f64, f64) = (12.0, 26.0);
/// Its greatest width in logs, which is ten years of an index at 7%; and its greatest span under a
/// smooth law, past which it is the law's own peak. With no losses above it, it must be sharp.
pub const HEAP_WIDTH: f64 = 0.8;
pub const HEAP_SPAN: f64 = 1.2;
pub const HEAP_AT_END: f64 = 0.13;
/// Each of those bounds is fully met this factor inside it.
pub const HEAP_MARGIN: f64 = 1.5;
/// A side is as wide as its window, and holds this many events and this share of the window's, if
/// it can. With fewer than the last it gives no hazard.
pub const HEAP_SIDE_EVENTS: f64 = 20.0;
pub const HEAP_SIDE_SHARE: f64 = 0.25;
pub const HEAP_LEAST_SIDE: f64 = 3.0;
/// Its edges take in whatever is this many times as dense, such as the same amount in other years.
pub const HEAP_EDGE_RATIO: f64 = 6.0;
/// Its claims leave the risk sets in so many parts.
pub const HEAP_PARTS: usize = 8;
/// Heaps within this factor are one: a small index would run them together.
pub const HEAP_NEIGHBOURS: f64 = 1.05;
/// The prior odds that a heap is an unflagged limit. Users mostly flag those.
pub const LIMIT_ODDS: f64 = 0.25;
/// A blurred heap that would leave fewer events than a fit needs is the book itself.
pub const HEAP_LEAVES: (f64, f64) = (12.0, 24.0);
/// Bounds the work on a book that is all heaps.
pub const MOST_HEAPS: usize = 30;

/// Among a ranking's or an index's losses, heaps are looked for in so many, and among no fewer
/// than the next. They mislead if they move the log index by this much, or hold this share.
pub const SCORED_ROWS: usize = 1000;
pub const SCORED_LEAST: usize = 40;
pub const SCORED_SHIFT: f64 = 0.15;
pub const SCORED_SHARE: f64 = 0.2;
/// A false heap barely moves a fit, but a false warning misleads, so it takes 5.5 standard errors.
pub const SCORED_DEVIANCE: f64 = 30.0;
/// No search is made where every run of spacings, from the fewest that a heap has, is under about
/// a third of that deviance. The margin is wide, as the search sets a run against its sides alone.
pub const EVEN_RUN: usize = HEAP_EVENTS as usize - 1;
pub const EVEN_DEVIANCE: f64 = SCORED_DEVIANCE / 3.0;

// Rounding

/// Rounding leaves this many heaps or more in a row, each within this factor of the next: the
/// coarsest steps that people use are 1, 2, 5 and 10.
pub const LADDER_RUNGS: usize = 4;
pub const LADDER_STEP: f64 = 2.6;
/// They add claims if their hazard is this many times that above them, by 3 standard errors.
pub const LADDER_RATIO: f64 = 1.5;
pub const LADDER_DEVIANCE: f64 = 9.0;
/// A rung is spread over at most this many amounts, far more than the cells that it will fill.
pub const SPREAD_PIECES: f64 = 200.0;

// The origin

/// No kind of claim has so small an index over half of its losses, so the band is narrow.
pub const NO_CLAIMS_INDEX: (f64, f64) = (0.05, 0.035);
/// So it is if the index starts below this, and rises by so many standard errors.
pub const NARROW_INDEX: (f64, f64) = (0.25, 0.15);
pub const RISING_INDEX: (f64, f64) = (2.8, 3.8);
/// The local index that the lowest cells then get: the middle of what the priors were made for.
pub const USUAL_INDEX: f64 = 0.6;

// Thresholds and families

/// Each threshold keeps at most this share of the last one's events: a half, in whole cells.
pub const THRESHOLD_RATIO: f64 = 0.56;
/// With fewer events above a threshold, the prior decides the shape.
pub const THRESHOLD_EVENTS: f64 = 20.0;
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
pub const WALK_SDS: [f64; 3] = [0.03, 0.12, 0.3];
/// The walk is straight over this span, which about halves the events, as a threshold does.
pub const WALK_STRIDE: f64 = 0.8;
/// Enough strides for 1e10 losses.
pub const MOST_STRIDES: f64 = 30.0;

// Weights

/// A lead in total score counts at half its size: it is noisy, and speaks only for the data.
pub const LEAD_SHARE: f64 = 0.5;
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
/// A step must bring this share of the gain that it promises (Armijo's rule).
pub const STEP_YIELD: f64 = 0.1;
/// A fit takes about five steps. These bounds only keep a hopeless one short.
pub const MOST_STEPS: usize = 60;
pub const MOST_HALVINGS: i32 = 25;
/// A search that could still gain this much after those steps is a standard error short.
pub const STALLED_GAIN: f64 = 1.0;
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
