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
        let size = self.cum_hazards.len().max(1);
        Ok(self.positions.chunks(size).map(curve).collect())
    }
}
