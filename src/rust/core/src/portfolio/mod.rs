//! One model for every fit. A plain fit is the case with one group and one year.
//!
//! ```text
//! log loss = the group's shift + its stretch × a common law + trend × time
//! log rate = log exposure + the group's level + the book's path + the year's noise
//! ```
//!
//! `effects` estimates all but the common law, which `fit/` then fits to the losses on one scale.
//! As far as a group's claims disagree, it has a law and a path of its own.

mod amount_effect;
pub mod band;
pub mod counts;
mod credibility;
mod development;
mod effects;
pub mod fit;
mod group_law;
mod group_severity;
pub mod market_view;
mod misfit;
pub mod odd_years;
pub mod outlook;
pub mod path;
mod priors;
mod reporting;
mod scaled_fit;
pub mod scaling;
mod size_trend;
mod steadied;
pub mod stratum;
mod working_law;
