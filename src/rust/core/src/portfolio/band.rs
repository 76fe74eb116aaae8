//! Forms a group's band and its draws from independent errors. It is done here alone, and once.

use crate::law::band::{Band, Draws};
use crate::law::curve::Curve;
use crate::numeric::elementary::interpolate;
use crate::numeric::interval::{normal_margin, SIDES};
use crate::numeric::tails::even_scores;
use crate::Result;
use rand::seq::SliceRandom;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::iter::zip;

/// A fit keeps this many equally likely states of next year. Draw i is the same state in every
/// group.
pub const DRAWS: usize = crate::fit::KEPT_DRAWS;

/// An order of the draws. Errors are independent if their streams differ, and shared if not.
pub fn shuffled(stream: u64) -> Vec<usize> {
    let mut order = Vec::from_iter(0..DRAWS);
    order.shuffle(&mut ChaCha8Rng::seed_from_u64(stream));
    order
}

/// Standard normal values at even chances, one for each draw.
pub fn scores(stream: u64) -> Vec<f64> {
    let scores = Vec::from_iter(even_scores(DRAWS));
    shuffled(stream).into_iter().map(|at| scores[at]).collect()
}

/// Where each draw lies in an error's interval: −1 and 1 are its ends.
#[derive(Clone, Copy)]
pub enum Positions<'a> {
    /// The same at every loss, from a stream.
    Level(u64),
    /// A fitted law's draws, whose cumulative hazards are greater by an offset; in a stream's
    /// order.
    Fitted(&'a Draws, f64, Option<u64>),
}

impl Positions<'_> {
    /// For each draw, at each of some cumulative hazards.
    fn at(&self, cum_hazards: &[f64], level: f64) -> Vec<f64> {
        let mut found = Vec::with_capacity(DRAWS * cum_hazards.len());
        match *self {
            Self::Level(stream) => {
                let margin = normal_margin(level);
                scores(stream)
                    .iter()
                    .for_each(|score| found.extend(cum_hazards.iter().map(|_| score / margin)));
            }
            Self::Fitted(draws, offset, stream) => {
                let each = Vec::from_iter(draws.positions.chunks(draws.cum_hazards.len()));
                for draw in stream.map_or_else(|| Vec::from_iter(0..DRAWS), shuffled) {
                    let position = |knot: usize| each[draw % each.len()][knot];
                    found.extend(
                        cum_hazards
                            .iter()
                            .map(|at| interpolate(&draws.cum_hazards, position, at + offset)),
                    );
                }
            }
        }
        found
    }
}

/// What an error is put down to, when a price is explained.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cause {
    Size,
    Trend,
    Development,
}

/// The shares of a band's variance at its knots. The rest is that of size.
pub struct Causes {
    pub cum_hazards: Vec<f64>,
    pub trend: Vec<f64>,
    pub development: Vec<f64>,
}

/// One independent cause of error in a curve.
#[derive(Clone)]
pub struct VarianceComponent<'a> {
    pub cause: Cause,
    /// How the log loss at each knot moves, at the lower end of the cause's interval and at the
    /// upper.
    pub moves: Vec<[f64; 2]>,
    pub positions: Positions<'a>,
}

pub struct UncertainCurve<'a> {
    pub estimate: Curve,
    pub errors: Vec<VarianceComponent<'a>>,
}

impl<'a> UncertainCurve<'a> {
    /// Moves towards other log losses at its knots, which have an `error` of their own. Credibility
    /// w leaves the share 1 − w of a prior's variance, and has w² of the data's.
    pub fn give_credibility(
        &mut self,
        log_losses: &[f64],
        mut error: VarianceComponent<'a>,
        weight: impl Fn(f64) -> f64,
    ) {
        for (at, &knot) in self.estimate.cum_hazards.iter().enumerate() {
            let (weight, log_loss) = (weight(knot), &mut self.estimate.log_losses[at]);
            *log_loss += weight * (log_losses[at] - *log_loss);
            error.moves[at] = error.moves[at].map(|by| weight * by);
            for prior in &mut self.errors {
                prior.moves[at] = prior.moves[at].map(|by| (1.0 - weight).sqrt() * by);
            }
        }
        self.errors.push(error);
    }

