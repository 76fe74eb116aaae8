//! A group's law: the common law on its scale and from its floor up, mixed with its own fit.

use crate::fit::empirical::Empirical;
use crate::fit::severity::{audit_fit, FittedRange, Request, SeverityFit};
use crate::law::band::Band;
use crate::law::curve::{Curve, Knot};
use crate::law::piecewise::Piecewise;
use crate::losses::book::Book;
use crate::losses::hazard::{cum_hazards, unreported, CumHazard};
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::portfolio::amount_effect::{AmountEffect, Borrower};
use crate::portfolio::band::{Cause, Causes, Doubtful, Error, Positions};
use crate::portfolio::development::Completions;
use crate::portfolio::effects::Effects;
use crate::portfolio::market_view::{index_beyond, MarketView, ViewEffect, Weighing};
use crate::portfolio::misfit::OWN_TAIL;
use crate::portfolio::priors::UPPER_PART;
use crate::portfolio::scaled_fit::ScaledFit;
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

    fn log_floor(&self) -> f64 {
        self.effects.reporting[self.group].log_floor
    }

    /// Those of every curve. With two fits the last piece is past both, and mixes their last indices.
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

    /// The estimate with each of its errors, from one whole band of each fit.
    fn doubtful(&self, common: &Band, own: Option<&Band>) -> Result<Doubtful<'_>> {
        let (effects, knots) = (self.effects, self.knots(common, own));
        let margin = normal_margin(self.request.level);
        let weights = Vec::from_iter(knots.iter().map(|&knot| self.own_weight(knot)));
        let (mut log_losses, moves) = self.common.tabulate(common, &knots)?;
        let level = |stream: u64, moves: &dyn Fn(f64) -> [f64; 2]| Error {
            cause: Cause::Size,
            moves: log_losses.iter().map(|&log_loss| moves(log_loss)).collect(),
            positions: Positions::Level(stream),
        };
        let positions = Positions::Fitted(&self.common.fitted.fit.draws, self.common.offset, None);
        let mut errors = vec![Error {
            cause: Cause::Size,
            moves,
            positions,
        }];
        if self.share < 1.0 {
            let maps = [-margin, margin].map(|errors| self.common.scaling.moved(errors));
            for axis in 0..2 {
                let (of_common, moved) = (
                    self.common.scaling.of_common(),
                    maps.map(|map| map[axis].of_group()),
                );
                errors.push(level(self.stream + axis as u64, &|at| {
                    moved.map(|map| map(of_common(at)) - at)
                }));
            }
            let start = effects.log_loss(self.group, UPPER_PART);
            let misfit = margin * (effects.misfits[self.group].variance / 2.0).sqrt();
            errors.push(level(self.stream + 2, &|at| {
                [-1.0, 1.0].map(|side| side * misfit * (at - start).max(0.0))
            }));
        }
        // Credibility leaves the share 1 − w of a prior's variance, and has w² of the data's.
        for error in &mut errors {
            zip(&mut error.moves, &weights)
                .for_each(|(moves, weight)| *moves = moves.map(|by| by * (1.0 - weight).sqrt()));
        }
        if let Some((scaled, band)) = zip(&self.own, own).next() {
            let (own, moves) = scaled.tabulate(band, &knots)?;
            zip(&mut log_losses, zip(own, &weights))
                .for_each(|(mixed, (own, weight))| *mixed += weight * (own - *mixed));
            errors.push(Error {
                cause: Cause::Size,
                moves: zip(moves, &weights)
                    .map(|(moves, weight)| moves.map(|by| weight * by))
                    .collect(),
                positions: Positions::Fitted(
                    &scaled.fitted.fit.draws,
                    scaled.offset,
                    Some(self.stream + 3),
                ),
            });
        }
        // An error in the trend in size stretches a law away from its floor, unless it is Pareto.
        let trend = margin * effects.size_trend.variance.sqrt() * self.time.abs();
        if trend > 0.0 {
            let at_floor = effects.hazard(self.group, self.log_floor());
            let stretch = |at: f64| {
                trend * (1.0 - at_floor / effects.hazard(self.group, at).max(at_floor).max(1e-9))
            };
            errors.push(Error {
                cause: Cause::Trend,
                moves: log_losses
                    .iter()
                    .map(|&at| [-stretch(at), stretch(at)])
                    .collect(),
                positions: Positions::Level(SIZE_TREND_STREAM),
            });
        }
        if !self.completions.0.is_empty() {
            let sds = self.completions.sds(&knots)?;
            errors.push(Error {
                cause: Cause::Development,
                moves: sds.iter().map(|sd| [-margin * sd, margin * sd]).collect(),
                positions: Positions::Level(DEVELOPMENT_STREAM),
            });
        }
        let mut estimate = Curve {
            cum_hazards: knots,
            log_losses,
        };
        estimate.log_losses = self.amount_effect.applied(&estimate, self.borrowing())?;
        Ok(Doubtful { estimate, errors })
    }

    /// Before any market view.
    fn by_claims(&self, of_fit: impl Fn(&SeverityFit) -> Band) -> Result<Doubtful<'_>> {
        let own = self.own.as_ref().map(|scaled| of_fit(&scaled.fitted.fit));
        self.doubtful(&of_fit(&self.common.fitted.fit), own.as_ref())
    }

    fn band(&self, law: &Doubtful) -> Result<Band> {
        law.band(self.log_floor(), self.request.maximum)
    }

    fn body_end(&self) -> f64 {
        let ends = self.own.iter().map(ScaledFit::body_end);
        ends.fold(self.common.body_end(), f64::min).max(0.0)
    }

    /// How far it takes what the whole book shows of large amounts. Only a group that rests almost
    /// wholly on its own fit is free of that.
    fn borrowing(&self) -> f64 {
        1.0 - self.own_weight(OWN_TAIL).powi(4)
    }

    pub fn borrower(&self) -> Result<Borrower> {
        Ok(Borrower {
            curve: self.band(&self.by_claims(SeverityFit::whole)?)?.estimate,
            share: self.borrowing(),
        })
    }

    /// The knots of a band that are in the body, or else those past it. In the body, no family's
    /// band differs from the blend's.
    fn part(&self, band: &Band, is_body: bool) -> Band {
        let end = self.body_end();
        let is_wanted = |knot: &Knot| (knot.cum_hazard <= end + 1e-12) == is_body;
        band.each()
            .map(|curve| curve.knots().filter(is_wanted).collect())
    }

    fn index_beyond(&self) -> Interval<f64> {
        let (common, scaling) = (self.common.fitted.fit.index_beyond, self.common.scaling);
        let variance = scaling.covariance[1][1] + self.effects.misfits[self.group].variance / 2.0;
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

    /// `book` is the group's, in the money of the year priced.
    pub fn severity(
        &self,
        book: &Book,
    ) -> Result<(SeverityFit, Option<ViewEffect>, Option<Causes>)> {
        let (common, hazards) = (&self.common.fitted.fit, cum_hazards(book));
        // What is only printed comes from the fit that counts for more.
        let leader = self
            .own
            .as_ref()
            .filter(|_| self.own_weight(OWN_TAIL) > 0.5)
            .unwrap_or(&self.common);
        let own = self
            .own
            .as_ref()
            .map(|scaled| &scaled.fitted.fit)
            .or((self.share == 1.0).then_some(common));
        let weighing = self.market.map(|view| Weighing {
            view,
            claims: book.claims(),
            body_end: self.body_end(),
            level: self.request.level,
            maximum: self.request.maximum,
        });
        let unviewed = self.by_claims(SeverityFit::whole)?;
        let viewed = weighing.as_ref().map(|view| view.applied(&unviewed));
        let doubtful = viewed.as_ref().unwrap_or(&unviewed);
        let whole = self.band(doubtful)?;
        let converged = leader.fitted.fit.converged.clone();
        let family = |at: usize| {
            let law = self.by_claims(|fit| fit.of_family(at))?;
            let viewed = weighing.as_ref().map(|view| view.applied(&law));
            Ok(self.part(&self.band(&viewed.unwrap_or(law))?, false))
        };
        let mut smooth = self.by_claims(|fit| SIDES.map(|_| fit.smooth.clone()))?;
        let (mut index, mut effect) = (self.index_beyond(), None);
        if let Some(view) = &weighing {
            smooth.estimate = view.pulled(&unviewed, &smooth.estimate);
            let without = self.band(&unviewed)?;
            index = index_beyond(index, [without.each(), whole.each()], book.claims().ln());
            effect = Some(view.effect(&unviewed, without.estimate));
        }
        let mut verdicts = leader.fitted.fit.verdicts.clone();
        verdicts
            .iter_mut()
            .for_each(|verdict| verdict.gamma *= leader.scaling.stretch());
        let threshold = self.common.scaling.of_group()(common.range.threshold.ln()).exp();
        let above = book
            .rows
            .iter()
            .take_while(|row| row.loss > threshold)
            .map(|row| row.weight())
            .sum();
        let (k_min, k_max) = (above, above);
        // A small group's own claims are too few to tell how many losses its deductibles hid.
        let law = whole.estimate.law()?;
        let hidden = book
            .entries
            .iter()
            .map(|at| at.weight * law.cum_hazard_at(at.point.ln() - 1e-9).min(50.0).exp_m1());
        let by_claims = unreported(book, &hazards);
        let hazards = self.above_floor(book, hazards, &law);
        let mut fit = SeverityFit {
            body: self.part(&whole, true),
            blend: self.part(&whole, false),
            families: (0..converged.len())
                .filter(|&at| converged[at])
                .map(family)
                .collect::<Result<_>>()?,
            converged,
            draws: doubtful.draws(
                common
                    .draws
                    .cum_hazards
                    .iter()
                    .map(|knot| knot - self.common.offset)
                    .collect(),
                self.request.level,
            ),
            smooth: self.band(&smooth)?.estimate,
            empirical: Empirical::of(book, &hazards).in_money(),
            verdicts,
            range: own.map_or(
                FittedRange {
                    k_min,
                    k_max,
                    threshold,
                },
                |fit| fit.range,
            ),
            heaps: own.map_or(Vec::new(), |fit| fit.heaps.clone()),
            is_rounded: own.is_some_and(|fit| fit.is_rounded),
            origin: own
                .filter(|_| self.borrowed_share() < 0.5)
                .map_or(0.0, |fit| fit.origin),
            contradiction: None,
            index_beyond: index,
            least_at_risk: leader.least_at_risk(),
            unreported: by_claims + self.borrowed_share() * (hidden.sum::<f64>() - by_claims),
        };
        fit.contradiction = audit_fit(&fit, book, &hazards)?;
        Ok((fit, effect, doubtful.causes()))
    }
}
