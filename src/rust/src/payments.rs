//! How developed claims are paid.

use crate::from_r::{column, columns, field, positions};
use crate::prices::layers;
use crate::session::{compute, reply};
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::develop::payments::{PaidClaim, Pattern, Payments};
use tailscore_core::rayon::prelude::*;
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

fn payments(all: &Robj) -> Result<Payments> {
    let (claims, outcomes, steps) = (
        field(all, "claims")?,
        field(all, "outcomes")?,
        field(all, "steps")?,
    );
    let [group, age, listed, point, index] =
        columns(&claims, ["group", "age", "listed", "point", "index"])?;
    let mut claims = collected((0..age.len()).map(|at| PaidClaim {
        group: group[at] as usize,
        age: age[at],
        listed: listed[at],
        point: index[at] * point[at],
        outcomes: Vec::new(),
        steps: Vec::new(),
    }))?;
    let [loss, weight] = columns(&outcomes, ["loss", "weight"])?;
    for (at, claim) in positions(&field(&outcomes, "claim")?)?
        .into_iter()
        .enumerate()
    {
        claims[claim]
            .outcomes
            .push((index[claim] * loss[at], weight[at]));
    }
    let [from, to, paid] = columns(&steps, ["from", "to", "paid"])?;
    for (at, claim) in positions(&field(&steps, "claim")?)?.into_iter().enumerate() {
        claims[claim]
            .steps
            .push(([from[at], to[at]], index[claim] * paid[at]));
    }
    Ok(Payments(claims))
}

/// The pattern of the `whole` book; and for each of some layers, that of its `claims` and its
/// `own`. Each layer has a `group`, or 0 for all.
#[extendr]
fn core_payments(all: Robj, asked: Robj, threads: i32) -> Robj {
    reply(|| {
        let (payments, layers, groups) =
            (payments(&all)?, layers(&asked)?, column(&asked, "group")?);
        let whole = payments.whole();
        let found: Vec<[Pattern; 2]> = compute(threads, |run| {
            let of_layer = |(layer, &group): (&_, &f64)| {
                payments.of_layer(*layer, (group > 0.0).then_some(group as usize), &whole, run)
            };
            layers.par_iter().zip(&groups).map(of_layer).collect()
        })?;
        let each = |at: usize| to_r::vectors(found.iter().map(|both| both[at].iter().copied()));
        record!(
            whole = to_r::doubles(whole)?,
            claims = each(0)?,
            own = each(1)?
        )
    })
}

extendr_module! {
    mod payments;
    fn core_payments;
}
