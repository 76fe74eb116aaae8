//! Every constant of development, with its reason. Sizes and ratios are in logs.

/// Ratios lie on a grid with this step, up to so many steps each way: a factor of 55. Sharing a
/// ratio between two points adds a variance of under 0.0007.
pub const RATIO_STEP: f64 = 0.05;
pub const RATIO_REACH: usize = 80;
/// Sizes, relative to the group's usual first amount, lie on so many nodes from the lowest up.
pub const SIZE_NODES: usize = 16;
pub const SIZE_STEP: f64 = 0.4;
pub const LOWEST_SIZE: f64 = -2.4;

/// A step's first age and its length lie on a grid with so many points a year. An age within the
/// first of these shares of a point's width is at that point, so that 30 December costs no more
/// time than the 31st.
pub const TICKS_PER_YEAR: f64 = 4.0;
pub const BETWEEN_TICKS: (f64, f64) = (0.1, 0.9);

/// A closed claim may change by this share, for fees or rounding, and has not reopened.
pub const CLOSED_DRIFT: f64 = 0.01;

/// A claim follows those of its own age and about its size. Where those are few it also follows
/// others, which count as at most so many: each row has the sd of a kernel in size, and that
/// number. The last has any size, so that the very largest claims do not follow one claim alone.
pub const LIKE_SIZE: f64 = 0.3;
pub const NEIGHBOURS: [(f64, f64); 2] = [(0.5, 6.0), (2.0, 1.0)];
/// Those others count this much less for each year of age between them.
pub const AGE_DECAY: f64 = 0.4;

/// A smooth law of delay counts as so many claims at every age. It decides the ages that no
/// valuation shows, and gives way to the chain ladder where a year has more claims than this.
pub const SMOOTH_CLAIMS: f64 = 5.0;

/// The hazard of being listed late changes by exp(slope × size), up to this size above the usual.
/// The slope has a Laplace prior with this scale: large claims may come first or last, and where
/// reserves start low it is steep, as only small claims pass the point late.
pub const LATE_SLOPE: f64 = 0.3;
pub const LATE_SIZE: f64 = 2.0;

/// An open claim enters a fit as its mean amounts over these shares of its law, from the bottom up.
/// They are finest at the top, of which a high layer is made.
pub const SLICES: [f64; 12] = [
    0.1, 0.13, 0.15, 0.15, 0.15, 0.12, 0.08, 0.055, 0.035, 0.018, 0.009, 0.003,
];
/// The listing is also completed so many times, each with its own pattern, for the error. Each is
/// fitted, so more would be slow.
pub const COMPLETIONS: usize = 8;

/// Round a given factor, the variance of the log amount is this times |log factor|: what is still
/// to come is as uncertain as it is large. A factor of 1.5 then has an sd of 0.45.
pub const VARIANCE_PER_LOG: f64 = 0.5;
/// A given pattern's logs are taken to be right to within this share, as an sd.
pub const GIVEN_ERROR: f64 = 0.25;
/// The pattern is checked on so many of the last valuations.
pub const HELD_BACK: usize = 3;

/// One valuation lists too many old claims if they are, by so many standard deviations, over this
/// factor times what the other valuations lead to; and if they lower the log of the share listed
/// by this much. Lateness may well double for a year, and a review of old claims in a long history
/// hardly moves its price.
pub const SURGE_SDS: f64 = 4.5;
pub const SURGE_FACTOR: f64 = 2.0;
pub const SURGE_EFFECT: f64 = 0.1;

/// The pattern of the layer below counts for so many claims in a layer's own. That is Bühlmann's
/// constant if terms differ about three times as much between claims as between such layers.
pub const BORROWED_CLAIMS: f64 = 10.0;
/// Yearly valuations need one round of sharing payments among years. These settle sparse ones too.
pub const PAYMENT_ROUNDS: usize = 50;
/// In the pace of payment at some age, each earlier year counts this much less than the next.
pub const PACE_MEMORY: f64 = 0.5;
