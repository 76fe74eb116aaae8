//! The knots of a piecewise Pareto law.

use crate::law::piecewise::Piecewise;
use crate::Result;
use std::iter::once;

/// The cumulative hazard of a chance too small for a double.
const FURTHEST: f64 = 1e3;

/// Neither ever falls.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Curve {
    pub cum_hazards: Vec<f64>,
    pub log_losses: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Knot {
    pub cum_hazard: f64,
    pub log_loss: f64,
}

impl Knot {
    pub fn raised(mut self, rise: f64) -> Self {
        self.log_loss += rise;
        self
    }
}

/// The log of a maximum, such that rounding does not put its amount past the maximum.
pub fn log_below(maximum: f64) -> f64 {
    match maximum.ln() {
        log if log.exp() > maximum => log - f64::EPSILON * (1.0 + log.abs()),
        log => log,
    }
}

impl Curve {
    pub fn law(&self) -> Result<Piecewise<'_>> {
        Piecewise::new(&self.cum_hazards, &self.log_losses)
    }

    pub fn knots(&self) -> impl DoubleEndedIterator<Item = Knot> + '_ {
        let knot = |(&cum_hazard, &log_loss)| Knot {
            cum_hazard,
            log_loss,
        };
        self.cum_hazards.iter().zip(&self.log_losses).map(knot)
    }

    /// The log losses of `f` at some cumulative hazards.
    pub fn tabulate(cum_hazards: &[f64], f: impl FnMut(f64) -> f64) -> Self {
        Self {
            cum_hazards: cum_hazards.to_vec(),
            log_losses: cum_hazards.iter().copied().map(f).collect(),
        }
    }

    pub fn last(&self) -> Knot {
        self.knots().next_back().expect("a curve has knots")
    }

    /// The law of the lesser of a loss and `maximum`. Its last piece is flat.
    pub fn capped(self, maximum: f64) -> Result<Self> {
        if maximum == f64::INFINITY {
            return Ok(self);
        }
        let log_loss = log_below(maximum);
        let reached = self.law()?.cum_hazard_at(log_loss - 1e-12).min(FURTHEST);
        let below = self.knots().take_while(|knot| knot.cum_hazard < reached);
        let above = self
            .cum_hazards
            .iter()
            .copied()
            .filter(|&knot| knot > reached);
        let end = reached.max(self.last().cum_hazard) + 1.0;
        let flat = once(reached).chain(above).chain([end]);
        let flat = flat.map(|cum_hazard| Knot {
            cum_hazard,
            log_loss,
        });
        Ok(below.chain(flat).collect())
    }

    /// Without the losses short of a cumulative hazard. The others keep their chances.
    pub fn starting_at(&self, cum_hazard: f64) -> Result<Self> {
        let law = self.law()?;
        let knot = |cum_hazard| Knot {
            cum_hazard,
            log_loss: law.log_loss_at(cum_hazard),
        };
        let above = self.knots().filter(|knot| knot.cum_hazard > cum_hazard);
        let past_last = (cum_hazard >= self.last().cum_hazard).then(|| knot(cum_hazard + 1.0));
        Ok(once(knot(cum_hazard))
            .chain(above)
            .chain(past_last)
            .collect())
    }

    /// Lifts each log loss to `floor`, and to those before it.
    pub fn rising_from(mut self, mut floor: f64) -> Self {
        for log_loss in &mut self.log_losses {
            floor = floor.max(*log_loss);
            *log_loss = floor;
        }
        self
    }
}

impl FromIterator<Knot> for Curve {
    fn from_iter<I: IntoIterator<Item = Knot>>(knots: I) -> Self {
        let pairs = knots.into_iter().map(|k| (k.cum_hazard, k.log_loss));
        let (cum_hazards, log_losses) = pairs.unzip();
        Self {
            cum_hazards,
            log_losses,
        }
    }
}
