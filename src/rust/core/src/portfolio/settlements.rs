//! A standard settlement is a sharp tie within one group and year, whatever the index later does to
//! it. Trends and scales are taken without it: else one amount crossing a reporting point would
//! look like a jump in the number of large losses.

use crate::fit::ties::{tie_scale, ties_at};
use crate::losses::book::{Book, Entry, Row};
use crate::numeric::elementary::log_ratio;
use rayon::prelude::*;
use std::ops::Range;

/// A tie keeps one claim, and this share of those above it: far more than a smooth law puts there.
const SHARE: f64 = 0.05;
/// Rounding makes its neighbours ties too, and a rung is seldom more times their size than this.
/// The lowest rung of a Pareto law with an index of 0.6 holds 4.4 times the claims of the next.
pub const RUNG_RATIO: f64 = 5.0;

fn drops(book: &Book) -> Vec<f64> {
    let drop = |row: &Row| log_ratio(book.largest(), row.loss);
    book.rows.iter().map(drop).collect()
}

/// One for all groups and years, as a year of a few claims may hold nothing but the settlement.
pub fn shared_tie_scale<'a>(books: impl ParallelIterator<Item = &'a Book>) -> f64 {
    let filled = books.filter(|book| !book.rows.is_empty());
    filled
        .map(|book| tie_scale(&book.rows, &drops(book)))
        .reduce(|| 0.0, f64::max)
}

/// Each run of rows at one amount with its observed claims, from the largest amount down.
pub fn counted_ties(book: &Book, tie_scale: f64) -> Vec<(Range<usize>, f64)> {
    let events = |rows: &Range<usize>| book.rows[rows.clone()].iter().map(|row| row.observed).sum();
    let counted = |rows: Range<usize>| (rows.clone(), events(&rows));
    ties_at(&drops(book), tie_scale).map(counted).collect()
}

/// A tie with more claims than a smooth law or rounding explains.
pub struct SharpTie {
    pub rows: Range<usize>,
    pub surplus: f64,
}

/// From the largest amount down.
pub fn sharp_ties(book: &Book, tie_scale: f64) -> Vec<SharpTie> {
    let ties = counted_ties(book, tie_scale);
    let (mut sharp, mut above) = (Vec::new(), 0.0);
    for (at, (rows, events)) in ties.iter().enumerate() {
        let size = |at: usize| ties.get(at).map_or(0.0, |tie| tie.1);
        let neighbour = size(at.wrapping_sub(1)).max(size(at + 1)).max(1.0);
        let surplus = events - (1.0 + SHARE * above + RUNG_RATIO * (neighbour - 1.0));
        sharp.extend((surplus > 0.0).then(|| SharpTie {
            rows: rows.clone(),
            surplus,
        }));
        above += events;
    }
    sharp
}

/// The same claims, with each settlement thinned and in one row.
pub fn without_settlements(mut book: Book, tie_scale: f64) -> Book {
    let (mut thinned, mut done) = (Vec::new(), 0);
    for SharpTie { rows, surplus } in sharp_ties(&book, tie_scale) {
        let mut tie = book.rows[rows.start];
        book.withdraw(&entering(&book, tie.loss, surplus));
        book.rows[rows.start + 1..rows.end]
            .iter()
            .for_each(|&row| tie.take_in(row));
        tie.observed -= surplus;
        thinned.extend(book.rows[done..rows.start].iter().chain([&tie]));
        done = rows.end;
    }
    thinned.extend(&book.rows[done..]);
    Book::exact(thinned, book.entries)
}

/// Shares out some claims of one amount among the truncation points that they could have come in by.
pub fn entering(book: &Book, loss: f64, claims: f64) -> Vec<Entry> {
    let below = &book.entries[book.entries.partition_point(|entry| entry.point > loss)..];
    let entered: f64 = below.iter().map(|entry| entry.weight).sum();
    let share = (claims / (entered + book.untruncated()).max(f64::MIN_POSITIVE)).min(1.0);
    let part = |entry: &Entry| Entry {
        weight: share * entry.weight,
        ..*entry
    };
    below.iter().map(part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of, even_losses};

    #[test]
    fn a_settlement_is_thinned_and_rounding_is_not() {
        let claims =
            |losses: &[f64]| without_settlements(book_of(&Claims::of(losses)), 1.0).claims();
        let smooth = even_losses(40, |p| p.powf(-0.6));
        assert_close(claims(&smooth), 40.0, 1e-12);
        assert!(claims(&[&smooth[..], &[1.77; 30]].concat()) < 42.0);
        let rounded = Vec::from_iter(smooth.iter().map(|loss| loss.floor()));
        assert_close(claims(&rounded), 40.0, 1e-12);
    }

    #[test]
    fn a_year_that_holds_only_a_blurred_settlement_is_thinned_too() {
        let years = [&[2.0, 2.001, 2.0005][..], &[1.0, 3.0, 9.0]]
            .map(|losses| book_of(&Claims::of(losses)));
        let scale = shared_tie_scale(years.par_iter());
        assert_close(
            without_settlements(years[0].clone(), scale).claims(),
            1.0,
            1e-12,
        );
    }
}
