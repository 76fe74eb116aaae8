//! The curves of a score that is given only as a function of s, in near-linear time.
//!
//! In s = log y a score is one function, smooth but for a kink at 0. So it can be tabulated, and
//! losses far above a threshold can be replaced by a few moments. Several functions, called
//! lanes, share each pass.

use crate::losses::kset::KSet;
use crate::losses::tail::Tail;
use crate::numeric::multipole::Points;
use crate::numeric::piecewise::Table;
use crate::runtime::memory::{collected, tabulated};
use crate::runtime::run::Run;
use crate::score::curves::{innovations, ScoreCurves};
use crate::score::recurrence::{curve, Recurrence};
use crate::score::rule::{Kernel, Rule};
use crate::Result;
use std::array::from_fn;
use std::ops::Range;

const LANES: usize = 6;

pub struct KernelCurves<'a> {
    rule: &'a dyn Rule,
    merits: Vec<Kernel>,
    penalty: Recurrence<'a>,
    points: Points,
    tail: Tail<'a>,
    run: &'a Run,
}

impl<'a> KernelCurves<'a> {
    pub fn new(
        rule: &'a dyn Rule,
        gammas: &[f64],
        penalty: Recurrence<'a>,
        tail: Tail<'a>,
        run: &'a Run,
    ) -> Result<Self> {
        Ok(Self {
            rule,
            merits: gammas.iter().map(|&gamma| rule.merit(gamma)).collect(),
            penalty,
            points: Points::log_distances(tail.losses())?,
            tail,
            run,
        })
    }

    fn table(&self, candidates: Range<usize>) -> Result<Table<'_, LANES>> {
        let merits = &self.merits[candidates];
        Table::new(|s| from_fn(|lane| merits.get(lane).map_or(0.0, |merit| merit(s))))
    }

    /// (k, sums) at each of the points 1 to `depth`.
    fn sums<const L: usize>(
        &self,
        points: &Points,
        table: &Table<L>,
    ) -> Result<Vec<(usize, [f64; L])>> {
        let mut slots = tabulated(self.tail.depth(), |k| (k, [0.0; L]))?;
        points.sum(
            table,
            &mut slots,
            |slot| slot.0,
            |slot, sums| slot.1 = sums,
            self.run,
        )?;
        Ok(slots)
    }
}

impl ScoreCurves for KernelCurves<'_> {
    fn size(&self) -> usize {
        self.merits.len()
    }

    fn batch(&self) -> usize {
        LANES
    }

    fn merits(&self, candidates: Range<usize>) -> Result<Vec<Vec<f64>>> {
        let sums = self.sums(&self.points, &self.table(candidates.clone())?)?;
        let means = |lane: usize| tabulated(self.tail.depth(), |k| sums[k - 1].1[lane] / k as f64);
        (0..candidates.len()).map(means).collect()
    }

    fn penalty(&self) -> Result<Vec<f64>> {
        curve(&self.penalty, &self.tail, self.run)
    }

    /// The influence of loss j is Σ over k ≥ j of w_k (its merit at k − the mean merit at k).
    fn innovations(&self, candidates: Range<usize>, ks: &KSet) -> Result<Vec<Vec<f64>>> {
        let table = self.table(candidates.clone())?;
        let mut weights = crate::runtime::memory::filled(self.tail.depth() + 1, 0.0)?;
        for (k, weight) in ks.weights_downward() {
            weights[self.tail.depth() - k] = weight;
        }
        let by_threshold = self.sums(&self.points, &table)?;
        let by_loss = self.sums(&self.points.mirrored(weights)?, &table)?;
        let of_lane = |lane: usize| {
            self.run.check()?;
            let own = |j: usize| by_loss[self.tail.depth() - j].1[lane];
            let mut influences = tabulated(ks.last(), own)?;
            let mut centre = 0.0;
            for (k, weight) in ks.weights_downward() {
                centre += weight * by_threshold[k - 1].1[lane] / k as f64;
                influences[k - 1] -= centre;
            }
            Ok(innovations(influences))
        };
        (0..candidates.len()).map(of_lane).collect()
    }

    fn deviance(&self, candidate: usize, reference: Option<usize>) -> Result<Vec<f64>> {
        let base =
            |s| reference.map_or_else(|| self.rule.penalty(s), |other| self.merits[other](s));
        let gap = |s| self.merits[candidate](s) - base(s);
        let at_zero = gap(0.0);
        let table = Table::new(|s| {
            let centred = gap(s) - at_zero;
            [centred, centred * centred]
        })?;
        let sums = self.sums(&self.points, &table)?;
        collected(
            sums.iter()
                .map(|&(k, [sum, squares])| squares - sum * sum / k as f64),
        )
    }
}
