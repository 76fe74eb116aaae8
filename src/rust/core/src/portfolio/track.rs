//! Follows a standard settlement through a group's years. An index blurs it, by more the worse the
//! index is, and a fit would then find it at one index and miss it at the next. So it is looked for
//! in the money in which the years' own ties line up.

use crate::fit::heaps::without_heaps;
use crate::fit::settings::{HEAP_EVENTS, HEAP_MARGIN, HEAP_NEIGHBOURS, HEAP_SHARE, TIE_GAP};
use crate::losses::book::{Book, Resolution, Row, Settlement};
use crate::numeric::elementary::ramp;
use crate::portfolio::priors::FREE_TREND;
use crate::portfolio::settlements::{
    counted_ties, entering, shared_tie_scale, sharp_ties, RUNG_RATIO,
};
use crate::portfolio::stratum::{merged, Stratum};
use crate::Result;
use rayon::prelude::*;
use std::borrow::Cow;
use std::iter::zip;
use std::ops::Range;

/// Lines are drawn through so many of the clearest ties, each at so many slopes. That is every line
/// in a small book, and a large one has a tie in most years.
const TIES_TRIED: usize = 3;
const MOST_SLOPES: usize = 200;
/// A tie is set against so many amounts on each side, so that a chance pair among them counts little.
const NEIGHBOURS: usize = 4;
/// Chance puts a pair near any line, so a tie that is off it needs more claims than that.
const OFF_LINE_EVENTS: f64 = 3.0;

/// A year's claims at one amount.
#[derive(Clone, Copy)]
struct Stop {
    log_amount: f64,
    events: f64,
}

struct Year<'a> {
    stratum: &'a Stratum,
    /// The tie that stands out most, and its surplus.
    tie: Option<(f64, f64)>,
    hair: f64,
}

impl<'a> Year<'a> {
    fn of(stratum: &'a Stratum, tie_scale: f64) -> Self {
        let rows = &stratum.book.rows;
        let ties = sharp_ties(&stratum.book, tie_scale).into_iter().map(|tie| {
            let ends = rows[tie.rows.start].loss.ln() + rows[tie.rows.end - 1].loss.ln();
            (ends / 2.0, tie.surplus)
        });
        Self {
            stratum,
            tie: ties.max_by(|a, b| a.1.total_cmp(&b.1)),
            hair: tie_scale * TIE_GAP,
        }
    }

    /// The rows above an amount, and those at it.
    fn split(&self, log_amount: f64) -> (&[Row], &[Row]) {
        let rows = &self.stratum.book.rows;
        let above = |end: f64| rows.partition_point(|row| row.loss.ln() > end);
        let (first, last) = (above(log_amount + self.hair), above(log_amount - self.hair));
        (&rows[..first], &rows[first..last])
    }

    /// A settlement seldom grows quite evenly, so a tie near the line stands for it.
    fn stop_near(&self, log_amount: f64) -> Stop {
        let stop = |log_amount| Stop {
            log_amount,
            events: events(self.split(log_amount).1),
        };
        let is_near = |tie: &(f64, f64)| (tie.0 - log_amount).abs() < HEAP_NEIGHBOURS.ln();
        let on_line = stop(log_amount);
        let tie = self.tie.filter(is_near).map(|tie| stop(tie.0));
        tie.filter(|tie| tie.events >= on_line.events.max(OFF_LINE_EVENTS))
            .unwrap_or(on_line)
    }
}

fn events(rows: &[Row]) -> f64 {
    rows.iter().map(|row| row.observed).sum()
}

fn passed(stops: &[Stop]) -> f64 {
    stops.iter().map(|stop| stop.events).sum()
}

/// The yearly growths that would carry a tie to some claim of another year. Years are tried from
/// the furthest in, as those fix a line best.
fn slopes<'a>(years: &'a [Year], time: f64, log_amount: f64) -> impl Iterator<Item = f64> + 'a {
    let mut others = Vec::from_iter(years.iter().filter(|year| year.stratum.time != time));
    others.sort_by(|a, b| {
        (b.stratum.time - time)
            .abs()
            .total_cmp(&(a.stratum.time - time).abs())
    });
    let slope = move |year: &Year, to: f64| (to - log_amount) / (year.stratum.time - time);
    let to_ties = years
        .iter()
        .filter_map(move |year| Some(slope(year, year.tie?.0)));
    let to_claims = others.into_iter().flat_map(move |year| {
        year.stratum
            .book
            .rows
            .iter()
            .map(move |row| slope(year, row.loss.ln()))
    });
    to_ties
        .chain(to_claims)
        .filter(|slope| slope.abs() < FREE_TREND)
        .take(MOST_SLOPES)
}

