//! Whether the evidence for a ranking holds over its range of k.

use crate::infer::bins::{bins, bins_of, levels, sharpest_change, Bin};
use crate::infer::comparison::beats;
use crate::infer::uncertainty::{sampling_errors, DifferenceErrors};
use crate::losses::hill::{Hill, LogExcess};
use crate::losses::kset::KSet;
use crate::losses::tail::Tail;
use crate::runtime::memory::collected;
use crate::score::curves::ScoreCurves;
use crate::Result;
use statrs::distribution::{ContinuousCDF, Normal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stability {
    /// There is too little to test.
    Untested,
    Stable,
    /// The local index is lower among the largest losses than among the rest.
    LighterAtTop,
    HeavierAtTop,
    /// It jumps, or rises and falls.
    Uneven,
    /// A rival beats the leader from one k to another.
    Overtaken {
        rival: usize,
        from: usize,
        to: usize,
    },
}

/// A jump of this many standard errors comes by chance in under 1% of Pareto samples.
const JUMP: f64 = 5.0;

/// Tests the scored losses' spacings for a trend in the log of their rank.
pub fn of_pareto_tail(hill: &Hill, k: usize, level: f64) -> Stability {
    of_bins(&bins(&hill.tail, hill, k), level)
}

/// The same verdict, where no Hill path is at hand.
pub fn of_losses(tail: &Tail, k: usize, level: f64) -> Result<Stability> {
    if tail.is_truncated() {
        return Ok(of_pareto_tail(&Hill::new(tail)?, k, level));
    }
    let sums = LogExcess::new(tail)?;
    Ok(of_bins(&bins_of(tail, |k| sums.at(k), k), level))
}

fn of_bins(bins: &[Bin], level: f64) -> Stability {
    if bins.len() < 2 {
        return Stability::Untested;
    }
    let critical = -Normal::standard().inverse_cdf((1.0 - level) / 2.0);
    let whole = trend(bins);
    // The bulk of the losses sets the trend, so no direction is named if the larger ones deny it.
    let denies = |count| trend(&bins[..count]) * whole.signum() < -critical;
    match whole.abs() > critical {
        true if (2..bins.len()).any(denies) => Stability::Uneven,
        true if whole > 0.0 => Stability::LighterAtTop,
        true => Stability::HeavierAtTop,
        false if sharpest_change(&levels(bins)) > JUMP => Stability::Uneven,
        false => Stability::Stable,
    }
}

/// The rise of the local index with the log of the rank, in standard errors.
fn trend(bins: &[Bin]) -> f64 {
    let sum = |f: &dyn Fn(&Bin) -> f64| bins.iter().map(f).sum::<f64>();
    let count = sum(&|bin| bin.count);
    let centre = sum(&|bin| bin.count * bin.middle.ln()) / count;
    let place = |bin: &Bin| bin.middle.ln() - centre;
    // The bins' shares of the total are Dirichlet, whatever the index.
    let variance = sum(&|bin| bin.count * place(bin).powi(2)) / count / (count + 1.0);
    sum(&|bin| bin.sum * place(bin)) / sum(&|bin| bin.sum) / variance.sqrt()
}

/// Cuts the set into up to four parts of equal width in log k.
pub fn parts(ks: &KSet) -> Result<Vec<KSet>> {
    let (first, last) = (ks.get(0) as f64, ks.last() as f64);
    let all = collected(ks.iter())?;
    let cut = |quarter: u8| {
        let k = first * (last / first).powf(f64::from(quarter) / 4.0);
        all.partition_point(|&own| (own as f64) < k)
    };
    let cuts = [0, cut(1), cut(2), cut(3), all.len()];
    let filled = cuts.windows(2).filter(|ends| ends[0] < ends[1]);
    filled
        .map(|ends| KSet::list(collected(all[ends[0]..ends[1]].iter().copied())?))
        .collect()
}

/// Looks for a part in which some rival beats the leader by more than chance, allowing for the
/// number of parts and rivals. `merits` has each candidate's mean in each part.
pub fn of_lead(
    curves: &dyn ScoreCurves,
    leader: usize,
    (parts, merits): (&[KSet], &[Vec<f64>]),
    hill: &Hill,
    level: f64,
) -> Result<Stability> {
    if parts.len() < 2 || curves.size() < 2 {
        return Ok(Stability::Untested);
    }
    let comparisons = parts.len() * (curves.size() - 1);
    for (at, part) in parts.iter().enumerate() {
        let held = merits[leader][at];
        let ahead = |rival: &usize| beats(merits[*rival][at], held);
        let mut rivals: Vec<usize> = (0..curves.size()).filter(ahead).collect();
        if rivals.is_empty() {
            continue;
        }
        rivals.sort_by(|&a, &b| merits[b][at].total_cmp(&merits[a][at]));
        let errors = DifferenceErrors::new(hill, part)?;
        let error = sampling_errors(curves, leader, part, &errors)?;
        let wins = |&rival: &usize| {
            let statistic = error[rival].statistic(merits[rival][at] - held);
            error[rival].se > 0.0
                && errors
                    .averaging
                    .is_significant(-statistic, comparisons, level)
        };
        if let Some(rival) = rivals.into_iter().find(wins) {
            let (from, to) = (part.get(0), part.last());
            return Ok(Stability::Overtaken { rival, from, to });
        }
    }
    Ok(Stability::Stable)
}
