//! Counts what kinds of value the raw losses hold.

use rayon::prelude::*;

/// Values per unit of parallel work in a pass over the raw losses.
pub(crate) const CHUNK: usize = 1 << 15;

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Census {
    pub len: usize,
    pub missing: usize,
    pub positive: usize,
    pub first_infinite: Option<usize>,
}

impl Census {
    pub fn of(values: &[f64]) -> Self {
        values
            .par_chunks(CHUNK)
            .map(Self::of_chunk)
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

    fn of_chunk(values: &[f64]) -> Self {
        let mut census = Self {
            len: values.len(),
            ..Self::default()
        };
        census.positive = count(values, |v| v > 0.0 && v < f64::INFINITY);
        // Most chunks hold nothing else, and need no second look.
        if census.positive < values.len() {
            census.missing = count(values, f64::is_nan);
            census.first_infinite = values.iter().position(|v| v.is_infinite());
        }
        census
    }
}

/// A count that the compiler vectorises.
pub(crate) fn count(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    values.iter().map(|&v| usize::from(test(v))).sum()
}
