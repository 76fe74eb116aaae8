//! Weighs each trend in size by the sizes, and then each mix of the counts by the counts.
//!
//! A trend in size brings more losses over the reporting point, so the counts could speak of it
//! too. They are not asked: in real books they also rise with exposure that nobody gave, and taking
//! that for inflation overprices the high layers.

use crate::losses::book::Entry;
use crate::numeric::elementary::{interpolate, log_sum, shares};
use crate::numeric::interval::{normal_margin, Interval};
use crate::numeric::tails::{even_scores, normal_below};
use crate::years::counts::{mixes, Counts, Forecast};
use crate::years::hazard::SizeHazard;
use crate::years::settings::*;
use crate::years::sizes::Sizes;
use crate::years::year::{reported_share, Year};
use rayon::prelude::*;

/// One of the equally likely values of next year's mean number of losses.
#[derive(Debug, Clone, Copy)]
pub struct RateDraw {
    pub rate: f64,
    /// Of the year's own rate around that, over its square.
    pub noise_variance: f64,
}

/// How the lasting log rate goes on after the year priced.
#[derive(Debug, Clone, Copy)]
pub struct Drift {
    pub level_variance: f64,
    pub slope: f64,
    pub slope_variance: f64,
    pub covariance: f64,
    pub walk_variance: f64,
    pub noise_variance: f64,
}

struct Scenario {
    weight: f64,
    size_trend: f64,
    /// Its levels are logs of the mean rate, over the flat rate at the estimated trend in size.
    forecast: Forecast,
}

pub struct Posterior {
    scenarios: Vec<Scenario>,
    /// The years from the last one observed to the one priced.
    ahead: f64,
    pub size_trend: f64,
    pub size_variance: f64,
    /// The sizes at that trend, their mean time, and their hazard where counting starts.
    pub hazard: SizeHazard,
    pub middle: f64,
    pub counted_hazard: f64,
    /// What a flat rate of 1 would have brought to each year's count.
    pub counted_exposures: Vec<f64>,
    /// The trend in number and its variance, with no prior leaning towards none.
    pub free_slope: (f64, f64),
}

/// The losses that are counted: in each year, those above its floor.
struct Counted<'a> {
    years: &'a [Year],
    points: &'a [Vec<Entry>],
    times: Vec<f64>,
    floors: Vec<f64>,
    counts: Vec<f64>,
    /// The rate is that of losses above this amount of the year priced.
    reference: f64,
}

impl<'a> Counted<'a> {
    fn new(years: &'a [Year], points: &'a [Vec<Entry>], sizes: &Sizes, trend: f64) -> Self {
        let floor = sizes.amount_exceeded_by(COUNTED_A_YEAR * years.len() as f64, trend);
        let hazard = sizes.log_rank(trend).hazard;
        let count = |year: &Year| {
            let (factor, at_floor) = (year.factor(trend), hazard.chance(floor));
            // A loss that was cut short below the floor may have passed it.
            let passing = |loss: f64| (at_floor / hazard.chance(loss * factor)).min(1.0);
            let of_rows = year
                .book
                .rows
                .iter()
                .map(|row| match row.loss * factor > floor {
                    true => row.weight(),
                    false if row.censored > 0.0 => row.censored * passing(row.loss),
                    false => 0.0,
                });
            of_rows.sum::<f64>() + year.open * passing(0.0)
        };
        // Every trend in size agrees on how many losses pass the reporting point of the nearest year.
        let nearest = (0..years.len())
            .min_by(|&a, &b| years[a].time.abs().total_cmp(&years[b].time.abs()))
            .unwrap_or(0);
        let lowest =
            points[nearest].last().map_or(0.0, |entry| entry.point) * years[nearest].factor(trend);
        Self {
            years,
            points,
            times: years.iter().map(|year| year.time).collect(),
            floors: years
                .iter()
                .map(|year| floor / year.factor(trend))
                .collect(),
            counts: years.iter().map(count).collect(),
            reference: lowest.max(floor),
        }
    }

    fn at(&self, trend: f64, hazard: &SizeHazard) -> Counts<'_> {
        let offset = |(at, year): (usize, &Year)| {
            let chance = |amount: f64| hazard.chance(amount * year.factor(trend));
            let share = reported_share(&self.points[at], self.floors[at], chance);
            (year.exposure * share.max(1e-30) / hazard.chance(self.reference).max(1e-30)).ln()
        };
        Counts {
            times: &self.times,
            counts: &self.counts,
            offsets: self.years.iter().enumerate().map(offset).collect(),
        }
    }
}

/// A trend in size to try, with the log of its prior mass.
struct Trial {
    trend: f64,
    log_prior: f64,
}

