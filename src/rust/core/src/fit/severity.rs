//! The steps from a book to the law of its losses.

use crate::fit::audit::{audit, Contradiction};
use crate::fit::blend::{Blend, FamilyTail};
use crate::fit::empirical::Empirical;
use crate::fit::families::{fit_families, FamilyFit, Kind};
use crate::fit::parametric::Threshold;
use crate::fit::prepare::{from_reporting_point, Prepared};
use crate::fit::settings::{AUDIT_RATIO, AUDIT_RATIO_ROUNDED};
use crate::fit::verdict::{verdicts, Verdict};
use crate::law::band::{Band, Draws};
use crate::law::curve::Curve;
use crate::losses::book::Book;
use crate::losses::hazard::{cum_hazards, unreported, CumHazard};
use crate::losses::heap::Heap;
use crate::numeric::elementary::softmax;
use crate::numeric::interval::Interval;
use crate::Result;
use rayon::prelude::*;

/// What the user asks of a fit.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub kinds: &'a [Kind],
    pub level: f64,
    /// No loss can exceed it. It may be infinite.
    pub maximum: f64,
    /// A market view will follow, so a handful of losses is enough.
    pub has_view: bool,
}

/// The law of a positive loss. Each whole curve is the body's and then a tail's.
pub struct SeverityFit {
    pub body: Band,
    /// The cumulative hazard up to which the law is the data's own: past the body, by a faint heap.
    pub body_end: f64,
    pub blend: Band,
    /// Whether each family could be fitted. `families` and `verdicts` have only those that could.
    pub converged: Vec<bool>,
    pub families: Vec<Band>,
    pub draws: Draws,
    /// The blend from its lowest threshold up, on a coarse body. The data's own law is too jagged
    /// to have a useful density.
    pub smooth: Curve,
    pub empirical: Curve,
    pub verdicts: Vec<Verdict>,
    pub range: FittedRange,
    pub heaps: Vec<Heap>,
    /// Whether a ladder of heaps was taken for rounding.
    pub is_rounded: bool,
    /// The amount from which the families measure losses.
    pub origin: f64,
    pub contradiction: Option<Contradiction>,
    /// The blend's local index just past the data, measured from the origin.
    pub index_beyond: Interval<f64>,
    /// The fewest claims at risk at a loss in the body.
    pub least_at_risk: f64,
    pub unreported: f64,
}

/// The numbers of losses above the highest threshold and above the lowest, which is `threshold`.
#[derive(Debug, Clone, Copy)]
pub struct FittedRange {
    pub k_min: f64,
    pub k_max: f64,
    pub threshold: f64,
}

impl SeverityFit {
    pub fn whole(&self) -> Band {
        self.with_tail(&self.blend)
    }

    /// A family's whole band, by its position among those asked for; the blend's if it failed.
    pub fn of_family(&self, family: usize) -> Band {
        let before = self.converged[..family]
            .iter()
            .filter(|&&is_fitted| is_fitted);
        match self.converged[family] {
            true => self.with_tail(&self.families[before.count()]),
            false => self.whole(),
        }
    }

    /// Changes the cumulative hazards of every fitted curve, by one rising map.
    pub fn relink(&mut self, mut link: impl FnMut(&mut [f64])) {
        let bands = [&mut self.body, &mut self.blend]
            .into_iter()
            .chain(&mut self.families);
        let curves = bands.flat_map(|band| [&mut band.lower, &mut band.estimate, &mut band.upper]);
        curves
            .chain([&mut self.smooth])
            .for_each(|curve| link(&mut curve.cum_hazards));
        link(&mut self.draws.cum_hazards);
    }

    pub fn with_tail(&self, tail: &Band) -> Band {
        let sides = self.body.each().zip(tail.each());
        sides.map(|(body, tail)| body.knots().chain(tail.knots()).collect())
    }
}

/// Where a finished fit contradicts the claims of its book, if it does.
pub fn audit_fit(
    fit: &SeverityFit,
    book: &Book,
    hazards: &[CumHazard],
) -> Result<Option<Contradiction>> {
    let fitted_rows = book
        .rows
        .partition_point(|row| row.loss > fit.range.threshold);
    let least_ratio = if fit.is_rounded {
        AUDIT_RATIO_ROUNDED
    } else {
        AUDIT_RATIO
    };
    Ok(audit(
        &fit.whole().estimate.law()?,
        book,
        hazards,
        fitted_rows,
        least_ratio,
    ))
}

