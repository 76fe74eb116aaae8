//! Estimates of the tail index.

use crate::hill::Hill;
use crate::kset::KSet;
use crate::memory::collected;
use crate::tail::Tail;
use crate::Result;

#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub gamma: f64,
    pub se: f64,
    pub boundary: bool,
}

pub fn index(tail: &Tail, ks: &KSet) -> Result<Vec<Estimate>> {
    ks.require_within(tail.depth())?;
    let hill = Hill::new(tail)?;
    collected(ks.iter().map(|k| {
        let gamma = if hill.at(k) > 0.0 {
            hill.at(k)
        } else {
            f64::NAN
        };
        let se = if k > 1 {
            gamma / (k as f64).sqrt()
        } else {
            f64::NAN
        };
        Estimate {
            gamma,
            se,
            boundary: false,
        }
    }))
}
