//! What the unit tests share.

use crate::losses::book::{Book, Resolution};
use crate::losses::claims::Claims;
use crate::portfolio::stratum::Stratum;
use crate::runtime::run::Run;

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    let near = (actual - expected).abs() <= tolerance * expected.abs();
    assert!(near || actual == expected, "{actual} is not {expected}");
}

pub const RESOLUTION: Resolution = Resolution {
    exact: 20_000,
    bin_width: 0.01,
    heap_share: 0.005,
};

pub fn book_of(claims: &Claims) -> Book {
    Book::of(claims, &RESOLUTION, &Run::default()).unwrap()
}

/// A law's losses at evenly spaced chances of exceeding them, so with no noise.
pub fn even_losses(size: u32, law: impl Fn(f64) -> f64) -> Vec<f64> {
    let chance = |rank| (f64::from(rank) + 0.5) / f64::from(size);
    (0..size).map(chance).map(law).collect()
}

pub fn pareto_book(size: u32, gamma: f64) -> Book {
    book_of(&Claims::of(&even_losses(size, |p| p.powf(-gamma))))
}

/// A year of losses above one truncation point, which may be 0.
pub fn stratum(time: f64, losses: &[f64], point: f64) -> Stratum {
    let book = book_of(&Claims {
        truncation: Some(&vec![point; losses.len()]),
        ..Claims::of(losses)
    });
    Stratum {
        time,
        exposure: 1.0,
        index: 1.0,
        book,
        ..Stratum::default()
    }
}
