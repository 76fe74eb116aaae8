//! The paper's simulation studies, as totals over a run of numbered samples.

use crate::board::{for_each_candidate, Candidate};
use crate::hill::Hill;
use crate::index::Search;
use crate::kernel::Points;
use crate::kset::KSet;
use crate::maximiser::Maximiser;
use crate::memory::{collected, filled, reserved};
use crate::rank::beats;
use crate::rules::{named, Rule};
use crate::run::Run;
use crate::select::survey;
use crate::simulate::Design;
use crate::tail::Tail;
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
            let board = rule.board(tail, candidates, run)?;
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
            for_each_candidate(&*board, |batch| board.merits(batch), visit)?;
            collected(
                scores
                    .iter()
                    .map(|&(top, own)| f64::from(u8::from(!beats(top, own)))),
            )
        };
        self.totals(self.ks.count(), measure, run)
    }

    /// The sums of the first four powers of the estimation error: at each k for the Hill
    /// estimator, then for the Energy score at each of `betas`.
    pub fn error_powers(&self, betas: &[f64], search: Search, run: &Run) -> Result<Vec<f64>> {
        let maximiser = |&beta| {
            let maximiser = Maximiser::new(&*named("energy", beta)?, search)?;
            Ok(maximiser.prepared(self.ks.last(), self.design.gamma))
        };
        let maximisers = betas
            .par_iter()
            .map(maximiser)
            .collect::<Result<Vec<_>>>()?;
        let size = 4 * self.ks.count() * (1 + betas.len());
        let powers = |estimate: f64| [1, 2, 3, 4].map(|n| (estimate - self.design.gamma).powi(n));
        let measure = |tail: Tail| {
            let (hill, points) = (Hill::new(&tail)?, Points::of(&tail, self.ks.last())?);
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
            let (_, top) = survey(&losses, self.ks.last() + 1, run)?;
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
