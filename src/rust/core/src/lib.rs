//! The numerical core of tailscore. It knows nothing of R.
//!
//! The layers are listed in the order that data moves, and each uses only those before it.
//!
//! Conventions: Y₁ ≥ Y₂ ≥ … are the losses, the threshold for k is Y₍k+1₎, γ means survival
//! x^(−1/γ), α = 1/γ, and higher scores are better. A vector over k holds k at index k − 1.
//! No result depends on the number of threads.

#![forbid(unsafe_code)]

pub mod runtime;

pub mod numeric;

pub mod losses;

pub mod heaps;

pub mod law;

pub mod score;

pub mod infer;

pub mod develop;

pub mod fit;

pub mod regression;

pub mod profile;

pub mod portfolio;

pub mod price;

pub mod annual;

pub mod study;

pub use rayon;

#[cfg(test)]
mod testing;

pub use runtime::problem::{Problem, Result};
