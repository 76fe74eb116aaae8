//! The largest losses, checked once.

use crate::numeric::elementary::log_ratio;
use crate::runtime::memory::collected;
use crate::runtime::problem::require;
use crate::Result;

/// At least two finite, positive losses in falling order.
#[derive(Clone, Copy)]
pub struct Tail<'a> {
    losses: &'a [f64],
    /// At each rank, the number of observed losses so far. Empty if none is censored.
    events: &'a [usize],
    /// For each loss, the amount that it had to reach to be in the data. Empty if there is none.
    truncation: &'a [f64],
}

/// The running count that `Tail::with_events` takes.
pub fn count_events(censored: impl ExactSizeIterator<Item = bool>) -> Result<Vec<usize>> {
    let mut events = 0;
    collected(censored.map(|censored| {
        events += usize::from(!censored);
        events
    }))
}

impl<'a> Tail<'a> {
    pub fn new(losses: &'a [f64]) -> Result<Self> {
        let valid = losses.len() >= 2
            && losses[0].is_finite()
            && losses[losses.len() - 1] > 0.0
            && (losses.iter().zip(&losses[1..]))
                .fold(true, |falls, (high, low)| falls & (high >= low));
        require(valid, "losses are positive and in falling order")?;
        Ok(Self {
            losses,
            events: &[],
            truncation: &[],
        })
    }

    /// Marks some losses as lower bounds. Of equal losses, the censored ones come first.
    pub fn with_events(self, events: &'a [usize]) -> Result<Self> {
        let matched = events.is_empty() || events.len() == self.losses.len();
        require(matched, "each loss is censored or not")?;
        Ok(Self { events, ..self })
    }

    pub fn with_truncation(self, truncation: &'a [f64]) -> Result<Self> {
        let matched = truncation.is_empty() || truncation.len() == self.losses.len();
        require(matched, "each loss has a truncation point")?;
        Ok(Self { truncation, ..self })
    }

    pub fn truncation(&self) -> &'a [f64] {
        self.truncation
    }

    pub fn is_truncated(&self) -> bool {
        !self.truncation.is_empty()
    }

    pub fn falling_truncation(&self) -> Result<Vec<f64>> {
        let mut points = collected(self.truncation.iter().copied())?;
        points.sort_unstable_by(|a, b| b.total_cmp(a));
        Ok(points)
    }

    pub fn is_censored(&self) -> bool {
        !self.events.is_empty()
    }

    /// Whether no loss is censored or truncated.
    pub fn is_complete(&self) -> bool {
        !self.is_censored() && !self.is_truncated()
    }

    pub fn require_complete(&self) -> Result<()> {
        let precondition = "the rule allows for censoring and truncation";
        require(self.is_complete(), precondition)
    }

    /// The number of observed losses among the k largest.
    pub fn events(&self, k: usize) -> usize {
        self.events.get(k.wrapping_sub(1)).copied().unwrap_or(k)
    }

    pub fn is_observed(&self, rank: usize) -> bool {
        self.events(rank) > self.events(rank - 1)
    }

    /// `value`, or 0 if the loss at that rank is censored.
    pub fn if_observed(&self, rank: usize, value: f64) -> f64 {
        match self.is_observed(rank) {
            true => value,
            false => 0.0,
        }
    }

    /// The least k with `count` observed losses. It is past the depth if there are fewer.
    pub fn reaching(&self, count: usize) -> usize {
        match self.is_censored() {
            true => self.events.partition_point(|&events| events < count) + 1,
            false => count,
        }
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
