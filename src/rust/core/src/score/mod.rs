//! Scoring rules, and the sums that give a score at every k.

pub mod candidate;
pub mod curves;
pub mod forecast;
mod kernel;
mod recurrence;
pub mod rule;
pub mod rules;
mod sweep;
mod truncated;
