//! A fitted law between the edges of its band, and draws of whole laws around it.

use crate::law::curve::Curve;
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
        let curve = |positions: &[f64]| {
            let log_loss = |cum_hazard| {
                let position = self.position(positions, cum_hazard);
                let edge = if position > 0.0 {
                    laws.upper
                } else {
                    laws.lower
                };
                let centre = laws.estimate.log_loss_at(cum_hazard);
                centre + position.abs() * (edge.log_loss_at(cum_hazard) - centre)
            };
            Curve::tabulate(knots, log_loss).rising_from(f64::MIN)
        };
        let size = self.cum_hazards.len().max(1);
        Ok(self.positions.chunks(size).map(curve).collect())
    }

    fn position(&self, positions: &[f64], cum_hazard: f64) -> f64 {
        let points = &self.cum_hazards;
        let next = points.partition_point(|&point| point < cum_hazard);
        let next = next.clamp(1, points.len() - 1);
        let share = (cum_hazard - points[next - 1]) / (points[next] - points[next - 1]);
        positions[next - 1] + share.clamp(0.0, 1.0) * (positions[next] - positions[next - 1])
    }
}
