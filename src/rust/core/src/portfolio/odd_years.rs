//! Years whose counts the model of the rate cannot explain from the other years.
//!
//! Each run of years that could have been collected otherwise is left out and forecast from the
//! rest, with their trend, lasting changes and noise. A real change in the rate is thus no oddity.

use crate::numeric::elementary::{ramp, softmax};
use crate::numeric::tails::gamma_tails;
use crate::portfolio::counts::Counts;
use crate::portfolio::path::book_forecasts;
use crate::regression::prior::Posterior;
use std::iter::zip;
use std::ops::Range;

/// A run starts to count as incomplete, and counts fully, at these chances of a false alarm. So
/// under one clean book in a hundred moves at all.
const DOUBTED: (f64, f64) = (0.01, 0.001);
/// Below this chance it is certain, and may be refused.
const CERTAIN: f64 = 1e-4;
/// It must also fall to these shares of what was expected: a smaller fall may well be real.
const THIN: (f64, f64) = (0.7, 0.5);
/// A year with under this share of the usual rate is as good as empty.
const EMPTY: f64 = 0.1;
/// Where so many claims are usual, one empty year must not make another look like noise.
const BUSY: f64 = 10.0;
/// Late claims thin up to so many of the last years.
const LATE_YEARS: usize = 3;
/// An exposure that changes by this factor in a year may have changed its unit.
const LEAP: f64 = 4.0;
/// The last years are the likeliest to be short. Any other run needs so much more evidence, and one
/// in the middle as many times more again as there are years.
const NOT_LAST: f64 = 3.0;

/// What the other years lead to for some of them: a mixture of Poisson-lognormal totals.
pub struct Expected {
    /// Each with its chance: the log of the total's mean.
    parts: Vec<(f64, Posterior)>,
}

impl Expected {
    /// From the years that are `known`, of which there is at least one.
    pub fn of(counts: &Counts, known: &[usize], years: Range<usize>) -> Self {
        let exposure: f64 = counts.offsets[years.clone()]
            .iter()
            .map(|offset| offset.exp())
            .sum();
        let weights = softmax(&counts.offsets[years.clone()]);
        let middle: f64 = zip(&counts.times[years], &weights)
            .map(|(time, weight)| time * weight)
            .sum();
        let of_known =
            |values: &[f64], less: f64| known.iter().map(|&at| values[at] - less).collect();
        let others = Counts {
            times: of_known(&counts.times, middle),
            counts: of_known(&counts.counts, 0.0),
            offsets: of_known(&counts.offsets, 0.0),
        };
        let (forecasts, chances, _) = book_forecasts(&others, true);
        let noise_share: f64 = weights.iter().map(|weight| weight * weight).sum();
        let parts = zip(chances, forecasts).map(|(chance, one)| {
            let mean = one.level + exposure.ln() + one.variances.noise * (1.0 - noise_share) / 2.0;
            (
                chance,
                Posterior {
                    mean,
                    variance: one.level_variance + one.variances.noise * noise_share,
                },
            )
        });
        Self {
            parts: parts.collect(),
        }
    }

    pub fn log_mean(&self) -> Posterior {
        let (chances, parts): (Vec<f64>, Vec<Posterior>) = self.parts.iter().copied().unzip();
        Posterior::mixed(&parts, &chances)
    }

    /// The chance of a total as far out as `count`, on its own side.
    fn chance_of(&self, count: f64) -> f64 {
        let is_low = count < self.log_mean().mean.exp();
        let beyond = |mean: f64| match is_low {
            true => gamma_tails(count + 1.0, mean)[1],
            false => gamma_tails(count, mean)[0],
        };
        let scores = || (-28..=28).map(|step| f64::from(step) / 4.0);
        let density = |score: f64| (-score * score / 2.0).exp();
        let of_part = |&(chance, part): &(f64, Posterior)| {
            let at = |score: f64| {
                density(score)
                    * beyond(
                        (part.mean + score * part.variance.sqrt())
                            .clamp(-200.0, 200.0)
                            .exp(),
                    )
            };
            chance * scores().map(at).sum::<f64>()
        };
        self.parts.iter().map(of_part).sum::<f64>() / scores().map(density).sum::<f64>()
    }
}

#[derive(Debug, Clone)]
pub struct OddYears {
    pub years: Range<usize>,
    pub count: f64,
    pub expected: f64,
    /// How far they are to be taken as incomplete, from 0 to 1.
    pub weight: f64,
    pub is_certain: bool,
    /// Whether the exposure leaps at an end of them. Only such years are odd for having too many.
    pub is_at_leap: bool,
}

struct Candidate {
    years: Range<usize>,
    /// How far it has the look of its kind, from 0 to 1.
    look: f64,
    is_at_leap: bool,
}

fn rate(counts: &Counts, at: usize) -> f64 {
    counts.counts[at] / counts.offsets[at].exp()
}

