//! How open claims move in a year, by age and size; and from that, the law of their final amounts.

use crate::develop::given::Given;
use crate::develop::history::{node_size, nodes, History};
use crate::develop::ratios::{log_ratio, Ratios, POINTS};
use crate::develop::settings::*;
use std::iter::zip;

/// A year's ratios, for claims that then stay open and for those that close.
#[derive(Clone)]
pub struct Step {
    open: Ratios,
    closed: Ratios,
}

impl Step {
    const EMPTY: Self = Self {
        open: Ratios::EMPTY,
        closed: Ratios::EMPTY,
    };

    fn add(&mut self, other: &Self, weight: f64) {
        self.open.add(&other.open, weight);
        self.closed.add(&other.closed, weight);
    }

    fn total(&self) -> f64 {
        self.open.total() + self.closed.total()
    }

    pub fn moment(&self, power: i32) -> f64 {
        self.open.moment(power) + self.closed.moment(power)
    }
}

/// The past steps from each age, counted from 1, and each size node.
pub struct Steps(Vec<Vec<Step>>);

impl Steps {
    /// Each claim counts by its weight. The last `hidden` valuations are left out.
    pub fn of(history: &History, weight: impl Fn(usize) -> f64, hidden: usize) -> Self {
        let mut steps = vec![vec![Step::EMPTY; SIZE_NODES]; history.oldest(hidden) - 1];
        for (at, claim) in history.claims.iter().enumerate() {
            for (age, from, to) in claim.steps(hidden) {
                for (node, share) in nodes(history.size(claim.group, from)) {
                    let step = &mut steps[age - 1][node];
                    let ratios = if to.is_open {
                        &mut step.open
                    } else {
                        &mut step.closed
                    };
                    ratios.observe(to.amount / from, share * weight(at));
                }
            }
        }
        Self(steps)
    }

    /// The law of the next step at each node. With no step to follow, a claim stays as it is.
    pub fn next(&self, age: usize) -> Vec<Step> {
        let mut of_any_age = vec![Step::EMPTY; SIZE_NODES];
        for (at, steps) in self.0.iter().enumerate() {
            let weight = AGE_DECAY.powi((at + 1).abs_diff(age) as i32);
            if weight > 1e-3 {
                zip(&mut of_any_age, steps).for_each(|(sum, step)| sum.add(step, weight));
            }
        }
        let totals = |steps: &[Step]| Vec::from_iter(steps.iter().map(Step::total));
        let (own, own_totals, any_totals) = (
            &self.0[age - 1],
            totals(&self.0[age - 1]),
            totals(&of_any_age),
        );
        let law = |node: usize| {
            let kernel = |sd: f64, other: usize| {
                (-((node_size(node) - node_size(other)) / sd).powi(2) / 2.0).exp()
            };
            let mut weights = [0.0; SIZE_NODES];
            for (sd, most) in NEIGHBOURS {
                let total: f64 = (0..SIZE_NODES)
                    .map(|other| kernel(sd, other) * any_totals[other])
                    .sum();
                (0..SIZE_NODES)
                    .for_each(|other| weights[other] += kernel(sd, other) * most / (most + total));
            }
            let (mut found, mut total) = (Step::EMPTY, 1e-9);
            found.open.observe(1.0, total);
            for other in 0..SIZE_NODES {
                let like = (&own[other], kernel(LIKE_SIZE, other), own_totals[other]);
                for (step, weight, count) in [
                    like,
                    (&of_any_age[other], weights[other], any_totals[other]),
                ] {
                    if weight * count > 1e-9 {
                        found.add(step, weight);
                        total += weight * count;
                    }
                }
            }
            let mut law = Step::EMPTY;
            law.add(&found, 1.0 / total);
            law
        };
        (0..SIZE_NODES).map(law).collect()
    }

    /// The oldest age that the steps reach.
    pub fn oldest(&self) -> usize {
        self.0.len() + 1
    }

    /// From the oldest age down, for the ages up to `last`.
    pub fn run_off(&self, given: &Given, last: usize) -> RunOff {
        let beyond = (self.oldest()..=last.max(self.oldest())).rev();
        let mut laws = Vec::from_iter(beyond.map(|age| vec![given.ratios(age); SIZE_NODES]));
        for age in (1..self.oldest()).rev() {
            let later = &laws[laws.len() - 1];
            let to_final = |(node, step): (usize, Step)| {
                let mut law = step.closed;
                for point in (0..POINTS).filter(|&point| step.open.at[point] > 0.0) {
                    for (next, share) in nodes(node_size(node) + log_ratio(point)) {
                        law.add_after(point, &later[next], share * step.open.at[point]);
                    }
                }
                law
            };
            laws.push(
                self.next(age)
                    .into_iter()
                    .enumerate()
                    .map(to_final)
                    .collect(),
            );
        }
        laws.reverse();
        RunOff(laws)
    }
}

/// The law of an open claim's final amount over its present one, by age and size node.
pub struct RunOff(Vec<Vec<Ratios>>);

impl RunOff {
    /// For a claim that is the share `part` of the way from the age before to `age`.
    pub fn law(&self, age: usize, part: f64, size: f64) -> Ratios {
        let mut law = Ratios::EMPTY;
        for (age, of_age) in [(age, part), (age.max(2) - 1, 1.0 - part)] {
            for (node, share) in nodes(size).into_iter().filter(|_| of_age > 0.0) {
                law.add(&self.0[age - 1][node], of_age * share);
            }
        }
        law
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::develop::history::claim_path;
    use crate::testing::assert_close;

    /// In their first year half of the claims double and half close at nothing. The first then grow
    /// by half, and are still open.
    #[test]
    fn steps_multiply_and_the_given_factor_follows_them() {
        let paths = [
            claim_path(1, &[1.0, 2.0, 3.0], 3),
            claim_path(1, &[1.0, 0.0, 0.0], 1),
        ];
        let history = History::new(vec![paths.to_vec(); 5000].concat(), 1, 1.0);
        let (factors, spread, reported) = (vec![1.2], vec![0.0], vec![1.0]);
        let run_off = Steps::of(&history, |_| 1.0, 0).run_off(
            &Given {
                factors,
                spread,
                reported,
            },
            3,
        );
        let law = run_off.law(1, 1.0, 0.0);
        assert_close(law.total(), 1.0, 1e-6);
        assert_close(law.nil, 0.5, 0.01);
        assert_close(law.moment(1), 0.5 * 2.0 * 1.5 * 1.2, 0.01);
        assert_close(law.quantile(0.75), 3.6, 0.05);
    }
}