/// Each year's amount, on the line through a tie that passes most claims.
fn track(years: &[Year]) -> Option<Vec<Stop>> {
    let timed = |year: &Year| {
        year.tie
            .map(|(at, surplus)| (year.stratum.time, at, surplus))
    };
    let mut ties = Vec::from_iter(years.iter().filter_map(timed));
    ties.sort_by(|a, b| b.2.total_cmp(&a.2));
    let lines = ties
        .iter()
        .take(TIES_TRIED)
        .flat_map(|&(time, log_amount, _)| {
            slopes(years, time, log_amount).map(move |slope| {
                let stop =
                    |year: &Year| year.stop_near(log_amount + slope * (year.stratum.time - time));
                Vec::from_iter(years.iter().map(stop))
            })
        });
    let best = lines.max_by(|a, b| passed(a).total_cmp(&passed(b)))?;
    let above = zip(years, &best).map(|(year, stop)| events(year.split(stop.log_amount).0));
    (passed(&best) > HEAP_EVENTS.max(HEAP_SHARE * above.sum::<f64>())).then_some(best)
}

/// How far the tie at 1 stands out from those beside it. Rounding makes those ties too.
fn beyond_rounding(book: &Book, tie_scale: f64, is_on_track: impl Fn(f64, f64) -> bool) -> f64 {
    let ties = counted_ties(book, tie_scale);
    let ends = |rows: &Range<usize>| (book.rows[rows.end - 1].loss, book.rows[rows.start].loss);
    let near = (0..ties.len()).filter(|&at| {
        let (from, to) = ends(&ties[at].0);
        is_on_track(from, to)
    });
    let Some(at) = near.max_by(|&a, &b| ties[a].1.total_cmp(&ties[b].1)) else {
        return 0.0;
    };
    let sizes = ties.iter().map(|tie| tie.1);
    let above = sizes.clone().take(at).rev().filter(|&size| size > 0.0);
    let below = sizes.skip(at + 1).filter(|&size| size > 0.0);
    let beside = Vec::from_iter(above.take(NEIGHBOURS).chain(below.take(NEIGHBOURS)));
    if beside.is_empty() {
        return 0.0;
    }
    let background = beside.iter().sum::<f64>() / beside.len() as f64;
    ramp(
        ties[at].1 / background,
        (RUNG_RATIO / HEAP_MARGIN, RUNG_RATIO),
    )
}

/// What the search for heaps makes of the claims on a track, in the money in which they are all 1.
struct Thinning {
    strength: f64,
    /// The shares of them that are taken as claims of another kind, and as cut short by a limit.
    other_kind: f64,
    cut_short: f64,
}

impl Thinning {
    fn of(lined_up: &Book, tie_scale: f64) -> Option<Self> {
        let hair = (tie_scale * TIE_GAP).exp();
        let is_on_track = |from: f64, to: f64| from < hair && to * hair > 1.0;
        let sharpness = beyond_rounding(lined_up, tie_scale, is_on_track);
        let (smooth, heaps) = (sharpness > 0.0).then(|| without_heaps(lined_up, f64::INFINITY))?;
        let heap = heaps.iter().find(|heap| is_on_track(heap.from, heap.to))?;
        let (mut claims, mut other_kind, mut cut_short) = (0.0, 0.0, 0.0);
        for (row, thinned) in zip(&lined_up.rows, &smooth.rows) {
            if is_on_track(row.loss, row.loss) {
                claims += row.observed;
                other_kind += (row.weight() - thinned.weight()).max(0.0);
                cut_short += thinned.censored - row.censored;
            }
        }
        (claims > 0.0).then(|| Self {
            strength: sharpness * heap.strength,
            other_kind: sharpness * other_kind / claims,
            cut_short: sharpness * cut_short / claims,
        })
    }
}

