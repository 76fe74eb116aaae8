//! The log score when each claim has its own law: of the tail's shape, or with `occurrence` of its
//! weight too. These are Diks, Panchenko and van Dijk's conditional and censored likelihoods.
//!
//! A forecast may call back to R, so all is computed at once, on the calling thread.

use crate::law::forecast::{entry_levels, Forecast};
use crate::losses::kset::KSet;
use crate::losses::product_limit::reaching_limit;
use crate::losses::tail::Tail;
use crate::runtime::memory::{collected, filled};
use crate::runtime::problem::require;
use crate::score::curves::{innovations, ScoreCurves};
use crate::score::sweep::{ClaimFunction, Sums, Sweep};
use crate::Result;
use std::collections::BTreeMap;
use std::ops::Range;

/// Above the threshold, claim i scores `own[i]`, plus `above` at the threshold. Below it, it scores
/// `below`. With a `share` of 1, the log of the observed chance of either side is added.
struct ClaimTerms<'a> {
    own: Vec<f64>,
    above: Option<Box<ClaimFunction<'a>>>,
    below: Option<Box<ClaimFunction<'a>>>,
    share: f64,
    /// Whether claims of one fold have one law.
    is_common: bool,
}

impl<'a> ClaimTerms<'a> {
    fn less(mut self, other: Self) -> Self {
        let gap = |own: Option<Box<ClaimFunction<'a>>>, other: Option<Box<ClaimFunction<'a>>>| {
            let Some(other) = other else { return own };
            Some(Box::new(move |claims, thresholds| {
                let base = other(claims, thresholds)?;
                let own = own
                    .as_ref()
                    .map_or_else(|| filled(base.len(), 0.0), |f| f(claims, thresholds))?;
                collected(own.iter().zip(base).map(|(own, base)| own - base))
            }))
        };
        self.own
            .iter_mut()
            .zip(other.own)
            .for_each(|(own, other)| *own -= other);
        Self {
            own: self.own,
            above: gap(self.above, other.above),
            below: gap(self.below, other.below),
            share: self.share - other.share,
            is_common: self.is_common && other.is_common,
        }
    }
}

/// Every positive loss of a group.
pub struct ScoredClaims<'a> {
    pub all: Tail<'a>,
    pub ks: &'a KSet,
    pub occurrence: bool,
    /// Empty, or each claim's fold.
    pub folds: &'a [f64],
}

struct ForecastScores {
    means: Vec<f64>,
    deviance: Vec<f64>,
    influences: Vec<f64>,
}

