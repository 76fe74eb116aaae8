//! One law for a whole book: families fitted to its largest losses, and blended.
//!
//! Losses are in logs here. A log ratio is to the book's largest loss, so no unit matters. The
//! local index is the slope of the log loss against the cumulative hazard: γ, for a Pareto law.

pub mod audit;
mod blend;
mod cells;
mod component;
mod draws;
mod drift;
pub mod empirical;
pub mod families;
mod grid;
pub mod heaps;
mod join;
mod likelihood;
mod origin;
mod parametric;
mod prepare;
mod rounding;
pub mod scored;
pub(crate) mod settings;
pub mod severity;
pub mod ties;
pub mod verdict;
mod windows;

pub use settings::KEPT_DRAWS;
