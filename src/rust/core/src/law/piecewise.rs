//! A law that is Pareto between knots: the log loss is a broken line in the cumulative hazard,
//! which is minus the log of the chance of exceeding it. The last piece goes on for ever.

use crate::law::{Law, Layer};
use crate::numeric::elementary::decayed;
use crate::runtime::memory::collected;
use crate::runtime::problem::require;
use crate::Result;

#[derive(Clone, Copy)]
pub struct Piecewise<'a> {
    /// Rising from 0.
    cum_hazards: &'a [f64],
    /// Log losses that never fall. A flat piece is a heap of equal losses.
    log_losses: &'a [f64],
    threshold: f64,
    base: f64,
}

/// More than rounding moves the log of a loss.
fn slack(log_loss: f64) -> f64 {
    1e-14 * (10.0 + log_loss.abs().min(1e3))
}

fn nudged(log_loss: f64) -> f64 {
    log_loss + slack(log_loss)
}

impl<'a> Piecewise<'a> {
    pub fn new(cum_hazards: &'a [f64], log_losses: &'a [f64]) -> Result<Self> {
        let has_knots = cum_hazards.len() == log_losses.len() && cum_hazards.len() > 1;
        require(has_knots, "a law has its knots")?;
        Ok(Self {
            cum_hazards,
            log_losses,
            threshold: 0.0,
            base: 0.0,
        })
    }

    pub fn above(self, threshold: f64) -> Self {
        Self {
            threshold,
            base: self.cum_hazard_at(threshold.ln()),
            ..self
        }
    }

    /// The first knot of the piece that holds a point, given how many knots it has reached.
    fn piece(&self, reached: usize) -> usize {
        reached.clamp(1, self.cum_hazards.len() - 1) - 1
    }

    /// The local index on a piece.
    fn index(&self, at: usize) -> f64 {
        let rise = self.log_losses[at + 1] - self.log_losses[at];
        (rise / (self.cum_hazards[at + 1] - self.cum_hazards[at])).max(1e-300)
    }

    /// A loss that equals a heap is past it, however its log was rounded.
    fn piece_of(&self, log_loss: f64) -> usize {
        let log_loss = nudged(log_loss);
        self.piece(self.log_losses.partition_point(|&knot| knot <= log_loss))
    }

    pub fn cum_hazard_at(&self, log_loss: f64) -> f64 {
        let at = self.piece_of(log_loss);
        // A flat last piece is a maximum, which nothing exceeds.
        if self.log_losses[at] == self.log_losses[at + 1] && nudged(log_loss) >= self.log_losses[at]
        {
            return 1e300;
        }
        (self.cum_hazards[at] + (log_loss - self.log_losses[at]) / self.index(at)).max(0.0)
    }

    /// −log P(X ≥ x): a loss that equals a heap is short of it.
    pub fn cum_hazard_before(&self, log_loss: f64) -> f64 {
        let lowered = log_loss - slack(log_loss);
        match self.log_losses.partition_point(|&knot| knot < lowered) {
            0 => self.cum_hazards[0],
            reached => {
                let at = self.piece(reached);
                self.cum_hazards[at] + (log_loss - self.log_losses[at]) / self.index(at)
            }
        }
    }

    pub fn log_loss_at(&self, cum_hazard: f64) -> f64 {
        let at = self.piece(self.cum_hazards.partition_point(|&knot| knot <= cum_hazard));
        self.log_losses[at] + (cum_hazard - self.cum_hazards[at]).max(0.0) * self.index(at)
    }

    fn cost(&self, &Layer { retention, limit }: &Layer) -> f64 {
        let certain = (self.log_losses[0].exp() - retention).clamp(0.0, limit);
        let (from, to) = (retention.ln(), (retention + limit).ln());
        let last = self.cum_hazards.len() - 2;
        let part = |at: usize| {
            let (start, index) = (from.max(self.log_losses[at]), self.index(at));
            let next = self.log_losses[at + 1];
            let end = if at == last { to } else { to.min(next) };
            let cum_hazard = self.cum_hazards[at] + (start - self.log_losses[at]) / index;
            let width = decayed(1.0 / index - 1.0, (end - start).max(0.0));
            (start - cum_hazard + self.base + width.ln()).exp()
        };
        let pieces = self.piece_of(from)..self.piece_of(to) + 1;
        certain + pieces.map(part).sum::<f64>()
    }
}

impl Law for Piecewise<'_> {
    fn threshold(&self) -> f64 {
        self.threshold
    }

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>> {
        let level = |loss: &f64| self.base - self.cum_hazard_at(loss.ln());
        collected(losses.iter().map(level))
    }

    fn log_density(&self, losses: &[f64]) -> Result<Vec<f64>> {
        collected(losses.iter().map(|loss| match loss.ln() {
            log_loss if nudged(log_loss) < self.log_losses[0] => f64::NEG_INFINITY,
            log_loss => {
                let index = self.index(self.piece_of(log_loss));
                self.base - self.cum_hazard_at(log_loss) - index.ln() - log_loss
            }
        }))
    }

    /// A chance above 1 is left for the losses that are not positive.
    fn quantile(&self, log_chances: &[f64]) -> Result<Vec<f64>> {
        collected(log_chances.iter().map(|chance| match self.base - chance {
            cum_hazard if cum_hazard < 0.0 => 0.0,
            cum_hazard => self.log_loss_at(cum_hazard).exp(),
        }))
    }

    fn layer(&self, layers: &[Layer]) -> Result<Vec<f64>> {
        collected(layers.iter().map(|layer| self.cost(layer)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// Half of the losses equal 1, and the rest are Pareto with index 1/2.
    #[test]
    fn a_heap_and_a_pareto_tail_give_their_closed_forms() {
        let cum_hazards = [0.0, 2f64.ln(), 2f64.ln() + 2.0];
        let law = Piecewise::new(&cum_hazards, &[0.0, 0.0, 1.0]).unwrap();
        let (retention, limit) = (0.0, f64::INFINITY);
        assert_close(
            law.layer(&[Layer { retention, limit }]).unwrap()[0],
            1.5,
            1e-14,
        );
        assert_close(law.log_survival(&[1.0]).unwrap()[0].exp(), 0.5, 1e-14);
        assert_eq!(law.cum_hazard_before(1e-16), 0.0);
        assert_close(law.cum_hazard_before(2.0), 2f64.ln() + 4.0, 1e-14);
        assert_close(law.log_density(&[10.0]).unwrap()[0].exp(), 1e-3, 1e-14);
        assert_close(law.quantile(&[0.005f64.ln()]).unwrap()[0], 10.0, 1e-14);
    }
}
