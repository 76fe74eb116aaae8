//! The paper's simulation studies, as totals over a run of numbered samples.

use crate::infer::comparison::beats;
use crate::infer::maximiser::Maximiser;
use crate::infer::search::Search;
use crate::losses::hill::Hill;
use crate::losses::kset::KSet;
use crate::losses::select::largest;
use crate::losses::tail::Tail;
use crate::numeric::multipole::Points;
use crate::runtime::memory::{collected, filled, reserved};
use crate::runtime::run::Run;
use crate::score::candidate::Candidate;
use crate::score::curves::for_each_candidate;
use crate::score::rule::Rule;
use crate::study::simulate::Design;
use crate::Result;
use rayon::prelude::*;
use std::ops::Range;

pub struct Study<'a> {
    pub design: Design<'a>,
    pub ks: KSet,
    pub samples: Range<usize>,
}

impl Study<'_> {
    /// At each k, the number of samples in which no candidate beats the one at `truth`.
    pub fn wins(
        &self,
        rule: &dyn Rule,
        candidates: &[Candidate],
        truth: usize,
        run: &Run,
    ) -> Result<Vec<f64>> {
        let measure = |tail: Tail| {
            let curves = rule.curves(tail, candidates, run)?;
            let mut scores = filled(self.ks.count(), (f64::NEG_INFINITY, 0.0))?;
            let visit = |candidate, curve: Vec<f64>| {
                for (k, (top, own)) in self.ks.iter().zip(&mut scores) {
                    *top = top.max(curve[k - 1]);
                    if candidate == truth {
                        *own = curve[k - 1];
                    }
                }
                Ok(())
            };
            for_each_candidate(&*curves, |batch| curves.merits(batch), visit)?;
            collected(
                scores
                    .iter()
                    .map(|&(top, own)| f64::from(u8::from(!beats(top, own)))),
            )
        };
        self.totals(self.ks.count(), measure, run)
    }

    /// The sums of the first four powers of the estimation error: at each k for the Hill
    /// estimator, then for the maximiser of each of `rules`.
    pub fn error_powers(
        &self,
        rules: &[Box<dyn Rule>],
        search: Search,
        run: &Run,
    ) -> Result<Vec<f64>> {
        let maximiser = |rule: &dyn Rule| {
            let maximiser = Maximiser::new(rule, search)?;
            Ok(maximiser.prepared(self.ks.last(), self.design.gamma))
        };
        let maximisers = rules
            .par_iter()
            .map(|rule| maximiser(&**rule))
            .collect::<Result<Vec<_>>>()?;
        let size = 4 * self.ks.count() * (1 + rules.len());
        let powers = |estimate: f64| [1, 2, 3, 4].map(|n| (estimate - self.design.gamma).powi(n));
        let measure = |tail: Tail| {
            let (hill, points) = (Hill::new(&tail)?, Points::log_distances(tail.losses())?);
            let mut values = reserved(size)?;
            values.extend(self.ks.iter().flat_map(|k| powers(hill.at(k))));
            for maximiser in &maximisers {
                let peaks = maximiser.peaks(&points, &self.ks, run)?;
                values.extend(peaks.iter().flat_map(|peak| powers(peak.gamma)));
            }
            Ok(values)
        };
        self.totals(size, measure, run)
    }

    /// Measures a batch of samples at a time, and adds them up in order.
    fn totals(
        &self,
        size: usize,
        measure: impl Fn(Tail) -> Result<Vec<f64>> + Sync,
        run: &Run,
    ) -> Result<Vec<f64>> {
        self.ks.require_within(self.design.n - 1)?;
        let of_sample = |number: usize| {
            let losses = self.design.sample(number as u64, run)?;
            let (_, top) = largest(&losses, self.ks.last() + 1, run)?;
            drop(losses);
            measure(Tail::new(&top)?)
        };
        let batch =
            rayon::current_num_threads() * (1_000_000 / self.design.n.max(size)).clamp(1, 100);
        let mut totals = filled(size, 0.0)?;
        for first in self.samples.clone().step_by(batch) {
            let numbers = (first..self.samples.end.min(first + batch)).into_par_iter();
            for values in numbers
                .with_max_len(1)
                .map(of_sample)
                .collect::<Result<Vec<_>>>()?
            {
                totals
                    .iter_mut()
                    .zip(values)
                    .for_each(|(total, value)| *total += value);
            }
        }
        Ok(totals)
    }
}
