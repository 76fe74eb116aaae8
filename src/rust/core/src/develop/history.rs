//! Each claim's amount at every age, from the first at which it was listed.

use crate::develop::settings::{CLOSED_DRIFT, LOWEST_SIZE, SIZE_NODES, SIZE_STEP};

/// A claim as it stood at one valuation.
#[derive(Debug, Clone, Copy)]
pub struct State {
    pub amount: f64,
    pub is_open: bool,
}

/// Ages count from 1, which is the year of occurrence.
#[derive(Debug, Clone)]
pub struct ClaimPath {
    pub group: usize,
    pub point: f64,
    pub is_censored: bool,
    /// The age of its year at the group's first valuation, or 1: no earlier listing can be seen.
    pub first_seen: usize,
    /// The age at which it first passed its point, and its states from then to the last valuation.
    /// There are none if it never did.
    pub first_age: usize,
    pub states: Vec<State>,
}

fn has_moved(from: f64, to: f64) -> bool {
    (to - from).abs() > CLOSED_DRIFT * from
}

impl ClaimPath {
    /// From its rows, each an age and a state, in order. The last amount stands where there is none.
    pub fn states_from(
        rows: &[(usize, State)],
        point: f64,
        last_age: usize,
    ) -> (usize, Vec<State>) {
        let Some(first) = rows
            .iter()
            .position(|row| row.1.amount > 0.0 && row.1.amount >= point)
        else {
            return (last_age + 1, Vec::new());
        };
        let standing = |age: usize| rows[rows.partition_point(|row| row.0 <= age) - 1].1;
        (
            rows[first].0,
            (rows[first].0..=last_age).map(standing).collect(),
        )
    }

    pub fn age(&self) -> usize {
        self.first_age + self.states.len() - 1
    }

    pub fn latest(&self) -> State {
        self.states[self.states.len() - 1]
    }

    /// Whether its amount may still change. One at its limit, or at nothing, is left as it is.
    pub fn may_move(&self) -> bool {
        self.latest().is_open && self.latest().amount > 0.0 && !self.is_censored
    }

    /// Its steps while it was open, but for the last `hidden` valuations: the age and the amount that
    /// each starts from, and where it ends. A claim that moves again had not really closed.
    pub fn steps(&self, hidden: usize) -> Vec<(usize, f64, State)> {
        let states = &self.states[..self.states.len().saturating_sub(hidden)];
        let is_live = |&at: &usize| {
            states[at].is_open && states[at].amount > 0.0
                || states
                    .get(at + 1)
                    .is_some_and(|next| has_moved(states[at].amount.max(0.0), next.amount.max(0.0)))
        };
        let Some(last_live) = (0..states.len()).rfind(is_live) else {
            return Vec::new();
        };
        let mut from = states[0].amount;
        let step = |at: usize| {
            let is_open = at < last_live;
            // A claim that comes back from nothing had only stood still.
            let amount = match states[at + 1].amount {
                amount if amount <= 0.0 && is_open => from,
                amount => amount.max(0.0),
            };
            (
                self.first_age + at,
                std::mem::replace(&mut from, amount),
                State { amount, is_open },
            )
        };
        (0..(last_live + 1).min(states.len() - 1))
            .map(step)
            .collect()
    }
}

pub struct History {
    /// Those that were listed.
    pub claims: Vec<ClaimPath>,
    /// For each group, the mean log of its claims' first amounts.
    usual: Vec<f64>,
    /// The share of a year that the last valuation lies after the one before.
    pub part: f64,
}

impl History {
    pub fn new(claims: Vec<ClaimPath>, groups: usize, part: f64) -> Self {
        let mut sums = vec![(0.0, 0.0); groups];
        for claim in &claims {
            sums[claim.group].0 += claim.states[0].amount.ln();
            sums[claim.group].1 += 1.0;
        }
        let usual = sums
            .iter()
            .map(|&(sum, count): &(f64, f64)| sum / count.max(1.0))
            .collect();
        Self {
            claims,
            usual,
            part,
        }
    }

    pub fn groups(&self) -> usize {
        self.usual.len()
    }

    /// The valuations at the end that teach nothing: a part year is no whole step.
    pub fn partial(&self) -> usize {
        usize::from(self.part < 1.0)
    }

    /// The oldest age that some year was seen to reach from the age before, or 1.
    pub fn oldest(&self, hidden: usize) -> usize {
        let reached = |claim: &ClaimPath| {
            Some(claim.age().saturating_sub(hidden)).filter(|&age| age > claim.first_seen)
        };
        self.claims.iter().filter_map(reached).max().unwrap_or(1)
    }

    /// The log of an amount over its group's usual one.
    pub fn size(&self, group: usize, amount: f64) -> f64 {
        amount.ln() - self.usual[group]
    }
}

/// The two nodes around a size, each with its share.
pub fn nodes(size: f64) -> [(usize, f64); 2] {
    let position = ((size - LOWEST_SIZE) / SIZE_STEP).clamp(0.0, SIZE_NODES as f64 - 1.0);
    let below = (position as usize).min(SIZE_NODES - 2);
    let share = position - below as f64;
    [(below, 1.0 - share), (below + 1, share)]
}

pub fn node_size(node: usize) -> f64 {
    LOWEST_SIZE + SIZE_STEP * node as f64
}

#[cfg(test)]
pub fn claim_path(first_age: usize, amounts: &[f64], open_for: usize) -> ClaimPath {
    let state = |(at, &amount): (usize, &f64)| State {
        amount,
        is_open: at < open_for,
    };
    ClaimPath {
        group: 0,
        point: 0.0,
        is_censored: false,
        first_seen: 1,
        first_age,
        states: amounts.iter().enumerate().map(state).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_is_listed_once_it_passes_its_point_and_its_last_amount_stands() {
        let rows = [(1, 5.0), (2, 12.0), (4, 8.0)].map(|(age, amount)| {
            (
                age,
                State {
                    amount,
                    is_open: true,
                },
            )
        });
        let (first_age, states) = ClaimPath::states_from(&rows, 10.0, 5);
        assert_eq!(first_age, 2);
        assert_eq!(
            Vec::from_iter(states.iter().map(|state| state.amount)),
            [12.0, 12.0, 8.0, 8.0]
        );
    }

    #[test]
    fn a_claim_that_reopens_was_open_until_its_last_move() {
        let steps = claim_path(1, &[4.0, 0.0, 0.0, 6.0, 6.0], 1).steps(0);
        let steps = Vec::from_iter(
            steps
                .iter()
                .map(|step| (step.1, step.2.amount, step.2.is_open)),
        );
        assert_eq!(
            steps,
            [(4.0, 4.0, true), (4.0, 4.0, true), (4.0, 6.0, false)]
        );
    }
}
