//! The values of k that a result covers.

use crate::runtime::problem::require;
use crate::Result;

/// A non-empty, rising set of positive k. A run of consecutive values takes no memory.
#[derive(Debug, Clone)]
pub struct KSet {
    first: usize,
    last: usize,
    listed: Option<Vec<usize>>,
}

impl KSet {
    pub fn span(first: usize, last: usize) -> Result<Self> {
        require(0 < first && first <= last, "k is positive and rising")?;
        Ok(Self {
            first,
            last,
            listed: None,
        })
    }

    pub fn list(values: Vec<usize>) -> Result<Self> {
        let rising = !values.is_empty() && values.windows(2).all(|pair| pair[0] < pair[1]);
        require(rising, "k is positive and rising")?;
        let span = Self::span(values[0], values[values.len() - 1])?;
        Ok(Self {
            listed: Some(values),
            ..span
        })
    }

    pub fn last(&self) -> usize {
        self.last
    }

    pub fn count(&self) -> usize {
        self.listed
            .as_ref()
            .map_or(self.last - self.first + 1, Vec::len)
    }

    pub fn get(&self, index: usize) -> usize {
        self.listed
            .as_ref()
            .map_or(self.first + index, |values| values[index])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator + '_ {
        (0..self.count()).map(|index| self.get(index))
    }

    /// The mean over the set of a function of k.
    pub fn mean(&self, f: impl Fn(usize) -> f64) -> f64 {
        self.iter().map(f).sum::<f64>() / self.count() as f64
    }

    /// (k, w_k) for every k from the last down to 1, where w_k is the weight that one loss
    /// scored at k has in a mean over the set: 1 / (k · count) for members, else 0.
    pub fn weights_downward(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let count = self.count() as f64;
        // A signed integer converts to a double in one instruction.
        let weight = move |k: usize| 1.0 / (k as i64 as f64 * count);
        let mut members = self.listed.as_deref().unwrap_or_default();
        let unbroken = self.listed.as_ref().map_or(self.first, |_| self.last + 1);
        let run = (unbroken..self.last + 1).rev().map(move |k| (k, weight(k)));
        run.chain(
            (1..unbroken)
                .rev()
                .map(move |k| match members.split_last() {
                    Some((&member, rest)) if member == k => {
                        members = rest;
                        (k, weight(k))
                    }
                    _ => (k, 0.0),
                }),
        )
    }

    pub fn require_within(&self, depth: usize) -> Result<()> {
        require(self.last <= depth, "every k has a threshold")
    }
}