/// A group's strata, each with its part of the settlement if the years show one.
pub fn with_settlement<'a>(
    strata: &'a [Stratum],
    maximum: f64,
    resolution: &Resolution,
) -> Result<Cow<'a, [Stratum]>> {
    let mut marked = Cow::Borrowed(strata);
    if strata.len() < 2 {
        return Ok(marked);
    }
    // Total losses are a tie too, and have their own treatment.
    let cut: Cow<[Stratum]> = match maximum.is_finite() {
        true => strata.iter().map(|one| one.cut_short_at(maximum)).collect(),
        false => Cow::Borrowed(strata),
    };
    if let Some(parts) = settlement(&cut, resolution)? {
        let filled = zip(marked.to_mut(), parts).filter(|(_, part)| !part.surplus.rows.is_empty());
        filled.for_each(|(stratum, part)| stratum.book.settlements.push(part));
    }
    Ok(marked)
}

fn settlement(strata: &[Stratum], resolution: &Resolution) -> Result<Option<Vec<Settlement>>> {
    let tie_scale = shared_tie_scale(strata.par_iter().map(|one| &one.book));
    let years: Vec<Year> = strata
        .par_iter()
        .map(|one| Year::of(one, tie_scale))
        .collect();
    let Some(stops) = track(&years) else {
        return Ok(None);
    };
    // In this money the settlement is 1 in every year.
    let lined_up = |(stratum, stop): (&Stratum, &Stop)| Stratum {
        index: (-stop.log_amount).exp(),
        ..stratum.clone()
    };
    let lined_up = Vec::from_iter(zip(strata, &stops).map(lined_up));
    let whole = merged(&lined_up, 0.0, f64::INFINITY, resolution)?;
    let Some(thinning) = Thinning::of(&whole, tie_scale) else {
        return Ok(None);
    };
    let surplus = |(year, stop): (&Year, &Stop)| {
        let part = |row: &Row| Row {
            observed: row.observed * thinning.other_kind,
            censored: row.observed * thinning.cut_short,
            ..*row
        };
        let rows = year.split(stop.log_amount).1.iter();
        let rows = Vec::from_iter(rows.map(part).filter(|row| row.weight() > 0.0));
        let top = rows.first().map_or(0.0, |row| row.loss);
        let entries = entering(&year.stratum.book, top, events(&rows));
        Settlement {
            surplus: Book::exact(rows, entries),
            strength: thinning.strength,
        }
    };
    Ok(Some(zip(&years, &stops).map(surplus).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{stratum, RESOLUTION};
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    /// Ten years of 20 Pareto claims and some at a standard amount, which all grow by 6% a year.
    fn years(settled: usize, index: f64, as_paid: fn(f64) -> f64) -> Vec<Stratum> {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let year = |age: i32| {
            let smooth = (0..20).map(|_| random.random::<f64>().powf(-0.6));
            let paid = |loss: f64| as_paid(loss * 1.06f64.powi(-age));
            let losses = Vec::from_iter(smooth.chain(vec![1.7; settled]).map(paid));
            Stratum {
                index: index.powi(age),
                ..stratum(-f64::from(age), &losses, 0.0)
            }
        };
        (1..=10).rev().map(year).collect()
    }

    fn set_aside(strata: &[Stratum]) -> f64 {
        let marked = with_settlement(strata, f64::INFINITY, &RESOLUTION).unwrap();
        let book = merged(&marked, 0.0, f64::INFINITY, &RESOLUTION).unwrap();
        let parts = book.settlements.iter();
        parts.map(|one| one.surplus.claims()).sum()
    }

    #[test]
    fn a_growing_settlement_is_found_whatever_the_index() {
        for index in [0.95, 1.0, 1.06, 1.2] {
            let claims = set_aside(&years(4, index, |loss| loss));
            assert!((36.0..=41.0).contains(&claims), "{claims} at {index}");
        }
    }

    #[test]
    fn smooth_or_rounded_claims_hold_none() {
        assert_eq!(set_aside(&years(0, 1.06, |loss| loss)), 0.0);
        assert_eq!(set_aside(&years(0, 1.06, |loss| (4.0 * loss).ceil())), 0.0);
    }
}
