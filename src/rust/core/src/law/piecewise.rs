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

/// The Pareto law from one knot to the next.
#[derive(Clone, Copy)]
pub struct ParetoPiece {
    /// Log losses. The last piece's `end` is infinite.
    pub start: f64,
    pub end: f64,
    /// At the start.
    pub cum_hazard: f64,
    /// The local index and its inverse, each rounded once.
    pub index: f64,
    pub alpha: f64,
    pub is_heap: bool,
}

impl ParetoPiece {
    fn cum_hazard_at(&self, log_loss: f64) -> f64 {
        self.cum_hazard + (log_loss - self.start) / self.index
    }

    /// For the piece that holds the loss. If that is flat it is a maximum, which nothing exceeds.
    fn capped_cum_hazard_at(&self, log_loss: f64) -> f64 {
        if self.is_heap && nudged(log_loss) >= self.start {
            return 1e300;
        }
        self.cum_hazard_at(log_loss).max(0.0)
    }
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
    fn first_knot(&self, reached: usize) -> usize {
        reached.clamp(1, self.cum_hazards.len() - 1) - 1
    }

    /// A loss that equals a heap is past it, however its log was rounded.
    fn knot_below(&self, log_loss: f64) -> usize {
        let log_loss = nudged(log_loss);
        self.first_knot(self.log_losses.partition_point(|&knot| knot <= log_loss))
    }

    #[inline]
    fn piece(&self, at: usize) -> ParetoPiece {
        let (start, next) = (self.log_losses[at], self.log_losses[at + 1]);
        let rise = self.cum_hazards[at + 1] - self.cum_hazards[at];
        let is_last = at + 2 == self.log_losses.len();
        ParetoPiece {
            start,
            end: if is_last { f64::INFINITY } else { next },
            cum_hazard: self.cum_hazards[at],
            index: ((next - start) / rise).max(1e-300),
            alpha: rise / (next - start),
            is_heap: next <= start,
        }
    }

    /// The pieces that go past a log loss.
    pub fn pieces_above(&self, log_loss: f64) -> impl Iterator<Item = ParetoPiece> + '_ {
        let first = self.first_knot(self.log_losses.partition_point(|&knot| knot <= log_loss));
        (first..self.log_losses.len() - 1).map(|at| self.piece(at))
    }

    pub fn cum_hazard_at(&self, log_loss: f64) -> f64 {
        self.piece(self.knot_below(log_loss))
            .capped_cum_hazard_at(log_loss)
    }

    /// `cum_hazard_at()` with no search, for log losses that never fall.
    pub fn rising_cum_hazards(self) -> impl FnMut(f64) -> f64 + 'a {
        let (mut at, mut piece) = (0, self.piece(0));
        move |log_loss| {
            while piece.end <= nudged(log_loss) && at + 2 < self.log_losses.len() {
                at += 1;
                piece = self.piece(at);
            }
            piece.capped_cum_hazard_at(log_loss)
        }
    }

    /// −log P(X ≥ x): a loss that equals a heap is short of it.
    pub fn cum_hazard_before(&self, log_loss: f64) -> f64 {
        let lowered = log_loss - slack(log_loss);
        match self.log_losses.partition_point(|&knot| knot < lowered) {
            0 => self.cum_hazards[0],
            reached => self.piece(self.first_knot(reached)).cum_hazard_at(log_loss),
        }
    }

    pub fn log_loss_at(&self, cum_hazard: f64) -> f64 {
        let reached = self.cum_hazards.partition_point(|&knot| knot <= cum_hazard);
        let piece = self.piece(self.first_knot(reached));
        piece.start + (cum_hazard - piece.cum_hazard).max(0.0) * piece.index
    }

    fn cost(&self, layer: &Layer) -> f64 {
        let certain = layer.pays(self.log_losses[0].exp());
        let (from, to) = (layer.retention.ln(), (layer.retention + layer.limit).ln());
        let part = |piece: ParetoPiece| {
            let (start, end) = (from.max(piece.start), to.min(piece.end));
            let width = decayed(1.0 / piece.index - 1.0, (end - start).max(0.0));
            (start - piece.cum_hazard_at(start) + self.base + width.ln()).exp()
        };
        let pieces = self.knot_below(from)..self.knot_below(to) + 1;
        certain
            + pieces
                .map(|at| self.piece(at))
                .filter(|piece| !piece.is_heap)
                .map(part)
                .sum::<f64>()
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
                let index = self.piece(self.knot_below(log_loss)).index;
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
