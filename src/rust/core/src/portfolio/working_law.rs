//! A smooth stand-in for the common law, against which groups and years are compared. It is quick
//! to fit, and no single claim or heap can make it jump. No price comes from it.

use crate::losses::book::Book;
use crate::numeric::elementary::{interpolate, softmax};
use crate::portfolio::counts::{Counts, Variances};
use std::iter::zip;

/// Knots lie this many mean deviations of the log loss apart, so many below the mean and in all.
const KNOT_STEP: f64 = 0.4;
const KNOTS_BELOW: f64 = 12.0;
pub const KNOTS: usize = 36;
/// The log hazard walks from knot to knot with one of these sds: almost Pareto, bending, or a body.
const HAZARD_WALKS: [f64; 3] = [0.02, 0.1, 0.35];

/// Evenly spaced log losses.
#[derive(Debug, Clone, Copy)]
pub struct Knots {
    pub start: f64,
    pub step: f64,
}

impl Knots {
    pub fn around(mean: f64, step: f64) -> Self {
        let start = mean - KNOTS_BELOW * step;
        Self { start, step }
    }

    /// The knot below a log loss, and the share of the way to the next.
    fn place(&self, log_loss: f64) -> (usize, f64) {
        let position = ((log_loss - self.start) / self.step).clamp(0.0, KNOTS as f64 - 1.0);
        let below = (position as usize).min(KNOTS - 2);
        (below, position - below as f64)
    }
}

/// Events and time at risk, each shared between its two nearest knots.
#[derive(Clone)]
pub struct Tally {
    pub events: [f64; KNOTS],
    pub exposure: [f64; KNOTS],
}

impl Tally {
    /// `books` come with their maps from an amount to the knots' scale.
    pub fn of<'a, F: Fn(f64) -> f64>(
        books: impl IntoIterator<Item = (&'a Book, F)>,
        knots: Knots,
    ) -> Self {
        let (mut events, mut exposure, mut ending) = ([0.0; KNOTS], [0.0; KNOTS], [0.0; KNOTS]);
        for (book, map) in books {
            let rows = book
                .rows
                .iter()
                .map(|row| (row.loss, row.weight(), row.observed));
            let entries = book
                .entries
                .iter()
                .map(|entry| (entry.point, -entry.weight, 0.0));
            for (amount, weight, observed) in rows.chain(entries) {
                let (at, share) = knots.place(map(amount));
                events[at] += observed * (1.0 - share);
                events[at + 1] += observed * share;
                exposure[at] += weight * share * (1.0 - share / 2.0);
                exposure[at + 1] += weight * share * share / 2.0;
                ending[at] += weight;
            }
        }
        let mut passing = 0.0;
        for at in (1..KNOTS).rev() {
            passing += ending[at];
            exposure[at] += passing / 2.0;
            exposure[at - 1] += passing / 2.0;
        }
        // Losses past the last knot count as cut short there.
        events[KNOTS - 1] = 0.0;
        exposure[KNOTS - 1] = 0.0;
        Self {
            events,
            exposure: exposure.map(|steps: f64| steps.max(0.0)),
        }
    }
}

/// The mean of the mapped losses, and their mean distance from it.
pub fn mean_and_deviation<F: Fn(f64) -> f64>(books: &[(&Book, F)]) -> (f64, f64) {
    let mean = |f: &dyn Fn(f64) -> f64| {
        let (mut sum, mut claims) = (0.0, 0.0);
        for (book, map) in books {
            for row in &book.rows {
                sum += row.weight() * f(map(row.loss));
                claims += row.weight();
            }
        }
        sum / claims
    };
    let centre = mean(&|log_loss| log_loss);
    (centre, mean(&|log_loss| (log_loss - centre).abs()))
}

/// Its hazard is straight between knots, and level above the last.
#[derive(Clone)]
pub struct WorkingLaw {
    pub knots: Knots,
    /// For a step, at each knot.
    hazards: Vec<f64>,
    cum_hazards: Vec<f64>,
    /// The time at risk that each hazard rests on.
    exposure: [f64; KNOTS],
}

