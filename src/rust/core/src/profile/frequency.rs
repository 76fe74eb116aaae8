//! How the rate of losses for each unit of exposure differs by risk: a penalised Poisson
//! regression.
//!
//! Each year's claims are set against that year's own risks, given their number. So the path of the
//! rate has no part in it.

use crate::numeric::cholesky::{dot, Cholesky};
use crate::numeric::newton::{climb, Ascent};
use crate::regression::effect::Columns;
use std::collections::BTreeMap;
use std::iter::zip;

const LEAST_GAIN: f64 = 1e-10;

/// One group's year. Each risk and each claim has a weight and its columns.
pub struct Year<'a> {
    pub risks: Vec<(f64, &'a Columns)>,
    pub claims: Vec<(f64, &'a Columns)>,
}

pub struct RateEffects {
    /// Each column's prior sd, and its coefficient in units of that.
    sds: Vec<f64>,
    scores: Vec<f64>,
    information: Cholesky,
}

impl Year<'_> {
    /// Adds the claims' columns to `sums`, and gives their weight. Bands have mean values, so a
    /// claim is drawn into their range. One with a level that the year's risks lack says nothing of
    /// their rates.
    fn count(&self, sums: &mut [f64]) -> f64 {
        let mut ranges = BTreeMap::new();
        for &(column, value) in self.risks.iter().flat_map(|risk| risk.1) {
            let (least, most): &mut (f64, f64) = ranges.entry(column).or_insert((value, value));
            (*least, *most) = (least.min(value), most.max(value));
        }
        let is_placed =
            |claim: &&(f64, &Columns)| claim.1.iter().all(|own| ranges.contains_key(&own.0));
        let mut count = 0.0;
        for &(weight, columns) in self.claims.iter().filter(is_placed) {
            count += weight;
            for (column, value) in columns {
                sums[*column] += weight * value.clamp(ranges[column].0, ranges[column].1);
            }
        }
        count
    }
}

fn factor(sds: &[f64], scores: &[f64], risk: &Columns) -> f64 {
    let log: f64 = risk
        .iter()
        .map(|&(column, value)| value * sds[column] * scores[column])
        .sum();
    log.clamp(-100.0, 100.0).exp()
}

impl RateEffects {
    /// Each column's effect has a normal prior around 0, with one of `sds`.
    pub fn of(years: &[Year], sds: Vec<f64>) -> Self {
        let (size, mut sums) = (sds.len(), vec![0.0; sds.len()]);
        let counts = Vec::from_iter(years.iter().map(|year| year.count(&mut sums)));
        zip(&mut sums, &sds).for_each(|(sum, sd)| *sum *= sd);
        let ascent = |scores: &[f64]| {
            let mut height = dot(&sums, scores) - dot(scores, scores) / 2.0;
            let mut slopes = Vec::from_iter(zip(&sums, scores).map(|(sum, score)| sum - score));
            let mut information = vec![0.0; size * size];
            for (year, count) in zip(years, &counts).filter(|year| *year.1 > 0.0) {
                let rates = Vec::from_iter(
                    year.risks
                        .iter()
                        .map(|risk| risk.0 * factor(&sds, scores, risk.1)),
                );
                let (total, mut means) = (rates.iter().sum::<f64>(), BTreeMap::new());
                for (rate, (_, columns)) in zip(rates, &year.risks) {
                    for &(i, first) in *columns {
                        *means.entry(i).or_insert(0.0) += rate / total * first;
                        for &(j, second) in *columns {
                            information[i * size + j] += count * rate / total * first * second;
                        }
                    }
                }
                height -= count * total.ln();
                for (&i, first) in &means {
                    slopes[i] -= count * first * sds[i];
                    means.iter().for_each(|(j, second)| {
                        information[i * size + j] -= count * first * second
                    });
                }
            }
            let found =
                Cholesky::of_entries(size, |i, j| information[i * size + j] * sds[i] * sds[j]);
            let step = found.backward(found.forward(slopes.clone()));
            Ascent {
                height,
                gain: dot(&step, &slopes),
                step,
                found,
            }
        };
        let (scores, top) = climb(vec![0.0; size], LEAST_GAIN, ascent);
        Self {
            sds,
            scores,
            information: top.found,
        }
    }

    /// A risk's rate, up to a factor that all share.
    pub fn factor(&self, risk: &Columns) -> f64 {
        factor(&self.sds, &self.scores, risk)
    }

    /// Of the log ratio of two sets of risks' rates, from the gap between their mean columns.
    pub fn variance(&self, gap: impl Fn(usize) -> f64) -> f64 {
        let scaled = self.information.forward(
            self.sds
                .iter()
                .enumerate()
                .map(|(at, sd)| sd * gap(at))
                .collect(),
        );
        dot(&scaled, &scaled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    const KINDS: [&Columns; 2] = [&[(0, 0.0)], &[(0, 1.0)]];

    fn year(exposures: [f64; 2], claims: [f64; 2]) -> Year<'static> {
        Year {
            risks: zip(exposures, KINDS).collect(),
            claims: zip(claims, KINDS).collect(),
        }
    }

    /// The second year has ten times the rate, and most of the second kind.
    #[test]
    fn two_kinds_get_the_ratio_of_their_rates_and_its_textbook_error() {
        let found = RateEffects::of(
            &[
                year([9.0, 1.0], [90.0, 30.0]),
                year([1.0, 2.0], [100.0, 600.0]),
            ],
            vec![1e3],
        );
        assert_close(found.factor(KINDS[1]) / found.factor(KINDS[0]), 3.0, 1e-5);
        assert_close(
            found.variance(|_| 1.0),
            1.0 / (90.0 * 30.0 / 120.0 + 100.0 * 600.0 / 700.0),
            1e-4,
        );
    }

    #[test]
    fn claims_beside_a_lone_band_say_nothing() {
        let lone = Year {
            risks: vec![(1.0, KINDS[0])],
            claims: vec![(50.0, KINDS[1])],
        };
        assert_close(
            RateEffects::of(&[lone], vec![1.0]).factor(KINDS[1]),
            1.0,
            1e-12,
        );
    }
}
