//! Scores and score differences at each k, with the paper's pointwise standard errors.

use crate::losses::kset::KSet;
use crate::losses::tail::Tail;
use crate::runtime::memory::reserved;
use crate::runtime::problem::require;
use crate::score::curves::{for_each_candidate, ScoreCurves};
use crate::{Problem, Result};

/// One candidate after another, each over the chosen k. NaN means unknown.
pub struct Pointwise {
    pub value: Vec<f64>,
    pub se: Vec<f64>,
}

/// Scores or, given a `reference`, their differences from that candidate's.
pub fn pointwise(
    curves: &dyn ScoreCurves,
    tail: &Tail,
    ks: &KSet,
    reference: Option<usize>,
) -> Result<Pointwise> {
    ks.require_within(tail.depth())?;
    let base = match reference {
        Some(index) => {
            require(index < curves.size(), "the reference is a candidate")?;
            curves.merits(index..index + 1)?.remove(0)
        }
        None => curves.penalty()?,
    };
    let mut value = reserved(curves.size() * ks.count())?;
    let mut se = reserved(curves.size() * ks.count())?;
    let visit = |candidate, merit: Vec<f64>| {
        let deviance = curves.deviance(candidate, reference)?;
        for k in ks.iter() {
            if merit[k - 1].is_nan() || !base[k - 1].is_finite() {
                return Err(Problem::Overflow);
            }
            // Equal losses have no spread to measure, which is not the same as certainty.
            let varies = tail.loss(1) > tail.loss(k) || (k > 1 && reference == Some(candidate));
            value.push(merit[k - 1] - base[k - 1]);
            se.push(if varies && merit[k - 1].is_finite() {
                (deviance[k - 1].abs() / (k as f64 * (k - 1) as f64)).sqrt()
            } else {
                f64::NAN
            });
        }
        Ok(())
    };
    for_each_candidate(curves, |batch| curves.merits(batch), visit)?;
    Ok(Pointwise { value, se })
}
