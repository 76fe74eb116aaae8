//! A fitted group as a short piecewise Pareto table.

use crate::from_r::{self, number};
use crate::session::reply;
use crate::to_r::{self, record};
use extendr_api::prelude::*;
use tailscore_core::price::pareto_table::FittedCurve;

#[extendr]
fn core_pareto_table(group: Robj, most_rows: f64) -> Robj {
    reply(|| {
        let fitted = FittedCurve {
            curve: from_r::curve(&group, "curve")?,
            log_chance: number(&group, "log_chance")?,
            threshold: number(&group, "threshold")?,
            largest: number(&group, "largest")?,
            maximum: number(&group, "maximum")?,
        };
        let table = fitted.table(most_rows as usize)?;
        record!(
            table = list!(
                threshold = to_r::doubles(table.thresholds)?,
                probability = to_r::doubles(table.chances)?,
                alpha = to_r::doubles(table.alphas)?
            ),
            error = table.error
        )
    })
}

extendr_module! {
    mod pareto_table;
    fn core_pareto_table;
}
