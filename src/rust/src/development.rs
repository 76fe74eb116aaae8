//! A history from R, and its development back.

use crate::from_r::{self, columns, field, number};
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::develop::complete::{develop, FinalListing};
use tailscore_core::develop::given::{ByAge, GivenPattern};
use tailscore_core::develop::history::{ClaimPath, Cohort, History, State};
use tailscore_core::develop::hold_back::{hold_back, HeldBack, Prediction};
use tailscore_core::develop::surge::{find_surge, Surge};
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

/// Each claim's rows follow those of the one before.
fn paths(claims: &Robj, rows: &Robj, calendars: &[Vec<f64>]) -> Result<Vec<ClaimPath>> {
    let [valuations, amounts] = columns(rows, ["valuation", "amount"])?;
    let are_open = from_r::flags(&field(rows, "open")?)?;
    let rows = collected((0..valuations.len()).map(|at| {
        let (amount, is_open) = (amounts[at], are_open[at]);
        (valuations[at] as usize - 1, State { amount, is_open })
    }))?;
    let [group, point, year, end] = columns(claims, ["group", "point", "year", "last_row"])?;
    let censored = from_r::flags(&field(claims, "censored")?)?;
    collected((0..group.len()).map(|at| {
        let own =
            &rows[at.checked_sub(1).map_or(0, |before| end[before] as usize)..end[at] as usize];
        let group = group[at] as usize - 1;
        let (first, states) = ClaimPath::states_from(own, point[at], calendars[group].len());
        ClaimPath {
            group,
            year: year[at] as i32,
            point: point[at],
            is_censored: censored[at],
            first,
            states,
        }
    }))
}

fn given(pattern: &Robj) -> Result<GivenPattern> {
    let by_age = |name: &str| {
        let read = |list: Robj| {
            let [ages, values] = columns(&list, ["age", "value"])?;
            Ok(ByAge { ages, values })
        };
        from_r::optional(pattern, name).map(read).transpose()
    };
    let or_one =
        |name: &str| by_age(name).map(|found: Option<ByAge>| found.unwrap_or(ByAge::constant(1.0)));
    Ok(GivenPattern::new(
        or_one("factors")?,
        by_age("spread")?,
        or_one("reported")?,
    ))
}

fn surge(found: Surge) -> Result<Robj> {
    record!(
        time = found.time,
        group = found.group.map_or(0.0, |group| group as f64 + 1.0),
        actual = found.actual,
        expected = found.expected
    )
}

fn listing(listing: &FinalListing) -> Result<Robj> {
    record!(
        claim = to_r::integers(listing.outcomes.iter().map(|one| one.claim + 1).collect())?,
        loss = to_r::column(&listing.outcomes, |one| one.amount)?,
        weight = to_r::column(&listing.outcomes, |one| one.weight)?,
        shares = to_r::list(listing.shares.iter().cloned().map(to_r::doubles))?
    )
}

fn predictions(held: &[HeldBack], of: fn(&HeldBack) -> Prediction) -> Result<Robj> {
    record!(
        back = to_r::column(held, |one| one.back as f64)?,
        predicted = to_r::column(held, |one| of(one).predicted)?,
        sd = to_r::column(held, |one| of(one).sd)?,
        actual = to_r::column(held, |one| of(one).actual)?
    )
}

/// Each of `claims` is listed in some row. `request` has the user's pattern and the calendars.
/// Unless the user gave those, a surge of old claims is all that comes back.
#[extendr]
fn core_develop(claims: Robj, rows: Robj, request: Robj, threads: i32) -> Robj {
    reply(|| {
        let value = |name| number(&request, name);
        let calendars = from_r::each(&field(&request, "calendars")?, |times| {
            Ok(from_r::doubles(times)?.to_vec())
        })?;
        let history = History::new(paths(&claims, &rows, &calendars)?, calendars);
        if value("is_calendar_given")? == 0.0 {
            if let Some(found) = compute(threads, |_| Ok(find_surge(&history)))? {
                return record!(surge = surge(found)?);
            }
        }
        let given = given(&field(&request, "pattern")?)?;
        let (years, level) = (
            value("first_year")? as i32..=value("last_year")? as i32,
            value("level")?,
        );
        let (found, held) = compute(threads, |run| {
            let (found, held) = tailscore_core::rayon::join(
                || develop(&history, &given, years.clone(), level, run),
                || hold_back(&history, run),
            );
            Ok((found?, held?))
        })?;
        let oldest = history.oldest(0);
        let spread =
            |cohort: &Cohort| given.spread(history.age(cohort.group, cohort.year).max(oldest));
        record!(
            estimate = to_r::column(&found.finals, |one| one.estimate)?,
            lower = to_r::column(&found.finals, |one| one.lower)?,
            upper = to_r::column(&found.finals, |one| one.upper)?,
            expected = listing(&found.expected)?,
            completions = to_r::list(found.completions.iter().map(listing))?,
            oldest = oldest,
            spread = to_r::column(&history.cohorts, spread)?,
            new_claims = predictions(&held, |one| one.new_claims)?,
            movement = predictions(&held, |one| one.movement)?
        )
    })
}

extendr_module! {
    mod development;
    fn core_develop;
}
