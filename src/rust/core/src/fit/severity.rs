//! The steps from a book to the law of its losses.

use crate::fit::blend::{joined, Blend, FamilyTail};
use crate::fit::cells::{cells, Cell};
use crate::fit::empirical::Empirical;
use crate::fit::families::{fit_families, thresholds, FamilyFit, Kind};
use crate::fit::grid::{steps, Grid};
use crate::fit::settings::*;
use crate::fit::verdict::{verdicts, Verdict};
use crate::law::band::{Band, Draws};
use crate::law::curve::Curve;
use crate::losses::book::Book;
use crate::losses::hazard::{cum_hazards, unreported, CumHazard};
use crate::numeric::elementary::shares;
use crate::numeric::interval::{normal_margin, Interval};
use crate::Result;
use rayon::prelude::*;

/// The law of a positive loss. Each whole curve is the body's and then a tail's.
pub struct SeverityFit {
    pub body: Band,
    pub blend: Band,
    pub families: Vec<Band>,
    pub draws: Draws,
    /// The blend from its lowest threshold up, on a coarse body. The data's own law is too jagged
    /// to have a useful density.
    pub smooth: Curve,
    pub empirical: Curve,
    pub verdicts: Vec<Verdict>,
    pub range: FittedRange,
    /// The blend's local index just past the data.
    pub index_beyond: Interval<f64>,
    /// The fewest claims at risk at a loss in the body.
    pub least_at_risk: f64,
    pub unreported: f64,
}

/// The numbers of losses above the highest threshold and above the lowest, which is `threshold`.
pub struct FittedRange {
    pub k_min: f64,
    pub k_max: f64,
    pub threshold: f64,
}

/// A book, made ready for fitting.
struct Prepared {
    hazards: Vec<CumHazard>,
    cells: Vec<Cell>,
    empirical: Empirical,
    grid: Grid,
    /// The first row of the body.
    body_row: usize,
}

impl Prepared {
    fn of(book: &Book) -> Result<Option<Self>> {
        let hazards = cum_hazards(book);
        let cells = cells(book, &hazards);
        let lowest = match &cells[..] {
            [_, .., lowest] if lowest.events_above >= FEWEST_EVENTS => lowest,
            _ => return Ok(None),
        };
        let plenty = (BODY_END_SHARE * book.events()).max(BODY_END_EVENTS);
        let body_end = cells.iter().find(|cell| cell.events_above >= plenty);
        let empirical = Empirical::of(book, &hazards);
        Ok(Some(Self {
            grid: Grid::new(lowest, &hazards, &empirical)?,
            body_row: body_end.unwrap_or(lowest).row,
            empirical,
            hazards,
            cells,
        }))
    }

    fn body(&self, level: f64) -> Result<Band> {
        let join = steps(self.hazards[self.body_row].below - self.grid.start());
        (self.empirical).body(self.grid.cum_hazards[join], normal_margin(level))
    }

    fn tail(&self, body: &Band, blend: &Blend) -> Band {
        let in_money = |curve: Curve| self.empirical.in_money(curve.knots());
        joined(body, &blend.band().map(in_money), blend.index_beyond())
    }

    fn smooth(&self, blend: &Blend) -> Result<Curve> {
        let (law, threshold) = (self.empirical.curve.law()?, self.grid.empirical[0]);
        let knots = self.empirical.knots_below(self.grid.start(), SMOOTH_SPAN);
        let body = Curve::tabulate(&knots, |knot| law.log_loss_at(knot).min(threshold));
        let tail = Curve {
            cum_hazards: self.grid.cum_hazards.clone(),
            log_losses: blend.mean(),
        };
        Ok(self.empirical.in_money(body.knots().chain(tail.knots())))
    }

    fn least_at_risk(&self) -> f64 {
        let in_body = self.hazards[self.body_row..].iter();
        in_body.fold(f64::MAX, |least, hazard| least.min(hazard.at_risk))
    }
}

/// Gives `None` if too few distinct losses are observed.
pub fn fit_severity(book: &Book, kinds: &[Kind], level: f64) -> Result<Option<SeverityFit>> {
    let Some(data) = Prepared::of(book)? else {
        return Ok(None);
    };
    let (grid, thresholds) = (&data.grid, thresholds(&data.cells, &data.hazards));
    let fits = fit_families(kinds, &thresholds, grid)?;
    let weights = shares(&fits.iter().map(|fit| fit.log_weight).collect::<Vec<_>>());
    let tail_of = |fit: &FamilyFit| FamilyTail::of(&fit.components, grid);
    let tails: Vec<_> = fits.par_iter().map(tail_of).collect();
    let blend_of = |parts| Blend { parts, grid, level };
    let blend = blend_of(weights.iter().copied().zip(&tails).collect());
    let body = data.body(level)?;
    let alone = |tail| data.tail(&body, &blend_of(vec![(1.0, tail)]));
    Ok(Some(SeverityFit {
        blend: data.tail(&body, &blend),
        families: tails.iter().map(alone).collect(),
        draws: blend.draws(),
        smooth: data.smooth(&blend)?,
        empirical: data.empirical.in_money(data.empirical.curve.knots()),
        verdicts: verdicts(&data.cells, &fits, &weights),
        range: FittedRange {
            k_min: thresholds[thresholds.len() - 1].lowest().losses_above,
            k_max: thresholds[0].lowest().losses_above,
            threshold: (data.empirical.unit + grid.empirical[0]).exp(),
        },
        index_beyond: blend.index_beyond(),
        least_at_risk: data.least_at_risk(),
        unreported: unreported(book, &data.hazards),
        body,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::families::named;
    use crate::losses::claims::Claims;
    use crate::testing::{assert_close, book_of, even_losses, pareto_book};

    const ALL: [&str; 6] = ["pareto", "gpd", "lognormal", "weibull", "tempered", "drift"];

    fn fitted(book: &Book, names: &[&str]) -> SeverityFit {
        let kinds: Vec<Kind> = names.iter().map(|name| named(name).unwrap()).collect();
        fit_severity(book, &kinds, 0.9).unwrap().unwrap()
    }

    fn whole(fit: &SeverityFit) -> Band {
        let sides = fit.body.each().zip(fit.blend.each());
        sides.map(|(body, tail)| body.knots().chain(tail.knots()).collect())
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
                log_quantile(&whole(&fit).estimate, 1e-5).exp(),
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
        let band = whole(&fit);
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
        assert!(fit_severity(&book, &[Kind::Drift], 0.9).unwrap().is_none());
    }
}
