//! Every constant of pooling, with its reason.

/// Groups are compared by their top third, which starts at this cumulative hazard. Lower down
/// a book has other kinds of claim, and higher up a small group has too few.
pub const UPPER_PART: f64 = 1.098_612_288_668_11;
/// No upper part is taken to be narrower than this in logs, even if it is all one heap.
pub const LEAST_EXCESS: f64 = 1e-3;

/// The usual spreads between groups, in logs: of the size of their losses, of their heaviness, and
/// of what those two leave in the number of large losses. They only centre a wide prior.
pub const USUAL_SHIFT: f64 = 0.3;
pub const USUAL_STRETCH: f64 = 0.15;
pub const USUAL_MISFIT: f64 = 0.1;
/// The prior's equally likely spreads, as multiples of the usual one.
pub const SPREADS: [f64; 10] = [0.02, 0.06, 0.15, 0.3, 0.5, 0.8, 1.2, 1.8, 3.0, 6.0];
/// One group in so many stands apart from the rest, by so many usual spreads.
pub const APART: f64 = 0.03;
pub const APART_SPREAD: f64 = 4.0;
/// Rounds in which the centre moves away from such groups.
pub const CENTRING_ROUNDS: usize = 4;
/// No two real groups have quite one law, so a very large group always gets its own.
pub const LEAST_MISFIT: f64 = 0.05;

/// The common law is scored on a group's losses from each of these cumulative hazards to the next:
/// the top third, sixth, twelfth and forty-eighth.
pub const TIERS: [f64; 5] = [UPPER_PART, 1.79, 2.48, 3.87, f64::INFINITY];
/// A group's own tail is as sure as a count of its losses above this cumulative hazard.
pub const OWN_TAIL: f64 = 2.48;
/// The correlation between the errors of a group's own fit and of the common law on its scale. They
/// share the group's losses, but rest on different ones, so it is taken to be halfway.
pub const SHARED_ERROR: f64 = 0.5;

/// The groups are balanced to the book in cells of this cumulative hazard, over which a tail is
/// close to Pareto. So many of them reach past the largest of 1e13 losses.
pub const BALANCE_STEP: f64 = 0.5;
pub const BALANCE_CELLS: u8 = 60;

/// A dated group needs so many claims to have a trend in size beyond the book's.
pub const OWN_TREND_CLAIMS: f64 = 200.0;
