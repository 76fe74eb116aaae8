//! Two tests of a law at one threshold: the count of losses above it, and their shape.

use crate::losses::product_limit::SampleSummary;
use crate::losses::tail::Tail;
use crate::numeric::roots::bisect;
use crate::numeric::tails::{beta_tails, gamma_tails};
use crate::Result;

/// What the losses say at a threshold.
pub struct Observed {
    pub threshold: f64,
    /// The number of losses above it.
    pub above: usize,
    /// The number of losses that could have been seen above it.
    pub exposed: f64,
    /// Whether the threshold is itself a loss, which makes the count's law continuous.
    is_loss: bool,
    events: f64,
    /// Half an event if the exposure ends with no event, as in a mid-p value.
    open_end: f64,
    /// The worth of one loss, where censored ones add to what is known of the chance.
    worth: f64,
    /// By how many losses rounding may have raised the count, and lowered it.
    slack: [f64; 2],
}

/// What a law says there.
#[derive(Clone, Copy)]
pub struct Predicted {
    /// The chance that a positive loss exceeds the threshold; NaN if the law gives only a shape.
    pub chance: f64,
    /// The cumulative hazard from the threshold to each loss above it, summed.
    pub hazard: f64,
}

impl Observed {
    pub fn at(tail: &Tail, totals: &SampleSummary, threshold: f64, is_loss: bool) -> Result<Self> {
        let above = tail.losses().partition_point(|&loss| loss > threshold);
        let rank = above.max(1);
        let chance = totals.positive_exceedance(tail, rank)?;
        let worth = -chance.log.exp_m1() / (chance.se * chance.se * rank as f64);
        // Past a largest loss that is censored, nothing could have been seen.
        let blind = (above == 0 && !tail.is_observed(1)) || chance.log.is_infinite();
        Ok(Self {
            threshold,
            above,
            exposed: if blind {
                f64::NAN
            } else {
                rank as f64 / chance.log.exp()
            },
            is_loss,
            events: tail.events(above) as f64,
            open_end: if tail.is_observed(1) { 0.0 } else { 0.5 },
            worth: if worth.is_normal() { worth } else { 1.0 },
            slack: rounding_slack(tail, above),
        })
    }

    /// The chances of so many losses or more, and of so few or fewer.
    fn count_tails(&self, chance: f64) -> [f64; 2] {
        let (count, total) = (self.above as f64, self.exposed * self.worth);
        let tails = |count: f64, extra: f64| {
            let count = count * self.worth + extra;
            beta_tails(count, total + 1.0 - count, chance)
        };
        let many = tails(count - self.slack[0], f64::from(u8::from(self.is_loss)));
        [many[0], tails(count + self.slack[1], 1.0)[1]]
    }

    /// The chances of so little hazard or less, and of so much or more.
    fn shape_tails(&self, hazard: f64) -> [f64; 2] {
        let events = self.events + self.open_end;
        if self.slack == [0.0; 2] {
            return gamma_tails(events, hazard);
        }
        [
            gamma_tails(events - self.slack[0], hazard)[0],
            gamma_tails(events + self.slack[1], hazard)[1],
        ]
    }

    /// Two-sided p-values for the count and the shape. NaN means untested.
    pub fn test(&self, predicted: Predicted) -> [f64; 2] {
        let two_sided = |[low, high]: [f64; 2]| match (low + high).is_nan() {
            true => f64::NAN,
            false => (2.0 * low.min(high)).min(1.0),
        };
        let shape = match self.above {
            0 => f64::NAN,
            _ => two_sided(self.shape_tails(predicted.hazard)),
        };
        [two_sided(self.count_tails(predicted.chance)), shape]
    }

    pub fn events(&self) -> f64 {
        self.events
    }

    /// The chances, and then the hazards, that the tests would not reject at `level`.
    pub fn intervals(&self, level: f64) -> [[f64; 2]; 2] {
        let ends = |tails: &dyn Fn(f64) -> [f64; 2], most: f64| {
            let outside = (1.0 - level) / 2.0;
            let root = |is_below: &dyn Fn([f64; 2]) -> bool| match is_below(tails(1e-30)) {
                true if is_below(tails(most)) => most,
                true => bisect(|log| is_below(tails(log.exp())), -70.0, most.ln()).exp(),
                false => 0.0,
            };
            match tails(1.0)[0].is_nan() {
                true => [f64::NAN; 2],
                false => [root(&|p| p[0] < outside), root(&|p| p[1] > outside)],
            }
        };
        [
            ends(&|chance| self.count_tails(chance), 1.0),
            ends(&|hazard| self.shape_tails(hazard), 1e30),
        ]
    }
}

/// Rounding moves losses across a threshold, by up to the size of the heaps near it. Where the
/// losses in hand end inside a heap, it is taken to be three times what is seen.
fn rounding_slack(tail: &Tail, above: usize) -> [f64; 2] {
    let last = tail.depth() + 1;
    let size = |rank| tail.events(tail.end_of_ties(rank)) - tail.events(tail.larger(rank));
    // A heap that can be stepped over is slight beside the count's own error.
    let stride = 1 + (above as f64).sqrt() as usize / 16;
    let near = (above / 2 + 1..(2 * above + 2).min(last + 1 - stride.min(last))).step_by(stride);
    let tied = near.filter(|&rank| tail.loss(rank) == tail.loss(rank + stride));
    let most = tied.map(size).max().unwrap_or(0).saturating_sub(1);
    let at_end = above < last && tail.loss(above + 1) == tail.loss(last);
    let lowered = if at_end {
        3 * most.max(size(last).saturating_sub(1))
    } else {
        most
    };
    [most as f64 / 2.0, lowered as f64]
}

/// Simes's p-value for many tests at once. NaN means untested.
pub fn joint_p_value(p_values: impl Iterator<Item = f64>) -> f64 {
    let mut known: Vec<f64> = p_values.filter(|p| !p.is_nan()).collect();
    known.sort_by(f64::total_cmp);
    let adjusted = |(at, p): (usize, &f64)| p * known.len() as f64 / (at + 1) as f64;
    (known.iter().enumerate().map(adjusted)).fold(f64::NAN, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_fixed_threshold_gets_clopper_and_pearsons_interval() {
        let tail = Tail::new(&[9.0, 7.0, 6.0, 2.0]).unwrap();
        let totals = SampleSummary {
            n: 10.0,
            positive: 10.0,
            censoring: None,
            truncation: None,
        };
        let [chances, _] = Observed::at(&tail, &totals, 5.0, false)
            .unwrap()
            .intervals(0.95);
        assert_close(chances[0], 0.066_739_51, 1e-6);
        assert_close(chances[1], 0.652_452_85, 1e-6);
    }

    #[test]
    fn the_joint_p_value_skips_what_was_not_tested() {
        assert_close(
            joint_p_value([0.04, f64::NAN, 0.03].into_iter()),
            0.04,
            1e-15,
        );
        assert!(joint_p_value([f64::NAN].into_iter()).is_nan());
    }
}