impl WorkingLaw {
    pub fn of<F: Fn(f64) -> f64>(books: &[(&Book, F)]) -> Self {
        let (mean, deviation) = mean_and_deviation(books);
        let knots = Knots::around(mean, KNOT_STEP * deviation.max(1e-9));
        let tally = Tally::of(books.iter().map(|(book, map)| (*book, map)), knots);
        let counts = Counts {
            times: (0..KNOTS).map(|at| at as f64).collect(),
            counts: tally.events.to_vec(),
            offsets: tally
                .exposure
                .iter()
                .map(|steps| (steps + 1e-6).ln())
                .collect(),
        };
        let fits = HAZARD_WALKS.map(|sd| counts.forecast(Variances::of([0.0, sd, 0.0])));
        let weights = softmax(&Vec::from_iter(fits.iter().map(|fit| fit.log_evidence)));
        let hazard = |at: usize| {
            zip(&fits, &weights)
                .map(|(fit, weight)| weight * fit.path[at])
                .sum::<f64>()
                .exp()
        };
        Self::new(knots, (0..KNOTS).map(hazard).collect(), tally.exposure)
    }

    /// The nearest law whose hazard never falls, by pooling adjacent violators. A bump in a hazard
    /// is chance or a heap, and would give a group's shift several likely values.
    pub fn rising(&self) -> Self {
        let mut runs: Vec<(f64, f64, usize)> = Vec::new();
        for (&hazard, exposure) in zip(&self.hazards, self.exposure) {
            let mut run = (hazard, exposure + 1e-3, 1);
            while let Some(&last) = runs.last().filter(|last| last.0 > run.0) {
                runs.pop();
                run = (
                    (last.0 * last.1 + run.0 * run.1) / (last.1 + run.1),
                    last.1 + run.1,
                    last.2 + run.2,
                );
            }
            runs.push(run);
        }
        let hazards = runs.iter().flat_map(|run| vec![run.0; run.2]).collect();
        Self::new(self.knots, hazards, self.exposure)
    }

    fn new(knots: Knots, hazards: Vec<f64>, exposure: [f64; KNOTS]) -> Self {
        let mut cum_hazards = vec![0.0];
        for (at, pair) in hazards.windows(2).enumerate() {
            cum_hazards.push(cum_hazards[at] + (pair[0] + pair[1]) / 2.0);
        }
        Self {
            knots,
            hazards,
            cum_hazards,
            exposure,
        }
    }

    fn end(&self) -> f64 {
        self.knots.start + (KNOTS - 1) as f64 * self.knots.step
    }

    /// Pareto's α at a log loss; 0 below the knots.
    pub fn hazard(&self, log_loss: f64) -> f64 {
        let (at, share) = self.knots.place(log_loss);
        match log_loss < self.knots.start {
            true => 0.0,
            false => {
                (self.hazards[at] + share * (self.hazards[at + 1] - self.hazards[at]))
                    / self.knots.step
            }
        }
    }

    pub fn cum_hazard(&self, log_loss: f64) -> f64 {
        let (at, share) = self.knots.place(log_loss);
        let (low, high) = (self.hazards[at], self.hazards[at + 1]);
        let beyond = (log_loss - self.end()).max(0.0) / self.knots.step;
        self.cum_hazards[at] + share * (low + share * (high - low) / 2.0) + beyond * high
    }

    /// The log loss with a cumulative hazard, within the knots.
    pub fn log_loss(&self, cum_hazard: f64) -> f64 {
        let knot = |at: usize| self.knots.start + at as f64 * self.knots.step;
        interpolate(&self.cum_hazards, knot, cum_hazard)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, even_losses, stratum};

    #[test]
    fn it_follows_a_pareto_listing_and_a_weibull_from_the_ground_up() {
        let listing = stratum(0.0, &even_losses(2000, |p| p.powf(-0.5)), 1.0).book;
        let law = WorkingLaw::of(&[(&listing, f64::ln)]);
        for log_loss in [0.0, 1.0, 2.5] {
            assert_close(law.hazard(log_loss), 2.0, 0.02);
        }
        let whole = stratum(0.0, &even_losses(2000, |p| p.ln().powi(2)), 0.0).book;
        let law = WorkingLaw::of(&[(&whole, f64::ln)]);
        assert_close(law.cum_hazard(4f64.ln()), 2.0, 0.05);
        assert_close(law.log_loss(2.0), 4f64.ln(), 0.08);
    }
}
