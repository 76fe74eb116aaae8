//! The trend in size, by the log-rank test: at the right trend, the losses of early and of late
//! years have one hazard. That needs no family, and holds under limits and deductibles. Under a
//! Pareto tail it holds at every trend, and so rightly says nothing.

use crate::losses::book::Row;
use crate::years::hazard::SizeHazard;
use crate::years::settings::*;
use crate::years::year::Year;

/// Falling log amounts, with running sums of their weights and of weight times log amount.
struct Ranked {
    logs: Vec<f64>,
    weights: Vec<f64>,
    moments: Vec<f64>,
}

impl Ranked {
    fn of(amounts: impl Iterator<Item = (f64, f64)>) -> Self {
        let (mut logs, mut weights, mut moments) = (Vec::new(), vec![0.0], vec![0.0]);
        for (at, (log, weight)) in amounts.enumerate() {
            logs.push(log);
            weights.push(weights[at] + weight);
            moments.push(moments[at] + weight * log);
        }
        Self {
            logs,
            weights,
            moments,
        }
    }

    fn above(&self, log: f64) -> f64 {
        self.weights[self.logs.partition_point(|&other| other > log)]
    }

    /// The sum of the excesses over a log amount.
    fn excess(&self, log: f64) -> f64 {
        let above = self.logs.partition_point(|&other| other > log);
        self.moments[above] - log * self.weights[above]
    }
}

/// One year at the user's index, in logs of ratios to the book's largest loss.
struct YearSizes {
    /// From the mean time of all the events.
    time: f64,
    events: Ranked,
    losses: Ranked,
    points: Ranked,
}