    /// How far the band reaches from a knot on one side: the errors' moves, added in squares.
    fn reach(&self, knot: usize, side: f64) -> f64 {
        let towards = |error: &VarianceComponent| {
            error.moves[knot]
                .iter()
                .fold(0.0, |most, by| f64::max(most, side * by))
        };
        self.errors
            .iter()
            .map(|error| towards(error).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// The share of the variance at each knot that has one cause.
    fn shares_of(&self, cause: Cause) -> Vec<f64> {
        let share = |knot: usize| {
            let square =
                |error: &VarianceComponent| error.moves[knot].iter().map(|by| by * by).sum::<f64>();
            let own = self.errors.iter().filter(|error| error.cause == cause);
            own.map(square).sum::<f64>() / self.errors.iter().map(square).sum::<f64>().max(1e-300)
        };
        (0..self.estimate.cum_hazards.len()).map(share).collect()
    }

    /// `None` if all the error is one of size.
    pub fn causes(&self) -> Option<Causes> {
        let has_others = self.errors.iter().any(|error| error.cause != Cause::Size);
        has_others.then(|| Causes {
            cum_hazards: self.estimate.cum_hazards.clone(),
            trend: self.shares_of(Cause::Trend),
            development: self.shares_of(Cause::Development),
        })
    }

    pub fn reach_at(&self, cum_hazard: f64, side: f64) -> f64 {
        let reach = |knot| self.reach(knot, side);
        interpolate(&self.estimate.cum_hazards, reach, cum_hazard)
    }

    /// No loss is below `log_floor` or above `maximum`.
    pub fn band(&self, log_floor: f64, maximum: f64) -> Result<Band> {
        SIDES.try_map(|side| {
            let knots = self.estimate.knots().enumerate();
            let edge =
                Curve::from_iter(knots.map(|(at, knot)| knot.raised(side * self.reach(at, side))));
            edge.rising_from(log_floor).capped(maximum)
        })
    }

    /// Each draw's errors together, as its positions in the band at some cumulative hazards.
    pub fn draws(&self, cum_hazards: Vec<f64>, level: f64) -> Draws {
        let knots = &self.estimate.cum_hazards;
        let on_knots = |f: &dyn Fn(usize) -> f64| {
            Vec::from_iter(cum_hazards.iter().map(|&at| interpolate(knots, f, at)))
        };
        let mut positions = vec![0.0; DRAWS * cum_hazards.len()];
        for error in &self.errors {
            let moves = [0, 1].map(|end| on_knots(&|knot| error.moves[knot][end]));
            let own = zip(
                error.positions.at(&cum_hazards, level),
                (0..cum_hazards.len()).cycle(),
            );
            for (sum, (position, at)) in zip(&mut positions, own) {
                *sum += position.abs() * moves[usize::from(position > 0.0)][at];
            }
        }
        let reaches = [-1.0, 1.0].map(|side| on_knots(&|knot| self.reach(knot, side)));
        for (sum, at) in zip(&mut positions, (0..cum_hazards.len()).cycle()) {
            // Where the band has no width on one side, a draw on that side has none either.
            *sum = (*sum / reaches[usize::from(*sum > 0.0)][at].max(1e-300)).clamp(-10.0, 10.0);
        }
        Draws {
            cum_hazards,
            positions,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn errors_add_in_squares_and_the_draws_fill_the_band_at_its_level() {
        let error = |reach: f64, stream| VarianceComponent {
            cause: Cause::Size,
            moves: vec![[-reach, reach]; 2],
            positions: Positions::Level(stream),
        };
        let curve = UncertainCurve {
            estimate: Curve::tabulate(&[0.0, 1.0], |cum_hazard| cum_hazard),
            errors: vec![error(0.3, 1), error(-0.4, 2)],
        };
        let band = curve.band(f64::MIN, f64::INFINITY).unwrap();
        assert_close(band.upper.log_losses[1], 1.5, 1e-12);
        assert_close(band.lower.log_losses[1], 0.5, 1e-12);
        let positions = curve.draws(vec![0.5], 0.8).positions;
        let inside = positions.iter().filter(|position| position.abs() <= 1.0);
        assert!((73..=87).contains(&inside.count()));
    }
}
