//! All that a fit keeps of one group's law: its bands and draws under any view, and what is
//! printed.

use crate::fit::empirical::Empirical;
use crate::fit::severity::{audit_fit, FittedRange, SeverityFit};
use crate::fit::verdict::Verdict;
use crate::law::band::Band;
use crate::law::curve::Knot;
use crate::law::piecewise::Piecewise;
use crate::losses::book::{Book, Entry, Row};
use crate::losses::hazard::{cum_hazards, unreported, CumHazard};
use crate::losses::heap::Heap;
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::portfolio::band::{Causes, UncertainCurve};
use crate::portfolio::group_law::GroupLaw;
use crate::portfolio::market_view::{index_beyond, ViewEffect, Weighing};
use crate::portfolio::misfit::OWN_TAIL;
use crate::portfolio::scaled_fit::ScaledFit;
use crate::Result;

impl GroupLaw<'_> {
    /// The knots of a band that are in the body, or else those past it. In the body, no family's
    /// band differs from the blend's.
    fn part(&self, band: &Band, is_body: bool) -> Band {
        let end = self
            .fits()
            .map(ScaledFit::body_end)
            .fold(f64::MAX, f64::min)
            .max(0.0);
        let is_wanted = |knot: &Knot| (knot.cum_hazard <= end + 1e-12) == is_body;
        band.each()
            .map(|curve| curve.knots().filter(is_wanted).collect())
    }

    fn index_beyond(&self) -> Interval<f64> {
        let (common, scaling) = (self.common.fitted.fit.index_beyond, self.common.scaling);
        let variance = scaling.covariance[1][1] + self.effects.misfits[self.group].variance;
        let margin = normal_margin(self.request.level) * variance.max(0.0).sqrt();
        let borrowed = common.zip(SIDES).map(|(end, side)| {
            let doubt = (end - common.estimate).hypot(common.estimate * (side * margin).exp_m1());
            (scaling.stretch() * (common.estimate + side * doubt)).max(0.0)
        });
        let own = self
            .own
            .as_ref()
            .map_or(borrowed, |scaled| scaled.fitted.fit.index_beyond);
        borrowed
            .zip(own)
            .map(|(borrowed, own)| borrowed + self.own_weight(OWN_TAIL) * (own - borrowed))
    }

    /// The claims' own cumulative hazards, counted from the floor as the law's are. A trend in size
    /// moves their lowest point off it.
    fn above_floor(
        &self,
        book: &Book,
        mut hazards: Vec<CumHazard>,
        law: &Piecewise,
    ) -> Vec<CumHazard> {
        let (floor, lowest) = (self.log_floor(), book.lowest_point().ln());
        let shift = match lowest > floor + 1e-9 {
            true => law.cum_hazard_before(lowest),
            false => {
                let below = book
                    .rows
                    .partition_point(|row| row.loss.ln() >= floor - 1e-9);
                -hazards.get(below).map_or(0.0, |hazard| hazard.above)
            }
        };
        for hazard in &mut hazards {
            (hazard.below, hazard.above) = (
                (hazard.below + shift).max(0.0),
                (hazard.above + shift).max(0.0),
            );
        }
        hazards
    }

    /// What is only printed comes from the fit that counts for more.
    fn leader(&self) -> &ScaledFit<'_> {
        let own = self
            .own
            .as_ref()
            .filter(|_| self.own_weight(OWN_TAIL) > 0.5);
        own.unwrap_or(&self.common)
    }

    /// The fit to its claims alone, if there is one.
    fn alone(&self) -> Option<&SeverityFit> {
        let lone = (self.share == 1.0).then_some(&self.common);
        self.own.as_ref().or(lone).map(|scaled| &scaled.fitted.fit)
    }

    /// A pooled group's fits have seen none but its total losses.
    fn heaps(&self) -> Vec<Heap> {
        let marked = self
            .book
            .heaps
            .iter()
            .filter(|_| self.share < 1.0)
            .flat_map(|marks| &marks.found);
        let fitted = self.alone().into_iter().flat_map(|fit| &fit.heaps);
        Heap::clear(&Vec::from_iter(marked.chain(fitted).copied()))
    }

    fn range(&self, book: &Book) -> FittedRange {
        let threshold = self
            .common
            .scaling
            .of_risk(self.common.fitted.fit.range.threshold.ln())
            .exp();
        let above = book
            .rows
            .iter()
            .take_while(|row| row.loss > threshold)
            .map(Row::weight)
            .sum();
        let (k_min, k_max) = (above, above);
        self.alone().map_or(
            FittedRange {
                k_min,
                k_max,
                threshold,
            },
            |fit| fit.range,
        )
    }

    /// A small group's own claims are too few to tell how many losses its deductibles hid.
    fn unreported(&self, book: &Book, hazards: &[CumHazard], law: &Piecewise) -> f64 {
        let hidden =
            |at: &Entry| at.weight * law.cum_hazard_at(at.point.ln() - 1e-9).min(50.0).exp_m1();
        let by_claims = unreported(book, hazards);
        by_claims
            + self.borrowed_share() * (book.entries.iter().map(hidden).sum::<f64>() - by_claims)
    }

    /// Each family's tail alone.
    fn families(&self, view: Option<&Weighing>) -> Result<Vec<Band>> {
        let family = |at: usize| {
            let law = self.by_claims(|fit| fit.of_family(at))?;
            let viewed = view.map(|view| view.applied(&law));
            Ok(self.part(&self.band(&viewed.unwrap_or(law))?, false))
        };
        let converged = &self.leader().fitted.fit.converged;
        (0..converged.len())
            .filter(|&at| converged[at])
            .map(family)
            .collect()
    }

    /// `law` is the blend with any `view` applied, and `smooth` the same as a candidate.
    fn kept(
        &self,
        book: &Book,
        law: &UncertainCurve,
        smooth: &UncertainCurve,
        view: Option<&Weighing>,
    ) -> Result<SeverityFit> {
        let (whole, hazards, leader, alone) = (
            self.band(law)?,
            cum_hazards(book),
            self.leader(),
            self.alone(),
        );
        let unreported = self.unreported(book, &hazards, &whole.estimate.law()?);
        let hazards = self.above_floor(book, hazards, &whole.estimate.law()?);
        let drawn_at = self
            .common
            .fitted
            .fit
            .draws
            .cum_hazards
            .iter()
            .map(|knot| knot - self.common.offset);
        let stretched = |verdict: &Verdict| Verdict {
            gamma: verdict.gamma * leader.scaling.stretch(),
            ..*verdict
        };
        let mut fit = SeverityFit {
            body: self.part(&whole, true),
            body_end: self.body_end(),
            blend: self.part(&whole, false),
            families: self.families(view)?,
            converged: leader.fitted.fit.converged.clone(),
            draws: law.draws(drawn_at.collect(), self.request.level),
            smooth: self.band(smooth)?.estimate,
            empirical: Empirical::of(book, &hazards).in_money(),
            verdicts: leader.fitted.fit.verdicts.iter().map(stretched).collect(),
            range: self.range(book),
            heaps: self.heaps(),
            is_rounded: book.heaps.as_ref().is_some_and(|marks| marks.is_rounded),
            origin: alone
                .filter(|_| self.borrowed_share() < 0.5)
                .map_or(0.0, |fit| fit.origin),
            contradiction: None,
            index_beyond: self.index_beyond(),
            least_at_risk: leader.least_at_risk(),
            unreported,
        };
        fit.contradiction = audit_fit(&fit, book, &hazards)?;
        Ok(fit)
    }

    fn body_end(&self) -> f64 {
        let ends = self
            .fits()
            .map(|scaled| scaled.fitted.fit.body_end - scaled.offset);
        ends.fold(f64::MAX, f64::min).max(0.0)
    }

    pub fn severity(&self) -> Result<(SeverityFit, Option<ViewEffect>, Option<Causes>)> {
        let book = self.book;
        let unviewed = self.by_claims(SeverityFit::whole)?;
        let mut smooth = self.by_claims(|fit| SIDES.map(|_| fit.smooth.clone()))?;
        let Some(view) = self.market else {
            return Ok((
                self.kept(book, &unviewed, &smooth, None)?,
                None,
                unviewed.causes(),
            ));
        };
        let view = Weighing {
            view,
            claims: book.claims(),
            body_end: self.body_end(),
            level: self.request.level,
            maximum: self.request.maximum,
        };
        let (viewed, without) = (view.applied(&unviewed), self.band(&unviewed)?);
        smooth.estimate = view.pulled(&unviewed, &smooth.estimate);
        let mut fit = self.kept(book, &viewed, &smooth, Some(&view))?;
        fit.index_beyond = index_beyond(
            fit.index_beyond,
            [without.each(), fit.whole().each()],
            book.claims().ln(),
        );
        Ok((
            fit,
            Some(view.effect(&unviewed, without.estimate)),
            viewed.causes(),
        ))
    }
}
