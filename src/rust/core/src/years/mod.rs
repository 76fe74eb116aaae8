//! From a dated book to next year: a trend in the size of losses, and a model of their number.
//!
//! A loss of year y is X(y) Z, as in the paper's section 5.2. X is the user's index times a
//! remaining trend, so each year's losses and truncation points are divided by it.

mod counts;
mod hazard;
pub mod outlook;
pub mod posterior;
mod settings;
mod sizes;
pub mod year;
