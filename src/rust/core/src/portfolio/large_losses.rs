//! Which of each group's losses the regression takes as large.

use crate::losses::book::Book;
use crate::numeric::elementary::ramp;
use crate::portfolio::priors::*;
use crate::regression::rows::LargeFrom;

pub struct LargeLosses {
    /// For each group: where they start, and from 0 to 1 how far its claims are from the ground up.
    pub from: Vec<LargeFrom>,
    pub ground_up: Vec<f64>,
    pub mean_ground_up: f64,
    /// Their mean excess over that start, in logs.
    pub index: f64,
}

/// The log of the amount below so many claims. Past the last claim it comes to the lowest point.
fn log_amount_at(book: &Book, rank: f64) -> f64 {
    let (mut above, mut last) = (0.0, book.largest().ln());
    for row in &book.rows {
        let here = row.loss.ln();
        if above + row.weight() >= rank + 1.0 {
            return last + (here - last) * (rank + 1.0 - above).min(1.0);
        }
        (above, last) = (above + row.weight(), here);
    }
    let point = book.lowest_point().ln();
    last + if point.is_finite() {
        (point - last) * (rank + 1.0 - above).min(1.0)
    } else {
        0.0
    }
}

/// The events in a book's upper half, and their time at risk. They are counted by rank, so a tie at
/// the median is split.
fn upper_half(book: &Book) -> [f64; 2] {
    let mut left = book.claims() / 2.0;
    let [_, exposure] = book.above(log_amount_at(book, left).exp());
    let events = book.rows.iter().map(|row| {
        let taken = row.weight().min(left);
        left -= taken;
        row.observed * taken / row.weight().max(f64::MIN_POSITIVE)
    });
    [events.sum(), exposure]
}

/// How far some listings have a body: their lower half is then far more spread than their upper.
fn body_of_listings(books: &[Book]) -> f64 {
    let (mut lower, mut upper) = ([0.0; 2], [0.0; 2]);
    for book in books.iter().filter(|book| book.lowest_point() > 0.0) {
        let (all, top) = (book.above(book.lowest_point()), upper_half(book));
        (lower, upper) = (
            [0, 1].map(|i| lower[i] + all[i] - top[i]),
            [0, 1].map(|i| upper[i] + top[i]),
        );
    }
    // A short listing with a heap can seem to have one, and that must not come and go: the
    // less sure the ratio, the later it counts and the more slowly.
    let error = (1.0 / lower[0] + 1.0 / upper[0]).sqrt();
    ramp(
        (lower[1] / lower[0] / (upper[1] / upper[0])).ln() - 4.0 * error,
        (HAS_BODY.0.ln(), HAS_BODY.1.ln() + 2.0 * error),
    )
}

impl LargeLosses {
    pub fn of(books: &[Book]) -> Self {
        let of_listings = body_of_listings(books);
        let ground_up = Vec::from_iter(books.iter().map(|book| {
            if book.lowest_point() > 0.0 {
                of_listings
            } else {
                1.0
            }
        }));
        let start = |(book, ground_up): (&Book, &f64)| {
            let claims = book.claims();
            let large = (LARGE_SHARES[usize::from(book.floors.len() > 1)] * claims)
                .max(FEWEST_LARGE.min(claims / 2.0));
            let [low, high] = [1.2, 0.8]
                .map(|side| log_amount_at(book, claims + ground_up * (side * large - claims)));
            LargeFrom(low.min(high - 1e-9), high)
        };
        let mut from = Vec::from_iter(books.iter().zip(&ground_up).map(start));
        // A handful of claims cannot show where their group's large losses start.
        let weights = || {
            books
                .iter()
                .zip(&ground_up)
                .map(|(book, ground_up)| ground_up * book.claims())
        };
        let usual = weights()
            .zip(&from)
            .map(|(weight, from)| weight * from.middle())
            .sum::<f64>()
            / weights().sum::<f64>().max(f64::MIN_POSITIVE);
        for ((from, book), ground_up) in from.iter_mut().zip(books).zip(&ground_up) {
            *from = from.lowered(
                ground_up
                    * ramp(book.claims(), (FEWEST_LARGE / 2.0, 1.0))
                    * (from.middle() - usual),
            );
        }
        let above = books
            .iter()
            .zip(&from)
            .map(|(book, from)| book.above(from.middle().exp()));
        // One more loss, with a usual index, keeps a book of equal claims from having none.
        let [events, exposure] =
            above.fold([0.01, 0.005], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
        Self {
            mean_ground_up: weights().sum::<f64>() / books.iter().map(Book::claims).sum::<f64>(),
            from,
            ground_up,
            index: exposure / events,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, even_losses, stratum};

    fn large(point: f64) -> LargeLosses {
        let losses = even_losses(4000, |p| -p.ln())
            .into_iter()
            .filter(|&loss| loss > point);
        LargeLosses::of(&[stratum(0.0, &Vec::from_iter(losses), point).book])
    }

    #[test]
    fn a_tie_at_the_median_counts_as_a_near_tie_does() {
        let upper = |blur: f64| {
            let losses = [9.0, 5.0, 3.0 + blur, 3.0, 3.0 - blur, 2.0];
            upper_half(&stratum(0.0, &losses, 1.0).book)
        };
        assert_eq!([upper(0.0)[0], upper(1e-6)[0]], [3.0; 2]);
        assert_close(upper(0.0)[1], upper(1e-6)[1], 1e-5);
    }

    #[test]
    fn a_listing_is_all_large_and_a_tiny_deductible_changes_nothing() {
        assert_close(large(2.0).from[0].middle().exp(), 2.0, 1e-6);
        for point in [0.0, 1e-3] {
            assert_close(
                large(point).from[0].middle().exp(),
                -LARGE_SHARES[0].ln(),
                0.01,
            );
        }
    }
}
