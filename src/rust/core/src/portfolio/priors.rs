//! Every prior of the model, with its reason; `?"tailscore-fit"` has the same table. All are in
//! logs.

/// A standard deviation that a part of the model may have, and its prior chance.
#[derive(Debug, Clone, Copy)]
pub struct Choice {
    pub sd: f64,
    pub chance: f64,
}

const fn choice(sd: f64, chance: f64) -> Choice {
    Choice { sd, chance }
}

// Time

/// The scales of the yearly trends in size and in number, beyond the index and the exposure. An
/// actuary's guess is seldom out by more than 4%. Both priors fall as exp(−|trend| / scale): large
/// trends are followed, and a change in the index is never more than undone.
pub const SIZE_TREND: f64 = 0.015;
pub const COUNT_TREND: f64 = 0.02;
/// The scale of the trend in size for claims from the ground up, which show it well.
pub const GROUND_UP_TREND: f64 = 0.1;
/// The usual sd of a year's own size, around that trend.
pub const USUAL_YEAR: f64 = 0.02;
/// The sd of a trend that is left to the data.
pub const FREE_TREND: f64 = 0.3;
/// Lasting changes in the rate, and each year's own noise: absent, slight, marked or wild.
pub const WALKS: [Choice; 4] = [
    choice(0.0, 0.5),
    choice(0.05, 0.3),
    choice(0.15, 0.18),
    choice(0.4, 0.02),
];
pub const NOISES: [Choice; 4] = [
    choice(0.0, 0.4),
    choice(0.12, 0.3),
    choice(0.35, 0.25),
    choice(0.8, 0.05),
];
/// The sd of a log rate around its average: so wide that the data decide.
pub const LEVEL_SD: f64 = 2.0;
/// Only a group's largest losses are counted, about this many a year. Their chance variation is
/// then below a year's own noise, and more would only bring in the small claims' trend.
pub const COUNTED_A_YEAR: f64 = 100.0;

// Large losses

/// From the ground up, they are this share of a group's claims; or so many, up to half of them.
/// Over several years they are the second share, as a trend needs more.
pub const LARGE_SHARES: [f64; 2] = [0.2, 0.3];
pub const FEWEST_LARGE: f64 = 10.0;
/// A listing is all large losses, unless its lower half has so many times the local index of its
/// upper. A lognormal law has the first above its median, and the second above its 2% point.
pub const HAS_BODY: (f64, f64) = (1.6, 3.0);

// Covariates. Each is a usual sd: of the shift, and of the log stretch.

/// Between a factor's levels, or for one sd of a number.
pub const USUAL_EFFECT: [f64; 2] = [0.15, 0.07];
/// Of a number's bend.
pub const USUAL_BEND: f64 = 0.07;
/// The mix of risks starts to count as moving, and counts fully, at so many standard errors.
pub const CLEAR_DRIFT: (f64, f64) = (2.0, 4.0);

// Caps. Their column is the log of the cap over `CAP_UNIT`.

pub const CAP_UNIT: f64 = 2.0;
/// A loss at this share of its cap may be a total one; R has the same number.
pub const NEAR_CAP: f64 = 0.95;
/// A loss grows with a power of its cap, which has this mean and sd: it is seldom near 0 or 1.
pub const CAP_POWER: (f64, f64) = (0.5, 0.15);
/// The sds of the effects on the log rate for each unit of exposure: of any column, and of a bend.
/// Exposure may be a count, a premium or a sum insured, so these are wide.
pub const RATE_EFFECT: (f64, f64) = (1.0, 0.5);
/// A band's losses start to be listed, and are in full, where its log cap is so far above the
/// point.
pub const CAP_AT_POINT: (f64, f64) = (-0.1, 0.1);
/// No claim stands for more than one over this many losses of its own kind of risk.
pub const LEAST_LISTED: f64 = 0.1;
/// An error counts up to this much in a log count. In a weighing, a variance downwards counts up to
/// this many times that upwards.
pub const MOST_FALL: f64 = 30.0;
pub const MOST_SKEW: f64 = 4.0;

// Groups

/// A group's top third starts at this cumulative hazard. Lower down it has other kinds of claim.
pub const UPPER_PART: f64 = 1.1;
/// The usual sds between groups: of the size of their losses, of their heaviness, and of what those
/// two leave in the number of large losses.
pub const USUAL_SHIFT: f64 = 0.3;
pub const USUAL_STRETCH: f64 = 0.15;
pub const USUAL_MISFIT: f64 = 0.1;
/// What the crossing of several columns adds to their own effects is usually this share of those.
pub const CROSSING: f64 = 0.3;
/// No two real groups have quite one law, so a very large group always gets its own.
pub const LEAST_MISFIT: f64 = 0.05;
/// A group's own fit starts to count with this many losses, and can count fully with that many.
pub const OWN_FIT_EVENTS: (f64, f64) = (15.0, 40.0);
/// How a group's rate may leave the book's path: the sds of a trend, a walk and noise, and the
/// chance of each kind. The chances weigh as much as `DEPARTURE_GROUPS` of the book's own groups.
pub const DEPARTURES: [([f64; 3], f64); 5] = [
    ([0.0, 0.0, 0.0], 0.78),
    ([0.06, 0.0, 0.0], 0.08),
    ([0.0, 0.12, 0.0], 0.04),
    ([0.0, 0.0, 0.25], 0.08),
    ([0.15, 0.3, 0.5], 0.02),
];
pub const DEPARTURE_GROUPS: f64 = 4.0;

// A market view

/// A view is of the mean alpha from `UPPER_PART` over a hundredfold fall in chance. In a long
/// listing that starts at the loss of this rank, since a market's alpha is that of large losses.
pub const VIEW_SPAN: f64 = 2.0 * std::f64::consts::LN_10;
pub const VIEW_TOP: f64 = 333.0;
/// The mean and the sd of the drift in the log index, for each unit of cumulative hazard. Most
/// tails lie between a Pareto's 0 and a lognormal's −0.12.
pub const VIEW_DRIFT: (f64, f64) = (-0.05, 0.12);
/// A view pulls no harder once it is this many standard errors from the claims, which chance gives
/// to one right view in nine. `tools/tune` shows what other values do.
pub const VIEW_PULL: f64 = 1.6;
/// Real alphas lie within a tenfold range, as the fit knows already. So a view fades between these
/// ratios of its ends.
pub const VIEW_WIDTHS: (f64, f64) = (10.0, 20.0);