/// The rate of the year that the median claim lies in, which empty years cannot move.
fn usual_rate(counts: &Counts) -> f64 {
    let mut years =
        Vec::from_iter((0..counts.times.len()).map(|at| (rate(counts, at), counts.counts[at])));
    years.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = counts.counts.iter().sum::<f64>() / 2.0;
    let median = years.iter().find(|year| {
        left -= year.1;
        left <= 0.0
    });
    median.map_or(0.0, |year| year.0)
}

/// Runs that are as good as empty, runs between leaps of the exposure, single years, and last years
/// that thin out.
fn candidates(counts: &Counts, known: &[usize], may_thin: bool) -> Vec<Candidate> {
    let (size, usual) = (counts.times.len(), usual_rate(counts));
    let runs_between = |is_break: &dyn Fn(usize) -> bool| {
        let ends = Vec::from_iter((0..=size).filter(|&at| at == 0 || at == size || is_break(at)));
        Vec::from_iter(ends.windows(2).map(|pair| pair[0]..pair[1]))
    };
    let of_kind = |is_at_leap: bool| {
        move |years| Candidate {
            years,
            look: 1.0,
            is_at_leap,
        }
    };
    let is_empty = |at: usize| rate(counts, at) < EMPTY * usual;
    let leaps = runs_between(&|at| (counts.offsets[at] - counts.offsets[at - 1]).abs() > LEAP.ln());
    let empties = runs_between(&|at| is_empty(at) != is_empty(at - 1));
    let mut found = Vec::from_iter(
        leaps
            .into_iter()
            .filter(|run| 2 * run.len() <= size)
            .map(of_kind(true)),
    );
    found.extend(
        empties
            .into_iter()
            .filter(|run| is_empty(run.start))
            .map(of_kind(false)),
    );
    if may_thin {
        found.extend(
            known
                .iter()
                .filter(|&&at| !is_empty(at))
                .map(|&at| of_kind(false)(at..at + 1)),
        );
        if let [.., before, last] = known[..] {
            // Late claims thin each year more than the one before. An even fall is a lasting
            // change.
            let look = ramp(rate(counts, last) / rate(counts, before), THIN);
            let firsts = known.iter().rev().take(LATE_YEARS).skip(1);
            found.extend(firsts.map(|&first| Candidate {
                years: first..last + 1,
                look,
                is_at_leap: false,
            }));
        }
    }
    found.retain(|one| one.look > 0.0 && one.years.clone().all(|at| known.contains(&at)));
    found
}

fn judged(counts: &Counts, known: &[usize], one: Candidate, books: f64) -> Option<OddYears> {
    let (years, usual) = (one.years, usual_rate(counts));
    let is_guide = |&at: &usize| {
        let is_busy = usual * counts.offsets[at].exp() >= BUSY;
        !years.contains(&at) && (one.is_at_leap || !is_busy || rate(counts, at) >= EMPTY * usual)
    };
    let others = Vec::from_iter(known.iter().copied().filter(is_guide));
    let tests = books
        * match (years.start <= *others.first()?, years.end > *others.last()?) {
            (_, true) => 1.0,
            (true, _) => NOT_LAST,
            _ => NOT_LAST * known.len() as f64,
        };
    let total =
        |at: &[usize], value: &dyn Fn(usize) -> f64| at.iter().map(|&at| value(at)).sum::<f64>();
    let (own, exposure) = (Vec::from_iter(years.clone()), |at: usize| {
        counts.offsets[at].exp()
    });
    let count = total(&own, &|at| counts.counts[at]);
    // Most years are plainly not odd, even against the busiest of their neighbours with no noise.
    let near = others.partition_point(|&at| at < years.start);
    let near = &others[near.saturating_sub(LATE_YEARS)..(near + LATE_YEARS).min(others.len())];
    let most = near.iter().map(|&at| rate(counts, at)).fold(0.0, f64::max) * total(&own, &exposure);
    let may_be_low = count < THIN.0 * most && gamma_tails(count + 1.0, most)[1] * tests < DOUBTED.0;
    if !(may_be_low || one.is_at_leap) || total(&others, &|at| counts.counts[at]) == 0.0 {
        return None;
    }

    let forecast = Expected::of(counts, &others, years.clone());
    let (expected, chance) = (
        forecast.log_mean().mean.exp(),
        forecast.chance_of(count) * tests,
    );
    let share = match one.is_at_leap {
        true => (count / expected).min(expected / count),
        false => count / expected,
    };
    let weight = one.look
        * ramp(share, THIN)
        * ramp(
            chance.max(f64::MIN_POSITIVE).ln(),
            (DOUBTED.0.ln(), DOUBTED.1.ln()),
        );
    let is_certain = weight == 1.0 && chance < CERTAIN;
    (weight > 0.0).then_some(OddYears {
        years,
        count,
        expected,
        weight,
        is_certain,
        is_at_leap: one.is_at_leap,
    })
}

