//! Each claim's amount at its group's valuations, from the first at which it was listed.
//!
//! Time is in years. An age counts from the start of the year of occurrence, so it is 1 at its end.

use crate::develop::settings::{CLOSED_DRIFT, LOWEST_SIZE, SIZE_NODES, SIZE_STEP};
use std::collections::BTreeMap;

/// A claim as it stood at one valuation.
#[derive(Debug, Clone, Copy)]
pub struct State {
    pub amount: f64,
    pub is_open: bool,
}

#[derive(Debug, Clone)]
pub struct ClaimPath {
    pub group: usize,
    pub year: i32,
    pub point: f64,
    pub is_censored: bool,
    /// The position in its group's calendar at which it first passed its point, and its states from
    /// then to the last valuation.
    pub first: usize,
    pub states: Vec<State>,
}

fn has_moved(from: f64, to: f64) -> bool {
    (to - from).abs() > CLOSED_DRIFT * from
}

impl ClaimPath {
    /// From its rows, each a position among so many `valuations` and a state, in order. The last
    /// amount stands where there is no row.
    pub fn states_from(
        rows: &[(usize, State)],
        point: f64,
        valuations: usize,
    ) -> (usize, Vec<State>) {
        let passes = |row: &&(usize, State)| row.1.amount > 0.0 && row.1.amount >= point;
        let first = rows.iter().find(passes).map_or(valuations, |row| row.0);
        let standing = |at: usize| rows[rows.partition_point(|row| row.0 <= at) - 1].1;
        (first, (first..valuations).map(standing).collect())
    }

    pub fn latest(&self) -> State {
        self.states[self.states.len() - 1]
    }

    /// Whether its amount may still change. One at its limit, or at nothing, is left as it is.
    pub fn may_move(&self) -> bool {
        self.latest().is_open && self.latest().amount > 0.0 && !self.is_censored
    }

    /// Its steps while it was open, but for the last `hidden` valuations: the valuation and the
    /// amount that each starts from, and where it ends.
    /// A claim that moves again had not really closed.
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
                self.first + at,
                std::mem::replace(&mut from, amount),
                State { amount, is_open },
            )
        };
        (0..(last_live + 1).min(states.len() - 1))
            .map(step)
            .collect()
    }
}

/// One group's claims of one year, which are seen at the same ages.
pub struct Cohort {
    pub group: usize,
    pub year: i32,
    pub claims: Vec<usize>,
}

/// The time between two valuations, as a cohort's ages at its ends.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    /// The position of the later valuation.
    pub valuation: usize,
    pub from: f64,
    pub to: f64,
}

pub struct History {
    /// Those that were listed.
    pub claims: Vec<ClaimPath>,
    /// For each group, the rising times of its valuations.
    pub calendars: Vec<Vec<f64>>,
    pub cohorts: Vec<Cohort>,
    /// For each group, the mean log of its claims' first amounts.
    usual: Vec<f64>,
}

/// Ages that are the same but for rounding have one key.
pub fn age_key(age: f64) -> i64 {
    (age * 1e6).round() as i64
}

/// The distinct ages, rising.
pub fn distinct_ages(ages: impl Iterator<Item = f64>) -> Vec<f64> {
    let by_key = BTreeMap::from_iter(ages.map(|age| (age_key(age), age)));
    by_key.into_values().collect()
}

/// Where an age is among `distinct_ages()`.
pub fn age_position(ages: &[f64], age: f64) -> usize {
    ages.partition_point(|&other| age_key(other) < age_key(age))
}

impl History {
    pub fn new(claims: Vec<ClaimPath>, calendars: Vec<Vec<f64>>) -> Self {
        let mut sums = vec![(0.0, 0.0); calendars.len()];
        let mut cohorts: BTreeMap<(usize, i32), Vec<usize>> = BTreeMap::new();
        for (at, claim) in claims.iter().enumerate() {
            sums[claim.group].0 += claim.states[0].amount.ln();
            sums[claim.group].1 += 1.0;
            cohorts
                .entry((claim.group, claim.year))
                .or_default()
                .push(at);
        }
        let mean = |&(sum, count): &(f64, f64)| sum / count.max(1.0);
        let cohort = |((group, year), claims)| Cohort {
            group,
            year,
            claims,
        };
        Self {
            claims,
            calendars,
            cohorts: cohorts.into_iter().map(cohort).collect(),
            usual: sums.iter().map(mean).collect(),
        }
    }

    pub fn groups(&self) -> usize {
        self.calendars.len()
    }

    /// Of a year, at its group's last valuation. It is 0 or less if the year had not begun.
    pub fn age(&self, group: usize, year: i32) -> f64 {
        let calendar = &self.calendars[group];
        calendar[calendar.len() - 1] - f64::from(year)
    }

    /// The span of a year that ends at a valuation, if the year had begun at the one before.
    pub fn span(&self, group: usize, year: i32, valuation: usize) -> Option<Span> {
        let age = |at: usize| self.calendars[group][at] - f64::from(year);
        let (from, to) = (age(valuation.checked_sub(1)?), age(valuation));
        (age_key(from) > 0).then_some(Span {
            valuation,
            from,
            to,
        })
    }

    /// A cohort's spans, but for the last `hidden` valuations.
    pub fn spans<'a>(
        &'a self,
        cohort: &'a Cohort,
        hidden: usize,
    ) -> impl Iterator<Item = Span> + 'a {
        let seen = self.calendars[cohort.group].len().saturating_sub(hidden);
        (1..seen).filter_map(|valuation| self.span(cohort.group, cohort.year, valuation))
    }

    /// The oldest age that some year was seen to reach from a younger one, or 0.
    pub fn oldest(&self, hidden: usize) -> f64 {
        let spans = self
            .cohorts
            .iter()
            .flat_map(|cohort| self.spans(cohort, hidden));
        spans.map(|span| span.to).fold(0.0, f64::max)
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
pub fn claim_path(year: i32, first: usize, amounts: &[f64], open_for: usize) -> ClaimPath {
    let state = |(at, &amount): (usize, &f64)| State {
        amount,
        is_open: at < open_for,
    };
    ClaimPath {
        group: 0,
        year,
        point: 0.0,
        is_censored: false,
        first,
        states: amounts.iter().enumerate().map(state).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_is_listed_once_it_passes_its_point_and_its_last_amount_stands() {
        let is_open = true;
        let rows =
            [(0, 5.0), (1, 12.0), (3, 8.0)].map(|(at, amount)| (at, State { amount, is_open }));
        let (first, states) = ClaimPath::states_from(&rows, 10.0, 5);
        assert_eq!(first, 1);
        assert_eq!(
            Vec::from_iter(states.iter().map(|state| state.amount)),
            [12.0, 12.0, 8.0, 8.0]
        );
    }

    #[test]
    fn a_claim_that_reopens_was_open_until_its_last_move() {
        let steps = claim_path(0, 0, &[4.0, 0.0, 0.0, 6.0, 6.0], 1).steps(0);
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
