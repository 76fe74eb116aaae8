//! The years that a fit is tested on, in the money of its target year, and what hid their losses.

use crate::runtime::memory::{collected, reserved};
use crate::Result;
use std::iter::zip;

/// A number of claims at an amount.
#[derive(Debug, Clone, Copy)]
pub struct ClaimCount {
    pub amount: f64,
    pub count: f64,
}

pub struct LaterYears {
    /// Each year, from the target year; and its exposure, over that year's.
    pub times: Vec<f64>,
    pub exposures: Vec<f64>,
    /// Each year's truncation point, unless it varies within one.
    pub year_points: Option<Vec<f64>>,
    pub losses: Vec<ClaimCount>,
    /// Those of the losses that are only bounds.
    pub censored: Vec<ClaimCount>,
    /// Their truncation points.
    pub entries: Vec<ClaimCount>,
    /// The lowest amount that both they and the fit cover.
    pub lowest: f64,
}

/// Σ count · f(amount), over the rows above `from`.
pub fn sum_above(rows: &[ClaimCount], from: f64, f: impl Fn(f64) -> f64) -> f64 {
    let above = rows.iter().filter(|row| row.amount > from);
    above.fold(0.0, |sum, row| sum + row.count * f(row.amount))
}

/// The share of all losses that falls under each truncation point.
pub struct DeductibleMix {
    /// Points, each with its share.
    shares: Vec<(f64, f64)>,
    /// The relative variance that estimating the shares brings to a count.
    pub variance: f64,
}

impl DeductibleMix {
    pub fn mean(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.shares
            .iter()
            .map(|&(point, share)| share * f(point))
            .sum()
    }
}

impl LaterYears {
    /// Where points differ within a year, only the claims show the mix: each stands for
    /// 1 / S(point) losses. Otherwise it follows from each year's share of the losses.
    pub fn deductible_mix(
        &self,
        year_shares: &[f64],
        cum_hazard: impl Fn(f64) -> f64,
    ) -> Result<DeductibleMix> {
        if let Some(points) = &self.year_points {
            return Ok(DeductibleMix {
                shares: collected(zip(points, year_shares).map(|(&point, &share)| (point, share)))?,
                variance: 0.0,
            });
        }
        let weight = |point| cum_hazard(point).min(50.0).exp();
        let moment = |power| sum_above(&self.entries, f64::MIN, |point| weight(point).powi(power));
        let all = moment(1);
        let share = |row: &ClaimCount| (row.amount, row.count * weight(row.amount) / all);
        Ok(DeductibleMix {
            shares: collected(self.entries.iter().map(share))?,
            variance: moment(2) / (all * all) - 1.0 / moment(0),
        })
    }

    /// Kaplan and Meier's estimate of the share of losses that no limit cuts short by an amount.
    pub fn uncut_share(&self) -> Result<impl Fn(f64) -> f64> {
        let mut limits = reserved(self.censored.len())?;
        limits.extend(self.censored.iter().filter(|row| row.count > 0.0));
        let (limits, losses) = (falling(&limits)?, falling(&self.losses)?);
        let entries = falling(&self.entries)?;
        let (mut losses, mut entries) = (losses.iter().peekable(), entries.iter().peekable());
        let mut at_risk = 0.0;
        let factors = collected(limits.iter().map(|limit| {
            let is_above = |row: &&ClaimCount| row.amount > limit.amount;
            while let Some(row) = losses.next_if(is_above) {
                at_risk += row.count;
            }
            while let Some(row) = entries.next_if(is_above) {
                at_risk -= row.count;
            }
            let passing = f64::max(at_risk, 0.0);
            (limit.amount, passing / (passing + limit.count))
        }))?;
        Ok(move |amount: f64| {
            let reached = factors.iter().filter(|(limit, _)| *limit <= amount);
            reached.map(|(_, factor)| factor).product()
        })
    }
}

/// With one row for each amount.
fn falling(rows: &[ClaimCount]) -> Result<Vec<ClaimCount>> {
    let mut rows = collected(rows.iter().copied())?;
    rows.sort_unstable_by(|a, b| b.amount.total_cmp(&a.amount));
    rows.dedup_by(|row, kept| {
        let is_tie = row.amount == kept.amount;
        kept.count += if is_tie { row.count } else { 0.0 };
        is_tie
    });
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn later() -> LaterYears {
        let rows = |pairs: &[(f64, f64)]| {
            Vec::from_iter(
                pairs
                    .iter()
                    .map(|&(amount, count)| ClaimCount { amount, count }),
            )
        };
        LaterYears {
            times: vec![0.0],
            exposures: vec![1.0],
            year_points: None,
            losses: rows(&[(3.0, 1.0), (9.0, 3.0), (3.0, 1.0), (6.0, 3.0), (2.0, 2.0)]),
            censored: rows(&[(3.0, 1.0), (9.0, 0.0), (3.0, 1.0), (6.0, 1.0)]),
            entries: rows(&[(1.0, 8.0), (4.0, 2.0)]),
            lowest: 1.0,
        }
    }

    /// At 3, two claims are cut and four pass, as two more enter only at 4. At 6, it is one and
    /// three.
    #[test]
    fn each_limit_cuts_its_share_of_the_claims_at_risk() {
        let uncut = later().uncut_share().unwrap();
        assert_eq!(uncut(2.9), 1.0);
        assert_close(uncut(3.0), 4.0 / 6.0, 1e-15);
        assert_close(uncut(100.0), 4.0 / 6.0 * 0.75, 1e-15);
    }

    /// With S(x) = 1 / x, the two claims above 4 stand for eight losses.
    #[test]
    fn a_claim_stands_for_those_that_its_deductible_hid() {
        let mix = later().deductible_mix(&[1.0], f64::ln).unwrap();
        assert_close(mix.mean(|point| point), 2.5, 1e-14);
        assert_close(mix.variance, 40.0 / 256.0 - 0.1, 1e-14);
    }
}
