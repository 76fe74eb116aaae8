//! Standard errors of a mean over k. Scores at different k share their losses, so they cannot
//! be treated as independent.

use crate::losses::hill::Hill;
use crate::losses::kset::KSet;
use crate::runtime::memory::{collected, filled};
use crate::score::curves::{for_each_candidate, ScoreCurves};
use crate::Result;
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// The local tail index is never judged from fewer losses than this, where there are as many.
/// Judged from the top few alone, 95% intervals cover only 91% of the time at k = 10..50.
const STEADY_COUNT: usize = 100;

/// The sampling error of a difference in mean score.
#[derive(Clone, Copy)]
pub struct SamplingError {
    pub se: f64,
    /// Two values of the skewness beyond that of the Hill estimator. Both are allowed for.
    pub skews: [f64; 2],
}

impl SamplingError {
    /// A sample that lacks a very large loss understates its skewness along with its mean, so
    /// twice the estimate is allowed for too. The factor comes from simulation.
    pub fn new(se: f64, skew: f64) -> Self {
        let skew = if se > 0.0 { skew } else { 0.0 };
        Self {
            se,
            skews: [skew, 2.0 * skew].map(|own| own.clamp(-1.0, 1.0)),
        }
    }

    /// Where each claim has its own law, simulation shows that the estimate overstates it.
    fn doubting_skew(self) -> Self {
        Self {
            skews: [0.0, self.skews[0]],
            ..self
        }
    }

    /// diff / se after Hall's (1992) transformation, which removes skewness. Without it, a model
    /// that fails badly on one loss inflates its own standard error and is never rejected.
    pub fn statistic(&self, diff: f64) -> f64 {
        let [seen, doubled] = self.skews.map(|skew| {
            let bend = skew * diff / self.se / 3.0;
            diff / self.se * (1.0 + bend + bend * bend / 3.0) + skew / 6.0
        });
        if doubled.abs() < seen.abs() {
            doubled
        } else {
            seen
        }
    }

    /// The differences that `statistic` would not reject at `level`.
    pub fn interval(&self, diff: f64, level: f64) -> [f64; 2] {
        let z = -Normal::standard().inverse_cdf((1.0 - level) / 2.0);
        let [seen, doubled] = self.skews.map(|skew| {
            [z, -z].map(|z| {
                let shifted = z - skew / 6.0;
                let root = (1.0 + skew * shifted).cbrt();
                diff - self.se * 3.0 * shifted / (1.0 + root + root * root)
            })
        });
        [seen[0].min(doubled[0]), seen[1].max(doubled[1])]
    }
}

/// The mean of H_k over a set of k is Σ Wⱼ Zⱼ, with Wⱼ the sum of the weights w_k over k ≥ j.
/// Under censoring its part is played by Σ Wⱼ (Zⱼ − γ δⱼ), where δⱼ is 1 for an observed loss.
/// That has the variance γ² Σ Wⱼ² δⱼ, whatever sets the limits.
pub struct Averaging {
    /// Σ Wⱼ².
    squares: f64,
    /// W₁².
    top_square: f64,
    /// The effective number of observed losses.
    effective: f64,
    /// The variance of that sum.
    pub hill_variance: f64,
}

/// The tail index near each rank.
fn local_index<'a>(hill: &'a Hill, ks: &KSet) -> impl Fn(usize) -> f64 + 'a {
    let steady = hill.tail.reaching(STEADY_COUNT).min(ks.last());
    move |rank| hill.index(rank.max(steady))
}

impl Averaging {
    pub fn new(hill: &Hill, ks: &KSet) -> Self {
        let index = local_index(hill, ks);
        let (mut reach, mut squares, mut hill_variance) = (0.0, 0.0, 0.0);
        let (mut censored, mut censored_squares) = (0.0, 0.0);
        ks.weights_downward().for_each(|(j, weight)| {
            reach += weight;
            squares += reach * reach;
            if hill.tail.is_observed(j) {
                hill_variance += (reach * index(j)).powi(2);
            } else {
                censored += reach;
                censored_squares += reach * reach;
            }
        });
        Self {
            squares,
            top_square: reach * reach,
            effective: (1.0 - censored).powi(2) / (squares - censored_squares),
            // One loss says nothing of its own spread.
            hill_variance: if hill.tail.events(ks.last()) > 1 {
                hill_variance
            } else {
                f64::NAN
            },
        }
    }

    /// Whether a shortfall from the leader is too large for chance, allowing for the number of
    /// such comparisons (Bonferroni, two-sided).
    pub fn is_significant(&self, statistic: f64, comparisons: usize, level: f64) -> bool {
        if statistic.is_nan() {
            return false;
        }
        // statrs loses accuracy at very many degrees of freedom, where they no longer matter.
        let freedom = (self.effective - 1.0).clamp(1.0, 1000.0);
        StudentsT::new(0.0, 1.0, freedom)
            .is_ok_and(|law| 2.0 * comparisons as f64 * law.cdf(statistic) < 1.0 - level)
    }
}

