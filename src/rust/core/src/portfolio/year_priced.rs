//! From the law of a group's past claims to that of the year priced: mixed over its risks, each cut
//! at its cap, and drawn towards any exposure rating.

use crate::fit::severity::SeverityFit;
use crate::law::band::Band;
use crate::law::curve::{log_below, Curve, Knot};
use crate::numeric::elementary::interpolate;
use crate::numeric::interval::{normal_margin, Interval, SIDES};
use crate::portfolio::band::Causes;
use crate::portfolio::coming_risks::{squared, ComingRisks};
use crate::portfolio::market_rating::{MarketRating, Verdict};
use crate::portfolio::outlook::Outlook;
use crate::profile::amounts::{amounts, curve, exact_caps, heaps_of, Amount};
use crate::profile::exceedance::Exceedance;
use crate::profile::mixture::Mixture;
use crate::regression::mix::Mix;
use crate::Result;

pub struct YearPriced<'a> {
    pub risks: Option<(ComingRisks<'a>, &'a Mix)>,
    pub market: Option<&'a MarketRating>,
    pub has_profile: bool,
    pub log_floor: f64,
    pub claims: f64,
    pub level: f64,
    pub maximum: f64,
}

/// What a fit keeps of this step.
pub struct ProfileEffect {
    /// It may be infinite.
    pub largest: f64,
    /// The law before the caps, from which each risk's comes: its band, and as a candidate.
    pub uncapped: (Band, Curve),
    /// With a profile: the law of the past years' risks, and their losses over the coming risks'.
    pub past_mix: Option<(Curve, f64)>,
    pub market: Option<MarketEffect>,
}

pub struct MarketEffect {
    /// By the claims alone.
    pub band: Band,
    pub rate: Interval<f64>,
    pub ends: [Verdict; 2],
    pub conflict: Option<Verdict>,
}

/// All of a group's fit that is in terms of its law.
pub struct Parts<'a> {
    pub severity: &'a mut SeverityFit,
    pub outlook: Option<&'a mut Outlook>,
    pub causes: Option<&'a mut Causes>,
    /// The estimate without a view of alpha.
    pub unviewed: Option<&'a mut Curve>,
}

fn log_counts(mixture: Option<&Mixture>, amounts: &[Amount], curve: &Curve) -> Vec<f64> {
    match mixture {
        Some(mixture) => mixture.log_counts(curve),
        None => amounts
            .iter()
            .map(|amount| -amount.cum_hazard(curve))
            .collect(),
    }
}

