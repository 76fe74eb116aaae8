//! Counts what kinds of value the raw losses hold.

use rayon::prelude::*;

/// Values per unit of parallel work in a pass over the raw losses.
pub(crate) const CHUNK: usize = 1 << 15;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct LossCounts {
    pub len: usize,
    pub missing: usize,
    pub positive: usize,
    pub first_infinite: Option<usize>,
}

impl LossCounts {
    pub fn of(values: &[f64]) -> Self {
        values
            .par_chunks(CHUNK)
            .map(|chunk| Self::given_positive(chunk, count(chunk, is_scorable)))
            .reduce(Self::default, Self::followed_by)
    }

    pub fn followed_by(self, next: Self) -> Self {
        Self {
            len: self.len + next.len,
            missing: self.missing + next.missing,
            positive: self.positive + next.positive,
            first_infinite: self
                .first_infinite
                .or(next.first_infinite.map(|at| self.len + at)),
        }
    }

    pub(crate) fn given_positive(values: &[f64], positive: usize) -> Self {
        let mut counts = Self {
            len: values.len(),
            positive,
            ..Self::default()
        };
        // Most chunks hold nothing else, and need no second look.
        if counts.positive < values.len() {
            counts.missing = count(values, f64::is_nan);
            counts.first_infinite = values.iter().position(|v| v.is_infinite());
        }
        counts
    }
}

pub(crate) fn is_scorable(value: f64) -> bool {
    (value > 0.0) & (value < f64::INFINITY)
}

/// A count that the compiler vectorises.
pub(crate) fn count(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    values.iter().map(|&v| usize::from(test(v))).sum()
}
