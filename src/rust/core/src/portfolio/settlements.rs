//! A standard settlement is a sharp tie within one group and year, whatever the index later does to
//! it. Trends and scales are taken without it: else one amount crossing a reporting point would
//! look like a jump in the number of large losses.

use crate::fit::ties::ties;
use crate::losses::book::Book;
use crate::numeric::elementary::log_ratio;
use std::ops::Range;

/// A tie keeps one claim, and this share of those above it: far more than a smooth law puts there.
const SHARE: f64 = 0.05;
/// Rounding makes its neighbours ties too, and a rung is seldom more times their size than this.
/// The lowest rung of a Pareto law with an index of 0.6 holds 4.4 times the claims of the next.
const RUNG_RATIO: f64 = 5.0;

/// The same rows, with each settlement's claims thinned.
pub fn without_settlements(mut book: Book) -> Book {
    let drops = Vec::from_iter(
        book.rows
            .iter()
            .map(|row| log_ratio(book.largest(), row.loss)),
    );
    let events = |rows: &Range<usize>| book.rows[rows.clone()].iter().map(|row| row.observed).sum();
    let sized = ties(&book.rows, &drops).map(|rows| (rows.clone(), events(&rows)));
    let ties: Vec<(Range<usize>, f64)> = sized.collect();
    let mut above = 0.0;
    for (at, (rows, events)) in ties.iter().enumerate() {
        let size = |at: usize| ties.get(at).map_or(0.0, |tie| tie.1);
        let neighbour = size(at.wrapping_sub(1)).max(size(at + 1)).max(1.0);
        let kept = 1.0 + SHARE * above + RUNG_RATIO * (neighbour - 1.0);
        if *events > kept {
            let loss = book.rows[rows.start].loss;
            withdraw(&mut book, loss, events - kept);
            let rows = book.rows[rows.clone()].iter_mut();
            rows.for_each(|row| row.observed *= kept / events);
        }
        above += events;
    }
    book
}

/// Removes claims of one amount from the truncation points that they could have come in by.
fn withdraw(book: &mut Book, loss: f64, claims: f64) {
    let first = book.entries.partition_point(|entry| entry.point > loss);
    let entered: f64 = book.entries[first..].iter().map(|entry| entry.weight).sum();
    let left = (1.0 - claims / (entered + book.untruncated())).max(0.0);
    let entries = book.entries[first..].iter_mut();
    entries.for_each(|entry| entry.weight *= left);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of, even_losses};

    #[test]
    fn a_settlement_is_thinned_and_rounding_is_not() {
        let claims = |losses: &[f64]| without_settlements(book_of(&Claims::of(losses))).claims();
        let smooth = even_losses(40, |p| p.powf(-0.6));
        assert_close(claims(&smooth), 40.0, 1e-12);
        assert!(claims(&[&smooth[..], &[1.77; 30]].concat()) < 42.0);
        let rounded = Vec::from_iter(smooth.iter().map(|loss| loss.floor()));
        assert_close(claims(&rounded), 40.0, 1e-12);
    }
}
