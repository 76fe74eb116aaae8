//! Heaps: many claims at about one amount, as a standard settlement, an unflagged limit or rounding
//! leaves them. They are priced with the book, but say nothing of the slope of its tail.
//!
//! `mark()` is the one way in. It sees each year's claims in their own money, and never an index or
//! a scale, so neither can show a heap or hide one. Later steps only read `Book::without_heaps()`.

mod marks;
mod rounding;
pub mod scored;
pub mod search;
mod settings;
mod spacing;
pub mod windows;
