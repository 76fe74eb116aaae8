//! How open claims move from one valuation to the next, by age, size and the length of the step.

use crate::develop::history::{node_size, nodes, History};
use crate::develop::ratios::Ratios;
use crate::develop::settings::*;
use crate::numeric::cholesky::dot;
use crate::numeric::elementary::ramp;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::zip;

/// The one or two ticks around a time, each with its share.
pub fn ticks(years: f64) -> impl Iterator<Item = (usize, f64)> {
    let position = years.max(0.0) * TICKS_PER_YEAR;
    let (below, share) = (position as usize, ramp(position.fract(), BETWEEN_TICKS));
    [(below, 1.0 - share), (below + 1, share)]
        .into_iter()
        .filter(|tick| tick.1 > 0.0)
}

/// A step's ratios, for claims that then stay open and for those that close.
#[derive(Clone)]
pub struct Step {
    pub open: Ratios,
    pub closed: Ratios,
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

    pub fn total(&self) -> f64 {
        self.open.total() + self.closed.total()
    }
}

/// Steps by their length in ticks, and by size node.
#[derive(Default)]
pub struct ByLength(pub BTreeMap<usize, Vec<Step>>);

impl ByLength {
    fn of_length(&mut self, length: usize) -> &mut Vec<Step> {
        self.0
            .entry(length)
            .or_insert_with(|| vec![Step::EMPTY; SIZE_NODES])
    }

    fn add(&mut self, other: &Self, weight: f64) {
        for (&length, steps) in &other.0 {
            zip(self.of_length(length), steps).for_each(|(sum, step)| sum.add(step, weight));
        }
    }

    fn totals(&self) -> [f64; SIZE_NODES] {
        std::array::from_fn(|node| self.0.values().map(|steps| steps[node].total()).sum())
    }

    /// Adds to a node the steps of every node of `other`, each by its weight.
    fn gather(&mut self, node: usize, other: &Self, weights: [f64; SIZE_NODES]) {
        for (&length, steps) in &other.0 {
            let sum = &mut self.of_length(length)[node];
            let counted = zip(steps, weights).filter(|pair| pair.1 > 0.0);
            counted.for_each(|(step, weight)| sum.add(step, weight));
        }
    }
}

/// The past steps, by the tick of the age at which they start.
pub struct Steps(BTreeMap<usize, ByLength>);

impl Steps {
    /// Each claim counts by its weight. The last `hidden` valuations are left out.
    pub fn of(history: &History, weight: impl Fn(usize) -> f64, hidden: usize) -> Self {
        let mut steps: BTreeMap<usize, ByLength> = BTreeMap::new();
        for (at, claim) in history.claims.iter().enumerate() {
            let calendar = &history.calendars[claim.group];
            for (valuation, from, to) in claim.steps(hidden) {
                let around = nodes(history.size(claim.group, from));
                let years = calendar[valuation + 1] - calendar[valuation];
                for (age, of_age) in ticks(calendar[valuation] - f64::from(claim.year)) {
                    for (length, of_length) in ticks(years) {
                        let by_size = steps.entry(age).or_default().of_length(length.max(1));
                        for (node, share) in around {
                            let step = &mut by_size[node];
                            let ratios = if to.is_open {
                                &mut step.open
                            } else {
                                &mut step.closed
                            };
                            ratios
                                .observe(to.amount / from, share * of_age * of_length * weight(at));
                        }
                    }
                }
            }
        }
        Self(steps)
    }

    /// In ticks.
    pub fn lengths(&self) -> BTreeSet<usize> {
        self.0
            .values()
            .flat_map(|steps| steps.0.keys().copied())
            .collect()
    }

    /// The law of the next step from an age in ticks: at each node, its lengths add up to 1.
    pub fn next(&self, age: usize) -> ByLength {
        let years_from = |start: usize| start.abs_diff(age) as f64 / TICKS_PER_YEAR;
        let nearest = self
            .0
            .keys()
            .map(|&start| years_from(start))
            .fold(f64::INFINITY, f64::min);
        let (mut of_this_age, mut of_any_age) = (ByLength::default(), ByLength::default());
        for (&start, steps) in &self.0 {
            if years_from(start) < 1.0 {
                of_this_age.add(steps, 1.0 - years_from(start));
            }
            let weight = AGE_DECAY.powf(years_from(start) - nearest);
            if weight > 1e-3 {
                of_any_age.add(steps, weight);
            }
        }
        let (own_totals, any_totals) = (of_this_age.totals(), of_any_age.totals());
        let mut law = ByLength::default();
        for node in 0..SIZE_NODES {
            let kernel = |sd: f64| -> [f64; SIZE_NODES] {
                std::array::from_fn(|other| {
                    (-((node_size(node) - node_size(other)) / sd).powi(2) / 2.0).exp()
                })
            };
            let mut neighbours = [0.0; SIZE_NODES];
            for (sd, most) in NEIGHBOURS {
                let kernel = kernel(sd);
                let total = dot(&kernel, &any_totals);
                zip(&mut neighbours, kernel)
                    .for_each(|(sum, near)| *sum += near * most / (most + total));
            }
            let like = kernel(LIKE_SIZE);
            let total =
                (dot(&like, &own_totals) + dot(&neighbours, &any_totals)).max(f64::MIN_POSITIVE);
            for (steps, weights, totals) in [
                (&of_this_age, like, own_totals),
                (&of_any_age, neighbours, any_totals),
            ] {
                let share = |other: usize| match weights[other] / total {
                    share if share * totals[other] > 1e-10 => share,
                    _ => 0.0,
                };
                law.gather(node, steps, std::array::from_fn(share));
            }
        }
        law
    }
}
