//! Scores that can be carried from k − 1 to k, so that one pass gives every k.

use crate::losses::kset::KSet;
use crate::losses::tail::Tail;
use crate::runtime::memory::filled;
use crate::runtime::run::Run;
use crate::score::curves::ScoreCurves;
use crate::Result;
use rayon::prelude::*;
use std::ops::Range;

/// On reaching k, loss k joins with the value `entry`. Then every value v becomes
/// `scale * v + shift`. The k scores are these values plus `offset`, which is not carried on.
#[derive(Clone, Copy)]
pub struct Update {
    pub entry: f64,
    pub scale: f64,
    pub shift: f64,
    pub offset: f64,
    /// A further shift that censored losses do not get. Only a penalty may have one.
    pub observed_shift: f64,
}

impl Update {
    pub const NONE: Self = Self {
        entry: 0.0,
        scale: 1.0,
        shift: 0.0,
        offset: 0.0,
        observed_shift: 0.0,
    };
}

pub type Recurrence<'a> = Box<dyn Fn(usize) -> Update + Sync + 'a>;

pub struct RecursiveCurves<'a> {
    pub tail: Tail<'a>,
    pub merits: Vec<Recurrence<'a>>,
    pub penalty: Recurrence<'a>,
    pub run: &'a Run,
}

/// The mean of the k values at each k.
pub fn curve(recurrence: &Recurrence, tail: &Tail, run: &Run) -> Result<Vec<f64>> {
    let mut sum = 0.0;
    run.sequence(tail.depth(), |k| {
        let step = recurrence(k);
        let shifts = step.shift * k as f64 + step.observed_shift * tail.events(k) as f64;
        sum = step.scale * (sum + step.entry) + shifts;
        sum / k as f64 + step.offset
    })
}

impl RecursiveCurves<'_> {
    /// A loss differs from the larger ones by `entry − mean` when it joins, and later steps
    /// only scale that gap.
    fn innovations_of(&self, recurrence: &Recurrence, ks: &KSet) -> Result<Vec<f64>> {
        let mut scales = filled(ks.last(), 0.0)?;
        let mut mean = 0.0;
        let mut gaps = self.run.sequence(ks.last(), |j| {
            let step = recurrence(j);
            let gap = step.entry - mean;
            mean = step.scale * (mean + gap / j as f64) + step.shift;
            scales[j - 1] = step.scale;
            gap * ((j - 1) as f64 / j as f64).sqrt()
        })?;
        let mut reach = 0.0;
        for (j, weight) in ks.weights_downward() {
            reach = scales[j - 1] * (reach + weight);
            gaps[j - 1] *= reach;
        }
        Ok(gaps)
    }
}

impl ScoreCurves for RecursiveCurves<'_> {
    fn size(&self) -> usize {
        self.merits.len()
    }

    fn batch(&self) -> usize {
        rayon::current_num_threads()
    }

    fn merits(&self, candidates: Range<usize>) -> Result<Vec<Vec<f64>>> {
        let batch = self.merits[candidates].par_iter();
        batch
            .map(|merit| curve(merit, &self.tail, self.run))
            .collect()
    }

    fn penalty(&self) -> Result<Vec<f64>> {
        curve(&self.penalty, &self.tail, self.run)
    }

    fn innovations(&self, candidates: Range<usize>, ks: &KSet) -> Result<Vec<Vec<f64>>> {
        let batch = self.merits[candidates].par_iter();
        batch.map(|merit| self.innovations_of(merit, ks)).collect()
    }

    fn deviance(&self, candidate: usize, reference: Option<usize>) -> Result<Vec<f64>> {
        let base = reference.map_or(&self.penalty, |index| &self.merits[index]);
        let (mut observed, mut censored) =
            (RunningCovariance::default(), RunningCovariance::default());
        self.run.sequence(self.tail.depth(), |k| {
            let (own, base) = (self.merits[candidate](k), base(k));
            match self.tail.is_observed(k) {
                true => observed.admit(&own, &base),
                false => censored.admit(&own, &base),
            }
            let shift = base.shift + base.observed_shift;
            observed.advance(&own, &Update { shift, ..base });
            if censored.count == 0.0 {
                return observed.gap_gap;
            }
            censored.advance(&own, &base);
            let weight = observed.count * censored.count / k as f64;
            observed.gap_gap + censored.gap_gap + weight * (observed.gap - censored.gap).powi(2)
        })
    }
}

/// Welford's update for the pair (gap, base), where gap = own − base. Tracking the gap itself
/// keeps its variance accurate when two candidates are nearly the same.
#[derive(Default)]
struct RunningCovariance {
    count: f64,
    gap: f64,
    base: f64,
    gap_gap: f64,
    gap_base: f64,
    base_base: f64,
}

impl RunningCovariance {
    fn admit(&mut self, own: &Update, base: &Update) {
        let to_gap = own.entry - base.entry - self.gap;
        let to_base = base.entry - self.base;
        let share = self.count / (self.count + 1.0);
        self.count += 1.0;
        self.gap += to_gap / self.count;
        self.base += to_base / self.count;
        self.gap_gap += share * to_gap * to_gap;
        self.gap_base += share * to_gap * to_base;
        self.base_base += share * to_base * to_base;
    }

    fn advance(&mut self, own: &Update, base: &Update) {
        let (keep, leak) = (own.scale, own.scale - base.scale);
        self.gap = keep * self.gap + leak * self.base + (own.shift - base.shift);
        self.base = base.scale * self.base + base.shift;
        let mixed = keep * self.gap_base + leak * self.base_base;
        self.gap_gap = keep * (keep * self.gap_gap + leak * self.gap_base) + leak * mixed;
        self.gap_base = base.scale * mixed;
        self.base_base *= base.scale * base.scale;
    }
}
