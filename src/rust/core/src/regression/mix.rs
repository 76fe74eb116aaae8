//! From a book's fitted law to each risk's.
//!
//! The regression says how a risk's chance of exceeding an amount goes with the whole book's. That
//! link is applied to the book's fitted curve, whose amounts stay as they are. So the risks add up
//! to the book, a heap stays where it is, and the far tail is the fit's and not the Burr law's.

use crate::law::curve::Curve;
use crate::numeric::elementary::ramp;
use crate::regression::burr::Burr;
use crate::regression::effect::{Pair, Scaling};
use std::collections::BTreeMap;
use std::iter::{successors, zip};

/// The link is tabulated from this cumulative hazard to that one, at steps of this share, or of a
/// quarter if that is more. It is then straight to within 1%.
const TABLE: (f64, f64, f64) = (0.01, 40.0, 0.08);
/// Where limits hide all but this share of the losses, those left say little of their mix.
const LEAST_SEEN: f64 = 0.1;

/// Claims whose effects, points and limits are this close in logs are taken together, at their
/// mean.
const ALIKE: f64 = 0.02;

/// A rising map from one cumulative hazard to another, with its slope. It is straight past its end.
pub trait Link: FnMut(f64) -> (f64, f64) {}
impl<F: FnMut(f64) -> (f64, f64)> Link for F {}

/// From some rising cumulative hazards to those that `to` gives, which it asks for only as it needs
/// them.
pub fn link(from: impl AsRef<[f64]>, to: impl Fn(usize) -> f64) -> impl Link {
    let (mut piece, mut ends, mut slope) = (0, [0.0; 2], 0.0);
    move |cum_hazard: f64| {
        let from = from.as_ref();
        // A curve has several knots to each piece, so most need no search.
        if !(piece > 0 && from[piece - 1] < cum_hazard && cum_hazard <= from[piece]) {
            let next = from
                .partition_point(|&from| from < cum_hazard)
                .clamp(1, from.len() - 1);
            if next != piece {
                let is_following = next == piece + 1 && piece > 0;
                ends = [if is_following { ends[1] } else { to(next - 1) }, to(next)];
                slope = ((ends[1] - ends[0]) / (from[next] - from[next - 1])).max(1e-9);
                piece = next;
            }
        }
        (ends[0] + slope * (cum_hazard - from[piece - 1]), slope)
    }
}

/// A claim as the mix sees it, in logs.
#[derive(Clone, Copy)]
pub struct Member {
    /// Over those of the group's average risk.
    pub effects: Pair,
    pub weight: f64,
    pub point: f64,
    /// Infinite, unless it was cut short.
    pub limit: f64,
    /// Where its risk's losses end. It may be infinite.
    pub cap: f64,
}

impl Member {
    pub fn unlimited(effects: Pair, weight: f64) -> Self {
        Self {
            effects,
            weight,
            point: f64::NEG_INFINITY,
            limit: f64::INFINITY,
            cap: f64::INFINITY,
        }
    }
}

/// In an order that does not depend on theirs. `pivot` is any log amount in their money.
pub fn together(members: impl Iterator<Item = Member>, pivot: f64) -> impl Iterator<Item = Member> {
    let mut found = BTreeMap::<[i64; 5], Member>::new();
    for one in members {
        let key = [
            one.effects[0],
            one.effects[1],
            one.point - pivot,
            one.limit - pivot,
            one.cap - pivot,
        ];
        let sum = found
            .entry(key.map(|value| (value / ALIKE).round() as i64))
            .or_insert(Member { weight: 0.0, ..one });
        sum.weight += one.weight;
        let ([shift, log_stretch], share) = (&mut sum.effects, one.weight / sum.weight);
        let parts = [
            (shift, one.effects[0]),
            (log_stretch, one.effects[1]),
            (&mut sum.point, one.point),
            (&mut sum.limit, one.limit),
            (&mut sum.cap, one.cap),
        ];
        parts
            .into_iter()
            .filter(|part| part.1.is_finite() && share > 0.0)
            .for_each(|(mean, value)| *mean += share * (value - *mean));
    }
    found.into_values()
}

/// A group's risks together, by the regression.
pub struct Mix {
    /// The law of a risk with no effects, and the map to that of the group's average risk.
    pub law: Burr,
    pub average: Scaling,
    /// From the group's floor up: log amounts, and the cumulative hazard of all its losses at each.
    pub log_losses: Vec<f64>,
    pub cum_hazards: Vec<f64>,
}

/// The losses that reach the start of each step, and those that end within it.
struct Steps(Vec<[f64; 2]>);

impl Steps {
    /// Adds the losses that a claim stands for, from one log amount to another.
    fn add(&mut self, log_losses: &[f64], law: &Burr, weight: f64, from: f64, to: f64) {
        let first = log_losses.partition_point(|&at| at <= from).max(1) - 1;
        let start = law.cum_hazard(from);
        let reaching = |at: usize| {
            weight
                * (start - law.cum_hazard(log_losses[at]))
                    .clamp(-600.0, 5.0)
                    .exp()
        };
        let mut before = reaching(first);
        for (step, at) in zip(&mut self.0[first..], first..) {
            let share = if from > log_losses[at] {
                ramp(from, (log_losses[at + 1], log_losses[at].max(from - 50.0)))
            } else {
                1.0
            };
            let share = share
                * if to < log_losses[at + 1] {
                    ramp(to, (log_losses[at].max(to - 50.0), log_losses[at + 1]))
                } else {
                    1.0
                };
            let after = reaching(at + 1);
            *step = [step[0] + share * before, step[1] + share * (before - after)];
            before = after;
        }
    }
}

