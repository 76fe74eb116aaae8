//! From claims that are still developing to their final amounts, and the claims still to come.
//!
//! An open claim takes the next step of a past one of like age and size, until it closes (after
//! Murphy and McLennan, 2006). Its final amount's whole law is computed, with no simulation. The
//! share of claims that is listed by each age comes from the chain ladder, by final size.
//! Valuations may fall on any dates, and each group has its own.

mod arrivals;
pub mod complete;
mod credibility;
mod delay;
pub mod given;
pub mod history;
pub mod hold_back;
mod listing;
mod outcome;
pub mod payments;
mod ratios;
mod run_off;
mod settings;
mod steps;
pub mod surge;
mod unlisted;
