//! The scaled log spacings Zⱼ, summed over runs of ranks that grow geometrically.
//!
//! Under a Pareto tail the sums are independent gamma variables with mean γ per observed loss,
//! so a hundred or so of them hold all that the data say about a drift in the index.

use crate::heaps::scored::is_heap;
use crate::losses::hill::Hill;
use crate::losses::tail::Tail;
use statrs::function::gamma::digamma;

const LEAST_COUNT: usize = 5;
const GROWTH: f64 = 1.12;

#[derive(Debug, Clone, Copy)]
pub struct Bin {
    /// The last rank.
    pub end: usize,
    pub middle: f64,
    /// The number of observed losses.
    pub count: f64,
    pub sum: f64,
}

impl Bin {
    /// An unbiased estimate of the log of the local index.
    pub fn level(&self) -> f64 {
        self.sum.max(f64::MIN_POSITIVE).ln() - digamma(self.count)
    }

    /// The reciprocal of the variance of `level`, to within 1%.
    pub fn weight(&self) -> f64 {
        self.count - 0.5
    }
}

/// Covers the ranks up to `last`. Equal losses are taken to be rounded: a bin holds all of them
/// or none, and ends halfway to the next value. Only a heap is cut short at `last`.
pub fn bins(tail: &Tail, hill: &Hill, last: usize) -> Vec<Bin> {
    bins_of(tail, |k| k as f64 * hill.at(k), last)
}

/// As `bins`, where `log_excess` gives k H_k.
pub fn bins_of(tail: &Tail, log_excess: impl Fn(usize) -> f64, last: usize) -> Vec<Bin> {
    let total = |k: usize| match k {
        0 => 0.0,
        _ if tail.events(tail.larger(k)) + 1 < tail.events(k) => {
            (log_excess(k) + log_excess(k - 1)) / 2.0
        }
        _ => log_excess(k),
    };
    let last = match is_heap(tail, last + 1) {
        true => last,
        false => tail.larger(last + 1),
    };
    let (mut bins, mut start, mut so_far) = (Vec::new(), 0, 0.0);
    while tail.events(start) < tail.events(last) {
        let before = tail.events(start);
        let grown = (start as f64 * GROWTH).round() as usize;
        let aim = tail.reaching(before + LEAST_COUNT).max(grown);
        let mut end = tail.end_of_ties(aim.min(last));
        if tail.events(end) + LEAST_COUNT > tail.events(last) {
            end = last;
        }
        let through = total(end);
        bins.push(Bin {
            end,
            middle: (tail.reaching(before + 1) - 1 + end) as f64 / 2.0,
            count: (tail.events(end) - before) as f64,
            sum: through - so_far,
        });
        (start, so_far) = (end, through);
    }
    bins
}

/// The largest gap between the weighted means of the values before and after any point, in
/// standard errors. Each pair is a value and its weight.
pub fn sharpest_change(values: &[(f64, f64)]) -> f64 {
    let add =
        |(sum, weight): (f64, f64), &(value, own): &(f64, f64)| (sum + value * own, weight + own);
    let all = values.iter().fold((0.0, 0.0), add);
    let (mut before, mut sharpest) = ((0.0, 0.0), 0.0_f64);
    for value in &values[..values.len().saturating_sub(1)] {
        before = add(before, value);
        let gap = before.0 / before.1 - all.0 / all.1;
        sharpest = sharpest.max(gap.abs() / (1.0 / before.1 - 1.0 / all.1).sqrt());
    }
    sharpest
}

pub fn levels(bins: &[Bin]) -> Vec<(f64, f64)> {
    bins.iter().map(|bin| (bin.level(), bin.weight())).collect()
}
