//! Every constant of a year's total, with its reason.

/// A lattice is damped by this many factors of e from end to end, and only its first half is read.
/// So what wraps round is under 1e-7 of the chance beyond, and rounding grows 3,000 times at most.
pub const DAMPING: f64 = 16.0;
/// The first lattice reaches this many times a typical year, and each next one this much further.
pub const FIRST_REACH: f64 = 4.0;
pub const NEXT_REACH: f64 = 8.0;
/// Lattices stop at this share of the chance of any payment, well above the transform's rounding;
/// or after so many, which reach 1e50 typical years.
pub const RAREST: f64 = 1e-7;
pub const MOST_LATTICES: usize = 56;
/// No amount goes past this, so that its square is still a number.
pub const FURTHEST_AMOUNT: f64 = 1e150;
/// Chances below this share are not held to the tolerance.
pub const RAREST_CHECKED: f64 = 1e-5;
/// A chance that moves by less than this share is within every tolerance.
pub const NEGLIGIBLE_GAP: f64 = 1e-5;

/// How many points a lattice has. They double until halving them moves no chance, or else no
/// amount, by more than `tolerance`. The error is then about a quarter of that.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub fewest_points: usize,
    pub most_points: usize,
    pub tolerance: f64,
}

/// A known law is worth six digits of its premiums.
pub const OF_MODEL: Accuracy = Accuracy {
    fewest_points: 1 << 12,
    most_points: 1 << 19,
    tolerance: 1e-4,
};
/// A fit's own error is a hundred times this, and it has a transform for each draw.
pub const OF_FIT: Accuracy = Accuracy {
    fewest_points: 1 << 9,
    most_points: 1 << 17,
    tolerance: 2e-3,
};
/// The number of points is chosen on every so many scenarios.
pub const PROBE_EVERY: usize = 33;
/// Scenarios are summed in chunks of so many, whatever the number of threads.
pub const CHUNK: usize = 10;

/// Draw i of the severity meets draw i times this of a counted rate. The golden ratio of 100
/// spreads the pairs evenly.
pub const PAIRING: usize = 61;
/// The most rounds in which the draws are centred at one amount. Two or three are usual.
pub const CENTRING_ROUNDS: usize = 12;
/// A draw's chance is at least this many factors of e below the estimate's, which is as good as 0.
pub const FURTHEST_BELOW: f64 = 50.0;

/// A result drops points that are this close in the log odds of their chance, and in log amount.
/// Straight lines between those left are right to about 1e-5.
pub const CLOSE: f64 = 0.01;
/// The curve of the largest payment is right to this share of its chance, which is a tenth of what
/// a report shows.
pub const OCCURRENCE_TOLERANCE: f64 = 1e-3;

/// Groups under one treaty have their curves joined at about so many knots at most, which is far
/// finer than a fit's own; and at these distances in logs from the last.
pub const MOST_KNOTS: usize = 2000;
pub const PAST_LAST_KNOT: [f64; 9] = [0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0];
/// No knot is dropped that would leave a wider gap than this in logs: one group may be alone there.
pub const WIDEST_THINNED: f64 = 0.02;
/// A mixture ends at this cumulative hazard, just short of where a double loses its chance.
pub const VANISHED: f64 = 690.0;
/// A group's scenarios take about 500 kB, so only this many groups' are held at once.
pub const GROUPS_AT_A_TIME: usize = 16;
/// The streams that put groups' draws in orders of their own start here, far past those of any
/// error in a fit. One that an error also used would line the two up.
pub const FIRST_ORDER_STREAM: u64 = 1 << 63;
/// Each run of so many simulated years has its own random stream, whatever the number of threads.
pub const YEARS_A_STREAM: usize = 256;
/// A year's noise with less variance than this is none.
pub const LEAST_NOISE: f64 = 1e-9;
