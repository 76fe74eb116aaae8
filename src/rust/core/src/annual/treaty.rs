//! Applies a treaty's aggregate terms to a year's total.

use crate::annual::occurrence::{occurrences, uncross, OepPoint};
use crate::annual::payment::{LayerMoments, Payments};
use crate::annual::scenario::LossScenario;
use crate::annual::settings::*;
use crate::annual::total::{point_at, AepPoint, Total};
use crate::law::band::Band;
use crate::law::Layer;
use crate::numeric::interval::{Interval, SIDES};
use crate::portfolio::outlook::RateDraw;
use crate::runtime::run::Run;
use crate::Result;

#[derive(Debug, Clone)]
pub struct Treaty {
    pub layer: Layer,
    pub aggregate_retention: f64,
    pub aggregate_limit: f64,
    pub reinstatements: f64,
    /// For each reinstatement in turn. The last holds for any others.
    pub reinstatement_rates: Vec<f64>,
    /// The layer's mean total before those terms, as it is priced by itself. With NaN, the
    /// scenarios stand as they are.
    pub mean: Interval<f64>,
}

/// What a treaty pays in a year.
pub struct Annual {
    pub premium: Interval<f64>,
    pub sd: f64,
    pub p_hit: f64,
    pub p_exhaust: f64,
    pub upfront: f64,
    pub points: Vec<AepPoint>,
    /// Before the aggregate terms.
    pub occurrence: Vec<OepPoint>,
    pub error: f64,
}

/// The total to a layer over some scenarios.
struct Compound {
    payments: Vec<Payments>,
    total: Total,
}

fn mean_of<T>(items: &[T], f: impl Fn(&T) -> f64) -> f64 {
    items.iter().map(f).sum::<f64>() / items.len() as f64
}

impl Compound {
    /// Its mean is made `mean`, which hardly changes a centred fit's or a model's.
    fn of(
        scenarios: &[LossScenario],
        treaty: &Treaty,
        mean: f64,
        accuracy: Accuracy,
        run: &Run,
    ) -> Result<Self> {
        let mut payments: Vec<Payments> = scenarios
            .iter()
            .map(|one| Payments::new(one, treaty.layer))
            .collect::<Result<_>>()?;
        let factor = mean / mean_of(&payments, |one| one.moments(0.0, f64::INFINITY).area);
        if factor.is_normal() {
            payments.iter_mut().for_each(|one| one.scale(factor));
        }
        let needed = treaty.aggregate_retention + treaty.cover();
        let total = Total::of(
            &Vec::from_iter(&payments),
            treaty.layer.limit,
            needed,
            accuracy,
            run,
        )?;
        Ok(Self { payments, total })
    }

    /// Of the chance of exceeding each total from `from` up, past the last point. There one large
    /// loss decides the year.
    fn beyond(&self, from: f64) -> LayerMoments {
        let start = from.max(self.total.points[self.total.points.len() - 1].amount);
        let parts: Vec<LayerMoments> = self
            .payments
            .iter()
            .map(|one| one.moments(start, f64::INFINITY))
            .collect();
        let area = mean_of(&parts, |part| part.area);
        let moment = mean_of(&parts, |part| part.moment);
        LayerMoments { area, moment }.moved(start - from)
    }

    /// The mean of the total's part above `from`, up to `width`.
    fn mean_paid(&self, from: f64, width: f64) -> f64 {
        let limited = |amount| point_at(&self.total.points, amount, true).limited_mean;
        let beyond = if width.is_finite() {
            0.0
        } else {
            self.beyond(from).area
        };
        limited(from + width) - limited(from) + beyond
    }

    /// Of the total itself, from the moments of its payments.
    fn sd(&self) -> f64 {
        let moments = |one: &Payments| one.moments(0.0, f64::INFINITY);
        let mean = mean_of(&self.payments, |one| moments(one).area);
        let variance = |one: &Payments| {
            let LayerMoments { area, moment } = moments(one);
            2.0 * moment + one.noise_variance * area * area + (area - mean).powi(2)
        };
        match mean.is_finite() {
            true => mean_of(&self.payments, variance).sqrt(),
            false => f64::INFINITY,
        }
    }
}

/// The variance of what has these points and this mean, as far as the points reach.
fn variance(points: &[AepPoint], mean: f64) -> f64 {
    let part = |pair: &[AepPoint]| {
        let (from, to) = (pair[0].amount - mean, pair[1].amount - mean);
        let squares = (from * from + from * to + to * to) / 3.0;
        (pair[0].chance - pair[1].chance) * squares
    };
    let last = points[points.len() - 1];
    let ends = (1.0 - points[0].chance) * mean * mean + last.chance * (last.amount - mean).powi(2);
    ends + points.windows(2).map(part).sum::<f64>()
}

fn thinned(points: &[AepPoint]) -> Vec<AepPoint> {
    let log_odds = |point: &AepPoint| {
        ((point.chance + 1e-3 * RAREST * points[0].chance) / (1.0 + RAREST - point.chance)).ln()
    };
    let (mut kept, mut last) = (vec![points[0]], log_odds(&points[0]));
    for (at, point) in points.iter().enumerate().skip(1) {
        let reach = (1.0 + CLOSE) * kept[kept.len() - 1].amount;
        let is_near = |next: &AepPoint| next.amount < reach && last - log_odds(next) < CLOSE;
        if !points.get(at + 1).is_some_and(is_near) {
            kept.push(*point);
            last = log_odds(point);
        }
    }
    kept
}

impl Treaty {
    /// The most that it pays in a year.
    fn cover(&self) -> f64 {
        self.aggregate_limit
            .min((self.reinstatements + 1.0) * self.layer.limit)
    }

    fn has_terms(&self) -> bool {
        self.aggregate_retention > 0.0 || self.cover().is_finite()
    }

