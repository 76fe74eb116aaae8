//! The share of the final claims that is listed by each age: the chain ladder on counts, with odds of
//! coming late that may change with the final size.

use crate::develop::given::Given;
use crate::develop::history::{node_size, History};
use crate::develop::settings::{LATE_SIZE, LATE_SLOPE, SIZE_NODES};
use crate::numeric::cholesky::dot;
use crate::numeric::elementary::shares;
use std::iter::zip;

/// A weight for each size node.
pub type Sizes = [f64; SIZE_NODES];

/// The prior of the slope is summed at so many values each side of 0, this far apart.
const SLOPES: i32 = 15;
const SLOPE_STEP: f64 = 0.2;
const ODDS_ROUNDS: usize = 8;

/// The claims that were listed before an age and at it, among the years that were seen at both.
#[derive(Clone, Default)]
struct Arrivals {
    before: Sizes,
    new: Sizes,
}

fn tilts(slope: f64) -> Sizes {
    std::array::from_fn(|node| (slope * node_size(node).min(LATE_SIZE)).exp())
}

impl Arrivals {
    /// The odds of being new at the usual size, and their log likelihood. Half a claim keeps them finite.
    fn odds(&self, tilts: &Sizes) -> (f64, f64) {
        let (new, nodes) = (self.new.iter().sum::<f64>(), || 0..SIZE_NODES);
        if new == 0.0 {
            return (0.0, 0.0);
        }
        let improved = |odds: f64, _| {
            let old = |node: usize| 1.0 / (1.0 + odds * tilts[node]);
            let top: f64 = nodes().map(|node| self.new[node] * old(node)).sum();
            top / nodes()
                .map(|node| self.before[node] * tilts[node] * old(node))
                .sum::<f64>()
                .max(0.5 / (1.0 + odds))
        };
        let odds = (0..ODDS_ROUNDS).fold(new / dot(&self.before, tilts).max(0.5), improved);
        let score = |node: usize| {
            let own = odds * tilts[node];
            self.new[node] * own.ln() - (self.new[node] + self.before[node]) * own.ln_1p()
        };
        (odds, nodes().map(score).sum())
    }
}

pub struct Listing {
    /// For each age from 1, the share of the claims at each size node that is listed.
    listed: Vec<Sizes>,
    /// The final sizes of all claims, those still to come included.
    sizes: Sizes,
}

impl Listing {
    /// `finals` holds each claim's chance of ending above its point at each size, times its weight.
    /// The last `hidden` valuations are left out, and ages up to `last` are covered.
    pub fn of(
        history: &History,
        finals: &[Sizes],
        given: &Given,
        hidden: usize,
        last: usize,
    ) -> Self {
        let oldest = history.oldest(hidden);
        let mut arrivals = vec![Arrivals::default(); oldest + 1];
        for (claim, sizes) in zip(&history.claims, finals) {
            let seen = arrivals
                .iter_mut()
                .enumerate()
                .take((claim.age() + 1).saturating_sub(hidden));
            for (age, at_age) in seen.skip(claim.first_age.max(claim.first_seen + 1)) {
                let sums = if age == claim.first_age {
                    &mut at_age.new
                } else {
                    &mut at_age.before
                };
                zip(sums, sizes).for_each(|(sum, own)| *sum += own);
            }
        }
        let slopes = Vec::from_iter((-SLOPES..=SLOPES).map(|at| f64::from(at) * SLOPE_STEP));
        let score = |&slope: &f64| {
            arrivals
                .iter()
                .map(|at_age| at_age.odds(&tilts(slope)).1)
                .sum::<f64>()
                - slope.abs() / LATE_SLOPE
        };
        let tilts = tilts(dot(
            &slopes,
            &shares(&Vec::from_iter(slopes.iter().map(score))),
        ));

        let mut listed = Vec::from_iter(
            (oldest..=last.max(oldest))
                .rev()
                .map(|age| [given.reported(age); SIZE_NODES]),
        );
        for at_age in arrivals[2..].iter().rev() {
            let (later, odds) = (listed[listed.len() - 1], at_age.odds(&tilts).0);
            listed.push(std::array::from_fn(|node| {
                later[node] / (1.0 + odds * tilts[node])
            }));
        }
        listed.reverse();
        // The claims at a size, over the years' worth in which it could have been listed.
        let (mut sizes, mut years, mut is_counted) = (
            [0.0; SIZE_NODES],
            [1e-9; SIZE_NODES],
            vec![false; listed.len()],
        );
        for (claim, own) in zip(&history.claims, finals) {
            zip(&mut sizes, own).for_each(|(sum, own)| *sum += own);
            let at = (claim.age() - 1).min(listed.len() - 1);
            if !std::mem::replace(&mut is_counted[at], true) {
                zip(&mut years, listed[at]).for_each(|(sum, share)| *sum += share);
            }
        }
        let sizes = std::array::from_fn(|node| sizes[node] / years[node] + 1e-12);
        Self { listed, sizes }
    }

    /// By size node, for a year that is the share `part` of the way from the age before to `age`.
    /// In its first year it has had only that share of its losses, and less time to list them.
    pub fn by_size(&self, age: usize, part: f64) -> Sizes {
        std::array::from_fn(|node| match (age, self.listed[age - 1][node]) {
            (1, share) => share * part.powf(2.0 - share),
            (_, share) => part * share + (1.0 - part) * self.listed[age - 2][node],
        })
    }

    /// Over all sizes.
    pub fn share(&self, age: usize, part: f64) -> f64 {
        dot(&self.by_size(age, part), &self.sizes) / self.sizes.iter().sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::develop::history::claim_path;
    use crate::testing::assert_close;

    /// The triangle of counts has the rows 20, 30, 36; 10, 18; and 7.
    #[test]
    fn claims_of_one_size_give_the_chain_ladder() {
        let kinds = [
            (1, 3, 20),
            (2, 2, 10),
            (3, 1, 6),
            (1, 2, 10),
            (2, 1, 8),
            (1, 1, 7),
        ];
        let claims =
            kinds.map(|(first, ages, count)| vec![claim_path(first, &vec![1.0; ages], 0); count]);
        let history = History::new(claims.concat(), 1, 1.0);
        let finals = vec![std::array::from_fn(|node| f64::from(u8::from(node == 6))); 61];
        let (factors, spread, reported) = (vec![1.0], vec![], vec![0.9]);
        let listing = Listing::of(
            &history,
            &finals,
            &Given {
                factors,
                spread,
                reported,
            },
            0,
            3,
        );
        assert_close(listing.share(2, 1.0), 0.9 * 30.0 / 36.0, 1e-6);
        assert_close(listing.share(1, 1.0), 0.75 * 30.0 / 48.0, 1e-6);
    }
}
