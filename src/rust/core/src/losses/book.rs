//! A whole book in bounded space: its largest amounts and its heaps exactly, and narrow bins.

use crate::losses::claims::{Claim, Claims};
use crate::losses::heap::Heap;
use crate::losses::select::largest;
use crate::numeric::elementary::log_ratio;
use crate::runtime::memory::{collected, reserved};
use crate::runtime::run::Run;
use crate::Result;

/// How a book is summarised. R sets it, as a database must do the same.
#[derive(Debug, Clone, Copy)]
pub struct Resolution {
    /// The number of distinct amounts that are kept exactly.
    pub exact: usize,
    /// The width of a bin below those, in logs.
    pub bin_width: f64,
    /// An amount with this share of the losses that reach it is never put in a bin.
    pub heap_share: f64,
}

/// The positive losses at one amount, or in one bin with that mean.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub loss: f64,
    /// The weights of its observed losses and of its censored ones.
    pub observed: f64,
    pub censored: f64,
    pub is_bin: bool,
}

/// A truncation point, with the weight of the claims that are at risk only from there up.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub point: f64,
    pub weight: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Book {
    /// In falling order.
    pub rows: Vec<Row>,
    /// How many rows come before binning starts.
    pub exact: usize,
    /// In falling order.
    pub entries: Vec<Entry>,
    /// If it joins several years: each one's lowest point, with all its claims. In falling order.
    pub floors: Vec<Entry>,
    pub heaps: Option<Box<Heaps>>,
}

/// What `heaps::search::mark()` found in a book.
#[derive(Debug, Clone)]
pub struct Heaps {
    /// The claims less their weights of being in a heap, and with their rounding undone.
    pub smooth: Book,
    pub found: Vec<Heap>,
    /// Whether a ladder of heaps was taken for rounding.
    pub is_rounded: bool,
}

/// Rows that hold up to this share of the claims above them show a book's heaps, trend and scale.
pub const COARSE_SHARE: f64 = 0.005;

/// Whether a loss is at the most that any can be. A computed ratio may miss that in its last digit.
pub fn is_total(loss: f64, maximum: f64) -> bool {
    loss >= maximum * (1.0 - 1e-12)
}

impl Row {
    pub fn of_claim(loss: f64, is_censored: bool) -> Self {
        let censored = f64::from(u8::from(is_censored));
        Self {
            loss,
            observed: 1.0 - censored,
            censored,
            is_bin: false,
        }
    }

    pub fn weight(&self) -> f64 {
        self.observed + self.censored
    }

    pub fn take_in(&mut self, other: Row) {
        self.observed += other.observed;
        self.censored += other.censored;
        self.is_bin |= other.loss != self.loss;
        self.loss += (other.loss - self.loss) * (other.weight() / self.weight());
    }
}

impl Resolution {
    pub const EXACT: Self = Self {
        exact: usize::MAX,
        bin_width: 0.0,
        heap_share: 0.0,
    };