impl YearSizes {
    /// The events above a log amount of the middle year, and the time at risk above it.
    fn above(&self, log: f64, trend: f64) -> Tally {
        let log = log + trend * self.time;
        Tally {
            events: self.events.above(log),
            exposure: self.losses.excess(log) - self.points.excess(log),
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    events: f64,
    exposure: f64,
}

pub struct Sizes {
    years: Vec<YearSizes>,
    /// The log of the amount that the logs are ratios to.
    unit: f64,
    /// The mean time of the events, before the year priced.
    pub middle: f64,
    /// Whether some claim could have been reported at any size.
    is_ground_up: bool,
}

/// The years compared at one trend.
pub struct LogRank {
    pub hazard: SizeHazard,
    /// The log-rank statistic, which is positive if later years are smaller; and its variance.
    score: f64,
    variance: f64,
    /// How many times more the years differ, beyond a trend, than chance explains.
    dispersion: f64,
}

impl LogRank {
    /// Of the sizes, by the normal approximation to the statistic.
    pub fn log_likelihood(&self, dispersion: f64) -> f64 {
        -self.score.powi(2) / (2.0 * dispersion * self.variance.max(1e-12))
    }
}

/// What the sizes and the prior say of the trend.
#[derive(Clone, Copy)]
pub struct SizeTrend {
    pub estimate: f64,
    pub se: f64,
    pub dispersion: f64,
}

impl Sizes {
    pub fn of(years: &[Year]) -> Self {
        let largest = |year: &Year| {
            year.book
                .rows
                .first()
                .map(|row| row.loss.ln() + year.index.ln())
        };
        let unit = years.iter().filter_map(largest).fold(f64::MIN, f64::max);
        let total = |f: fn(&Year) -> f64| {
            years
                .iter()
                .map(|year| f(year) * year.book.events())
                .sum::<f64>()
        };
        let middle = total(|year| year.time) / total(|_| 1.0).max(f64::MIN_POSITIVE);
        let sizes = |year: &Year| {
            let log = |amount: f64| amount.ln() + year.index.ln() - unit;
            let rows = |weight: fn(&Row) -> f64| {
                Ranked::of(
                    year.book
                        .rows
                        .iter()
                        .map(|row| (log(row.loss), weight(row))),
                )
            };
            YearSizes {
                time: year.time - middle,
                events: rows(|row| row.observed),
                losses: rows(Row::weight),
                points: Ranked::of(
                    year.book
                        .entries
                        .iter()
                        .map(|entry| (log(entry.point), entry.weight)),
                ),
            }
        };
        let years: Vec<YearSizes> = years.iter().map(sizes).collect();
        let is_ground_up =
            |year: &YearSizes| year.points.above(f64::MIN) < year.losses.above(f64::MIN);
        Self {
            is_ground_up: years.iter().any(is_ground_up),
            years,
            unit,
            middle,
        }
    }

    fn events_above(&self, log: f64, trend: f64) -> f64 {
        self.years
            .iter()
            .map(|year| year.events.above(log + trend * year.time))
            .sum()
    }

    /// The least and the greatest log amount, in the middle year's money.
    fn ends(&self, trend: f64) -> (f64, f64) {
        let moved = self.years.iter().flat_map(|year| {
            let ends = [
                year.losses.logs.first(),
                year.losses.logs.last(),
                year.points.logs.last(),
            ];
            ends.into_iter()
                .flatten()
                .map(move |log| log - trend * year.time)
        });
        let (low, high) = moved.fold((f64::MAX, f64::MIN), |ends, log| {
            (log.min(ends.0), log.max(ends.1))
        });
        (low - 1e-9, high)
    }

    /// A log amount of the middle year that about so many events exceed. It lies on a grid, so that
    /// the last digit of a loss cannot move that loss across it.
    fn exceeded_by(&self, events: f64, trend: f64) -> f64 {
        let (mut low, mut high) = self.ends(trend);
        for _ in 0..20 {
            let halfway = (low + high) / 2.0;
            match self.events_above(halfway, trend) >= events {
                true => low = halfway,
                false => high = halfway,
            }
        }
        low
    }

    /// The same as an amount of the year priced; 0 if there are no more events than that.
    pub fn amount_exceeded_by(&self, events: f64, trend: f64) -> f64 {
        match self.events_above(f64::MIN, 0.0) > events {
            true => (self.exceeded_by(events, trend) + self.unit - trend * self.middle).exp(),
            false => 0.0,
        }
    }

    /// The falling lower edges of cells with equal numbers of events.
    fn edges(&self, trend: f64) -> Vec<f64> {
        let all = self.events_above(f64::MIN, 0.0);
        let cells = (all / CELL_EVENTS).floor().clamp(1.0, MOST_CELLS);
        let inner =
            (1..cells as usize).map(|cell| self.exceeded_by(all * cell as f64 / cells, trend));
        let mut edges: Vec<f64> = inner.chain([self.ends(trend).0]).collect();
        edges.dedup();
        edges
    }

    pub fn log_rank(&self, trend: f64) -> LogRank {
        let edges = self.edges(trend);
        // The very largest losses count as cut short, so that no wild one can set the trend.
        let top = if edges.len() > 1 {
            self.exceeded_by(UNRANKED, trend).max(edges[0])
        } else {
            f64::MAX
        };
        let mut above: Vec<Tally> = self
            .years
            .iter()
            .map(|year| year.above(top, trend))
            .collect();
        let (mut surplus, mut spread) = (vec![0.0; above.len()], vec![0.0; above.len()]);
        let (mut hazards, mut variance) = (Vec::new(), 0.0);
        for &edge in &edges {
            let in_cell = |(year, above): (&YearSizes, &mut Tally)| {
                let higher = std::mem::replace(above, year.above(edge, trend));
                Tally {
                    events: above.events - higher.events,
                    exposure: (above.exposure - higher.exposure).max(0.0),
                }
            };
            let cell: Vec<Tally> = self.years.iter().zip(&mut above).map(in_cell).collect();
            let events: f64 = cell.iter().map(|tally| tally.events).sum();
            let exposure = cell
                .iter()
                .map(|tally| tally.exposure)
                .sum::<f64>()
                .max(1e-12);
            let shares = || {
                self.years
                    .iter()
                    .zip(&cell)
                    .map(|(year, tally)| (year.time, tally.exposure / exposure))
            };
            let mean: f64 = shares().map(|(time, share)| time * share).sum();
            variance += events
                * shares()
                    .map(|(time, share)| share * (time - mean).powi(2))
                    .sum::<f64>();
            for (at, (_, share)) in shares().enumerate() {
                surplus[at] += cell[at].events - events * share;
                spread[at] += events * share * (1.0 - share);
            }
            hazards.push(events.max(0.5) / exposure);
        }
        let score: f64 = self
            .years
            .iter()
            .zip(&surplus)
            .map(|(year, surplus)| year.time * surplus)
            .sum();
        LogRank {
            hazard: SizeHazard {
                edges: edges
                    .iter()
                    .map(|edge| edge + self.unit - trend * self.middle)
                    .collect(),
                hazards,
                is_ground_up: self.is_ground_up,
            },
            score,
            variance,
            dispersion: dispersion(&surplus, &spread, score * score / variance.max(1e-12)),
        }
    }

    /// By Newton's method, under a normal prior with this `mean` and `sd`.
    pub fn trend(&self, mean: f64, sd: f64) -> SizeTrend {
        let mut found = SizeTrend {
            estimate: mean,
            se: sd,
            dispersion: 1.0,
        };
        for _ in 0..TREND_STEPS {
            let here = self.log_rank(found.estimate);
            let score = |step: f64| self.log_rank(found.estimate + step).score;
            let slope = ((score(SLOPE_STEP) - score(-SLOPE_STEP)) / (2.0 * SLOPE_STEP)).max(0.0);
            let variance = here.dispersion * here.variance.max(1e-12);
            let precision = slope * slope / variance + sd.powi(-2);
            let pull = slope * here.score / variance + (found.estimate - mean) / (sd * sd);
            let step = (pull / precision).clamp(-LONGEST_STEP, LONGEST_STEP);
            found = SizeTrend {
                estimate: found.estimate - step,
                se: precision.powf(-0.5),
                dispersion: here.dispersion,
            };
            if step.abs() < found.se / 4.0 {
                break;
            }
        }
        found
    }
}

/// Pearson's statistic for the years, less the part `of_trend`, over its degrees of freedom.
fn dispersion(surplus: &[f64], variances: &[f64], of_trend: f64) -> f64 {
    let known = || {
        surplus
            .iter()
            .zip(variances)
            .filter(|(_, &variance)| variance >= 1.0)
    };
    let squares: f64 = known()
        .map(|(surplus, variance)| surplus * surplus / variance)
        .sum();
    match known().count() {
        years if years > 2 => ((squares - of_trend) / (years as f64 - 1.0)).max(1.0),
        _ => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::losses::book::{Book, Entry};
    use crate::testing::assert_close;

    /// Eight years of 400 losses at even chances, from the loss at a time and a chance.
    fn sizes(point: Option<f64>, loss: impl Fn(f64, f64) -> f64) -> Sizes {
        let year = |time: f64| {
            let row = |at: i32| Row::of_claim(loss(time, (f64::from(at) + 0.5) / 400.0), false);
            let book = Book {
                rows: (0..400).map(row).collect(),
                exact: 400,
                entries: Vec::from_iter(point.map(|point| Entry {
                    point,
                    weight: 400.0,
                })),
            };
            Year {
                time,
                exposure: 1.0,
                index: 1.0,
                book,
                open: 0.0,
            }
        };
        Sizes::of(&(-8..0).map(f64::from).map(year).collect::<Vec<_>>())
    }

    #[test]
    fn ground_up_losses_show_their_trend() {
        let found = sizes(None, |time, p| -p.ln() * (0.07 * time).exp()).trend(0.0, 1.0);
        assert_close(found.estimate, 0.07, 0.02);
        // An exponential regression's error: the times have a variance of 63 / 12.
        assert_close(found.se, (3200.0 * 5.25f64).powf(-0.5), 0.1);
    }

    #[test]
    fn a_pareto_listing_shows_its_index_and_no_trend() {
        let sizes = sizes(Some(1.0), |_, p| p.powf(-0.5));
        let hazard = sizes.log_rank(0.0).hazard;
        assert_close(hazard.at_top(), 2.0, 0.02);
        assert_close(hazard.chance(3.0), 1.0 / 9.0, 0.02);
        assert!(hazard.plainness() < 0.05);
        assert_close(sizes.trend(0.0, 0.03).se, 0.03, 0.05);
    }
}
