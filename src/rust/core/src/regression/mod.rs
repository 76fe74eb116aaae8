//! One penalised regression of the size and the heaviness of large losses.
//!
//! ```text
//! log loss = pivot + shift + exp(log stretch) × (a common log loss − pivot)
//! ```
//!
//! The shift and the log stretch are each a sum of terms: groups, the trend in size, covariates.
//! The common law here is a Burr, which only compares losses. The shape of a price's tail is
//! `fit/`'s.
//!
//! To add a term, give `fit::regress()` one more `Term`, and each risk its columns of it.

pub mod burr;
pub mod effect;
pub mod fit;
pub mod mix;
pub mod prior;
pub mod rows;
mod system;
