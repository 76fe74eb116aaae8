//! The automatic range of k: where the Hill estimate is precise and free of the fitted drift.

use crate::heaps::scored::is_heap;
use crate::infer::bins::{bins, levels, sharpest_change, Bin};
use crate::infer::drift::RankRegression;
use crate::losses::hill::Hill;
use crate::losses::tail::Tail;
use crate::Result;

/// A range ends no earlier than the fourth bin and starts no earlier than the second, which is
/// k = 10 to 20 without ties.
const LEAST_BINS: usize = 4;

/// A change of this many standard errors shows the drift well; deeper losses could only mislead.
const CLEAR_CHANGE: f64 = 12.0;

/// A change of this many standard errors in the residuals means that no shape fits.
const MISFIT: f64 = 5.0;

/// The weight of a range's expected squared error beside its observed one.
const CAUTION: f64 = 0.15;

/// The first and last k. `tail` holds the upper half of `n` positive losses.
pub fn choose_range(tail: &Tail, n: f64) -> Result<(usize, usize)> {
    let hill = Hill::new(tail)?;
    let bins = bins(tail, &hill, depth_above_heaps(tail));
    if bins.len() < LEAST_BINS {
        let first_drop = tail.end_of_ties(1).max(tail.reaching(2)).min(tail.depth());
        let last = (tail.depth() / 2).max(first_drop);
        return Ok(((last / 2).max(first_drop), last));
    }
    let drift = fitted_drift(&bins, n);
    let (log_index, errors) = (drift.log_index(), drift.squared_errors());
    let bins = &bins[..errors.len()];
    let totals = running_totals(&hill, bins);
    let option = |last: usize| {
        let halfway = bins.partition_point(|bin| 2 * bin.end <= bins[last].end);
        let first = halfway.saturating_sub(1).max(1);
        let mean = (totals[last].0 - totals[first].0) / (totals[last].1 - totals[first].1);
        let cost = (mean.ln() - log_index).powi(2) + CAUTION * errors[last];
        (cost, (bins[first].end, bins[last].end))
    };
    let cheaper = |best: (f64, _), next: (f64, _)| if next.0 < best.0 { next } else { best };
    let options = (LEAST_BINS..bins.len()).map(option);
    Ok(options.fold(option(LEAST_BINS - 1), cheaper).1)
}

/// The largest k whose threshold is above every heap, but for one at the very top.
fn depth_above_heaps(tail: &Tail) -> usize {
    let mut above = tail.end_of_ties(1);
    while above <= tail.depth() {
        // No heap is short enough to be stepped over.
        let probe = (above + above / 8 + 1).min(tail.depth() + 1);
        if is_heap(tail, probe) {
            return tail.larger(probe) - 1;
        }
        above = tail.end_of_ties(probe);
    }
    tail.depth()
}

/// Fits as many bins as the shapes can describe.
fn fitted_drift(bins: &[Bin], n: f64) -> RankRegression<'_> {
    let levels = levels(bins);
    let is_clear = |&count: &usize| sharpest_change(&levels[..count]) > CLEAR_CHANGE;
    let mut count = (LEAST_BINS..bins.len())
        .find(is_clear)
        .unwrap_or(bins.len());
    loop {
        let drift = RankRegression::fit(&bins[..count], n);
        if count == LEAST_BINS || drift.misfit() < MISFIT {
            return drift;
        }
        count -= 1;
    }
}

/// The sums of H_k, and of the share that is observed, up to the end of each bin.
fn running_totals(hill: &Hill, bins: &[Bin]) -> Vec<(f64, f64)> {
    let (mut total, mut start) = ((0.0, 0.0), 0);
    let through = |bin: &Bin| {
        let ranks = start + 1..bin.end + 1;
        total.0 += ranks.clone().map(|k| hill.at(k)).sum::<f64>();
        total.1 += ranks.map(|k| hill.observed_share(k)).sum::<f64>();
        start = bin.end;
        total
    };
    bins.iter().map(through).collect()
}
