//! The log score of truncated losses: log f(Y) + log t − log S(max(t, d)). A loss's last term
//! follows the threshold down to its truncation point d, and is fixed from there on.

use crate::losses::kset::KSet;
use crate::losses::tail::Tail;
use crate::numeric::elementary::log_ratio;
use crate::runtime::memory::{collected, filled, tabulated};
use crate::runtime::run::Run;
use crate::score::candidate::Candidate;
use crate::score::curves::{innovations, ScoreCurves};
use crate::Result;
use std::ops::Range;

pub struct TruncatedCurves<'a> {
    tail: Tail<'a>,
    candidates: &'a [Candidate],
    /// (the first k whose threshold is below its truncation point, the loss's index), by that k.
    fixing: Vec<(usize, usize)>,
    run: &'a Run,
}

/// Loss i scores `own[i]`; plus `moving[k]` until it is fixed, and `fixed[i]` from then on; plus
/// `observed[k]` unless it is censored.
struct TruncatedTerms {
    own: Vec<f64>,
    moving: Vec<f64>,
    fixed: Vec<f64>,
    observed: Vec<f64>,
}

impl TruncatedTerms {
    fn less(&self, other: &Self) -> Result<Self> {
        let gap = |a: &[f64], b: &[f64]| collected(a.iter().zip(b).map(|(a, b)| a - b));
        Ok(Self {
            own: gap(&self.own, &other.own)?,
            moving: gap(&self.moving, &other.moving)?,
            fixed: gap(&self.fixed, &other.fixed)?,
            observed: gap(&self.observed, &other.observed)?,
        })
    }
}

impl<'a> TruncatedCurves<'a> {
    pub fn new(tail: Tail<'a>, candidates: &'a [Candidate], run: &'a Run) -> Result<Self> {
        let first_k =
            |(at, point): (usize, &f64)| (tail.losses().partition_point(|t| t >= point), at);
        let mut fixing = collected(tail.truncation().iter().enumerate().map(first_k))?;
        fixing.sort_unstable();
        Ok(Self {
            tail,
            candidates,
            fixing,
            run,
        })
    }

    /// Of a candidate's merit, or with `None` of the penalty.
    fn terms(&self, candidate: Option<usize>) -> Result<TruncatedTerms> {
        let (tail, size) = (&self.tail, self.tail.depth() + 1);
        let place = |amount: f64| log_ratio(amount.max(tail.loss(size)), tail.loss(size));
        // A loss that is ruled out has its own term of minus infinity.
        let hazard = |level: f64| if level.is_finite() { -level } else { 0.0 };
        let terms = |f: &(dyn Fn(usize) -> [f64; 4] + Sync)| {
            let column = |at: usize| tabulated(size, |rank| f(rank)[at]);
            Ok(TruncatedTerms {
                own: column(0)?,
                moving: column(1)?,
                fixed: column(2)?,
                observed: column(3)?,
            })
        };
        match candidate.map(|at| &self.candidates[at]) {
            None => terms(&|rank| {
                let own = place(tail.loss(rank));
                [tail.if_observed(rank, own), 0.0, 0.0, -own]
            }),
            Some(Candidate::Pareto { gamma }) => terms(&|rank| {
                let [own, point] =
                    [tail.loss(rank), tail.truncation()[rank - 1]].map(|x| place(x) / gamma);
                [tail.if_observed(rank, -gamma.ln()) - own, own, point, 0.0]
            }),
            Some(Candidate::Model(model)) => terms(&|rank| {
                let moving = model.offset_at(rank - 1, -model.log_survival[rank - 1]);
                let fixed = hazard(model.at_truncation[rank - 1]);
                [model.log_likelihood(tail, rank), moving, fixed, 0.0]
            }),
        }
    }

