//! What the losses of one scenario pay to a layer.

use crate::annual::scenario::LossScenario;
use crate::law::piecewise::ParetoPiece;
use crate::law::Layer;
use crate::numeric::elementary::decayed;
use crate::price::frequency::log_chance_of_none;
use crate::Result;

/// A stretch of payments, over which the number of losses above falls as a power of the loss.
#[derive(Clone, Copy)]
struct PaidPiece {
    from: f64,
    to: f64,
    /// The expected number of losses that pay more than `from`.
    hits: f64,
    alpha: f64,
}

/// With H(y) the expected number of losses that pay more than y: the integrals of H, and of H times
/// the distance from the start.
#[derive(Clone, Copy, Default)]
pub struct LayerMoments {
    pub area: f64,
    pub moment: f64,
}

impl LayerMoments {
    /// With the start so much earlier. An infinite area that is not moved must not give NaN.
    pub fn moved(mut self, distance: f64) -> Self {
        if distance > 0.0 {
            self.moment += distance * self.area;
        }
        self
    }
}

pub struct Payments {
    pieces: Vec<PaidPiece>,
    layer: Layer,
    pub noise_variance: f64,
}

impl Payments {
    pub fn new(scenario: &LossScenario, layer: Layer) -> Result<Self> {
        let (curve, law) = (&scenario.curve, scenario.curve.law()?);
        let hits = |cum_hazard: f64| scenario.count.rate * (-cum_hazard).exp();
        let paid = |log_loss: f64| layer.pays(log_loss.exp());
        let below = PaidPiece {
            from: 0.0,
            to: paid(curve.log_losses[0]),
            hits: hits(curve.cum_hazards[0]),
            alpha: 0.0,
        };
        let in_layer = |piece: ParetoPiece| {
            let from = paid(piece.start);
            let skipped = ((layer.retention + from).ln() - piece.start).max(0.0);
            PaidPiece {
                from,
                to: paid(piece.end),
                hits: hits(piece.cum_hazard + piece.alpha * skipped),
                alpha: piece.alpha,
            }
        };
        let sloping = (law.pieces_above(layer.retention.ln()))
            .filter(|piece| !piece.is_heap)
            .map(in_layer);
        let pieces = [below]
            .into_iter()
            .chain(sloping.take_while(|piece| piece.from < layer.limit));
        Ok(Self {
            pieces: pieces
                .filter(|piece| piece.to > piece.from && piece.hits > 0.0)
                .collect(),
            layer,
            noise_variance: scenario.count.noise_variance,
        })
    }

    pub fn scale(&mut self, factor: f64) {
        self.pieces
            .iter_mut()
            .for_each(|piece| piece.hits *= factor);
    }

    fn hits_on(&self, piece: &PaidPiece, paid: f64) -> f64 {
        match piece.alpha > 0.0 {
            true => {
                piece.hits
                    * (-piece.alpha
                        * ((paid - piece.from) / (self.layer.retention + piece.from)).ln_1p())
                    .exp()
            }
            false => piece.hits,
        }
    }

    /// The expected number of losses that pay more than an amount.
    pub fn hits_above(&self, paid: f64) -> f64 {
        let piece = self
            .pieces
            .get(self.pieces.partition_point(|piece| piece.to <= paid));
        piece.map_or(0.0, |piece| self.hits_on(piece, paid.max(piece.from)))
    }

    /// The expected number that pay the whole limit.
    pub fn total_hits(&self) -> f64 {
        let last = self
            .pieces
            .last()
            .filter(|piece| piece.to == self.layer.limit && piece.to.is_finite());
        last.map_or(0.0, |piece| self.hits_on(piece, piece.to))
    }

    /// The payment that so many losses are expected to exceed.
    pub fn exceeded_by(&self, hits: f64) -> f64 {
        let piece = self.pieces[self
            .pieces
            .partition_point(|piece| piece.hits > hits)
            .max(1)
            - 1];
        let growth = ((piece.hits / hits).ln() / piece.alpha).exp_m1();
        (piece.from + (self.layer.retention + piece.from) * growth).min(piece.to)
    }

    fn moments_on(&self, piece: &PaidPiece, from: f64, to: f64) -> LayerMoments {
        let (hits, start, width) = (
            self.hits_on(piece, from),
            self.layer.retention + from,
            to - from,
        );
        let (alpha, growth) = (piece.alpha, width / start);
        if alpha == 0.0 || growth * (alpha + 1.0) < 1e-3 {
            // The closed form would cancel, and a series is right to 1e-10.
            let (first, second) = match alpha == 0.0 {
                true => (0.0, 0.0),
                false => (alpha * growth, alpha * (alpha + 1.0) * growth * growth),
            };
            return LayerMoments {
                area: hits * width * (1.0 - first / 2.0 + second / 6.0),
                moment: hits * width * width * (0.5 - first / 3.0 + second / 8.0),
            };
        }
        // A tabulated power that is on the edge of a finite moment is taken to be past it.
        let edge = if to.is_finite() { 0.0 } else { 1e-7 };
        let [area, weighted] =
            [1.0, 2.0].map(|power| decayed(alpha - power - edge, growth.ln_1p()));
        LayerMoments {
            area: hits * start * area,
            moment: hits
                * start
                * start
                * if weighted.is_finite() {
                    weighted - area
                } else {
                    weighted
                },
        }
    }

    pub fn moments(&self, from: f64, to: f64) -> LayerMoments {
        let mut total = LayerMoments::default();
        let first = self.pieces.partition_point(|piece| piece.to <= from);
        for piece in self.pieces[first..]
            .iter()
            .take_while(|piece| piece.from < to)
        {
            let start = piece.from.max(from);
            let part = self.moments_on(piece, start, piece.to.min(to));
            total.area += part.area;
            total.moment += part.moved(start - from).moment;
        }
        total
    }

    /// Puts the expected number of payments on the first points of a lattice, three points for each
    /// two steps. That keeps their mean and their variance, even if they are far below one step.
    pub fn spread_on(&self, points: &mut [f64], step: f64) {
        points[0] = self.hits_above(0.0);
        let end = self.pieces.last().map_or(0.0, |piece| piece.to);
        for at in (0..points.len() - 2)
            .step_by(2)
            .take_while(|&at| at as f64 * step < end)
        {
            let LayerMoments { area, moment } =
                self.moments(at as f64 * step, (at + 2) as f64 * step);
            let (area, moment) = (area / step, moment / step / step);
            points[at] += moment - 1.5 * area;
            points[at + 1] += 2.0 * (area - moment);
            points[at + 2] += moment - 0.5 * area;
        }
    }

    /// The log of the chance of none among so many expected losses.
    pub fn log_none(&self, hits: f64) -> f64 {
        log_chance_of_none(hits, self.noise_variance)
    }
}