/// Gives `None` if too few distinct losses are observed, or no family can be fitted to them.
pub fn fit_severity(book: &Book, request: &Request) -> Result<Option<SeverityFit>> {
    let book = &from_reporting_point(book.clone());
    let (hazards, level) = (cum_hazards(book), request.level);
    let Some(data) = Prepared::of(book, &hazards, request.maximum, request.has_view)? else {
        return Ok(None);
    };
    let (grid, placement) = (&data.grid, &data.placement);
    let thresholds = Threshold::all(&data.cells);
    let fits = fit_families(request.kinds, &data.cells, data.wanted, &thresholds, grid);
    let converged: Vec<bool> = fits.iter().map(Option::is_some).collect();
    let fits: Vec<FamilyFit> = fits.into_iter().flatten().collect();
    if fits.is_empty() {
        return Ok(None);
    }

    let weights = softmax(&fits.iter().map(|fit| fit.log_weight).collect::<Vec<_>>());
    let tail_of = |fit: &FamilyFit| FamilyTail::of(&fit.components, grid);
    let tails: Vec<_> = fits.par_iter().map(tail_of).collect();
    let blend_of = |parts| Blend { parts, grid, level };
    let blend = blend_of(weights.iter().copied().zip(&tails).collect());
    let band = blend.band();

    let empirical = Empirical::of(book, &hazards);
    let (mut bodies, body_end) = (
        placement.bodies(&empirical, level)?,
        placement.mean_handover(placement.plenty),
    );
    let alone = |tail| {
        let family = blend_of(vec![(1.0, tail)]);
        placement.tail(&bodies, &family.band(), family.index_beyond())
    };
    let lowest = thresholds
        .iter()
        .find(|at| at.weight >= 0.5)
        .unwrap_or(&thresholds[0])
        .lowest();
    let in_body = hazards.iter().filter(|hazard| hazard.below <= body_end);
    let mut fit = SeverityFit {
        blend: placement.tail(&bodies, &band, blend.index_beyond())?,
        converged,
        families: tails.par_iter().map(alone).collect::<Result<_>>()?,
        draws: blend.draws(placement.heaped),
        smooth: placement.smooth(&empirical, &band.estimate)?,
        empirical: empirical.in_money(),
        verdicts: verdicts(&data.cells, &fits, &weights),
        range: FittedRange {
            k_min: thresholds[thresholds.len() - 1]
                .lowest()
                .losses_above
                .round(),
            k_max: lowest.losses_above.round(),
            threshold: placement.log_loss(lowest.low).exp(),
        },
        heaps: data.heaps.clone(),
        is_rounded: book.heaps.as_ref().is_some_and(|marks| marks.is_rounded),
        origin: placement.origin,
        contradiction: None,
        index_beyond: blend.index_beyond(),
        least_at_risk: in_body.fold(f64::MAX, |least, hazard| least.min(hazard.at_risk)),
        unreported: unreported(book, &hazards),
        body_end,
        body: bodies.remove(bodies.len() - 1).1,
    };
    fit.contradiction = audit_fit(&fit, book, &hazards)?;
    Ok(Some(fit))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::families::named;
    use crate::fit::settings::KEPT_DRAWS;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of, even_losses, pareto_book};

    const ALL: [&str; 6] = ["pareto", "gpd", "lognormal", "weibull", "tempered", "drift"];

    fn try_fit(book: &Book, names: &[&str]) -> Option<SeverityFit> {
        let kinds: &Vec<Kind> = &names.iter().map(|name| named(name).unwrap()).collect();
        let (level, maximum) = (0.9, f64::INFINITY);
        fit_severity(
            book,
            &Request {
                kinds,
                level,
                maximum,
                has_view: false,
            },
        )
        .unwrap()
    }

    fn fitted(book: &Book, names: &[&str]) -> SeverityFit {
        try_fit(book, names).unwrap()
    }

    fn log_quantile(curve: &Curve, chance: f64) -> f64 {
        curve.law().unwrap().log_loss_at(-chance.ln())
    }

    #[test]
    fn each_family_extends_its_own_law_past_the_data() {
        type Quantile = fn(f64) -> f64;
        let laws: [(&str, Quantile); 4] = [
            ("pareto", |p| p.powf(-0.7)),
            ("gpd", |p| p.powf(-0.3) - 1.0),
            ("weibull", |p| p.ln().powi(2)),
            ("drift", |p| (-(-p).ln_1p()).powf(-0.5)),
        ];
        for (name, law) in laws {
            let fit = fitted(&book_of(&Claims::of(&even_losses(20_000, law))), &[name]);
            assert_close(
                log_quantile(&fit.whole().estimate, 1e-5).exp(),
                law(1e-5),
                0.08,
            );
        }
    }

    /// The standard error of Hill's estimate is γ / √k.
    #[test]
    fn a_pareto_book_gives_its_index_and_no_narrower_an_interval_than_hill() {
        let fit = fitted(&pareto_book(4000, 0.6), &ALL);
        let index = fit.index_beyond;
        assert!(index.lower < 0.6 - 1.645 * 0.6 / fit.range.k_max.sqrt() && index.upper > 0.62);
        assert_close(fit.verdicts[0].gamma, 0.6, 0.01);
        assert_close(fit.verdicts.iter().map(|v| v.weight).sum(), 1.0, 1e-12);
        assert!(fit.verdicts[0].p_value > 0.5);
    }

    #[test]
    fn the_kept_draws_rise_and_fill_the_band_at_its_level() {
        let fit = fitted(&pareto_book(500, 0.5), &ALL);
        let band = fit.whole();
        let curves = fit.draws.curves(&band).unwrap();
        assert_eq!(curves.len(), KEPT_DRAWS);
        let rises = |curve: &Curve| curve.log_losses.windows(2).all(|pair| pair[0] <= pair[1]);
        assert!(curves.iter().all(rises));
        for chance in [0.5, 0.02, 1e-3, 1e-5] {
            let ends = band.each().map(|curve| log_quantile(curve, chance));
            let values = curves.iter().map(|curve| log_quantile(curve, chance));
            let inside = values.filter(|value| (ends.lower..=ends.upper).contains(value));
            assert!((84..=96).contains(&inside.count()), "at {chance}");
        }
    }

    #[test]
    fn a_book_of_two_amounts_has_no_fit() {
        let book = book_of(&Claims::of(&[1.0, 2.0].repeat(50)));
        assert!(try_fit(&book, &["drift"]).is_none());
    }
}
