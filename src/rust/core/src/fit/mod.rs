//! One law for a whole book: families fitted to its largest losses, and blended.

mod band;
pub mod blend;
mod body;
mod component;
mod drift;
pub mod families;
mod likelihood;
mod parametric;
pub mod verdict;
