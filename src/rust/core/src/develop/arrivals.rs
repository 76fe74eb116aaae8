//! The claims that were first listed between two valuations, beside those listed before.

use crate::develop::history::{age_key, Cohort, History, Span};
use crate::develop::settings::SIZE_NODES;
use std::collections::BTreeMap;
use std::iter::zip;

/// A weight for each size node.
pub type Sizes = [f64; SIZE_NODES];

pub fn add_sizes(sums: &mut Sizes, sizes: &Sizes) {
    zip(sums, sizes).for_each(|(sum, own)| *sum += own);
}

/// For counting claims whatever their size.
pub fn one_claim() -> Sizes {
    std::array::from_fn(|node| f64::from(u8::from(node == 0)))
}

#[derive(Clone)]
pub struct Arrivals {
    pub span: Span,
    pub before: Sizes,
    pub new: Sizes,
}

impl Arrivals {
    /// In each of a cohort's spans, but for the last `hidden` valuations.
    pub fn of(
        history: &History,
        cohort: &Cohort,
        sizes: impl Fn(usize) -> Sizes,
        hidden: usize,
    ) -> Vec<Self> {
        let mut first_listed = vec![[0.0; SIZE_NODES]; history.calendars[cohort.group].len()];
        for &claim in &cohort.claims {
            add_sizes(
                &mut first_listed[history.claims[claim].first],
                &sizes(claim),
            );
        }
        let (mut before, mut summed) = ([0.0; SIZE_NODES], 0);
        let arrivals = history.spans(cohort, hidden).map(|span| {
            first_listed[summed..span.valuation]
                .iter()
                .for_each(|own| add_sizes(&mut before, own));
            summed = span.valuation;
            Self {
                span,
                before,
                new: first_listed[span.valuation],
            }
        });
        arrivals.collect()
    }

    /// With those between the same two ages added up.
    pub fn merged(all: impl Iterator<Item = Self>) -> Vec<Self> {
        let mut sums: BTreeMap<[i64; 2], Self> = BTreeMap::new();
        for one in all {
            sums.entry([one.span.from, one.span.to].map(age_key))
                .and_modify(|sum| {
                    add_sizes(&mut sum.before, &one.before);
                    add_sizes(&mut sum.new, &one.new);
                })
                .or_insert(one);
        }
        sums.into_values().collect()
    }

    /// Those before and those new, over all sizes.
    pub fn totals(&self) -> [f64; 2] {
        [&self.before, &self.new].map(|sizes| sizes.iter().sum())
    }
}
