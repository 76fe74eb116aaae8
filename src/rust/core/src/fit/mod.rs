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
mod join;
mod likelihood;
mod origin;
mod parametric;
mod prepare;
pub(crate) mod settings;
pub mod severity;
pub mod verdict;

pub use settings::KEPT_DRAWS;