    /// At each k, the sum of the scores and of their squares.
    fn sums(&self, terms: &TruncatedTerms) -> Result<Vec<[f64; 2]>> {
        // The count, sum and sum of squares, by whether a loss is fixed and whether it is observed.
        let mut groups = [[[0.0; 3]; 2]; 2];
        let (mut fixing, mut ruled_out) = (self.fixing.iter().peekable(), false);
        self.run.sequence(self.tail.depth(), |k| {
            let mut add = |at: usize, fixed: bool, sign: f64| {
                let value = terms.own[at] + if fixed { terms.fixed[at] } else { 0.0 };
                let group =
                    &mut groups[usize::from(fixed)][usize::from(self.tail.is_observed(at + 1))];
                *group = [
                    group[0] + sign,
                    group[1] + sign * value,
                    group[2] + sign * value * value,
                ];
            };
            add(k - 1, false, 1.0);
            while let Some(&(_, at)) = fixing.next_if(|next| next.0 <= k) {
                add(at, false, -1.0);
                add(at, true, 1.0);
            }
            ruled_out |= terms.own[k - 1] == f64::NEG_INFINITY;
            let mut total = [0.0; 2];
            for (group, moving) in groups.iter().zip([terms.moving[k], 0.0]) {
                for (&[count, sum, squares], observed) in group.iter().zip([0.0, terms.observed[k]])
                {
                    let shift = moving + observed;
                    total[0] += sum + count * shift;
                    total[1] += squares + shift * (2.0 * sum + count * shift);
                }
            }
            if ruled_out || terms.moving[k] == f64::NEG_INFINITY {
                [f64::NEG_INFINITY, f64::NAN]
            } else {
                total
            }
        })
    }

    fn means(&self, candidate: Option<usize>) -> Result<Vec<f64>> {
        let sums = self.sums(&self.terms(candidate)?)?;
        tabulated(sums.len(), |k| sums[k - 1][0] / k as f64)
    }

    fn innovations_of(&self, candidate: usize, ks: &KSet) -> Result<Vec<f64>> {
        let (terms, means) = (self.terms(Some(candidate))?, self.means(Some(candidate))?);
        // From each k on: the weights, and their products with the moving term and the mean.
        let mut later = filled(self.tail.depth() + 2, [0.0; 3])?;
        for (k, weight) in ks.weights_downward() {
            let own = if weight > 0.0 {
                [1.0, terms.moving[k], means[k - 1]]
            } else {
                [0.0; 3]
            };
            later[k] = [0, 1, 2].map(|i| later[k + 1][i] + weight * own[i]);
        }
        let mut influences = filled(ks.last(), 0.0)?;
        for &(fixed_at, at) in self.fixing.iter().filter(|pair| pair.1 < ks.last()) {
            let (all, fixed) = (later[at + 1], later[fixed_at]);
            influences[at] =
                terms.own[at] * all[0] + (all[1] - fixed[1]) + terms.fixed[at] * fixed[0] - all[2];
        }
        Ok(innovations(influences))
    }
}

impl ScoreCurves for TruncatedCurves<'_> {
    fn size(&self) -> usize {
        self.candidates.len()
    }

    fn batch(&self) -> usize {
        1
    }

    fn merits(&self, candidates: Range<usize>) -> Result<Vec<Vec<f64>>> {
        candidates.map(|at| self.means(Some(at))).collect()
    }

    fn penalty(&self) -> Result<Vec<f64>> {
        self.means(None)
    }

    fn innovations(&self, candidates: Range<usize>, ks: &KSet) -> Result<Vec<Vec<f64>>> {
        candidates.map(|at| self.innovations_of(at, ks)).collect()
    }

    fn deviance(&self, candidate: usize, reference: Option<usize>) -> Result<Vec<f64>> {
        let sums = self.sums(&self.terms(Some(candidate))?.less(&self.terms(reference)?)?)?;
        tabulated(sums.len(), |k| {
            sums[k - 1][1] - sums[k - 1][0].powi(2) / k as f64
        })
    }
}