    /// Joins falling rows that are equal, and puts them in bins once enough are kept exactly.
    pub fn merge(&self, rows: impl Iterator<Item = Row>) -> Vec<Row> {
        let (mut merged, mut rows) = (Vec::<Row>::new(), rows.peekable());
        let (mut floor, mut reached, width) = (f64::INFINITY, 0.0, (-self.bin_width).exp());
        while let Some(mut row) = rows.next() {
            while let Some(equal) = rows.next_if(|next| next.loss == row.loss) {
                row.take_in(equal);
            }
            reached += row.weight();
            let is_alone = merged.len() < self.exact || row.weight() >= self.heap_share * reached;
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
}

/// The positive values of a column, in falling order.
fn falling(claims: &Claims, column: fn(Claim) -> f64, run: &Run) -> Result<Vec<f64>> {
    let positive = claims.iter().map(column).filter(|&value| value > 0.0);
    let mut values = reserved(positive.clone().count())?;
    values.extend(positive);
    Ok(largest(&values, values.len(), run)?.1)
}

fn rows_of(claims: &Claims, resolution: &Resolution, run: &Run) -> Result<Vec<Row>> {
    let losses = largest(claims.losses, claims.losses.len(), run)?.1;
    let bound = |claim: Claim| if claim.is_censored { claim.loss } else { 0.0 };
    let bounds = claims.censored.map(|_| falling(claims, bound, run));
    let mut bounds = bounds.transpose()?.into_iter().flatten().peekable();
    let row = |loss| Row::of_claim(loss, bounds.next_if_eq(&loss).is_some());
    Ok(resolution.merge(losses.into_iter().map(row)))
}

fn entries_of(claims: &Claims, run: &Run) -> Result<Vec<Entry>> {
    if claims.truncation.is_none() {
        return Ok(Vec::new());
    }
    let points = falling(claims, |claim| claim.truncation, run)?;
    let steps = points.windows(2).filter(|pair| pair[0] > pair[1]).count();
    let mut entries: Vec<Entry> = reserved(steps + 1)?;
    for point in points {
        match entries.last_mut() {
            Some(last) if last.point == point => last.weight += 1.0,
            _ => entries.push(Entry { point, weight: 1.0 }),
        }
    }
    Ok(entries)
}

/// Slower than `rows_of()` and `entries_of()`, which sort bare amounts.
fn weighted(claims: &Claims, resolution: &Resolution) -> Result<(Vec<Row>, Vec<Entry>)> {
    let (mut rows, mut entries) = (
        reserved(claims.losses.len())?,
        reserved(claims.losses.len())?,
    );
    for claim in claims.iter().filter(|claim| claim.loss > 0.0) {
        let (row, weight) = (Row::of_claim(claim.loss, claim.is_censored), claim.weight);
        rows.push(Row {
            observed: weight * row.observed,
            censored: weight * row.censored,
            ..row
        });
        entries.extend((claim.truncation > 0.0).then_some(Entry {
            point: claim.truncation,
            weight,
        }));
    }
    // Weights are added in one order, whatever that of the claims.
    rows.sort_unstable_by(|a: &Row, b| {
        b.loss
            .total_cmp(&a.loss)
            .then(a.weight().total_cmp(&b.weight()))
    });
    entries.sort_unstable_by(|a: &Entry, b| {
        b.point
            .total_cmp(&a.point)
            .then(a.weight.total_cmp(&b.weight))
    });
    entries.dedup_by(|next, last| {
        last.weight += if next.point == last.point {
            next.weight
        } else {
            0.0
        };
        next.point == last.point
    });
    Ok((resolution.merge(rows.into_iter()), entries))
}

impl Heap {
    /// Some of the losses in some rows. An amount that holds nearly all of them stands for them.
    pub fn of(rows: &[Row], surplus: f64, strength: f64) -> Self {
        let events: f64 = rows.iter().map(|row| row.observed).sum();
        let tie = rows.iter().find(|row| row.observed > 0.9 * events);
        Self {
            from: tie.or(rows.last()).map_or(f64::INFINITY, |row| row.loss),
            to: tie.or(rows.first()).map_or(0.0, |row| row.loss),
            surplus,
            limited: 0.0,
            strength,
        }
    }
}

impl Book {
    pub fn of(claims: &Claims, resolution: &Resolution, run: &Run) -> Result<Self> {
        let (rows, entries) = match claims.weights {
            Some(_) => weighted(claims, resolution)?,
            None => (rows_of(claims, resolution, run)?, entries_of(claims, run)?),
        };
        Ok(Self {
            exact: rows.len().min(resolution.exact),
            ..Self::exact(rows, entries)
        })
    }

    /// With no bins. Both lists are falling.
    pub fn exact(rows: Vec<Row>, entries: Vec<Entry>) -> Self {
        Self {
            exact: rows.len(),
            rows,
            entries,
            floors: Vec::new(),
            heaps: None,
        }
    }

    pub fn without_heaps(&self) -> &Self {
        self.heaps.as_ref().map_or(self, |heaps| &heaps.smooth)
    }

    pub fn heaps_mut(&mut self) -> &mut Heaps {
        let heaps = self.heaps.take().unwrap_or_else(|| {
            Box::new(Heaps {
                smooth: self.clone(),
                found: Vec::new(),
                is_rounded: false,
            })
        });
        self.heaps.insert(heaps)
    }

    /// The losses of several books together.
    pub fn joined<'a>(
        books: impl IntoIterator<Item = &'a Book>,
        resolution: &Resolution,
    ) -> Result<Self> {
        let books: Vec<&Book> = books.into_iter().collect();
        if let [only] = books[..] {
            return Ok(only.clone());
        }
        let mut rows: Vec<Row> = reserved(books.iter().map(|book| book.rows.len()).sum())?;
        let mut entries: Vec<Entry> = reserved(books.iter().map(|book| book.entries.len()).sum())?;
        rows.extend(books.iter().flat_map(|book| &book.rows));
        entries.extend(books.iter().flat_map(|book| &book.entries));
        rows.sort_by(|a, b| b.loss.total_cmp(&a.loss));
        entries.sort_by(|a, b| b.point.total_cmp(&a.point));
        let rows = resolution.merge(rows.into_iter());
        let first_bins = books.iter().filter_map(|book| book.rows.get(book.exact));
        let binned_from = first_bins.map(|row| row.loss).fold(0.0, f64::max);
        let exact = rows.partition_point(|row| row.loss > binned_from);
        let mut floors = Vec::from_iter(books.iter().flat_map(|book| &book.floors).copied());
        floors.sort_by(|a, b| b.point.total_cmp(&a.point));
        let marked = || books.iter().filter_map(|book| book.heaps.as_deref());
        let heaps = marked().next().map(|_| {
            Ok(Box::new(Heaps {
                smooth: Self::joined(
                    Vec::from_iter(books.iter().map(|book| book.without_heaps())),
                    resolution,
                )?,
                found: marked().flat_map(|heaps| heaps.found.clone()).collect(),
                is_rounded: marked().any(|heaps| heaps.is_rounded),
            }))
        });
        Ok(Self {
            exact: exact.min(resolution.exact),
            rows,
            entries,
            floors,
            heaps: heaps.transpose()?,
        })
    }

    pub fn largest(&self) -> f64 {
        self.rows[0].loss
    }

    /// The weight of the observed losses.
    pub fn events(&self) -> f64 {
        self.rows.iter().map(|row| row.observed).sum()
    }

    /// The weight of all the losses.
    pub fn claims(&self) -> f64 {
        self.rows.iter().map(Row::weight).sum()
    }

    /// The weight of those with no truncation point.
    pub fn untruncated(&self) -> f64 {
        let truncated: f64 = self.entries.iter().map(|entry| entry.weight).sum();
        (self.claims() * (1.0 - 1e-12) - truncated).max(0.0)
    }

    /// The lowest truncation point, or 0 if some claim has none.
    pub fn lowest_point(&self) -> f64 {
        match self.entries.last() {
            Some(lowest) if self.untruncated() < 1e-6 => lowest.point,
            _ => 0.0,
        }
    }

    /// The same claims, with every amount moved by a rising function.
    pub fn moved(&self, to: impl Fn(f64) -> f64) -> Result<Self> {
        let mut book = self.amounts_moved(&to)?;
        if let Some(heaps) = &self.heaps {
            let moved = |&heap: &Heap| match heap.to > 0.0 {
                true => Heap {
                    from: to(heap.from),
                    to: to(heap.to),
                    ..heap
                },
                false => heap,
            };
            book.heaps = Some(Box::new(Heaps {
                smooth: heaps.smooth.amounts_moved(&to)?,
                found: heaps.found.iter().map(moved).collect(),
                ..**heaps
            }));
        }
        Ok(book)
    }

    fn amounts_moved(&self, to: &impl Fn(f64) -> f64) -> Result<Self> {
        let row = |&row: &Row| Row {
            loss: to(row.loss),
            ..row
        };
        let entry = |&entry: &Entry| Entry {
            point: to(entry.point),
            ..entry
        };
        Ok(Self {
            rows: collected(self.rows.iter().map(row))?,
            exact: self.exact,
            entries: collected(self.entries.iter().map(entry))?,
            floors: self.floors.iter().map(entry).collect(),
            heaps: None,
        })
    }

    /// The events above an amount, and their time at risk in logs.
    pub fn above(&self, amount: f64) -> [f64; 2] {
        let rows = || self.rows.iter().take_while(|row| row.loss > amount);
        let starts = self.entries.iter().take_while(|entry| entry.point > amount);
        let ends = rows()
            .map(|row| (row.loss, row.weight()))
            .chain(starts.map(|at| (at.point, -at.weight)));
        let exposure = ends.map(|(end, weight)| weight * log_ratio(end, amount));
        [rows().map(|row| row.observed).sum(), exposure.sum()]
    }

    /// Takes out a share of the observed losses at each amount, but keeps `censored` of those as
    /// such.
    ///
    /// Which points they came in by is not known. Going down, those that are still at risk leave at
    /// each point in the same proportion as all the claims do.
    pub fn thin(&mut self, share: impl Fn(f64) -> f64, censored: f64) {
        let (mut at_risk, mut leaving) = (0.0, 0.0);
        let mut entries = self.entries.iter_mut().peekable();
        for at in 0..=self.rows.len() {
            let loss = self.rows.get(at).map_or(0.0, |row| row.loss);
            while let Some(entry) = entries.next_if(|entry| entry.point > loss) {
                let taken =
                    leaving * (entry.weight / f64::max(at_risk, f64::MIN_POSITIVE)).min(1.0);
                (at_risk, leaving) = (at_risk - entry.weight, leaving - taken);
                entry.weight = (entry.weight - taken).max(0.0);
            }
            if let Some(row) = self.rows.get_mut(at) {
                let taken = share(loss) * row.observed;
                (at_risk, leaving) = (at_risk + row.weight(), leaving + (1.0 - censored) * taken);
                (row.observed, row.censored) =
                    (row.observed - taken, row.censored + censored * taken);
            }
        }
    }

    /// The number of rows at `maximum`.
    pub fn total_losses(&self, maximum: f64) -> usize {
        self.rows.partition_point(|row| is_total(row.loss, maximum))
    }

    /// With total losses taken as censored.
    pub fn cut_short_at(mut self, maximum: f64) -> Self {
        let total = self.total_losses(maximum);
        for row in &mut self.rows[..total] {
            (row.observed, row.censored) = (0.0, row.weight());
        }
        self.heaps = self.heaps.map(|mut heaps| {
            heaps.smooth = heaps.smooth.cut_short_at(maximum);
            heaps
        });
        self
    }

    /// With rows and points joined while they hold no more than a share of the claims above them.
    pub fn coarse(&self, share: f64) -> Self {
        let (mut rows, mut above) = (Vec::<Row>::new(), 0.0);
        for &row in self.rows.iter().filter(|row| row.weight() > 0.0) {
            match rows.last_mut() {
                Some(last) if last.weight() + row.weight() <= share * above => last.take_in(row),
                _ => rows.push(row),
            }
            above += row.weight();
        }
        let (mut entries, mut above) = (Vec::<Entry>::new(), 0.0);
        for &entry in &self.entries {
            match entries.last_mut() {
                Some(last) if last.weight + entry.weight <= share * above => {
                    (last.point, last.weight) = (entry.point, last.weight + entry.weight)
                }
                _ => entries.push(entry),
            }
            above += entry.weight;
        }
        Self::exact(rows, entries)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, book_of, RESOLUTION};

    #[test]
    fn equal_losses_share_a_row_and_keep_their_flags() {
        let book = book_of(&Claims {
            losses: &[2.0, 0.0, 5.0, f64::NAN, 2.0, 2.0],
            censored: Some(&[false, false, true, true, true, false]),
            truncation: Some(&[1.0, 0.0, 1.0, 9.0, 0.0, 2.0]),
            ..Claims::default()
        });
        let rows = book.rows.iter();
        let rows: Vec<_> = rows
            .map(|row| (row.loss, row.observed, row.censored))
            .collect();
        assert_eq!(rows, [(5.0, 0.0, 1.0), (2.0, 2.0, 1.0)]);
        let entries: Vec<_> = book.entries.iter().map(|e| (e.point, e.weight)).collect();
        assert_eq!(entries, [(2.0, 1.0), (1.0, 2.0)]);
    }

    #[test]
    fn bins_keep_the_total_and_leave_a_heap_its_own_row() {
        let mut losses: Vec<f64> = (1..50_001).map(f64::from).collect();
        losses.extend([10_000.0; 300]);
        let rows = book_of(&Claims::of(&losses)).rows;
        assert!(rows.len() < RESOLUTION.exact + 1000);
        let total = rows.iter().map(|row| row.loss * row.weight()).sum();
        assert_close(total, 1_253_025e3, 1e-12);
        let heap = rows.iter().find(|row| row.loss == 10_000.0).unwrap();
        assert_eq!((heap.observed, heap.is_bin), (301.0, false));
        let coarse = book_of(&Claims::of(&losses)).coarse(COARSE_SHARE).rows;
        assert!(coarse.len() < 1500);
        assert_close(
            coarse.iter().map(|row| row.loss * row.weight()).sum(),
            total,
            1e-12,
        );
    }
}
