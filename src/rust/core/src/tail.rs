//! The largest losses, checked once.

use crate::problem::require;
use crate::Result;

/// At least two finite, positive losses in falling order.
#[derive(Clone, Copy)]
pub struct Tail<'a> {
    losses: &'a [f64],
}

impl<'a> Tail<'a> {
    pub fn new(losses: &'a [f64]) -> Result<Self> {
        let valid = losses.len() >= 2
            && losses[0].is_finite()
            && losses[losses.len() - 1] > 0.0
            && (losses.iter().zip(&losses[1..]))
                .fold(true, |falls, (high, low)| falls & (high >= low));
        require(valid, "losses are positive and in falling order")?;
        Ok(Self { losses })
    }

    /// The largest k that has a threshold.
    pub fn depth(&self) -> usize {
        self.losses.len() - 1
    }

    pub fn losses(&self) -> &'a [f64] {
        self.losses
    }

    /// The loss of a rank, counted from 1.
    pub fn loss(&self, rank: usize) -> f64 {
        self.losses[rank - 1]
    }

    /// The number of losses that exceed that of `rank`.
    pub fn larger(&self, rank: usize) -> usize {
        let loss = self.loss(rank);
        self.losses.partition_point(|&other| other > loss)
    }

    /// The last rank whose loss equals that of `rank`.
    pub fn end_of_ties(&self, rank: usize) -> usize {
        let loss = self.loss(rank);
        self.losses.partition_point(|&other| other >= loss)
    }

    /// log(Y_k / Y₍k+1₎): how far the threshold falls on reaching k.
    pub fn spacing(&self, k: usize) -> f64 {
        log_ratio(self.loss(k), self.loss(k + 1))
    }
}

/// log(high / low), accurate for close neighbours and finite for any two positive doubles.
pub fn log_ratio(high: f64, low: f64) -> f64 {
    let excess = (high - low) / low;
    if excess < 1e-4 {
        // Nearly every spacing of a large sample lands here; the next term is below 2e-17.
        excess * (1.0 - excess * (0.5 - excess * (1.0 / 3.0 - excess * 0.25)))
    } else if excess.is_finite() {
        excess.ln_1p()
    } else {
        high.ln() - low.ln()
    }
}