/// The likeliest trend by the sizes alone, their dispersion, and trends to try around it.
fn trials(sizes: &Sizes) -> (f64, f64, Vec<Trial>) {
    let plain = sizes.log_rank(0.0).hazard.plainness().powi(PLAIN_POWER);
    let sd = SIZE_TREND_SD + plain * (PLAIN_TREND_SD - SIZE_TREND_SD);
    let (found, is_right) = (sizes.trend(0.0, sd), INDEX_IS_RIGHT * (1.0 - plain));
    let step = found.se;
    let around = (-TREND_REACH..=TREND_REACH).map(|steps| {
        let trend = found.estimate + f64::from(steps) * step;
        let density = (-(trend / sd).powi(2) / 2.0).exp() / (sd * std::f64::consts::TAU.sqrt());
        let log_prior = ((1.0 - is_right) * density * step)
            .max(f64::MIN_POSITIVE)
            .ln();
        Trial { trend, log_prior }
    });
    let (trend, log_prior) = (0.0, is_right.ln());
    let none = (is_right > 0.0).then_some(Trial { trend, log_prior });
    (
        found.estimate,
        found.dispersion,
        around.chain(none).collect(),
    )
}

/// Each scenario's weight is still its log.
fn scenarios(trial: &Trial, dispersion: f64, sizes: &Sizes, counted: &Counted) -> Vec<Scenario> {
    let compared = sizes.log_rank(trial.trend);
    let counts = counted.at(trial.trend, &compared.hazard);
    let of_sizes = trial.log_prior + compared.log_likelihood(dispersion);
    let scenario = |(mix, log_prior)| {
        let forecast: Forecast = counts.forecast(mix);
        Scenario {
            weight: log_prior + forecast.log_evidence,
            size_trend: trial.trend,
            forecast,
        }
    };
    let mut found: Vec<Scenario> = mixes()
        .map(scenario)
        .filter(|scenario| scenario.weight.is_finite())
        .collect();
    let of_counts = found.iter().map(|one| one.weight).fold(f64::MIN, log_sum);
    found
        .iter_mut()
        .for_each(|one| one.weight += of_sizes - of_counts);
    found
}

fn free_slope(counts: &Counts) -> (f64, f64) {
    let widest = SLOPES[SLOPES.len() - 1].sd.powi(2);
    let sloping = mixes().filter(|(mix, _)| mix.slope == widest);
    let (forecasts, logs): (Vec<Forecast>, Vec<f64>) = sloping
        .map(|(mix, log_prior)| {
            let forecast = counts.forecast(mix);
            let log_weight = log_prior + forecast.log_evidence;
            (forecast, log_weight)
        })
        .unzip();
    let weights = shares(&logs);
    let mean = |f: &dyn Fn(&Forecast) -> f64| {
        forecasts
            .iter()
            .zip(&weights)
            .map(|(one, weight)| weight * f(one))
            .sum::<f64>()
    };
    let slope = mean(&|one| one.slope);
    (
        slope,
        mean(&|one| one.slope_variance + (one.slope - slope).powi(2)),
    )
}

impl Posterior {
    pub fn of(years: &[Year], points: &[Vec<Entry>], may_grow: bool) -> Self {
        let sizes = Sizes::of(years);
        let (likeliest, dispersion, trials) = match may_grow {
            true => trials(&sizes),
            false => (
                0.0,
                1.0,
                vec![Trial {
                    trend: 0.0,
                    log_prior: 0.0,
                }],
            ),
        };
        let counted = Counted::new(years, points, &sizes, likeliest);
        let tried = trials
            .par_iter()
            .flat_map_iter(|trial| scenarios(trial, dispersion, &sizes, &counted));
        let mut scenarios: Vec<Scenario> = tried.collect();
        let weights = shares(&scenarios.iter().map(|one| one.weight).collect::<Vec<_>>());
        scenarios
            .iter_mut()
            .zip(weights)
            .for_each(|(one, weight)| one.weight = weight);
        scenarios.retain(|one| one.weight > LEAST_WEIGHT);
        let kept: f64 = scenarios.iter().map(|one| one.weight).sum();
        scenarios.iter_mut().for_each(|one| one.weight /= kept);

        let size_trend = mean(&scenarios, |one| one.size_trend);
        let hazard = sizes.log_rank(size_trend).hazard;
        let counts = counted.at(size_trend, &hazard);
        let ahead = (-years[years.len() - 1].time).max(0.0);
        for Scenario { forecast, .. } in &mut scenarios {
            let shift = forecast.mix.noise / 2.0 - counts.flat_level();
            // Changes that are yet to come are part of next year's luck, not of doubt about its mean.
            let to_come = forecast.mix.walk * ahead;
            forecast.level += shift + to_come / 2.0;
            forecast.level_variance = (forecast.level_variance - to_come).max(1e-12);
            forecast.path.iter_mut().for_each(|level| *level += shift);
        }
        Self {
            size_variance: mean(&scenarios, |one| (one.size_trend - size_trend).powi(2)),
            free_slope: free_slope(&counts),
            counted_hazard: match counted.floors[0] > 0.0 {
                true => hazard.at(counted.reference.ln()),
                false => hazard.at_reporting_point(),
            },
            counted_exposures: counts.offsets.iter().map(|offset| offset.exp()).collect(),
            middle: sizes.middle,
            ahead,
            scenarios,
            size_trend,
            hazard,
        }
    }

