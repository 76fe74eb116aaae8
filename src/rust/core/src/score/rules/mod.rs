//! The scoring rules, a module each.

mod crps;
mod energy;
mod energy_pareto;
mod log;
mod power;

use crate::score::rule::Rule;
use crate::{Problem, Result};

pub fn named(name: &str, beta: f64) -> Result<Box<dyn Rule>> {
    match name {
        "log" => Ok(Box::new(log::Log)),
        "crps" => Ok(Box::new(crps::Crps)),
        "energy" if beta == 1.0 => Ok(Box::new(crps::Crps)),
        "energy" if 0.0 < beta && beta < 2.0 => Ok(Box::new(energy::Energy { beta })),
        "power" if 0.0 < beta && beta <= 1.0 => Ok(Box::new(power::Power { beta })),
        _ => Err(Problem::Invalid("the rule is known")),
    }
}
