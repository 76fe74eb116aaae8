//! From a loss model to prices, per loss or per year.

pub mod experience;
pub mod frequency;
pub mod measure;
pub mod model;
pub mod severity;