    fn mean(&self, f: impl Fn(&Forecast) -> f64) -> f64 {
        mean(&self.scenarios, |one| f(&one.forecast))
    }

    /// A scenario's slope and path are of losses at its own trend in size. This is what they gain
    /// in a year at the estimated one.
    fn regained(&self, scenario: &Scenario) -> f64 {
        self.counted_hazard * (scenario.size_trend - self.size_trend)
    }

    /// The log rate with this normal score, by bisection.
    fn log_rate_at(&self, score: f64) -> f64 {
        let centre = self.mean(|one| one.level);
        let sd = self
            .mean(|one| one.level_variance + (one.level - centre).powi(2))
            .sqrt();
        let below = |log_rate: f64| {
            self.mean(|one| normal_below((log_rate - one.level) / one.level_variance.sqrt()))
        };
        // By Chebyshev's inequality, no score that is asked for lies further out.
        let (mut log_rate, mut step) = (centre, 8.0 * sd);
        for _ in 0..16 {
            log_rate += if below(log_rate) < normal_below(score) {
                step
            } else {
                -step
            };
            step /= 2.0;
        }
        log_rate
    }

    /// Next year's mean rate, over the flat rate.
    pub fn rate(&self, level: f64) -> Interval<f64> {
        let estimate = self.mean(|one| (one.level + one.level_variance / 2.0).exp());
        Interval {
            lower: self.log_rate_at(-normal_margin(level)).exp().min(estimate),
            estimate,
            upper: self.log_rate_at(normal_margin(level)).exp().max(estimate),
        }
    }

    /// The lasting rate of each past year, over the flat rate.
    pub fn path(&self, years: &[Year]) -> Vec<f64> {
        let log_rate = |at: usize| {
            mean(&self.scenarios, |one| {
                one.forecast.path[at] + self.regained(one) * years[at].time
            })
        };
        (0..years.len()).map(|at| log_rate(at).exp()).collect()
    }

    /// At even chances, in rising order, with the mean `rate`. Each has the noise of the scenarios
    /// that lead to it.
    pub fn draws(&self, rate: f64) -> Vec<RateDraw> {
        let exact = |score: f64| {
            let log_rate = self.log_rate_at(score);
            let density = |one: &Forecast| {
                (-(log_rate - one.level).powi(2) / (2.0 * one.level_variance)).exp()
                    / one.level_variance.sqrt()
            };
            let noise = self
                .mean(|one| density(one) * (one.mix.noise + one.mix.walk * self.ahead).exp_m1());
            RateDraw {
                rate: log_rate.exp(),
                noise_variance: noise / self.mean(density).max(f64::MIN_POSITIVE),
            }
        };
        let nodes = DRAWN_SCORES.map(exact);
        let draw = |score: f64| RateDraw {
            rate: interpolate(&DRAWN_SCORES, |at| nodes[at].rate.ln(), score).exp(),
            noise_variance: interpolate(&DRAWN_SCORES, |at| nodes[at].noise_variance, score),
        };
        let mut draws: Vec<RateDraw> = even_scores(RATE_DRAWS).map(draw).collect();
        let factor = rate * RATE_DRAWS as f64 / draws.iter().map(|draw| draw.rate).sum::<f64>();
        draws.iter_mut().for_each(|draw| draw.rate *= factor);
        draws
    }

    pub fn drift(&self) -> Drift {
        let slope_of = |one: &Scenario| one.forecast.slope + self.regained(one);
        let (level, slope) = (self.mean(|one| one.level), mean(&self.scenarios, slope_of));
        let between = |one: &Scenario| (one.forecast.level - level) * (slope_of(one) - slope);
        Drift {
            level_variance: self.mean(|one| {
                one.level_variance + one.mix.walk * self.ahead + (one.level - level).powi(2)
            }),
            slope,
            slope_variance: mean(&self.scenarios, |one| {
                one.forecast.slope_variance + (slope_of(one) - slope).powi(2)
            }),
            covariance: mean(&self.scenarios, |one| {
                one.forecast.covariance + between(one)
            }),
            walk_variance: self.mean(|one| one.mix.walk),
            noise_variance: self.mean(|one| one.mix.noise),
        }
    }

    /// The chance of noise or lasting changes that are more than slight.
    pub fn uneven(&self) -> f64 {
        let slight = |one: &Forecast| one.mix.walk <= WALKS[1].sd.powi(2) && one.mix.noise == 0.0;
        self.mean(|one| f64::from(u8::from(!slight(one))))
    }
}

fn mean(scenarios: &[Scenario], f: impl Fn(&Scenario) -> f64) -> f64 {
    scenarios.iter().map(|one| one.weight * f(one)).sum()
}
