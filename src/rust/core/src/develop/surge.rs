//! Finds a valuation that lists far more claims of old years than lateness explains, as when some
//! claims' records begin there.

use crate::develop::arrivals::{one_claim, Arrivals};
use crate::develop::delay::odds_of_new;
use crate::develop::history::{age_key, History};
use crate::develop::settings::{SURGE_EFFECT, SURGE_FACTOR, SURGE_SDS};
use std::collections::BTreeMap;
use std::iter::{once, zip};

/// A year is old once there is under one new claim for every two that are listed.
const OLD_ODDS: f64 = 0.5;

#[derive(Debug, Clone, Copy, Default)]
pub struct Surge {
    pub time: f64,
    /// If it shows only in one group.
    pub group: Option<usize>,
    /// Of the old years: the claims that are new, and the new ones expected.
    pub actual: f64,
    pub expected: f64,
}

impl Surge {
    fn of(time: f64, arrivals: &[Arrivals], odds: &[f64]) -> Self {
        let mut sums = Self {
            time,
            ..Self::default()
        };
        for (one, odds) in zip(arrivals, odds).filter(|pair| *pair.1 < OLD_ODDS) {
            let [before, new] = one.totals();
            sums.actual += new;
            sums.expected += before * odds;
        }
        sums
    }

    /// The signed root of the Poisson deviance. One more claim is expected, as the rate is a guess.
    fn sds(&self, factor: f64) -> f64 {
        let mean = factor * (self.expected + 1.0);
        let deviance =
            2.0 * (self.actual * (self.actual.max(1.0) / mean).ln() + mean - self.actual);
        deviance.max(0.0).sqrt().copysign(self.actual - mean)
    }
}

/// Only the valuation that stands out most among all is then held against the others.
fn surge_in(history: &History, group: Option<usize>) -> Option<Surge> {
    let mut by_time: BTreeMap<i64, (f64, Vec<Arrivals>)> = BTreeMap::new();
    for cohort in history
        .cohorts
        .iter()
        .filter(|cohort| group.map_or(true, |group| group == cohort.group))
    {
        for one in Arrivals::of(history, cohort, |_| one_claim(), 0) {
            let time = history.calendars[cohort.group][one.span.valuation];
            by_time
                .entry(age_key(time))
                .or_insert((time, Vec::new()))
                .1
                .push(one);
        }
    }
    if by_time.len() < 2 {
        return None;
    }
    let all = Vec::from_iter(by_time.values().flat_map(|own| own.1.iter().cloned()));
    let merged = Arrivals::merged(all.iter().cloned());
    let mut odds = &odds_of_new(&merged, &all)[..];
    let sds = by_time.iter().map(|(key, (time, own))| {
        let sds = Surge::of(*time, own, odds).sds(1.0);
        odds = &odds[own.len()..];
        (*key, sds)
    });
    let worst = sds.max_by(|a, b| a.1.total_cmp(&b.1))?.0;
    let (time, own) = by_time.remove(&worst)?;
    let others = Arrivals::merged(by_time.into_values().flat_map(|own| own.1));
    let own = Arrivals::merged(own.into_iter());
    let odds = odds_of_new(&others, &own);
    let found = Surge::of(time, &own, &odds);
    let effect = |one: &Arrivals, with: f64, without: f64| {
        (with.ln_1p() - without.ln_1p()) / (one.span.to - one.span.from)
    };
    let odds = zip(odds_of_new(&merged, &own), odds);
    let effects = zip(&own, odds)
        .filter(|pair| pair.1 .1 < OLD_ODDS)
        .map(|(one, (with, without))| effect(one, with, without));
    let is_large = effects.sum::<f64>() > SURGE_EFFECT;
    (is_large && found.sds(SURGE_FACTOR) > SURGE_SDS).then_some(Surge { group, ..found })
}

pub fn find_surge(history: &History) -> Option<Surge> {
    let groups = (0..history.groups())
        .filter(|_| history.groups() > 1)
        .map(Some);
    once(None)
        .chain(groups)
        .find_map(|group| surge_in(history, group))
}
