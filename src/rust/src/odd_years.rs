//! Yearly counts from R, and what the model of the rate makes of them.

use crate::from_r::{self, column, number};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::portfolio::counts::Counts;
use tailscore_core::portfolio::odd_years::{is_above_share, odd_years, Expected, OddYears};
use tailscore_core::rayon::prelude::*;
use tailscore_core::Result;

/// Rising years, with positive exposures in any unit.
fn counts(list: &Robj) -> Result<Counts> {
    let exposure = column(list, "exposure")?;
    let largest = exposure.iter().copied().fold(0.0, f64::max);
    Ok(Counts {
        times: column(list, "year")?,
        counts: column(list, "count")?,
        offsets: exposure
            .iter()
            .map(|own| (own.ln() - largest.ln()).max(-100.0))
            .collect(),
    })
}

/// A row for each odd run of years, with the positions of its book and of its first and last year.
#[extendr]
fn core_odd_years(books: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let books = from_r::each(&books, counts)?;
        let (among, may_thin) = (
            number(&request, "among")?,
            number(&request, "may_thin")? > 0.0,
        );
        let found: Vec<Vec<OddYears>> = compute(threads, |run| {
            let of_book = |book: &Counts| run.check().map(|()| odd_years(book, among, may_thin));
            books.par_iter().map(of_book).collect()
        })?;
        let rows = found
            .iter()
            .enumerate()
            .flat_map(|(book, own)| own.iter().map(move |one| (book, one)));
        let rows = Vec::from_iter(rows);
        record!(
            book = to_r::column(&rows, |row| row.0 as f64 + 1.0)?,
            first = to_r::column(&rows, |row| row.1.years.start as f64 + 1.0)?,
            last = to_r::column(&rows, |row| row.1.years.end as f64)?,
            count = to_r::column(&rows, |row| row.1.count)?,
            expected = to_r::column(&rows, |row| row.1.expected)?,
            weight = to_r::column(&rows, |row| row.1.weight)?,
            is_certain = to_r::logicals(rows.iter().map(|row| row.1.is_certain))?,
            is_at_leap = to_r::logicals(rows.iter().map(|row| row.1.is_at_leap))?
        )
    })
}

/// Whether each group has well over a `share` of its usual claims, from the year `first` to `last`.
#[extendr]
fn core_above_share(groups: Robj, first: f64, last: f64, share: f64, threads: i32) -> Robj {
    reply(|| {
        let groups = from_r::each(&groups, counts)?;
        let found: Vec<bool> = compute(threads, |run| {
            let of_group = |own: &Counts| {
                let before = |year: f64| own.times.partition_point(|&time| time < year);
                let years = before(first)..before(last + 1.0);
                run.check()
                    .map(|()| is_above_share(own, years, share, groups.len() as f64))
            };
            groups.par_iter().map(of_group).collect()
        })?;
        to_r::logicals(found.into_iter())
    })
}

/// The log of the mean count that a book's other years lead to for its last. It has two or more.
#[extendr]
fn core_last_count(book: Robj) -> Robj {
    reply(|| {
        let book = counts(&book)?;
        let last = book.times.len() - 1;
        let found = Expected::of(&book, &Vec::from_iter(0..last), last..last + 1).log_mean();
        record!(mean = found.mean, variance = found.variance)
    })
}

extendr_module! {
    mod odd_years;
    fn core_odd_years;
    fn core_above_share;
    fn core_last_count;
}
