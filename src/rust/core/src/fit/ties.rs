//! Losses at one amount. Those a hair apart count too, so that a tie gets one treatment whether it
//! is exact or blurred.

use crate::fit::settings::{TIE_GAP, TIE_SPREAD, TIE_WIDTH};
use crate::losses::book::Row;
use std::iter::{from_fn, zip};
use std::ops::Range;

/// The runs of rows that are one amount. `drops` are their rising distances from the top, in logs.
pub fn ties<'a>(rows: &[Row], drops: &'a [f64]) -> impl Iterator<Item = Range<usize>> + 'a {
    let claims: f64 = rows.iter().map(Row::weight).sum();
    let mean = |f: &dyn Fn(f64) -> f64| {
        let terms = zip(rows, drops).map(|(row, &drop)| row.weight() * f(drop));
        terms.sum::<f64>() / claims
    };
    let centre = mean(&|drop| drop);
    let scale = (mean(&|drop| (drop - centre).abs()) / TIE_SPREAD).min(1.0);
    let mut end = 0;
    from_fn(move || {
        let (start, top) = (end, *drops.get(end)?);
        end += 1;
        while drops.get(end).is_some_and(|next| {
            next - drops[end - 1] <= scale * TIE_GAP && next - top <= scale * TIE_WIDTH
        }) {
            end += 1;
        }
        Some(start..end)
    })
}
