//! The Hill estimator at every k.

use crate::losses::counts::CHUNK;
use crate::losses::tail::Tail;
use crate::numeric::elementary::log_ratio;
use crate::runtime::memory::{collected, tabulated};
use crate::Result;
use rayon::prelude::*;

/// Running means of Zⱼ = j log(Yⱼ / Y₍j+1₎). Under a Pareto tail the Zⱼ are independent and
/// exponential with mean γ. They are never negative, so nothing cancels at any scale.
pub struct Hill<'a> {
    pub tail: Tail<'a>,
    means: Vec<f64>,
}

impl<'a> Hill<'a> {
    pub fn new(tail: &Tail<'a>) -> Result<Self> {
        let mut means = tabulated(tail.depth(), |j| j as f64 * tail.spacing(j))?;
        // A claim is not at risk below its truncation point.
        let (points, mut entered) = (tail.falling_truncation()?, 0);
        for j in 1..points.len() {
            means[j - 1] = (j - entered) as f64 * tail.spacing(j);
            while let Some(&point) = points
                .get(entered)
                .filter(|&&point| point > tail.loss(j + 1))
            {
                means[j - 1] = (means[j - 1] - log_ratio(point, tail.loss(j + 1))).max(0.0);
                entered += 1;
            }
        }
        let sums: Vec<f64> = (means.par_chunks(CHUNK).map(|chunk| chunk.iter().sum())).collect();
        let mut total = 0.0;
        let before = collected(sums.iter().map(|sum| {
            let earlier = total;
            total += sum;
            earlier
        }))?;
        let chunks = means.par_chunks_mut(CHUNK).zip(before).enumerate();
        chunks.for_each(|(index, (chunk, mut total))| {
            let mut k = (index * CHUNK) as f64;
            for mean in chunk {
                total += *mean;
                k += 1.0;
                *mean = total / k;
            }
        });
        Ok(Self { tail: *tail, means })
    }

    /// H_k, the mean of the k log ratios.
    pub fn at(&self, k: usize) -> f64 {
        self.means[k - 1]
    }

    /// The share of the k losses that are not censored.
    pub fn observed_share(&self, k: usize) -> f64 {
        self.tail.events(k) as f64 / k as f64
    }

    /// The γ with the highest log score. It is not finite if all k losses are censored.
    pub fn index(&self, k: usize) -> f64 {
        match self.tail.is_censored() {
            true => self.at(k) / self.observed_share(k),
            false => self.at(k),
        }
    }
}

/// k H_k of losses with no truncation. It takes one logarithm for each block of losses, so it is
/// much cheaper than `Hill` where few k are wanted.
pub struct LogExcess<'a> {
    losses: &'a [f64],
    /// At every `BLOCK`-th k, from 0.
    totals: Vec<f64>,
}

const BLOCK: usize = 64;

impl<'a> LogExcess<'a> {
    pub fn new(tail: &Tail<'a>) -> Result<Self> {
        let losses = tail.losses();
        let mut totals = tabulated(tail.depth() / BLOCK + 1, |_| 0.0)?;
        let blocks = totals[1..].par_iter_mut().enumerate();
        (blocks.with_min_len(CHUNK / BLOCK))
            .for_each(|(at, total)| *total = rise(losses, at * BLOCK, (at + 1) * BLOCK));
        for at in 1..totals.len() {
            totals[at] += totals[at - 1];
        }
        Ok(Self { losses, totals })
    }

    pub fn at(&self, k: usize) -> f64 {
        self.totals[k / BLOCK] + rise(self.losses, k - k % BLOCK, k)
    }
}

/// How much k H_k rises from one k to another.
fn rise(losses: &[f64], from: usize, to: usize) -> f64 {
    let (added, threshold) = (&losses[from..to], losses[to]);
    // The product less 1, which keeps its digits where the losses are close.
    let grow = |excess: f64, own: f64| excess * (1.0 + own) + own;
    let excess = (added.iter().map(|loss| (loss - threshold) / threshold)).fold(0.0, grow);
    let own = match excess.is_finite() {
        true => excess.ln_1p(),
        false => added.iter().map(|&loss| log_ratio(loss, threshold)).sum(),
    };
    own + from as f64 * log_ratio(losses[from], threshold)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;
    use std::f64::consts::LN_2;

    #[test]
    fn sums_by_blocks_are_those_of_hill() {
        for gamma in [1e-9, 0.5, 80.0] {
            let losses: Vec<f64> = (1..300).map(|i| f64::from(i).powf(-gamma)).collect();
            let tail = Tail::new(&losses).unwrap();
            let (hill, sums) = (Hill::new(&tail).unwrap(), LogExcess::new(&tail).unwrap());
            for k in 1..=tail.depth() {
                assert_close(sums.at(k) / k as f64, hill.at(k), 1e-12);
            }
        }
    }

    #[test]
    fn doubling_losses_give_multiples_of_log_two() {
        let tail = Tail::new(&[16.0, 8.0, 4.0, 2.0, 1.0]).unwrap();
        assert_close(Hill::new(&tail).unwrap().index(3), 2.0 * LN_2, 1e-15);
        let capped = tail.with_events(&[0, 1, 2, 3, 4]).unwrap();
        assert_close(Hill::new(&capped).unwrap().index(3), 3.0 * LN_2, 1e-15);
    }
}
