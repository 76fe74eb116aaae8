//! Jobs from R: a group's losses, and the treaties that cover them.

use crate::from_r::{self, column, doubles, each, field, number, optional, text};
use crate::prices::{frequency, layers};
use extendr_api::prelude::*;
use tailscore_core::annual::scenario::{keep_largest, of_fit, rate_draws, reordered, LossScenario};
use tailscore_core::annual::treaty::Treaty;
use tailscore_core::law::band::{Band, Draws};
use tailscore_core::numeric::interval::Interval;
use tailscore_core::portfolio::outlook::RateDraw;
use tailscore_core::price::frequency::Frequency;
use tailscore_core::Result;

pub enum Losses {
    Known(LossScenario),
    Fitted {
        band: Box<Band>,
        draws: Draws,
        frequency: Frequency,
        chance: f64,
        /// If only the largest positive losses count, their share.
        share: Option<f64>,
    },
}

pub fn treaties(table: &Robj) -> Result<Vec<Treaty>> {
    let terms = ["aggregate_retention", "aggregate_limit", "reinstatements"];
    let [retention, limit, reinstatements] = terms.map(|name| column(table, name));
    let (retention, limit, reinstatements) = (retention?, limit?, reinstatements?);
    let rates: Vec<Vec<f64>> = each(&field(table, "reinstatement_rate")?, |own| {
        Ok(doubles(own)?.to_vec())
    })?;
    let means: Interval<Vec<f64>> = from_r::interval(table, column)?;
    let treaty = |(at, layer): (usize, _)| Treaty {
        layer,
        aggregate_retention: retention[at],
        aggregate_limit: limit[at],
        reinstatements: reinstatements[at],
        reinstatement_rates: rates[at].clone(),
        mean: means.each().map(|ends: &Vec<f64>| ends[at]),
    };
    Ok(layers(table)?.into_iter().enumerate().map(treaty).collect())
}

pub fn losses(job: &Robj) -> Result<Losses> {
    if text(job, "type")? == "known" {
        let count = RateDraw {
            rate: number(job, "rate")?,
            noise_variance: number(job, "noise_variance")?,
        };
        let curve = from_r::curve(job, "curve")?;
        return Ok(Losses::Known(LossScenario { curve, count }));
    }
    let draws = |draws: Robj| {
        Ok(Draws {
            cum_hazards: column(&draws, "cum_hazards")?,
            positions: column(&draws, "positions")?,
        })
    };
    Ok(Losses::Fitted {
        band: Box::new(from_r::interval(&field(job, "severity")?, from_r::curve)?),
        draws: optional(job, "draws").map_or(Ok(Draws::default()), draws)?,
        frequency: frequency(field(job, "frequency")?)?,
        chance: number(job, "log_chance")?.exp(),
        share: number(job, "share").ok(),
    })
}

/// How the groups of a fit depend on each other.
pub struct Dependence {
    is_pooled: bool,
    pub is_combined: bool,
    pub shared_noise: f64,
}

impl Dependence {
    pub fn new(list: &Robj) -> Result<Self> {
        let flag = |name| field(list, name)?.as_bool().ok_or(from_r::MISMATCH);
        Ok(Self {
            is_pooled: flag("is_pooled")?,
            is_combined: flag("is_combined")?,
            shared_noise: number(list, "shared_noise")?,
        })
    }

    /// Whether a simulated year takes one scenario for all groups. A combined treaty's figures come
    /// from the scenarios as they were joined, so its years do too.
    pub fn shares_state(&self) -> bool {
        self.is_pooled || self.is_combined
    }
}

impl Losses {
    /// Those of the group at a position. Only pooled groups share their states.
    pub fn scenarios(&self, group: usize, dependence: &Dependence) -> Result<Vec<LossScenario>> {
        let (band, draws, mut frequency, chance, share) = match self {
            Self::Known(scenario) => return Ok(vec![scenario.clone()]),
            Self::Fitted {
                band,
                draws,
                frequency,
                chance,
                share,
            } => (band, draws, frequency.clone(), *chance, *share),
        };
        // A counted rate's error is a group's own, even if it is pooled.
        if group > 0 && dependence.is_pooled && frequency.draws.is_empty() {
            frequency.draws = reordered(&rate_draws(&frequency), group);
        }
        let mut scenarios = of_fit(band, draws, &frequency, chance)?;
        keep_largest(&mut scenarios, share.unwrap_or(1.0))?;
        Ok(match group > 0 && !dependence.is_pooled {
            true => reordered(&scenarios, group),
            false => scenarios,
        })
    }
}
