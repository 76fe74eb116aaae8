//! A law that is Pareto between knots: the log loss is a broken line in the depth, which is minus
//! the log of the chance of exceeding it. The last piece goes on for ever.

use crate::law::{Law, Layer};
use crate::numeric::elementary::decayed;
use crate::runtime::memory::collected;
use crate::runtime::problem::require;
use crate::Result;

#[derive(Clone, Copy)]
pub struct Piecewise<'a> {
    /// Rising from 0.
    depths: &'a [f64],
    /// Log losses that never fall. A flat piece is a heap of equal losses.
    places: &'a [f64],
    threshold: f64,
    base: f64,
}

fn nudged(place: f64) -> f64 {
    place + 1e-14 * (10.0 + place.abs().min(1e3))
}

impl<'a> Piecewise<'a> {
    pub fn new(depths: &'a [f64], places: &'a [f64]) -> Result<Self> {
        require(
            depths.len() == places.len() && depths.len() > 1,
            "a law has its knots",
        )?;
        Ok(Self {
            depths,
            places,
            threshold: 0.0,
            base: 0.0,
        })
    }

    pub fn above(self, threshold: f64) -> Self {
        Self {
            threshold,
            base: self.depth_at(threshold.ln()),
            ..self
        }
    }

    /// The first knot of the piece that holds a point, given how many knots it has reached.
    fn piece(&self, reached: usize) -> usize {
        reached.clamp(1, self.depths.len() - 1) - 1
    }

    /// The local index on a piece.
    fn index(&self, at: usize) -> f64 {
        let rise = self.places[at + 1] - self.places[at];
        (rise / (self.depths[at + 1] - self.depths[at])).max(1e-300)
    }

    /// A loss that equals a heap is past it, however its log was rounded.
    fn piece_of(&self, place: f64) -> usize {
        let place = nudged(place);
        self.piece(self.places.partition_point(|&own| own <= place))
    }

    pub fn depth_at(&self, place: f64) -> f64 {
        let at = self.piece_of(place);
        (self.depths[at] + (place - self.places[at]) / self.index(at)).max(0.0)
    }

    pub fn place_at(&self, depth: f64) -> f64 {
        let at = self.piece(self.depths.partition_point(|&own| own <= depth));
        self.places[at] + (depth - self.depths[at]).max(0.0) * self.index(at)
    }

    fn cost(&self, &Layer { retention, limit }: &Layer) -> f64 {
        let certain = (self.places[0].exp() - retention).clamp(0.0, limit);
        let (from, to) = (retention.ln(), (retention + limit).ln());
        let last = self.depths.len() - 2;
        let part = |at: usize| {
            let (start, index) = (from.max(self.places[at]), self.index(at));
            let end = if at == last {
                to
            } else {
                to.min(self.places[at + 1])
            };
            let depth = self.depths[at] + (start - self.places[at]) / index;
            let width = decayed(1.0 / index - 1.0, (end - start).max(0.0));
            (start - depth + self.base + width.ln()).exp()
        };
        certain
            + (self.piece_of(from)..self.piece_of(to) + 1)
                .map(part)
                .sum::<f64>()
    }
}

impl Law for Piecewise<'_> {
    fn threshold(&self) -> f64 {
        self.threshold
    }

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>> {
        collected(
            losses
                .iter()
                .map(|loss| self.base - self.depth_at(loss.ln())),
        )
    }

    fn log_density(&self, losses: &[f64]) -> Result<Vec<f64>> {
        collected(losses.iter().map(|loss| match loss.ln() {
            place if nudged(place) < self.places[0] => f64::NEG_INFINITY,
            place => {
                self.base - self.depth_at(place) - self.index(self.piece_of(place)).ln() - place
            }
        }))
    }

    /// A chance above 1 is left for the losses that are not positive.
    fn quantile(&self, log_chances: &[f64]) -> Result<Vec<f64>> {
        collected(log_chances.iter().map(|chance| match self.base - chance {
            depth if depth < 0.0 => 0.0,
            depth => self.place_at(depth).exp(),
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
        let depths = [0.0, 2f64.ln(), 2f64.ln() + 2.0];
        let law = Piecewise::new(&depths, &[0.0, 0.0, 1.0]).unwrap();
        let (retention, limit) = (0.0, f64::INFINITY);
        assert_close(
            law.layer(&[Layer { retention, limit }]).unwrap()[0],
            1.5,
            1e-14,
        );
        assert_close(law.log_survival(&[1.0]).unwrap()[0].exp(), 0.5, 1e-14);
        assert_close(law.log_density(&[10.0]).unwrap()[0].exp(), 1e-3, 1e-14);
        assert_close(law.quantile(&[0.005f64.ln()]).unwrap()[0], 10.0, 1e-14);
    }
}
