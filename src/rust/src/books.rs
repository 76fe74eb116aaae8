//! Claims and life tables, from R and back.

use crate::from_r::{self, column, field, number, optional, MISMATCH};
use crate::session::reply;
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use std::iter::zip;
use tailscore_core::losses::book::{Book, Entry, Resolution, Row};
use tailscore_core::losses::claims::{Claim, Claims};
use tailscore_core::runtime::memory::{collected, reserved};
use tailscore_core::runtime::run::Run;
use tailscore_core::Result;

/// Keeps R's columns alive while the core views them.
pub struct HeldClaims {
    losses: Robj,
    censored: Option<Vec<bool>>,
    truncation: Option<Robj>,
    weights: Option<Robj>,
    risks: Option<Robj>,
}

impl HeldClaims {
    fn new(claims: &Robj) -> Result<Self> {
        let censored = optional(claims, "censored").map(|flags| from_r::flags(&flags));
        Ok(Self {
            losses: field(claims, "loss")?,
            censored: censored.transpose()?,
            truncation: optional(claims, "truncation"),
            weights: optional(claims, "weight"),
            risks: optional(claims, "risk"),
        })
    }

    fn view(&self) -> Result<Claims<'_>> {
        Ok(Claims {
            losses: from_r::doubles(&self.losses)?,
            censored: self.censored.as_deref(),
            truncation: self.truncation.as_ref().map(from_r::doubles).transpose()?,
            weights: self.weights.as_ref().map(from_r::doubles).transpose()?,
            risks: self.risks.as_ref().map(from_r::doubles).transpose()?,
        })
    }
}

/// A group's losses, all in hand or summarised by a database.
pub enum Source<C> {
    Claims(C),
    LifeTable(Book),
}

impl Source<HeldClaims> {
    pub fn new(losses: &Robj) -> Result<Self> {
        match &from_r::text(losses, "type")?[..] {
            "claims" => HeldClaims::new(losses).map(Self::Claims),
            "life_table" => life_table(losses).map(Self::LifeTable),
            _ => Err(MISMATCH),
        }
    }

    /// What a worker thread may read.
    pub fn view(&self) -> Result<Source<Claims<'_>>> {
        match self {
            Self::Claims(held) => held.view().map(Source::Claims),
            Self::LifeTable(book) => Ok(Source::LifeTable(book.clone())),
        }
    }
}

impl Source<Claims<'_>> {
    /// The positive claims one by one, if they have covariates.
    pub fn rated(&self) -> Result<Vec<Claim>> {
        match self {
            Self::Claims(claims) if claims.risks.is_some() => {
                let mut rated = reserved(claims.losses.len())?;
                rated.extend(claims.iter().filter(|claim| claim.loss > 0.0));
                Ok(rated)
            }
            _ => Ok(Vec::new()),
        }
    }

    pub fn book(self, resolution: &Resolution, run: &Run) -> Result<Book> {
        match self {
            Self::Claims(claims) => Book::of(&claims, resolution, run),
            Self::LifeTable(book) => Ok(book),
        }
    }
}

/// `exact` names the field that says how many amounts are kept exactly.
pub fn resolution(list: &Robj, exact: &str) -> Result<Resolution> {
    Ok(Resolution {
        exact: number(list, exact)? as usize,
        bin_width: number(list, "bin_width")?,
        heap_share: number(list, "heap_share")?,
    })
}

fn life_table(table: &Robj) -> Result<Book> {
    let losses = column(table, "loss")?;
    let is_bin = from_r::flags(&field(table, "is_bin")?)?;
    let (observed, censored) = (column(table, "observed")?, column(table, "censored")?);
    let row = |at: usize| Row {
        loss: losses[at],
        observed: observed[at],
        censored: censored[at],
        is_bin: is_bin[at],
    };
    let entries = zip(column(table, "point")?, column(table, "entering")?);
    let entries = collected(entries.map(|(point, weight)| Entry { point, weight }))?;
    Ok(Book {
        exact: number(table, "exact")? as usize,
        ..Book::exact(collected((0..losses.len()).map(row))?, entries)
    })
}

pub fn rows_to_r(rows: &[Row]) -> Result<Robj> {
    record!(
        loss = to_r::column(rows, |row| row.loss)?,
        observed = to_r::column(rows, |row| row.observed)?,
        censored = to_r::column(rows, |row| row.censored)?
    )
}

/// All that `life_table()` reads.
pub fn book_to_r(book: &Book) -> Result<Robj> {
    record!(
        loss = to_r::column(&book.rows, |row| row.loss)?,
        observed = to_r::column(&book.rows, |row| row.observed)?,
        censored = to_r::column(&book.rows, |row| row.censored)?,
        is_bin = to_r::logicals(book.rows.iter().map(|row| row.is_bin))?,
        exact = book.exact as f64,
        point = to_r::column(&book.entries, |entry| entry.point)?,
        entering = to_r::column(&book.entries, |entry| entry.weight)?
    )
}

#[extendr]
fn core_reported_from(table: Robj, point: f64, bin_width: f64) -> Robj {
    reply(|| book_to_r(&life_table(&table)?.reported_from(point, bin_width)))
}

#[extendr]
fn core_without_largest(table: Robj) -> Robj {
    reply(|| book_to_r(&life_table(&table)?.without_largest()))
}

extendr_module! {
    mod books;
    fn core_reported_from;
    fn core_without_largest;
}