impl Mix {
    /// With the link from the cumulative hazard that a fit to the claims finds, to the mix's. The
    /// two differ where limits cut some kinds of risk short more than others.
    pub fn of(
        law: Burr,
        average: Scaling,
        floor: f64,
        members: &mut dyn Iterator<Item = Member>,
    ) -> (Self, impl Link) {
        let typical = average.law(&law);
        let levels = successors(Some(TABLE.0), |&at| {
            (at < TABLE.1).then_some(at + at.min(0.25).max(TABLE.2 * at))
        });
        let log_losses = Vec::from_iter(
            [floor]
                .into_iter()
                .chain(levels.map(|level| typical.above(floor, level))),
        );
        let [mut all, mut unseen] = [(); 2].map(|_| Steps(vec![[0.0; 2]; log_losses.len() - 1]));
        let members = Vec::from_iter(together(members, average.pivot));
        let top = members
            .iter()
            .map(|member| member.cap)
            .fold(f64::MIN, f64::max);
        for member in members {
            let own = average.changed(member.effects).law(&law);
            // Past every cap, the largest risks stand for the mix.
            let end = if member.cap < top - 1e-9 {
                member.cap
            } else {
                f64::INFINITY
            };
            all.add(&log_losses, &own, member.weight, member.point, end);
            if member.limit.is_finite() {
                unseen.add(&log_losses, &own, member.weight, member.limit, end);
            }
        }
        let (mut cum_hazards, mut fitted) = (vec![0.0], vec![0.0]);
        for (at, (all, unseen)) in zip(all.0, unseen.0).enumerate() {
            // Below all the points, the average risk stands for the mix.
            let rise = typical.cum_hazard(log_losses[at + 1]) - typical.cum_hazard(log_losses[at]);
            let ending = if all[0] > 0.0 {
                (all[1] / all[0]).clamp(1e-9, 1.0 - 1e-9)
            } else {
                -(-rise).exp_m1()
            };
            let [reach, end] = [0, 1]
                .map(|i| (1.0 - unseen[i] / all[i].max(f64::MIN_POSITIVE)).max(0.0) + LEAST_SEEN);
            let rise = -(-ending).ln_1p();
            cum_hazards.push(cum_hazards[at] + rise);
            fitted.push(fitted[at] + rise * (end / reach).clamp(0.5, 2.0));
        }
        let table = cum_hazards.clone();
        let link = link(fitted, move |at| table[at]);
        (
            Self {
                law,
                average,
                log_losses,
                cum_hazards,
            },
            link,
        )
    }

    /// From the book's cumulative hazard to a risk's, given that its loss passes the floor.
    pub fn link(&self, risk: &Scaling) -> impl Link + '_ {
        let law = risk.law(&self.law);
        let at_floor = law.cum_hazard(self.log_losses[0]);
        link(&self.cum_hazards, move |at| {
            law.cum_hazard(self.log_losses[at]) - at_floor
        })
    }

    /// A risk's curve, from the book's.
    pub fn curve(&self, risk: &Scaling, book: &Curve) -> Curve {
        let mut link = self.link(risk);
        Curve {
            cum_hazards: book.cum_hazards.iter().map(|&at| link(at).0).collect(),
            log_losses: book.log_losses.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    const LAW: Burr = Burr {
        alpha: 2.0,
        centre: 0.0,
        width: 0.6,
    };

    fn risks() -> [Scaling; 2] {
        [-0.5, 1.0].map(|shift| Scaling::default().changed([shift, 0.1 * shift]))
    }

    fn member(risk: &Scaling, weight: f64, limit: f64) -> Member {
        Member {
            limit,
            ..Member::unlimited([risk.shift, risk.log_stretch], weight)
        }
    }

    #[test]
    fn the_risks_add_up_to_the_book() {
        let mut members =
            zip(risks(), [3.0, 1.0]).map(|(risk, weight)| member(&risk, weight, f64::INFINITY));
        let (mix, mut unbiased) = Mix::of(LAW, Scaling::default(), f64::NEG_INFINITY, &mut members);
        for level in [0.005, 0.7, 3.0, 9.0] {
            let chances = risks().map(|risk| (-mix.link(&risk)(level).0).exp());
            assert_close(0.75 * chances[0] + 0.25 * chances[1], (-level).exp(), 0.01);
            assert_close(unbiased(level).0, level, 1e-9);
        }
    }

    #[test]
    fn limits_on_the_small_risks_alone_make_a_fit_too_heavy() {
        let [small, large] = risks();
        let capped = (-small.law(&LAW).cum_hazard(-0.5)).exp();
        let members = [
            member(&small, 1.0 - capped, f64::INFINITY),
            member(&small, capped, -0.5),
            member(&large, 1.0, f64::INFINITY),
        ];
        let (mix, mut unbiased) = Mix::of(
            LAW,
            Scaling::default(),
            f64::NEG_INFINITY,
            &mut members.into_iter(),
        );
        // Past the limit a fit sees the large risks alone.
        let chance = |at: f64| {
            risks()
                .iter()
                .map(|risk| (-risk.law(&LAW).cum_hazard(at)).exp())
                .sum::<f64>()
                / 2.0
        };
        let fitted =
            -chance(-0.5).ln() + large.law(&LAW).cum_hazard(2.0) - large.law(&LAW).cum_hazard(-0.5);
        assert!(fitted < -chance(2.0).ln() - 0.25 && mix.cum_hazards[0] == 0.0);
        assert_close(unbiased(fitted).0, -chance(2.0).ln(), 0.05);
    }
}
