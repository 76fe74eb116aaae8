//! From scores to rankings, estimates and their errors.

mod bins;
pub mod calibration;
pub mod check;
pub mod comparison;
mod drift;
mod hill_scores;
pub mod index;
pub mod maximiser;
pub mod mean_scores;
pub mod pointwise;
pub mod range;
pub mod rank;
pub mod search;
pub mod stability;
pub mod uncertainty;