impl ScoredClaims<'_> {
    /// With `occurrence`, a slope is taken over the k that come before the first.
    fn span(&self) -> Range<usize> {
        let first = self.ks.get(0);
        (if self.occurrence {
            first * 3 / 5
        } else {
            first
        })
        .max(1)..self.ks.last() + 1
    }

    fn terms<'a>(&'a self, forecast: &'a dyn Forecast) -> Result<ClaimTerms<'a>> {
        let (all, last) = (&self.all, self.ks.last());
        let weighs = self.occurrence && forecast.has_weight();
        let entries = entry_levels(forecast, all, if weighs { all.depth() + 1 } else { last })?;
        let claims = collected(0..last)?;
        let mut own = forecast.log_density(&claims, &all.losses()[..last])?;
        own.iter_mut()
            .zip(all.losses())
            .for_each(|(own, loss)| *own += loss.ln());
        let bounds: Vec<usize> = claims
            .into_iter()
            .filter(|at| !all.is_observed(at + 1))
            .collect();
        let limits = collected(bounds.iter().map(|&at| all.losses()[at]))?;
        for (&at, level) in bounds.iter().zip(forecast.log_survival(&bounds, &limits)?) {
            own[at] = level;
        }
        if weighs {
            own.iter_mut()
                .zip(&entries)
                .filter(|pair| pair.0.is_finite())
                .for_each(|(own, entry)| *own -= entry);
        }
        let moving: Box<ClaimFunction> = Box::new(move |claims, thresholds| {
            let mut values = forecast.log_survival_at(claims, thresholds)?;
            for (column, &threshold) in values.chunks_mut(claims.len()).zip(thresholds) {
                for (value, &claim) in column.iter_mut().zip(claims) {
                    let level = value.min(entries[claim]);
                    *value = match weighs {
                        false => -level,
                        // A loss at its own truncation point could not have been lower.
                        true if all
                            .truncation()
                            .get(claim)
                            .is_some_and(|&point| point >= threshold) =>
                        {
                            0.0
                        }
                        true => log_complement(level - entries[claim]),
                    };
                }
            }
            Ok(values)
        });
        let (above, below) = if weighs {
            (None, Some(moving))
        } else {
            (Some(moving), None)
        };
        Ok(ClaimTerms {
            own,
            above,
            below,
            share: f64::from(u8::from(self.occurrence && !weighs)),
            is_common: forecast.is_common(),
        })
    }

    fn penalty(&self) -> Result<ClaimTerms<'_>> {
        let seen = |claim: usize, value: f64| self.all.if_observed(claim + 1, value);
        let place = |amount: f64| (amount / self.all.loss(self.ks.last() + 1)).ln();
        let above = move |claims: &[usize], thresholds: &[f64]| {
            let column = |&threshold: &f64| {
                claims
                    .iter()
                    .map(move |&claim| seen(claim, -place(threshold)))
            };
            Ok(thresholds.iter().flat_map(column).collect())
        };
        Ok(ClaimTerms {
            own: collected((0..self.ks.last()).map(|at| seen(at, place(self.all.losses()[at]))))?,
            above: Some(Box::new(above)),
            below: None,
            share: 0.0,
            is_common: true,
        })
    }

    /// The sets of claims that a common law treats alike, unless there are too many to help.
    fn alike(&self) -> Option<Vec<Vec<usize>>> {
        let mut sets = BTreeMap::<_, Vec<usize>>::new();
        for at in 0..self.all.depth() + 1 {
            let [fold, point] =
                [self.folds, self.all.truncation()].map(|own| own.get(at).map(|x| x.to_bits()));
            sets.entry((fold, point, self.all.is_observed(at + 1)))
                .or_default()
                .push(at);
            if sets.len() > 200 {
                return None;
            }
        }
        Some(sets.into_values().collect())
    }

    fn totals(&self, terms: ClaimTerms) -> Result<ForecastScores> {
        let (span, size) = (self.span(), self.all.depth() + 1);
        let mut weights = filled(span.end, 0.0)?;
        self.ks
            .weights_downward()
            .for_each(|(k, weight)| weights[k] = weight);
        // An observed claim below the threshold stands in for like ones that a limit cut short.
        let limits = reaching_limit(&self.all)?;
        let factor = |at: usize| self.all.if_observed(at + 1, 1.0 / limits[at]);
        let factors = collected((0..size).map(factor))?;
        let thresholds = self.all.losses();
        let alike = if terms.is_common { self.alike() } else { None };
        let sweep = |f: &ClaimFunction, above, weights: &[f64], factors: &[f64]| {
            let (offsets, alike) = (if above { &terms.own[..] } else { &[] }, alike.as_deref());
            Sweep {
                f,
                above,
                thresholds,
                weights,
                factors,
                offsets,
                alike,
            }
            .over(span.clone())
        };
        let nothing =
            |claims: &[usize], thresholds: &[f64]| filled(claims.len() * thresholds.len(), 0.0);
        let moving = terms.above.as_deref().unwrap_or(&nothing);
        let above = sweep(moving, true, &weights, &filled(span.end, 1.0)?)?;
        let below_weights = collected((0..span.end).map(|k| weights[k] * limits[k]))?;
        let below = terms
            .below
            .as_deref()
            .map(|f| sweep(f, false, &below_weights, &factors))
            .transpose()?;
        self.combine(terms.share, (above, below), &weights, (&limits, &factors))
    }

    fn combine(
        &self,
        share: f64,
        (above, below): (Sums, Option<Sums>),
        weights: &[f64],
        (limits, factors): (&[f64], &[f64]),
    ) -> Result<ForecastScores> {
        let (span, size) = (self.span(), factors.len());
        // At each k, the sums above the threshold and below it; and the terms that all share.
        let mut sums = filled(span.end, [[f64::NAN; 2]; 3])?;
        let powers = |range: Range<usize>| {
            factors[range]
                .iter()
                .fold([0.0; 2], |[a, b], c| [a + c, b + c * c])
        };
        let mut rest = powers(span.start..size);
        for k in span.clone() {
            let (count, others) = (k as f64, limits[k] * rest[0]);
            let log = |side: f64| {
                if share == 0.0 || side <= 0.0 {
                    0.0
                } else {
                    share * (side / (count + others)).ln()
                }
            };
            let (high, low) = (log(count), log(others));
            let ([a, aa, _], [b, bb, cb]) = (
                above.by_k[k],
                below.as_ref().map_or([0.0; 3], |own| own.by_k[k]),
            );
            sums[k] = [
                [a + count * high, aa + high * (2.0 * a + count * high)],
                [
                    limits[k] * b + others * low,
                    limits[k].powi(2) * (bb + low * (2.0 * cb + low * rest[1])),
                ],
                [high, limits[k] * low],
            ];
            rest = [rest[0] - factors[k], rest[1] - factors[k].powi(2)];
        }
        let total = |k: usize| {
            if k == 0 {
                0.0
            } else {
                sums[k][0][0] + sums[k][1][0]
            }
        };
        // The threshold moves to keep k losses above it, so each of those displaces this much.
        let displaced = |k: usize| match (k * 3 / 5, (k * 7 / 5).min(span.end - 1)) {
            (from, to) if self.occurrence => (total(to) - total(from)) / (to - from) as f64,
            _ => total(k) / k as f64,
        };
        let deviance = |k: usize| match span.contains(&k) && k >= self.ks.get(0) {
            true => {
                let ([[sum, squares], [_, others], _], centre) = (sums[k], displaced(k));
                let excess = total(k) - k as f64 * centre;
                squares - centre * (2.0 * sum - k as f64 * centre) + others
                    - excess * excess / size as f64
            }
            false => f64::NAN,
        };
        let mut influences = filled(if self.occurrence { size } else { span.end - 1 }, 0.0)?;
        let term = |k: usize, f: &dyn Fn(usize) -> f64| {
            if weights.get(k) > Some(&0.0) {
                weights[k] * f(k)
            } else {
                0.0
            }
        };
        let (mut later, mut earlier) = (0.0, 0.0);
        for (at, own) in above.by_claim.iter().enumerate().rev() {
            later += term(at + 1, &|k| sums[k][2][0] - displaced(k));
            influences[at] = own + later;
        }
        for (at, influence) in influences.iter_mut().enumerate() {
            earlier += term(at, &|k| sums[k][2][1]);
            *influence +=
                factors[at] * earlier + below.as_ref().map_or(0.0, |own| own.by_claim[at]);
        }
        Ok(ForecastScores {
            means: collected((1..span.end).map(|k| total(k) / k as f64))?,
            deviance: collected((1..span.end).map(deviance))?,
            influences,
        })
    }
}

