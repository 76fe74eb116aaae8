//! Rows of a listing that add up other rows, as a spreadsheet's totals and subtotals do.

use crate::runtime::memory::{collected, filled};
use crate::{Problem, Result};
use std::iter::zip;

/// A total must agree with its rows to this share, and have the digits to show it. A claim does
/// that by chance in under 1 listing in 10,000.
const AGREEMENT: f64 = 1e-4;

/// Some rows, added up.
#[derive(Clone, Copy, Default)]
struct Rows {
    sum: f64,
    largest: f64,
    positive: usize,
}

impl Rows {
    #[inline]
    fn add(&mut self, loss: f64) {
        self.sum += loss;
        self.positive += usize::from(loss > 0.0);
        if loss > self.largest {
            self.largest = loss;
        }
    }

    /// Whether `amount` is their sum, but for the rounding of each.
    fn add_up_to(&self, amount: f64) -> bool {
        let gap = (amount - self.sum).abs();
        let rounding = || last_place(amount) * (self.positive as f64).sqrt();
        gap < AGREEMENT * amount && gap <= rounding().max(1e-9 * amount)
    }

    /// Whether that is no accident. At the end of a long listing, even a round sum is none.
    fn have_total(&self, amount: f64, is_end: bool) -> bool {
        // In a doubling series every term is about the sum of those before it.
        let doubles = || (self.largest / amount - 0.5).abs() < 10.0 * AGREEMENT;
        let is_exact = || (amount - self.sum).abs() <= 1e-12 * amount;
        let is_telling = || {
            last_place(amount) < AGREEMENT * amount || (is_end && self.positive >= 9 && is_exact())
        };
        self.add_up_to(amount) && self.positive >= 3 && !doubles() && is_telling()
    }
}

/// The value of an amount's last digit that is not 0.
fn last_place(amount: f64) -> f64 {
    let first = amount.log10().floor() as i32;
    let divides = |unit: &f64| (amount - unit * (amount / unit).round()).abs() < 1e-13 * amount;
    let mut units = (0..12).map(|digit| 10f64.powi(first - digit));
    units.find(divides).unwrap_or(0.0)
}

/// The rows that add up those since the last such row, or all before them.
fn running(losses: &[f64], rows: impl Iterator<Item = usize>, end: usize) -> Result<Vec<usize>> {
    let (mut block, mut earlier, mut found) = (Rows::default(), Rows::default(), Vec::new());
    for row in rows.filter(|&row| !losses[row].is_nan()) {
        let loss = losses[row];
        let is_total = match found.is_empty() {
            true => block.have_total(loss, row == end),
            false => block.add_up_to(loss) || (block.positive == 0 && earlier.add_up_to(loss)),
        };
        if is_total {
            found.try_reserve(1).map_err(|_| Problem::OutOfMemory)?;
            found.push(row);
            earlier.sum += block.sum;
            earlier.positive += block.positive;
            block = Rows::default();
        } else {
            block.add(loss);
        }
    }
    Ok(found)
}

/// A quick look at whether any row is near the sum of those before it, or half the sum of all.
fn may_have_total<'a>(losses: impl Iterator<Item = &'a f64>) -> bool {
    let (mut sum, mut largest) = (0.0, 0.0);
    for &loss in losses.filter(|loss| !loss.is_nan()) {
        if (loss - sum).abs() < AGREEMENT * loss {
            return true;
        }
        sum += loss;
        if loss > largest {
            largest = loss;
        }
    }
    (sum - 2.0 * largest).abs() < AGREEMENT * largest
}

/// The totals that stand below or above their rows, or anywhere if they are of all the rows.
pub fn by_place(losses: &[f64]) -> Result<Vec<usize>> {
    let looks = rayon::join(
        || may_have_total(losses.iter()),
        || may_have_total(losses.iter().rev()),
    );
    if looks == (false, false) {
        return Ok(Vec::new());
    }
    let is_known = |loss: &f64| !loss.is_nan();
    let first = losses.iter().position(is_known).unwrap_or(0);
    let last = losses.iter().rposition(is_known).unwrap_or(0);
    let (below, above) = rayon::join(
        || running(losses, 0..losses.len(), last),
        || running(losses, (0..losses.len()).rev(), first),
    );
    let (below, above) = (below?, above?);
    match (below.len(), above.len()) {
        (0, 0) => in_sets(losses, std::iter::repeat(1), 1),
        (down, up) if down >= up => Ok(below),
        _ => Ok(above),
    }
}

/// The rows that add up all the others with their code. Codes count from 1 to `sets`.
pub fn in_sets(
    losses: &[f64],
    codes: impl Iterator<Item = i32>,
    sets: usize,
) -> Result<Vec<usize>> {
    // Each set's largest loss with its row, and the others.
    let mut all = filled(sets, (0.0, 0, Rows::default()))?;
    for (row, (&loss, code)) in zip(losses, codes).enumerate() {
        if code > 0 && !loss.is_nan() {
            let (largest, at, others) = &mut all[code as usize - 1];
            if loss > *largest {
                others.add(std::mem::replace(largest, loss));
                *at = row;
            } else {
                others.add(loss);
            }
        }
    }
    let filled_sets = all.iter().filter(|set| set.0 > 0.0).count();
    all.retain(|(largest, _, others)| others.have_total(*largest, false));
    // Among very many sets, a few agree by chance.
    if (all.len() as f64) < 100.0 * AGREEMENT * filled_sets as f64 {
        all.clear();
    }
    collected(all.iter().map(|set| set.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subtotals_and_their_total_are_found_from_either_end() {
        let mut rows = [101.25, 220.5, 730.0, 1051.75, 40.0, 7.5, 47.5, 1099.25];
        assert_eq!(by_place(&rows).unwrap(), [3, 6, 7]);
        rows[..4].reverse();
        assert_eq!(by_place(&rows[..4]).unwrap(), [0]);
    }

    #[test]
    fn round_amounts_and_doubling_ones_are_claims() {
        assert!(by_place(&[1e3, 1e3, 3e3, 5e3, 2e3]).unwrap().is_empty());
        let doubling: Vec<f64> = (0..60).map(|power| 2f64.powi(power)).collect();
        assert!(by_place(&doubling).unwrap().is_empty());
    }
}
