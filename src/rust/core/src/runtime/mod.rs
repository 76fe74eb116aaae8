//! Problems, allocation that can fail, threads and interrupts.

pub mod memory;
pub mod problem;
pub mod run;
