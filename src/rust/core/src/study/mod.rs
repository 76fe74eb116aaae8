//! Simulated samples, and the paper's studies of them.

pub mod simulate;
pub mod totals;
