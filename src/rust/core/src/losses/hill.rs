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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;
    use std::f64::consts::LN_2;

    #[test]
    fn doubling_losses_give_multiples_of_log_two() {
        let tail = Tail::new(&[16.0, 8.0, 4.0, 2.0, 1.0]).unwrap();
        assert_close(Hill::new(&tail).unwrap().index(3), 2.0 * LN_2, 1e-15);
        let capped = tail.with_events(&[0, 1, 2, 3, 4]).unwrap();
        assert_close(Hill::new(&capped).unwrap().index(3), 3.0 * LN_2, 1e-15);
    }
}
