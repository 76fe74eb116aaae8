//! A fitted law between the edges of its band, and draws of whole laws around it.

use crate::law::curve::Curve;
use crate::numeric::elementary::interpolate;
use crate::numeric::interval::Interval;
use crate::Result;

pub type Band = Interval<Curve>;

/// Equally likely laws. Each is kept as its positions in the band: 0 on the estimate, and 1 and −1
/// on the edges. So whatever moves the band moves the draws with it.
#[derive(Debug, Clone, Default)]
pub struct Draws {
    /// Rising. A position is straight between these, and level outside them.
    pub cum_hazards: Vec<f64>,
    /// One draw's after another's.
    pub positions: Vec<f64>,
}

impl Draws {
    pub fn curves(&self, band: &Band) -> Result<Vec<Curve>> {
        let (laws, knots) = (band.each().try_map(Curve::law)?, &band.estimate.cum_hazards);
        // A maximum is the only thing that keeps this finite.
        let most = laws.upper.log_loss_at(1e30);
        let curve = |positions: &[f64]| {
            let log_loss = |cum_hazard| {
                let position = interpolate(&self.cum_hazards, |at| positions[at], cum_hazard);
                let edge = laws.end_towards(position);
                let centre = laws.estimate.log_loss_at(cum_hazard);
                most.min(centre + position.abs() * (edge.log_loss_at(cum_hazard) - centre))
            };
            Curve::tabulate(knots, log_loss).rising_from(f64::MIN)
        };
        // Where the edges have the estimate's amounts, as at caps, only the chances are in doubt.
        let at_amounts = |positions: &[f64]| {
            let mut least = 0.0;
            let cum_hazard = |(at, &centre): (usize, &f64)| {
                let position = interpolate(&self.cum_hazards, |at| positions[at], centre);
                least = f64::max(
                    least,
                    centre + position.abs() * (band.end_towards(position).cum_hazards[at] - centre),
                );
                least + 1e-9 * at as f64
            };
            Curve {
                cum_hazards: knots.iter().enumerate().map(cum_hazard).collect(),
                log_losses: band.estimate.log_losses.clone(),
            }
        };
        let is_at_amounts = [&band.lower, &band.upper]
            .iter()
            .all(|edge| edge.log_losses == band.estimate.log_losses);
        let draws = self.positions.chunks(self.cum_hazards.len().max(1));
        Ok(draws
            .map(|draw| {
                if is_at_amounts {
                    at_amounts(draw)
                } else {
                    curve(draw)
                }
            })
            .collect())
    }
}
