//! Draws a group's number of losses at each amount towards that of an exposure rating.

use crate::law::curve::Curve;
use crate::portfolio::priors::*;
use crate::portfolio::weighing::Opinions;
use crate::profile::amounts::Amount;
use crate::profile::exceedance::Exceedance;

/// For the year priced.
#[derive(Clone)]
pub struct MarketRating {
    pub curve: Curve,
    pub rate: f64,
    /// The sd of the log of any price by it.
    pub error: f64,
}

/// What the rating did at one amount.
#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    pub amount: f64,
    pub weight: f64,
    /// The rating's number of losses over the claims'.
    pub ratio: f64,
}

pub struct Blend {
    pub counts: Exceedance,
    /// Where large losses start, and where the claims end.
    pub ends: [Verdict; 2],
    /// Where the claims most contradict it, if they do.
    pub conflict: Option<Verdict>,
}

impl MarketRating {
    /// The log of its largest loss, which may be infinite.
    pub fn top(&self) -> f64 {
        match self.curve.log_losses[..] {
            [.., before, last] if before == last => last,
            _ => f64::INFINITY,
        }
    }

    fn log_count(&self, amount: &Amount) -> f64 {
        match amount.is_within(self.top()) {
            true => self.rate.ln() - amount.cum_hazard(&self.curve),
            false => f64::NEG_INFINITY,
        }
    }

    /// `own` counts losses a year, and rests on so many `claims`. Past the end of either, the other
    /// goes on from the blend.
    pub fn blended(&self, own: &Exceedance, claims: f64) -> Blend {
        let (mut counts, market_variance) = (own.clone(), self.error.powi(2) + f64::EPSILON);
        let (mut weighed, mut kept) = (Vec::<(usize, Opinions)>::new(), [1.0; 2]);
        for (at, amount) in own.amounts.iter().enumerate() {
            let (market, [down, up]) = (self.log_count(amount), own.variances[at]);
            let gap = market - own.log_counts[at];
            // The claims resist by their variance towards the rating. An edge that nearly ends
            // overstates it.
            let towards = [down.min(MOST_SKEW * up), up].map(|claims_variance| Opinions {
                gap,
                claims_variance,
                market_variance,
            });
            if gap.is_finite() {
                weighed.push((at, towards[usize::from(gap > 0.0)]));
                kept = towards.map(|side| 1.0 - side.weight());
            }
            let Some(&(last, opinions)) = weighed.last() else {
                continue;
            };
            let pull = opinions.weight() * opinions.gap;
            (counts.log_counts[at], counts.variances[at]) = match own.log_counts[at].is_finite() {
                true => (
                    own.log_counts[at] + pull,
                    [0, 1].map(|side| kept[side] * towards[side].claims_variance),
                ),
                false => (
                    market + pull - opinions.gap,
                    counts.variances[last].map(|side| side.max(market_variance)),
                ),
            };
        }
        let verdict = |&(at, opinions): &(usize, Opinions)| Verdict {
            amount: own.amounts[at].log_loss.exp(),
            weight: opinions.weight(),
            ratio: opinions.gap.exp(),
        };
        let above =
            |one: &(usize, Opinions)| claims * (own.log_counts[one.0] - own.log_counts[0]).exp();
        let start = weighed
            .iter()
            .position(|one| above(one) <= VIEW_TOP)
            .unwrap_or(0);
        let end = weighed
            .iter()
            .rposition(|one| above(one) >= 1.0)
            .unwrap_or(0)
            .max(start);
        let large = weighed.get(start..=end).unwrap_or_default();
        let none = Verdict {
            amount: own.amounts[0].log_loss.exp(),
            weight: 0.0,
            ratio: 1.0,
        };
        Blend {
            counts,
            ends: [large.first(), large.last()].map(|one| one.map_or(none, verdict)),
            conflict: large
                .iter()
                .filter(|one| one.1.conflict())
                .max_by(|a, b| a.1.gap.abs().total_cmp(&b.1.gap.abs()))
                .map(verdict),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::amounts::amounts;
    use crate::testing::assert_close;

    /// The claims give 20 losses above 1, and a Pareto law with an alpha of 1, with an sd of 0.3.
    fn blend(rate: f64) -> Blend {
        let own = Exceedance {
            amounts: amounts(&[0.0, 1.0], &[], 0.0, 2.0),
            top: 2.0,
            log_counts: vec![20f64.ln(), 20f64.ln() - 1.0, f64::NEG_INFINITY],
            variances: vec![[0.09; 2]; 3],
        };
        MarketRating {
            curve: Curve::tabulate(&[0.0, 1.0], |at| at),
            rate,
            error: 0.4,
        }
        .blended(&own, 100.0)
    }

    #[test]
    fn a_near_rating_gives_the_normal_posterior_and_goes_on_past_the_claims() {
        let Blend {
            counts,
            ends,
            conflict,
        } = blend(30.0);
        assert_close(counts.log_counts[0].exp(), 20.0 * 1.5f64.powf(0.36), 1e-9);
        assert_close(counts.variances[0][0].sqrt(), 0.24, 1e-9);
        assert_close(counts.log_counts[2], counts.log_counts[0] - 2.0, 1e-9);
        assert!(conflict.is_none() && (ends[0].weight - 0.36).abs() < 1e-9);
    }

    #[test]
    fn a_far_one_is_contradicted_and_has_a_limited_pull() {
        let Blend {
            counts, conflict, ..
        } = blend(2000.0);
        assert_close(
            counts.log_counts[0].exp(),
            20.0 * (0.36 * 0.5 * VIEW_PULL).exp(),
            1e-9,
        );
        assert_close(conflict.unwrap().ratio, 100.0, 1e-9);
    }
}
