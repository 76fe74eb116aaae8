//! Checks the pattern on its own history: each of the last valuations is predicted from those
//! before.

use crate::develop::arrivals::{one_claim, Arrivals};
use crate::develop::delay::odds_of_new;
use crate::develop::given::GivenPattern;
use crate::develop::history::{age_key, Cohort, History};
use crate::develop::run_off::RunOff;
use crate::develop::settings::HELD_BACK;
use crate::develop::steps::Steps;
use crate::runtime::run::Run;
use crate::Result;
use std::collections::btree_map::{BTreeMap, Entry};
use std::iter::zip;

/// The sd is of the outcome alone: that of the pattern is small beside it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Prediction {
    pub predicted: f64,
    pub sd: f64,
    pub actual: f64,
}

/// One valuation of the whole book, for the ages that the earlier ones could speak of.
#[derive(Debug, Clone, Copy, Default)]
pub struct HeldBack {
    /// How many valuations before each group's last it is.
    pub back: usize,
    /// The number of claims newly listed for earlier years.
    pub new_claims: Prediction,
    /// The change in the total of the claims that were open.
    pub movement: Prediction,
}

fn new_claims(known: &[Arrivals], held: &[Arrivals]) -> Prediction {
    let mut sums = Prediction::default();
    for (one, odds) in zip(held, odds_of_new(known, held)) {
        let [before, new] = one.totals();
        sums.predicted += before * odds;
        sums.sd += before * odds * (1.0 + odds);
        sums.actual += new;
    }
    Prediction {
        sd: sums.sd.sqrt(),
        ..sums
    }
}

fn movement(
    history: &History,
    steps: &Steps,
    held: &[(&Cohort, Arrivals)],
    run: &Run,
) -> Result<Prediction> {
    let (mut sums, mut run_offs) = (Prediction::default(), BTreeMap::new());
    for (cohort, Arrivals { span, .. }) in held {
        let key = [span.from, span.to].map(age_key);
        if let Entry::Vacant(place) = run_offs.entry(key) {
            place.insert(RunOff::of(
                steps,
                vec![span.from],
                span.to,
                &GivenPattern::none(),
                run,
            )?);
        }
        for claim in cohort.claims.iter().map(|&claim| &history.claims[claim]) {
            let Some(at) = span.valuation.checked_sub(claim.first + 1) else {
                continue;
            };
            let (from, to) = (claim.states[at], claim.states[at + 1]);
            if from.is_open && from.amount > 0.0 {
                let law = run_offs[&key].law(span.from, history.size(claim.group, from.amount));
                let mean = law.moment(1);
                sums.predicted += from.amount * (mean - 1.0);
                sums.sd += from.amount.powi(2) * (law.moment(2) - mean * mean).max(0.0);
                sums.actual += to.amount.max(0.0) - from.amount;
            }
        }
    }
    Ok(Prediction {
        sd: sums.sd.sqrt(),
        ..sums
    })
}

fn predict(history: &History, back: usize, run: &Run) -> Result<Option<HeldBack>> {
    let (hidden, oldest) = (back + 1, history.oldest(back + 1));
    let (mut known, mut held) = (Vec::new(), Vec::new());
    for cohort in &history.cohorts {
        // Every claim counts, at one size: its final amount would not have been known.
        let mut own = Arrivals::of(history, cohort, |_| one_claim(), back);
        let last = own
            .pop()
            .filter(|last| age_key(last.span.to) <= age_key(oldest));
        held.extend(last.map(|last| (cohort, last)));
        known.append(&mut own);
    }
    if held.is_empty() {
        return Ok(None);
    }
    let arrivals = Vec::from_iter(held.iter().map(|one| one.1.clone()));
    Ok(Some(HeldBack {
        back,
        new_claims: new_claims(&Arrivals::merged(known.into_iter()), &arrivals),
        movement: movement(history, &Steps::of(history, |_| 1.0, hidden), &held, run)?,
    }))
}

/// The earliest first. A history of under three valuations has none.
pub fn hold_back(history: &History, run: &Run) -> Result<Vec<HeldBack>> {
    let each = (0..HELD_BACK).rev().map(|back| predict(history, back, run));
    each.filter_map(Result::transpose).collect()
}
