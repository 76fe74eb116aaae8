//! The chance of exceeding a threshold, by Kaplan and Meier's product-limit estimate.

use crate::losses::tail::Tail;
use crate::runtime::memory::{collected, filled, reserved};
use crate::Result;
use rayon::prelude::*;

/// The log of a chance, and the standard error of that (Greenwood's).
#[derive(Debug, Clone, Copy)]
pub struct Exceedance {
    pub log: f64,
    pub se: f64,
}

/// What the censored losses would add to minus the log of the estimate, and to its variance, if
/// they were observed. With none, the product collapses to k/n, so these two sums carry all that
/// is needed of the losses below the threshold.
#[derive(Debug, Default, Clone, Copy)]
pub struct Censoring {
    pub hazard: f64,
    pub variance: f64,
}

/// What is known of all the losses, beside the largest.
#[derive(Debug, Clone, Copy)]
pub struct SampleSummary {
    pub n: f64,
    pub positive: f64,
    pub censoring: Option<Censoring>,
    pub truncation: Option<Truncation>,
}

/// The same for losses with different truncation points: sums over every observed loss.
#[derive(Debug, Default, Clone, Copy)]
pub struct Truncation {
    pub hazard: f64,
    pub variance: f64,
    /// The losses at which no other claim was at risk. They are left out of the sums.
    pub gaps: f64,
    /// The share of all losses that is positive.
    pub positive: f64,
}

/// The number of claims at risk at each of the k largest losses, counting equal ones in turn.
/// A claim is at risk at its truncation point only if some loss equals its own such point.
fn at_risk(tail: &Tail, k: usize) -> Result<Vec<f64>> {
    let points = tail.falling_truncation()?;
    let (mut entered, mut inclusive) = (0, false);
    collected((1..k + 1).map(|rank| {
        let loss = tail.loss(rank);
        if rank == 1 || loss < tail.loss(rank - 1) {
            let mut ties = (rank - 1..tail.depth() + 1).take_while(|&at| tail.losses()[at] == loss);
            inclusive = ties.any(|at| tail.truncation()[at] == loss);
        }
        let is_past = |point: &&f64| **point > loss || (**point == loss && !inclusive);
        entered += points[entered..].iter().take_while(is_past).count();
        (rank - entered) as f64
    }))
}

/// Empty without truncation, where the number at risk is the rank.
fn at_risk_if_truncated(tail: &Tail, k: usize) -> Result<Vec<f64>> {
    at_risk(tail, if tail.is_truncated() { k } else { 0 })
}

impl Truncation {
    /// Over the k largest losses.
    pub fn of(tail: &Tail, k: usize) -> Result<Self> {
        let mut sums = Self::default();
        for (at, risk) in at_risk(tail, k)?.into_iter().enumerate() {
            if tail.is_observed(at + 1) && risk > 1.0 {
                sums.hazard -= (-1.0 / risk).ln_1p();
                sums.variance += 1.0 / risk / (risk - 1.0);
            } else if tail.is_observed(at + 1) {
                sums.gaps += 1.0;
            }
        }
        Ok(sums)
    }
}

/// How many losses above the lowest truncation point went unreported: each claim stands for one
/// over its chance of reaching its own point. `tail` holds every positive loss.
pub fn unreported(tail: &Tail) -> Result<f64> {
    let (risks, points) = (at_risk(tail, tail.depth() + 1)?, tail.falling_truncation()?);
    let (mut waiting, mut growth, mut total) = (points.len(), 1.0, 0.0);
    for (at, &risk) in risks.iter().enumerate().rev() {
        let later = at + 1 - risk as usize;
        total += (waiting - later) as f64 * (growth - 1.0);
        waiting = later;
        if tail.is_observed(at + 1) && risk > 1.0 {
            growth *= risk / (risk - 1.0);
        }
    }
    Ok(total)
}

/// For each loss, the chance that a claim's limit is no lower. `tail` holds every positive loss.
pub fn reaching_limit(tail: &Tail) -> Result<Vec<f64>> {
    let size = tail.depth() + 1;
    let risks = at_risk_if_truncated(tail, size)?;
    let (mut chances, mut chance) = (filled(size, 1.0)?, 1.0);
    for rank in (1..size + 1).rev() {
        chances[rank - 1] = chance;
        let risk = risks.get(rank - 1).copied().unwrap_or(rank as f64);
        if !tail.is_observed(rank) && risk > 1.0 {
            chance *= 1.0 - 1.0 / risk;
        }
    }
    Ok(chances)
}

