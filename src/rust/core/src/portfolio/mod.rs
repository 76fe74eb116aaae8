//! One model for every fit. A plain fit is the case with one group and one year.
//!
//! ```text
//! log loss = shift + stretch × a common law, by `regression/`: groups, covariates and a trend
//! log rate = log exposure + the group's level + the book's path + the year's noise
//! ```
//!
//! `effects` estimates all but the common law, which `fit/` then fits to the losses on one scale.
//! As far as a group's claims disagree, it has a law and a path of its own.

mod amount_effect;
pub mod band;
mod coming_risks;
pub mod counts;
mod deductibles;
mod development;
mod effects;
mod exposure_mix;
pub mod fit;
mod group_law;
mod group_severity;
mod large_losses;
pub mod market_rating;
pub mod market_view;
mod misfit;
pub mod odd_years;
pub mod outlook;
mod own_heaps;
pub mod path;
mod priors;
pub mod rating;
mod reporting;
mod scaled_fit;
mod sizes;
pub mod stratum;
mod terms;
mod total_losses;
mod weighing;
pub mod year_priced;