    /// Whether its terms leave a year's first loss whole.
    fn pays_any_one_loss(&self) -> bool {
        self.aggregate_retention == 0.0 && self.cover() >= self.layer.limit
    }

    /// The distribution of what it pays, from that of the total.
    fn paid(&self, total: &[AepPoint]) -> Vec<AepPoint> {
        let (start, cover) = (
            point_at(total, self.aggregate_retention, true),
            self.cover(),
        );
        let moved = |point: AepPoint| AepPoint {
            amount: (point.amount - start.amount).min(cover),
            chance: point.chance,
            limited_mean: point.limited_mean - start.limited_mean,
        };
        let (low, high) = (
            start.amount * (1.0 + 1e-12),
            (start.amount + cover) * (1.0 - 1e-12),
        );
        let inside = total
            .iter()
            .copied()
            .filter(|point| point.amount > low && point.amount < high);
        let mut points: Vec<AepPoint> = [start].into_iter().chain(inside).map(moved).collect();
        if high < total[total.len() - 1].amount {
            let end = AepPoint {
                amount: cover,
                ..moved(point_at(total, start.amount + cover, false))
            };
            points.extend([end, AepPoint { chance: 0.0, ..end }]);
        }
        points
    }

    fn premium(&self, compound: &Compound, mean: f64) -> f64 {
        match self.has_terms() && (mean.is_finite() || self.cover().is_finite()) {
            true => compound.mean_paid(self.aggregate_retention, self.cover()),
            false => mean,
        }
    }

    /// The part of a year's total that the aggregate terms let through.
    pub fn aggregate_layer(&self) -> Layer {
        let (retention, limit) = (self.aggregate_retention, self.cover());
        Layer { retention, limit }
    }

    /// How many times the premium is paid again, pro rata, for cover that is used and reinstated.
    /// `used` gives the part of the year's payments from an amount up, to a width.
    pub fn reinstated(&self, used: impl Fn(f64, f64) -> f64) -> f64 {
        let (limit, rates) = (self.layer.limit, &self.reinstatement_rates);
        let of_rate = |(before, rate): (usize, &f64)| {
            let from = before as f64 * limit;
            let left = (self.cover() - limit - from).max(0.0);
            let is_last = before + 1 == rates.len();
            rate * used(from, if is_last { left } else { left.min(limit) }) / limit
        };
        let paid = rates.iter().enumerate().filter(|pair| *pair.1 > 0.0);
        paid.map(of_rate).fold(0.0, |sum, part| sum + part)
    }

    fn upfront(&self, compound: &Compound, premium: f64) -> f64 {
        let used = |from, width| compound.mean_paid(self.aggregate_retention + from, width);
        premium / (1.0 + self.reinstated(used))
    }

    fn annual(&self, scenarios: &[LossScenario], accuracy: Accuracy, run: &Run) -> Result<Annual> {
        let compound = Compound::of(scenarios, self, self.mean.estimate, accuracy, run)?;
        let (premium, points) = (
            self.premium(&compound, self.mean.estimate),
            self.paid(&compound.total.points),
        );
        let last = points[points.len() - 1].amount;
        let sd = match (self.has_terms(), self.cover().is_finite()) {
            _ if premium.is_infinite() => f64::INFINITY,
            (false, _) => compound.sd(),
            (true, true) => variance(&points, premium).sqrt(),
            (true, false) => {
                let beyond = compound.beyond(self.aggregate_retention + last);
                (variance(&points, premium)
                    + 2.0 * (beyond.moment + (last - premium) * beyond.area))
                    .sqrt()
            }
        };
        let payments = Vec::from_iter(&compound.payments);
        let (mut kept, mut occurrence) =
            (thinned(&points), occurrences(&payments, self.layer.limit));
        if self.pays_any_one_loss() {
            uncross(&mut kept, &mut occurrence, &payments);
        }
        Ok(Annual {
            premium: SIDES.map(|side| if side == 0.0 { premium } else { f64::NAN }),
            sd,
            p_hit: points[0].chance,
            p_exhaust: point_at(&points, self.cover(), false).chance,
            upfront: self.upfront(&compound, premium),
            occurrence,
            points: kept,
            error: compound.total.error,
        })
    }

    /// For a law and a count that are known.
    pub fn of_model(&self, scenario: &LossScenario, run: &Run) -> Result<Annual> {
        self.annual(std::slice::from_ref(scenario), OF_MODEL, run)
    }

    /// Each end of the premium's interval is the premium on that edge of the band, with as many
    /// losses as give the layer that end of its mean.
    pub fn of_fit(&self, scenarios: &[LossScenario], band: &Band, run: &Run) -> Result<Annual> {
        let mut annual = self.annual(scenarios, OF_FIT, run)?;
        let count = RateDraw {
            rate: mean_of(scenarios, |one| one.count.rate),
            noise_variance: mean_of(scenarios, |one| one.count.noise_variance),
        };
        let end = |side: f64| {
            let (curve, mean) = (band.end_towards(side).clone(), *self.mean.end_towards(side));
            if !self.has_terms() || mean == 0.0 || mean.is_nan() {
                return Ok(mean);
            }
            // A limited layer's mean is unbounded only where the data say nothing.
            if mean.is_infinite() && self.layer.limit.is_finite() {
                return Ok(self.cover());
            }
            let compound = Compound::of(&[LossScenario { curve, count }], self, mean, OF_FIT, run)?;
            let premium = self.premium(&compound, mean);
            Ok(if side * (premium - annual.premium.estimate) > 0.0 {
                premium
            } else {
                annual.premium.estimate
            })
        };
        (annual.premium.lower, annual.premium.upper) = (end(-1.0)?, end(1.0)?);
        Ok(annual)
    }
}
