//! Losses at or near their caps.

use crate::losses::book::{Book, Resolution};
use crate::losses::claims::Claims;
use crate::portfolio::rating::Covariates;
use crate::portfolio::stratum::Stratum;
use crate::runtime::run::Run;
use crate::Result;

/// A total loss is often listed a little under its cap, net of a deductible or of salvage. So a fit
/// sees each risk's losses only up to that near its cap. This takes no side on those that pass
/// there.
pub fn cut_near_caps(
    year: &mut Stratum,
    covariates: &Covariates,
    resolution: &Resolution,
    run: &Run,
) -> Result<()> {
    for claim in &mut year.rated {
        let end = covariates.log_seen(claim.risk).exp() / year.index;
        if claim.loss >= end * (1.0 - 1e-9) {
            (claim.loss, claim.is_censored) = (end.max(claim.truncation), true);
        }
    }
    let claims = || year.rated.iter();
    let claims = Claims {
        losses: &Vec::from_iter(claims().map(|claim| claim.loss)),
        censored: Some(&Vec::from_iter(claims().map(|claim| claim.is_censored))),
        truncation: Some(&Vec::from_iter(claims().map(|claim| claim.truncation))),
        weights: Some(&Vec::from_iter(claims().map(|claim| claim.weight))),
        risks: None,
    };
    year.book = Book::of(&claims, resolution, run)?;
    Ok(())
}