impl SampleSummary {
    /// The chance that a loss exceeds the threshold for `k`.
    pub fn exceedance(&self, tail: &Tail, k: usize) -> Result<Exceedance> {
        let Some(all) = self.truncation else {
            return Ok(exceedance(tail, k, self.n, self.censoring));
        };
        let above = Truncation::of(tail, k)?;
        let hazard = if all.gaps > above.gaps {
            f64::INFINITY
        } else {
            all.hazard - above.hazard
        };
        let variance = all.variance - above.variance + (1.0 - all.positive) / self.positive;
        Ok(Exceedance {
            log: (all.positive.ln() - hazard).min(0.0),
            se: variance.max(0.0).sqrt(),
        })
    }

    /// The same for the positive losses alone, with no allowance for the threshold being one.
    pub fn positive_exceedance(&self, tail: &Tail, k: usize) -> Result<Exceedance> {
        let totals = Self {
            n: self.positive,
            censoring: Some(self.censoring.unwrap_or_default()),
            truncation: self.truncation.map(|all| Truncation {
                positive: 1.0,
                ..all
            }),
            ..*self
        };
        totals.exceedance(tail, k)
    }
}

impl Censoring {
    pub fn at_ranks(ranks: impl Iterator<Item = usize>) -> Self {
        let mut sums = Self::default();
        for rank in ranks.filter(|&rank| rank > 1).map(|rank| rank as f64) {
            sums.hazard -= (-1.0 / rank).ln_1p();
            sums.variance += 1.0 / rank / (rank - 1.0);
        }
        sums
    }
}

/// The rising ranks of the censored losses. Each comes before the observed ones that equal it.
pub fn censored_ranks(losses: &[f64], censored: &[bool]) -> Result<Vec<usize>> {
    let known = || (losses.iter().zip(censored)).filter(|(loss, _)| !loss.is_nan());
    let mut bounds = reserved(known().filter(|pair| *pair.1).count())?;
    bounds.extend(known().filter(|pair| *pair.1).map(|pair| *pair.0));
    bounds.par_sort_unstable_by(|a: &f64, b| b.total_cmp(a));
    let mut between = filled(bounds.len() + 1, 0)?;
    for (loss, _) in known().filter(|pair| !pair.1) {
        between[bounds.partition_point(|bound| bound >= loss)] += 1;
    }
    let mut rank = 0;
    collected(between[..bounds.len()].iter().map(|observed| {
        rank += observed + 1;
        rank
    }))
}

/// The chance that one of `n` losses exceeds the threshold for `k`.
fn exceedance(tail: &Tail, k: usize, n: f64, censoring: Option<Censoring>) -> Exceedance {
    let variance = 1.0 / k as f64 - 1.0 / n;
    let Some(all) = censoring else {
        return Exceedance {
            log: ((k as f64 + 1.0) / (n + 1.0)).ln(),
            se: variance.sqrt(),
        };
    };
    let censored = (1..k + 1).filter(|&rank| !tail.is_observed(rank));
    let above = Censoring::at_ranks(censored.take(k - tail.events(k)));
    Exceedance {
        log: ((k as f64 / n).ln() + (all.hazard - above.hazard)).min(0.0),
        se: (variance - (all.variance - above.variance)).max(0.0).sqrt(),
    }
}

/// For the observed losses among the top k, from the least up: minus the log of the chance of
/// exceeding each, given that the threshold is exceeded.
pub fn plotting_positions(tail: &Tail, k: usize) -> Result<Vec<f64>> {
    let mut positions = reserved(tail.events(k))?;
    let risks = at_risk_if_truncated(tail, k)?;
    let mut hazard = 0.0;
    for rank in (1..k + 1).rev().filter(|&rank| tail.is_observed(rank)) {
        hazard += (1.0 / risks.get(rank - 1).unwrap_or(&(rank as f64))).ln_1p();
        positions.push(hazard);
    }
    Ok(positions)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The example in Kaplan and Meier (1958), where the estimate after 5.4 is 0.525.
    #[test]
    fn it_matches_the_published_example() {
        let losses = [0.8, 1.0, 2.7, 3.1, 5.4, 7.0, 9.2, 12.1];
        let censored = [false, true, true, false, false, true, false, true];
        let ranks = censored_ranks(&losses, &censored).unwrap();
        assert_eq!(ranks, [1, 3, 6, 7]);
        let tail = Tail::new(&[12.1, 9.2, 7.0, 5.4]).unwrap();
        let tail = tail.with_events(&[0, 1, 1, 2]).unwrap();
        let found = exceedance(&tail, 3, 8.0, Some(Censoring::at_ranks(ranks.into_iter())));
        assert_close(found.log.exp(), 0.525, 1e-14);
        assert_close(
            found.se.powi(2),
            1.0 / 56.0 + 1.0 / 20.0 + 1.0 / 12.0,
            1e-14,
        );
    }
}
