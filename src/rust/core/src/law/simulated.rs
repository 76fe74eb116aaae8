//! The empirical law of some simulated losses.

use crate::law::{Law, Layer};
use crate::runtime::memory::{collected, filled};
use crate::{Problem, Result};

pub struct Simulated<'a> {
    /// Those above the threshold, in falling order.
    draws: &'a [f64],
    threshold: f64,
}

impl<'a> Simulated<'a> {
    pub fn above(draws: &'a [f64], threshold: f64) -> Self {
        let draws = &draws[..draws.partition_point(|&draw| draw > threshold)];
        Self { draws, threshold }
    }

    fn exceeding(&self, loss: f64) -> usize {
        self.draws.partition_point(|&draw| draw > loss)
    }
}

impl Law for Simulated<'_> {
    fn threshold(&self) -> f64 {
        self.threshold
    }

    fn log_survival(&self, losses: &[f64]) -> Result<Vec<f64>> {
        let share = |&loss: &f64| self.exceeding(loss) as f64 / self.draws.len() as f64;
        collected(losses.iter().map(share).map(f64::ln))
    }

    fn log_density(&self, _: &[f64]) -> Result<Vec<f64>> {
        Err(Problem::Invalid("the law has a density"))
    }

    fn layer(&self, layers: &[Layer]) -> Result<Vec<f64>> {
        // Summed from the least up, so that a huge draw costs a low layer no digits.
        let mut sums = filled(self.draws.len() + 1, 0.0)?;
        for (at, draw) in self.draws.iter().enumerate().rev() {
            sums[at] = sums[at + 1] + draw;
        }
        collected(layers.iter().map(|&Layer { retention, limit }| {
            let (through, reaching) =
                (self.exceeding(retention + limit), self.exceeding(retention));
            let inside = sums[through] - sums[reaching] - (reaching - through) as f64 * retention;
            let full = if through > 0 {
                through as f64 * limit
            } else {
                0.0
            };
            (inside + full) / self.draws.len() as f64
        }))
    }

    fn strips(&self, losses: &[f64], _: &[f64]) -> Result<Vec<[f64; 2]>> {
        let (mut above, mut level) = (0, losses[0].max(*self.draws.first().unwrap_or(&0.0)));
        collected(losses.iter().map(|&loss| {
            let (mut area, mut squares) = (0.0, 0.0);
            loop {
                let next = self.draws.get(above).map_or(loss, |draw| draw.max(loss));
                let strip = above as f64 * ((level - next) / loss);
                area += strip;
                squares += strip * above as f64;
                level = next;
                if next == loss {
                    break;
                }
                above += 1;
            }
            let count = above.max(1) as f64;
            [area / count, squares / (count * count)]
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_layer_is_the_mean_payment() {
        let law = Simulated::above(&[10.0, 6.0, 3.0, 1.0], 2.0);
        let (retention, limit) = (4.0, 5.0);
        let cost = law.layer(&[Layer { retention, limit }]).unwrap()[0];
        assert_close(cost, (5.0 + 2.0 + 0.0) / 3.0, 1e-15);
        assert_close(law.quantile(&[0.5f64.ln()]).unwrap()[0], 6.0, 1e-14);
    }
}
