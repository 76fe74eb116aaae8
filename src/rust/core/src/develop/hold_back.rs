//! Checks the pattern on its own history: each of the last valuations is predicted from those before.

use crate::develop::given::Given;
use crate::develop::history::{nodes, History};
use crate::develop::listing::{Listing, Sizes};
use crate::develop::settings::HELD_BACK;
use crate::develop::steps::Steps;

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
    /// How many valuations before the last it is.
    pub years_back: usize,
    /// The number of claims newly listed for earlier years.
    pub new_claims: Prediction,
    /// The change in the total of the claims that were open.
    pub movement: Prediction,
}

fn predict(history: &History, years_back: usize) -> Option<HeldBack> {
    let hidden = years_back + 1;
    let steps = Steps::of(history, |_| 1.0, hidden);
    let oldest = Some(steps.oldest()).filter(|&oldest| oldest > 1)?;
    // Every claim counts, at one size: its final amount would not have been known.
    let one_size: Sizes = std::array::from_fn(|node| f64::from(u8::from(node == 0)));
    let (factors, spread, reported) = (vec![1.0], Vec::new(), vec![1.0]);
    let all = vec![one_size; history.claims.len()];
    let listing = Listing::of(
        history,
        &all,
        &Given {
            factors,
            spread,
            reported,
        },
        hidden,
        oldest,
    );
    let moments = |age: usize| {
        Vec::from_iter(
            steps
                .next(age)
                .iter()
                .map(|step| [step.moment(1), step.moment(2)]),
        )
    };
    let moments = Vec::from_iter((1..oldest).map(moments));
    let (mut new_claims, mut movement) = (Prediction::default(), Prediction::default());
    for claim in &history.claims {
        let age = claim.age().saturating_sub(hidden);
        if age < claim.first_seen || age >= oldest || claim.first_age > age + 1 {
            continue;
        }
        if claim.first_age > age {
            new_claims.actual += 1.0;
            continue;
        }
        let odds = listing.share(age + 1, 1.0) / listing.share(age, 1.0) - 1.0;
        new_claims.predicted += odds;
        new_claims.sd += odds * (1.0 + odds);
        let (from, to) = (
            claim.states[age - claim.first_age],
            claim.states[age + 1 - claim.first_age],
        );
        if from.is_open && from.amount > 0.0 {
            let around = nodes(history.size(claim.group, from.amount));
            let [mean, square] = [0, 1].map(|at| {
                around
                    .iter()
                    .map(|&(node, share)| share * moments[age - 1][node][at])
                    .sum::<f64>()
            });
            movement.predicted += from.amount * (mean - 1.0);
            movement.sd += from.amount.powi(2) * (square - mean * mean).max(0.0);
            movement.actual += to.amount.max(0.0) - from.amount;
        }
    }
    (new_claims.sd, movement.sd) = (new_claims.sd.sqrt(), movement.sd.sqrt());
    Some(HeldBack {
        years_back,
        new_claims,
        movement,
    })
}

/// The earliest first. A history of under three valuations has none.
pub fn hold_back(history: &History) -> Vec<HeldBack> {
    (0..HELD_BACK)
        .rev()
        .filter_map(|back| predict(history, back + history.partial()))
        .collect()
}
