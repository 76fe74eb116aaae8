//! Losses at one amount. Those a hair apart count too, so that a tie gets one treatment whether it
//! is exact or blurred.

use crate::fit::settings::{TIE_GAP, TIE_SPREAD, TIE_WIDTH};
use crate::losses::book::Row;
use std::iter::{from_fn, zip};
use std::ops::Range;

/// The share of the usual hair that serves: all of it, unless the losses lie in a narrow band.
pub fn tie_scale(rows: &[Row], drops: &[f64]) -> f64 {
    let claims: f64 = rows.iter().map(Row::weight).sum();
    let mean = |f: &dyn Fn(f64) -> f64| {
        let terms = zip(rows, drops).map(|(row, &drop)| row.weight() * f(drop));
        terms.sum::<f64>() / claims
    };
    let centre = mean(&|drop| drop);
    (mean(&|drop| (drop - centre).abs()) / TIE_SPREAD).min(1.0)
}

/// The runs of rows that are one amount. `drops` are their rising distances from the top, in logs.
pub fn ties<'a>(rows: &[Row], drops: &'a [f64]) -> impl Iterator<Item = Range<usize>> + 'a {
    ties_at(drops, tie_scale(rows, drops))
}

pub fn ties_at(drops: &[f64], scale: f64) -> impl Iterator<Item = Range<usize>> + '_ {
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
