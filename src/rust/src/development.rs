//! A history from R, and its development back.

use crate::from_r::{self, column, field, number};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::develop::complete::{develop, FinalListing};
use tailscore_core::develop::given::Given;
use tailscore_core::develop::history::{ClaimPath, History, State};
use tailscore_core::develop::hold_back::{hold_back, HeldBack, Prediction};
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

/// Each claim's rows follow those of the one before.
fn paths(claims: &Robj, rows: &Robj) -> Result<Vec<ClaimPath>> {
    let (ages, amounts, are_open) = (
        column(rows, "age")?,
        column(rows, "amount")?,
        from_r::flags(&field(rows, "open")?)?,
    );
    let row = |at: usize| {
        (
            ages[at] as usize,
            State {
                amount: amounts[at],
                is_open: are_open[at],
            },
        )
    };
    let rows = collected((0..ages.len()).map(row))?;
    let [group, point, age, first_seen, end] =
        ["group", "point", "age", "first_seen", "last_row"].map(|name| column(claims, name));
    let (group, point, age, first_seen, end) = (group?, point?, age?, first_seen?, end?);
    let censored = from_r::flags(&field(claims, "censored")?)?;
    collected((0..group.len()).map(|at| {
        let own =
            &rows[at.checked_sub(1).map_or(0, |before| end[before] as usize)..end[at] as usize];
        let (first_age, states) = ClaimPath::states_from(own, point[at], age[at] as usize);
        ClaimPath {
            group: group[at] as usize - 1,
            point: point[at],
            is_censored: censored[at],
            first_seen: first_seen[at] as usize,
            first_age,
            states,
        }
    }))
}

fn listing(listing: &FinalListing) -> Result<Robj> {
    record!(
        claim = to_r::integers(listing.outcomes.iter().map(|one| one.claim + 1).collect())?,
        loss = to_r::column(&listing.outcomes, |one| one.amount)?,
        weight = to_r::column(&listing.outcomes, |one| one.weight)?,
        shares = to_r::list(
            listing
                .shares
                .iter()
                .map(|by_age| to_r::doubles(by_age.iter().copied()))
        )?
    )
}

fn predictions(held: &[HeldBack], of: fn(&HeldBack) -> Prediction) -> Result<Robj> {
    record!(
        years_back = to_r::column(held, |one| one.years_back as f64)?,
        predicted = to_r::column(held, |one| of(one).predicted)?,
        sd = to_r::column(held, |one| of(one).sd)?,
        actual = to_r::column(held, |one| of(one).actual)?
    )
}

/// Each of `claims` is listed in some row. `request` has the user's pattern and the calendar.
#[extendr]
fn core_develop(claims: Robj, rows: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let value = |name| number(&request, name);
        let history = History::new(
            paths(&claims, &rows)?,
            value("groups")? as usize,
            value("part")?,
        );
        let given = Given {
            factors: column(&request, "factors")?,
            spread: column(&request, "spread")?,
            reported: column(&request, "reported")?,
        };
        let (last_age, level) = (value("last_age")? as usize, value("level")?);
        let (found, held) = compute(threads, |run| {
            let (found, held) = tailscore_core::rayon::join(
                || develop(&history, &given, last_age, level, run),
                || hold_back(&history),
            );
            Ok((found?, held))
        })?;
        record!(
            estimate = to_r::column(&found.finals, |one| one.estimate)?,
            lower = to_r::column(&found.finals, |one| one.lower)?,
            upper = to_r::column(&found.finals, |one| one.upper)?,
            expected = listing(&found.expected)?,
            completions = to_r::list(found.completions.iter().map(listing))?,
            oldest = found.oldest as f64,
            spread = to_r::doubles((1..last_age + 1).map(|age| given.spread(age)))?,
            new_claims = predictions(&held, |one| one.new_claims)?,
            movement = predictions(&held, |one| one.movement)?
        )
    })
}

extendr_module! {
    mod development;
    fn core_develop;
}
