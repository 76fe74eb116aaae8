//! A group's law: the common law on its scale and from its floor up, mixed with its own fit.

use crate::fit::severity::{Request, SeverityFit};
use crate::law::band::Band;
use crate::law::curve::Curve;
use crate::losses::book::Book;
use crate::numeric::interval::normal_margin;
use crate::portfolio::amount_effect::{AmountEffect, GroupCurve};
use crate::portfolio::band::{Cause, Positions, UncertainCurve, VarianceComponent};
use crate::portfolio::development::Completions;
use crate::portfolio::effects::Effects;
use crate::portfolio::market_view::MarketView;
use crate::portfolio::misfit::OWN_TAIL;
use crate::portfolio::own_heaps::with_heaps;
use crate::portfolio::priors::UPPER_PART;
use crate::portfolio::scaled_fit::ScaledFit;
use crate::regression::effect::Scaling;
use crate::Result;
use std::iter::zip;

/// The streams of the draws: one that all groups share, and those of a group's own, from its first.
const SIZE_TREND_STREAM: u64 = 1;
pub const DEVELOPMENT_STREAM: u64 = 3;
pub const SHARED_STREAMS: u64 = 8;
pub const OWN_STREAMS: u64 = 8;

pub struct GroupLaw<'a> {
    pub common: ScaledFit<'a>,
    pub own: Option<ScaledFit<'a>>,
    /// Its claims, in the money of the year priced.
    pub book: &'a Book,
    pub effects: &'a Effects,
    pub amount_effect: &'a AmountEffect,
    pub completions: &'a Completions,
    pub market: Option<MarketView>,
    pub group: usize,
    /// The first of its own streams of draws.
    pub stream: u64,
    /// The mean time of its claims, and their share of the book's.
    pub time: f64,
    pub share: f64,
    pub request: &'a Request<'a>,
}