impl YearPriced<'_> {
    /// With no profile, a rating knows the coming risks better than the claims do.
    fn amounts(&self, estimate: &Curve, is_past: bool) -> (Vec<Amount>, f64) {
        let caps = || self.risks.iter().flat_map(|risks| risks.0.caps(is_past));
        let largest = caps()
            .map(|cap| cap.0)
            .reduce(f64::max)
            .unwrap_or(f64::INFINITY);
        let market = self.market.filter(|_| !is_past);
        let top = match market {
            Some(market) if !self.has_profile || largest.is_infinite() => market.top(),
            _ => largest,
        };
        let top = top.min(log_below(self.maximum));
        let (mut others, mut heaps) = (estimate.log_losses.clone(), exact_caps(caps()));
        heaps.extend(heaps_of(estimate));
        if let Some(MarketRating { curve, .. }) = market {
            others.extend(
                curve
                    .log_losses
                    .iter()
                    .filter(|&&at| at > estimate.log_losses[0]),
            );
            heaps.extend(heaps_of(curve).filter(|&at| at > estimate.log_losses[0]));
        }
        (amounts(&others, &heaps, self.log_floor, top), top)
    }

    fn past_mix(&self, unviewed: &Curve) -> Option<(Curve, f64)> {
        let (risks, mix) = self.risks.as_ref().filter(|_| self.has_profile)?;
        let (amounts, top) = self.amounts(unviewed, true);
        let counts = risks.mixture(mix, &amounts, true).log_counts(unviewed);
        Some((curve(&amounts, |at| counts[at], top), counts.first()?.exp()))
    }

    pub fn applied(
        &self,
        Parts {
            severity,
            mut outlook,
            causes,
            unviewed,
        }: Parts,
    ) -> Result<ProfileEffect> {
        let (whole, margin) = (severity.whole(), normal_margin(self.level));
        let (amounts, top) = self.amounts(&whole.estimate, false);
        let mixture = self
            .risks
            .as_ref()
            .map(|(risks, mix)| risks.mixture(mix, &amounts, false));
        let (log_rate, of_rate) = outlook.as_ref().map_or((0.0, 0.0), |own| {
            (own.rate.estimate.ln(), own.variances.iter().sum())
        });
        let counted = |band: &Band| {
            let ends = band
                .each()
                .map(|curve| log_counts(mixture.as_ref(), &amounts, curve));
            let variances = |at: usize| {
                [&ends.lower, &ends.upper]
                    .map(|end| of_rate + squared(end[at], ends.estimate[at], margin))
            };
            Exceedance {
                log_counts: ends.estimate.iter().map(|count| log_rate + count).collect(),
                variances: (0..amounts.len()).map(variances).collect(),
                amounts: amounts.clone(),
                top,
            }
        };
        let mut own = counted(&whole);
        let before = own.variances.clone();
        if let Some((risks, mix)) = &self.risks {
            risks.widen(&mut own, mix, &whole);
        }
        let blend = self.market.map(|market| market.blended(&own, self.claims));
        let last = blend.as_ref().map_or(&own, |blend| &blend.counts);
        let finished = |band: &Band| {
            let mut counts = counted(band);
            counts.widen(|at| [0, 1].map(|side| own.variances[at][side] - before[at][side]));
            self.market
                .map_or(counts.clone(), |market| {
                    market.blended(&counts, self.claims).counts
                })
                .band(margin)
        };

        let (band, past_mix) = (
            last.band(margin),
            self.past_mix(unviewed.as_deref().unwrap_or(&whole.estimate)),
        );
        let families = severity
            .families
            .iter()
            .map(|tail| finished(&severity.with_tail(tail)))
            .collect();
        if let Some(curve) = unviewed {
            *curve = counted(&SIDES.map(|_| curve.clone())).curve();
        }
        let past = Vec::from_iter(
            amounts
                .iter()
                .map(|amount| amount.cum_hazard(&whole.estimate)),
        );
        for knots in causes
            .map(|causes| &mut causes.cum_hazards)
            .into_iter()
            .chain([&mut severity.draws.cum_hazards])
        {
            relink(knots, &past, &band.estimate.cum_hazards);
        }
        let coarse = Interval {
            estimate: severity.smooth.clone(),
            ..whole.clone()
        };
        let smooth = finished(&coarse).estimate;
        let pull = |curve: &Curve| pulled(curve, &own, last);
        let uncapped = (whole.each().map(pull), pull(&severity.smooth));
        let rate = |counts: &Exceedance| {
            SIDES.map(|side| {
                (counts.log_counts[0] + side * margin * counts.rate_variance().sqrt()).exp()
            })
        };
        if let Some(outlook) = &mut outlook {
            outlook.move_to(rate(last), own.rate_variance(), last.rate_variance());
        }
        // What the risks add to the book's rate, deductibles hid.
        let added = (own.log_counts[0] - log_rate).exp();
        severity.unreported = ((self.claims + severity.unreported) * added - self.claims).max(0.0);
        (severity.body, severity.blend) = (Band::default(), band);
        (severity.families, severity.smooth) = (families, smooth);
        Ok(ProfileEffect {
            largest: top.exp(),
            uncapped,
            past_mix: past_mix.map(|(curve, count)| (curve, count / added)),
            market: blend.map(|blend| MarketEffect {
                band: own.band(margin),
                rate: rate(&own),
                ends: blend.ends,
                conflict: blend.conflict,
            }),
        })
    }
}

/// Takes some rising cumulative hazards from one law to another. Those past its end keep their
/// order.
fn relink(knots: &mut [f64], from: &[f64], to: &[f64]) {
    let end = from[from.len() - 1];
    for knot in knots.iter_mut().filter(|_| from.len() > 1) {
        *knot = interpolate(from, |at| to[at], *knot) + (*knot - end).max(0.0) + knot.min(0.0);
    }
}

/// A curve with its chances changed as `own`'s were by the market.
fn pulled(curve: &Curve, own: &Exceedance, blend: &Exceedance) -> Curve {
    let known = own
        .log_counts
        .iter()
        .take_while(|count| count.is_finite())
        .count();
    let points = Vec::from_iter(own.amounts[..known].iter().map(|amount| amount.log_loss));
    let pull = |at: usize| blend.log_counts[at] - own.log_counts[at];
    let mut cum_hazard = -1e-9;
    let moved = |knot: Knot| {
        let rise = if known > 1 {
            pull(0) - interpolate(&points, pull, knot.log_loss)
        } else {
            0.0
        };
        cum_hazard = (knot.cum_hazard + rise).max(cum_hazard + 1e-9);
        Knot { cum_hazard, ..knot }
    };
    curve.knots().map(moved).collect()
}