/// Turns the innovations of any two candidates into the standard error of their difference.
pub struct DifferenceErrors {
    pub averaging: Averaging,
    hill_innovations: Vec<f64>,
}

impl DifferenceErrors {
    pub fn new(hill: &Hill, ks: &KSet) -> Result<Self> {
        let mut hill_innovations = filled(ks.last(), 0.0)?;
        let (index, mut reach) = (local_index(hill, ks), 0.0);
        // Truncated losses are not alike, so they keep their own sums of squares.
        let count = if hill.tail.is_truncated() {
            0
        } else {
            ks.last() - 1
        };
        for (j, weight) in ks.weights_downward().take(count) {
            reach += weight;
            let surprise =
                f64::from(u8::from(hill.tail.is_observed(j))) - hill.observed_share(j - 1);
            let gap = hill.at(j - 1) + index(j) * surprise;
            hill_innovations[j - 1] = -reach * gap * ((j - 1) as f64 / j as f64).sqrt();
        }
        Ok(Self {
            averaging: Averaging::new(hill, ks),
            hill_innovations,
        })
    }

    /// Where each claim has its own law, the losses are not alike, and Hill's variance is no guide.
    fn of_forecasts(&self, own: &[f64], base: &[f64]) -> SamplingError {
        let gaps = || own.iter().zip(base).map(|(own, base)| own - base);
        let mut variance: f64 = gaps().map(|gap| gap * gap).sum();
        // The largest loss has no innovation, which matters unless every claim is scored.
        if own.len() <= self.hill_innovations.len() {
            variance /= 1.0 - self.averaging.top_square / self.averaging.squares;
        }
        let se = variance.sqrt();
        SamplingError::new(se, influence_cubes(gaps().map(|gap| gap / se))).doubting_skew()
    }

    /// The part of the difference that moves with the Hill estimator takes that estimator's
    /// steadier variance. The rest takes its own sum of squares, scaled up for the largest
    /// loss, which has no innovation. For Pareto laws under the log score there is no rest.
    pub fn of_difference(&self, own: &[f64], base: &[f64]) -> SamplingError {
        let pairs = || {
            let gaps = own.iter().zip(base).map(|(own, base)| own - base);
            gaps.zip(&self.hill_innovations)
        };
        let (along, hill_squares) = pairs().fold((0.0, 0.0), |(along, squares), (gap, hill)| {
            (along + gap * hill, squares + hill * hill)
        });
        let slope = if hill_squares > 0.0 {
            along / hill_squares
        } else {
            0.0
        };
        let rest: f64 = pairs()
            .map(|(gap, hill)| (gap - slope * hill).powi(2))
            .sum();
        let Averaging {
            squares,
            top_square,
            hill_variance,
            ..
        } = self.averaging;
        let se = (slope * slope * hill_variance + rest * squares / (squares - top_square)).sqrt();
        let cubes = influence_cubes(pairs().map(|(gap, _)| gap / se))
            - influence_cubes(pairs().map(|(_, hill)| slope * hill / se));
        SamplingError::new(se, cubes)
    }
}

/// Recovers each loss's centred influence from the innovations, and sums the cubes.
fn influence_cubes(innovations: impl DoubleEndedIterator<Item = f64> + ExactSizeIterator) -> f64 {
    let (mut later, mut cubes) = (0.0, 0.0);
    for (larger, innovation) in innovations.enumerate().rev() {
        let larger = larger as f64;
        let step = innovation / (larger * (larger + 1.0)).sqrt().max(1.0);
        cubes += (larger * step - later).powi(3);
        later += step;
    }
    cubes
}

/// The error of each candidate's mean difference from `base` over `ks`.
pub(crate) fn sampling_errors(
    curves: &dyn ScoreCurves,
    base: usize,
    ks: &KSet,
    errors: &DifferenceErrors,
) -> Result<Vec<SamplingError>> {
    let against = |base: &[f64], batch: &[Vec<f64>]| {
        collected(batch.iter().map(|own| match curves.is_per_claim() {
            true => errors.of_forecasts(own, base),
            false => errors.of_difference(own, base),
        }))
    };
    if curves.size() <= curves.batch() {
        let all = curves.innovations(0..curves.size(), ks)?;
        return against(&all[base], &all);
    }
    let base = curves.innovations(base..base + 1, ks)?.remove(0);
    let mut found = Vec::new();
    let visit = |_, own| against(&base, &[own]).map(|one| found.extend(one));
    for_each_candidate(curves, |batch| curves.innovations(batch, ks), visit)?;
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn without_skewness_the_interval_is_the_normal_one() {
        let error = SamplingError::new(2.0, 0.0);
        assert_close(
            error.interval(0.0, 0.95)[1],
            2.0 * 1.959_963_984_540_054,
            1e-9,
        );
        assert_close(error.statistic(-3.0), -1.5, 0.0);
    }
}