impl GroupLaw<'_> {
    /// Lower down a group has more losses of its own, so they count for more.
    pub fn own_weight(&self, cum_hazard: f64) -> f64 {
        let weight = self
            .own
            .as_ref()
            .map_or(0.0, |_| self.effects.misfits[self.group].own_weight);
        let raised = weight * (OWN_TAIL - cum_hazard).max(0.0).exp();
        raised / (raised + 1.0 - weight)
    }

    /// The share of its law that rests on other groups' claims.
    pub fn borrowed_share(&self) -> f64 {
        (1.0 - self.own_weight(OWN_TAIL)) * (1.0 - self.share)
    }

    pub fn log_floor(&self) -> f64 {
        self.effects.reporting[self.group].log_floor
    }

    /// Those of every curve. With two fits the last piece is past both, and mixes their last
    /// indices.
    fn knots(&self, common: &Band, own: Option<&Band>) -> Vec<f64> {
        let mut knots = vec![0.0];
        for (scaled, band) in [(&self.common, common)]
            .into_iter()
            .chain(zip(&self.own, own))
        {
            for curve in [&band.lower, &band.estimate, &band.upper] {
                knots.extend(
                    curve
                        .cum_hazards
                        .iter()
                        .map(|knot| knot - scaled.offset)
                        .filter(|&knot| knot > 0.0),
                );
            }
        }
        knots.sort_by(f64::total_cmp);
        knots.dedup_by(|next, last| *next - *last < 1e-12);
        if own.is_some() || knots.len() < 2 {
            knots.push(knots[knots.len() - 1] + 1.0);
        }
        knots
    }

    /// An error that moves each log loss by `moves`, at so many standard errors.
    fn error(
        &self,
        cause: Cause,
        stream: u64,
        log_losses: &[f64],
        moves: impl Fn(f64, f64) -> f64,
    ) -> VarianceComponent<'static> {
        let margin = normal_margin(self.request.level);
        VarianceComponent {
            cause,
            moves: log_losses
                .iter()
                .map(|&at| [-margin, margin].map(|errors| moves(at, errors)))
                .collect(),
            positions: Positions::Level(stream),
        }
    }

    /// How far a log loss moves if the group's law is changed to `moved`. The floor stays, so a
    /// shift moves no Pareto listing.
    fn move_to(&self, moved: &Scaling, log_loss: f64) -> f64 {
        let (law, scaling, floor) = (
            &self.effects.laws[self.group],
            &self.common.scaling,
            self.log_floor(),
        );
        let back = |at: f64| scaling.of_risk(moved.of_common(at));
        let forth = |at: f64| moved.of_risk(scaling.of_common(at));
        match floor.is_finite() {
            true => {
                forth(law.above(
                    back(floor),
                    (law.cum_hazard(log_loss) - law.cum_hazard(floor)).max(0.0),
                )) - log_loss.max(floor)
            }
            false => forth(log_loss) - log_loss,
        }
    }

    /// Of its shift and stretch, and of what they leave in its largest losses.
    fn scale_errors(&self, log_losses: &[f64]) -> [VarianceComponent<'static>; 3] {
        let of_axis = |axis: usize| {
            let moves =
                |at: f64, errors: f64| self.move_to(&self.common.scaling.moved(errors)[axis], at);
            self.error(Cause::Size, self.stream + axis as u64, log_losses, moves)
        };
        let start = self.effects.log_loss(self.group, UPPER_PART);
        // A misfit is taken to build up over each unit of cumulative hazard.
        let misfit = self.effects.misfits[self.group].variance.sqrt();
        let moves = |at: f64, errors: f64| errors * misfit * (at - start).max(0.0);
        [
            of_axis(0),
            of_axis(1),
            self.error(Cause::Size, self.stream + 2, log_losses, moves),
        ]
    }

    fn trend_error(&self, log_losses: &[f64]) -> Option<VarianceComponent<'static>> {
        let sd = self.effects.sizes.trend.variance.sqrt() * self.time.abs();
        let moves = |at: f64, errors: f64| {
            self.move_to(&self.common.scaling.changed([errors * sd, 0.0]), at)
        };
        (sd > 0.0).then(|| self.error(Cause::Trend, SIZE_TREND_STREAM, log_losses, moves))
    }

    /// The common law with its errors, from one of its whole bands.
    fn borrowed(&self, band: &Band, knots: Vec<f64>) -> Result<UncertainCurve<'_>> {
        let (log_losses, moves) = self.common.tabulate(band, &knots)?;
        let mut errors = vec![VarianceComponent {
            cause: Cause::Size,
            moves,
            positions: Positions::Fitted(&self.common.fitted.fit.draws, self.common.offset, None),
        }];
        errors.extend(
            (self.share < 1.0)
                .then(|| self.scale_errors(&log_losses))
                .into_iter()
                .flatten(),
        );
        let estimate = Curve {
            cum_hazards: knots,
            log_losses,
        };
        Ok(UncertainCurve { estimate, errors })
    }

    /// The estimate with each of its errors, before any market view. `of_fit` picks a whole band.
    pub fn by_claims(&self, of_fit: impl Fn(&SeverityFit) -> Band) -> Result<UncertainCurve<'_>> {
        let common = of_fit(&self.common.fitted.fit);
        let own = self.own.as_ref().map(|scaled| of_fit(&scaled.fitted.fit));
        let knots = self.knots(&common, own.as_ref());
        let mut law = self.borrowed(&common, knots.clone())?;
        if let Some((scaled, band)) = zip(&self.own, &own).next() {
            let (log_losses, moves) = scaled.tabulate(band, &knots)?;
            let error = VarianceComponent {
                cause: Cause::Size,
                moves,
                positions: Positions::Fitted(
                    &scaled.fitted.fit.draws,
                    scaled.offset,
                    Some(self.stream + 3),
                ),
            };
            law.give_credibility(&log_losses, error, |knot| self.own_weight(knot));
        }
        if self.share < 1.0 {
            law = with_heaps(law, self.book)?;
        }
        law.errors
            .extend(self.trend_error(&law.estimate.log_losses));
        if !self.completions.0.is_empty() {
            let sds = self.completions.sds(&law.estimate.cum_hazards)?;
            law.errors.push(self.error(
                Cause::Development,
                DEVELOPMENT_STREAM,
                &sds,
                |sd, errors| errors * sd,
            ));
        }
        law.estimate.log_losses = self
            .amount_effect
            .applied(&law.estimate, self.borrowing())?;
        Ok(law)
    }

    pub fn band(&self, law: &UncertainCurve) -> Result<Band> {
        law.band(self.log_floor(), self.request.maximum)
    }

    /// The fits that it rests on.
    pub fn fits(&self) -> impl Iterator<Item = &ScaledFit<'_>> {
        self.own.iter().chain([&self.common])
    }

    /// How far it takes what the whole book shows of large amounts. Only a group that rests almost
    /// wholly on its own fit is free of that.
    fn borrowing(&self) -> f64 {
        1.0 - self.own_weight(OWN_TAIL).powi(4)
    }

    pub fn curve(&self) -> Result<GroupCurve> {
        Ok(GroupCurve {
            curve: self.band(&self.by_claims(SeverityFit::whole)?)?.estimate,
            share: self.borrowing(),
        })
    }
}
