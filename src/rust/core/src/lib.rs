//! The numerical core of tailscore. It knows nothing of R.
//!
//! Conventions: Y₁ ≥ Y₂ ≥ … are the losses, the threshold for k is Y₍k+1₎, γ means survival
//! x^(−1/γ), α = 1/γ, and higher scores are better. A vector over k holds k at index k − 1.
//! No result depends on the number of threads.

#![forbid(unsafe_code)]

mod bins;
pub mod board;
pub mod census;
mod chebyshev;
pub mod curves;
mod drift;
pub mod hill;
pub mod index;
mod kernel;
pub mod kset;
mod maximiser;
pub mod memory;
pub mod model;
pub mod problem;
pub mod quadrature;
pub mod range;
pub mod rank;
mod recurrence;
pub mod rules;
pub mod run;
pub mod select;
pub mod simulate;
pub mod stability;
pub mod study;
pub mod tail;
mod uncertainty;

pub use problem::{Problem, Result};
