//! From a loss model to prices, per loss or per year.

pub mod backtest;
pub mod experience;
pub mod frequency;
pub mod later;
pub mod measure;
pub mod model;
pub mod pareto_table;
pub mod ratio_tests;
pub mod risk;
pub mod severity;
