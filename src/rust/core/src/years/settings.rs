//! Every constant of the model of years, with its reason. Trends are in logs, per year.

// The trend in size

/// The years are compared in up to so many cells of log loss, each with at least so many events.
pub const MOST_CELLS: f64 = 24.0;
pub const CELL_EVENTS: f64 = 12.0;
/// The sizes of so many of the largest losses are left out.
pub const UNRANKED: f64 = 3.0;
/// The sd of the trend that an index leaves. An actuary's guess is seldom out by more than 4%.
/// Where the sizes show the trend plainly, the second applies, and leaves it to them.
pub const SIZE_TREND_SD: f64 = 0.02;
pub const PLAIN_TREND_SD: f64 = 0.2;
/// The share of the second is the sizes' `plainness` to this power, so that only claims from near the
/// ground up get it. This and the first sd were chosen with `tools/tune-years`.
pub const PLAIN_POWER: i32 = 5;
/// The chance that the index is simply right, where the sizes cannot tell.
pub const INDEX_IS_RIGHT: f64 = 0.5;
/// The sizes tell a trend in size from one in number if their `plainness` is over this.
pub const SPLIT: f64 = 0.8;
/// The step of a numerical slope, wide enough to span the jumps of a rank statistic.
pub const SLOPE_STEP: f64 = 0.02;
/// Newton's steps towards the likeliest trend, and the longest of them.
pub const TREND_STEPS: usize = 12;
pub const LONGEST_STEP: f64 = 0.1;
/// Trends are tried at whole standard errors up to this many from the likeliest.
pub const TREND_REACH: i32 = 3;

// The number of losses

/// Only the largest losses are counted, about this many a year. Their chance variation is then
/// below a year's own noise, and more would only bring in the small claims' trend.
pub const COUNTED_A_YEAR: f64 = 100.0;
/// The sd of the log rate around the book's average: so wide that the data decide.
pub const LEVEL_SD: f64 = 2.0;

#[derive(Debug, Clone, Copy)]
pub struct Spread {
    pub sd: f64,
    pub prior: f64,
}

const fn spread(sd: f64, prior: f64) -> Spread {
    Spread { sd, prior }
}

/// Each part of the log rate is absent, slight or marked, or now and then wild: a trend in number,
/// lasting changes, and each year's own noise. The priors were set by judgement, and the wild
/// ones then lowered once, to narrow the intervals on the worlds in `bench-years.R`.
pub const SLOPES: [Spread; 3] = [spread(0.0, 0.7), spread(0.04, 0.28), spread(0.15, 0.02)];
pub const WALKS: [Spread; 4] = [
    spread(0.0, 0.5),
    spread(0.05, 0.3),
    spread(0.15, 0.18),
    spread(0.4, 0.02),
];
pub const NOISES: [Spread; 4] = [
    spread(0.0, 0.4),
    spread(0.12, 0.3),
    spread(0.35, 0.25),
    spread(0.8, 0.05),
];
/// Newton's method stops when no log rate moves by more than this, or after so many steps.
pub const RATE_TOLERANCE: f64 = 1e-4;
pub const RATE_STEPS: usize = 50;
/// The draws of next year's rate that a fit keeps, one for each of its severity's.
pub const RATE_DRAWS: usize = 100;

/// They are exact at these normal scores, and straight between.
pub const DRAWN_SCORES: [f64; 7] = [-2.6, -1.8, -0.9, 0.0, 0.9, 1.8, 2.6];
/// Some 500 scenarios are weighed. Those with less than this cannot move an interval.
pub const LEAST_WEIGHT: f64 = 1e-5;