/// So many `books` share the chance of a false alarm. Unless years `may_thin`, only empty ones and
/// leaps are looked at. Runs may overlap. Once one is certain, the others are judged without it.
pub fn odd_years(counts: &Counts, books: f64, may_thin: bool) -> Vec<OddYears> {
    let (mut known, mut found) = (Vec::from_iter(0..counts.times.len()), Vec::new());
    loop {
        let each = candidates(counts, &known, may_thin).into_iter();
        let odd = Vec::from_iter(each.filter_map(|one| judged(counts, &known, one, books)));
        // A wrong unit makes all else look odd, and an empty run its neighbours.
        let order = |one: &&OddYears| (!one.is_at_leap, one.count / one.expected);
        let certain = odd.iter().filter(|one| one.is_certain);
        match certain.min_by(|a, b| {
            order(a)
                .partial_cmp(&order(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        }) {
            Some(first) => {
                known.retain(|at| !first.years.contains(at));
                found.push(first.clone());
            }
            None => return [found, odd].concat(),
        }
    }
}

/// Whether a group has over twice the claims in some years that a `share` of its usual rate would
/// give, and more than chance allows among so many `books`.
pub fn is_above_share(counts: &Counts, years: Range<usize>, share: f64, books: f64) -> bool {
    let known = Vec::from_iter((0..counts.times.len()).filter(|at| !years.contains(at)));
    let count: f64 = counts.counts[years.clone()].iter().sum();
    if known.is_empty() || count == 0.0 {
        return false;
    }
    let mut thinned = counts.clone();
    for offset in &mut thinned.offsets[years.clone()] {
        *offset += share.max(f64::EPSILON).ln();
    }
    let forecast = Expected::of(&thinned, &known, years);
    count > 2.0 * forecast.log_mean().mean.exp() && forecast.chance_of(count) * books < DOUBTED.1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn years(counts: &[f64]) -> Counts {
        Counts {
            times: (0..counts.len()).map(|at| at as f64).collect(),
            counts: counts.to_vec(),
            offsets: vec![0.0; counts.len()],
        }
    }

    fn certain(counts: &Counts) -> Vec<(usize, usize)> {
        let found = odd_years(counts, 1.0, true)
            .into_iter()
            .filter(|one| one.is_certain);
        found.map(|one| (one.years.start, one.years.end)).collect()
    }

    #[test]
    fn many_steady_years_lead_to_a_poisson_count() {
        let expected = Expected::of(
            &years(&[4.0; 101]),
            &Vec::from_iter((0..101).filter(|&at| at != 50)),
            50..51,
        );
        assert_close(expected.log_mean().mean.exp(), 4.0, 0.02);
        assert_close(expected.chance_of(0.0), (-4f64).exp(), 0.15);
    }

    #[test]
    fn holes_strays_and_thin_ends_are_found_in_a_busy_book() {
        assert_eq!(
            certain(&years(&[98.0, 110.0, 0.0, 0.0, 95.0, 104.0, 99.0])),
            [(2, 4)]
        );
        assert_eq!(
            certain(&years(&[98.0, 110.0, 95.0, 104.0, 99.0, 0.0, 0.0, 1.0])),
            [(5, 8)]
        );
        let thin = odd_years(
            &years(&[98.0, 110.0, 95.0, 104.0, 99.0, 103.0, 92.0, 25.0]),
            1.0,
            true,
        );
        assert_eq!((thin[0].years.end, thin[0].weight), (8, 1.0));
    }

    #[test]
    fn a_group_that_goes_on_is_above_the_share_of_a_book_whose_other_group_closed() {
        let ending = |last: f64| years(&[98.0, 110.0, 95.0, 104.0, 99.0, last]);
        assert!(is_above_share(&ending(101.0), 5..6, 0.3, 2.0));
        assert!(!is_above_share(&ending(45.0), 5..6, 0.3, 2.0));
        assert!(!is_above_share(
            &years(&[3.0, 1.0, 4.0, 2.0]),
            3..4,
            0.3,
            2.0
        ));
    }

    #[test]
    fn one_hole_does_not_hide_another() {
        assert_eq!(
            certain(&years(&[98.0, 0.0, 95.0, 104.0, 0.0, 99.0])).len(),
            2
        );
    }

    #[test]
    fn growth_a_lasting_fall_a_bad_year_and_a_sparse_book_are_not_odd() {
        let books = [
            [40.0, 55.0, 70.0, 95.0, 130.0, 170.0, 230.0, 300.0],
            [98.0, 110.0, 95.0, 104.0, 99.0, 45.0, 41.0, 44.0],
            [98.0, 110.0, 95.0, 104.0, 600.0, 99.0, 103.0, 92.0],
            [3.0, 0.0, 5.0, 2.0, 0.0, 4.0, 3.0, 1.0],
        ];
        books.iter().for_each(|counts| {
            assert!(
                odd_years(&years(counts), 1.0, true).is_empty(),
                "{counts:?}"
            )
        });
    }

    #[test]
    fn an_exposure_in_another_unit_is_found_either_way() {
        for unit in [1e-3f64, 1e3] {
            let mut counts = years(&[20.0; 8]);
            counts.offsets[5..].fill(unit.ln());
            assert_eq!(certain(&counts), [(5, 8)]);
        }
    }
}
