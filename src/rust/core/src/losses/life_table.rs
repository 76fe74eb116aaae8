//! A whole book in bounded space: its largest amounts and its heaps exactly, and narrow bins.

use crate::losses::tail::Tail;
use crate::runtime::memory::reserved;
use crate::Result;
use statrs::function::gamma::digamma;

/// The number of distinct amounts that are kept exactly.
pub const EXACT: usize = 20_000;
/// The width of a bin, in logs.
const BIN: f64 = 0.01;
/// An amount with this share of the losses that reach it is a heap, and is never put in a bin.
const HEAP: f64 = 0.005;

/// The losses at one amount, or in one bin with that mean.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub loss: f64,
    pub observed: f64,
    pub censored: f64,
    pub is_bin: bool,
}

impl Row {
    pub fn count(&self) -> f64 {
        self.observed + self.censored
    }

    fn take_in(&mut self, other: Row) {
        self.observed += other.observed;
        self.censored += other.censored;
        self.is_bin |= other.loss != self.loss;
        self.loss += (other.loss - self.loss) * (other.count() / self.count());
    }
}

pub struct LifeTable {
    /// In falling order.
    pub rows: Vec<Row>,
    /// How many rows come before binning starts.
    pub exact: usize,
    /// Falling truncation points, each with the number of claims that it applies to.
    pub entries: Vec<(f64, f64)>,
}

/// Nelson and Aalen's estimate at one row. Depth is minus the log of the chance of exceeding.
#[derive(Debug, Clone, Copy)]
pub struct Depth {
    pub at_risk: f64,
    /// Just below the row's losses, and just above them.
    pub below: f64,
    pub above: f64,
    /// The variance of `above`.
    pub variance: f64,
}

/// Merges falling rows into bins, once `exact` distinct amounts are kept.
fn merged(rows: impl Iterator<Item = Row>, exact: usize) -> Vec<Row> {
    let (mut merged, mut rows) = (Vec::<Row>::new(), rows.peekable());
    let (mut floor, mut reached, width) = (f64::INFINITY, 0.0, (-BIN).exp());
    while let Some(mut row) = rows.next() {
        while let Some(equal) = rows.next_if(|next| next.loss == row.loss) {
            row.take_in(equal);
        }
        reached += row.count();
        let is_alone = merged.len() < exact || row.count() >= HEAP * reached;
        match merged.last_mut() {
            Some(last) if !is_alone && row.loss >= floor => last.take_in(row),
            _ => {
                floor = row.loss * if is_alone { 1.0 } else { width };
                merged.push(row);
            }
        }
    }
    merged
}

impl LifeTable {
    /// `tail` holds every positive loss.
    pub fn of(tail: &Tail) -> Result<Self> {
        let row = |(at, &loss): (usize, &f64)| {
            let observed = f64::from(u8::from(tail.is_observed(at + 1)));
            Row {
                loss,
                observed,
                censored: 1.0 - observed,
                is_bin: false,
            }
        };
        let rows = merged(tail.losses().iter().enumerate().map(row), EXACT);
        let points = tail.falling_truncation()?;
        let runs = points.iter().enumerate().skip(1);
        let mut entries = reserved(1 + runs.filter(|(at, &point)| points[at - 1] > point).count())?;
        for point in points.into_iter().filter(|&point| point > 0.0) {
            match entries.last_mut() {
                Some((last, count)) if *last == point => *count += 1.0,
                _ => entries.push((point, 1.0)),
            }
        }
        Ok(Self {
            exact: rows.len().min(EXACT),
            rows,
            entries,
        })
    }

    /// The rows, with only the first `exact` kept as they are.
    pub fn coarse_rows(&self, exact: usize) -> Vec<Row> {
        merged(self.rows.iter().copied(), exact)
    }

    /// How many losses above the lowest truncation point went unreported.
    pub fn unreported(&self, depths: &[Depth]) -> f64 {
        let missed = |&(point, count): &(f64, f64)| {
            let below = depths.get(self.rows.partition_point(|row| row.loss >= point));
            count * below.map_or(0.0, |depth| depth.above.exp_m1())
        };
        self.entries.iter().map(missed).sum()
    }

    /// Equal losses are taken one after another, as if they had been rounded.
    pub fn depths(&self) -> Vec<Depth> {
        let (mut entries, mut reached) = (self.entries.iter().peekable(), 0.0);
        let mut at_row = |row: &Row| {
            reached += row.count();
            while let Some((_, count)) = entries.next_if(|(point, _)| *point > row.loss) {
                reached -= count;
            }
            Depth {
                at_risk: reached.max(row.count()),
                below: 0.0,
                above: 0.0,
                variance: 0.0,
            }
        };
        let mut depths: Vec<Depth> = self.rows.iter().map(&mut at_row).collect();
        let (mut total, mut variance) = (0.0, 0.0);
        for (depth, row) in depths.iter_mut().zip(&self.rows).rev() {
            let (first, last) = (depth.at_risk, depth.at_risk + 1.0 - row.observed);
            depth.below = total;
            total += match row.observed == 1.0 {
                true => 1.0 / first,
                false => digamma(first + 1.0) - digamma(last),
            };
            variance += row.observed / (first * last);
            (depth.above, depth.variance) = (total, variance);
        }
        depths
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_claim_is_at_risk_from_its_truncation_point_up() {
        let tail = Tail::new(&[8.0, 4.0, 2.0, 2.0, 1.0]).unwrap();
        let table =
            LifeTable::of(&tail.with_truncation(&[3.0, 0.0, 0.0, 2.0, 0.0]).unwrap()).unwrap();
        let depths = table.depths();
        let at_risk: Vec<f64> = depths.iter().map(|depth| depth.at_risk).collect();
        assert_eq!(at_risk, [1.0, 2.0, 3.0, 3.0]);
        assert_close(
            depths[1].above,
            1.0 / 3.0 + 1.0 / 3.0 + 1.0 / 2.0 + 1.0 / 2.0,
            1e-12,
        );
    }

    #[test]
    fn a_heap_among_the_bins_keeps_its_own_row() {
        let mut losses: Vec<f64> = (1..50_001).map(f64::from).collect();
        losses.extend([10_000.0; 300]);
        losses.sort_by(|a, b| b.total_cmp(a));
        let rows = LifeTable::of(&Tail::new(&losses).unwrap()).unwrap().rows;
        let heap = rows.iter().find(|row| row.loss == 10_000.0).unwrap();
        assert_eq!((heap.observed, heap.is_bin), (301.0, false));
    }

    #[test]
    fn bins_keep_the_count_and_the_total() {
        let losses: Vec<f64> = (1..50_001).rev().map(f64::from).collect();
        let rows = LifeTable::of(&Tail::new(&losses).unwrap()).unwrap().rows;
        assert!(rows.len() < EXACT + 1000);
        assert_close(
            rows.iter().map(|row| row.loss * row.count()).sum(),
            1_250_025e3,
            1e-12,
        );
    }
}