/// log(1 − exp(level)).
fn log_complement(level: f64) -> f64 {
    if level < -1.0 {
        (-level.exp()).ln_1p()
    } else {
        (-level.exp_m1()).ln()
    }
}

/// Serves only the k that it was made for.
pub struct ForecastCurves {
    totals: Vec<ForecastScores>,
    penalty: Vec<f64>,
}

impl ForecastCurves {
    pub fn new(claims: &ScoredClaims, forecasts: &[&dyn Forecast]) -> Result<Self> {
        claims.ks.require_within(claims.all.depth())?;
        let of_forecast = |&forecast: &&dyn Forecast| claims.totals(claims.terms(forecast)?);
        let shape = ScoredClaims {
            occurrence: false,
            ..*claims
        };
        let penalty = shape.totals(shape.penalty()?)?.means;
        Ok(Self {
            totals: forecasts.iter().map(of_forecast).collect::<Result<_>>()?,
            penalty,
        })
    }

    /// Gets ready to give deviances from a reference, or with `None` those of the scores.
    pub fn against(
        mut self,
        claims: &ScoredClaims,
        forecasts: &[&dyn Forecast],
        reference: Option<usize>,
    ) -> Result<Self> {
        require(
            reference < Some(forecasts.len()),
            "the reference is a candidate",
        )?;
        for (totals, &forecast) in self.totals.iter_mut().zip(forecasts) {
            let base =
                reference.map_or_else(|| claims.penalty(), |at| claims.terms(forecasts[at]))?;
            totals.deviance = claims.totals(claims.terms(forecast)?.less(base))?.deviance;
        }
        Ok(self)
    }
}

impl ScoreCurves for ForecastCurves {
    fn size(&self) -> usize {
        self.totals.len()
    }

    fn batch(&self) -> usize {
        1
    }

    fn is_per_claim(&self) -> bool {
        true
    }

    fn merits(&self, candidates: Range<usize>) -> Result<Vec<Vec<f64>>> {
        self.totals[candidates]
            .iter()
            .map(|own| collected(own.means.iter().copied()))
            .collect()
    }

    fn penalty(&self) -> Result<Vec<f64>> {
        collected(self.penalty.iter().copied())
    }

    fn innovations(&self, candidates: Range<usize>, _: &KSet) -> Result<Vec<Vec<f64>>> {
        let of = |own: &ForecastScores| collected(own.influences.iter().copied()).map(innovations);
        self.totals[candidates].iter().map(of).collect()
    }

    fn deviance(&self, candidate: usize, _: Option<usize>) -> Result<Vec<f64>> {
        collected(self.totals[candidate].deviance.iter().copied())
    }
}
