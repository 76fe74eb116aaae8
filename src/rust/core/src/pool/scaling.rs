//! The map between the common law's log losses and one group's.

use crate::losses::book::{Book, Entry, Row};
use crate::pool::credibility::{drawn_together, Credible, Estimate, UNKNOWN};
use crate::pool::settings::*;
use crate::pool::upper_part::{Observed, UpperPart};

#[derive(Debug, Clone, Copy)]
pub struct Scaling {
    /// The log of the group's lowest truncation point, which stays where it is.
    pub floor: Option<f64>,
    /// Where the book's upper part starts, among its losses above that point.
    pub pivot: f64,
    /// How far above that the group's starts, and the log of how much further it reaches.
    pub shift: Credible,
    pub stretch: Credible,
}

/// The standard deviations between groups, in logs.
#[derive(Debug, Clone, Copy, Default)]
pub struct Spread {
    pub shift: f64,
    pub stretch: f64,
}

/// A log loss that a double can hold, with room for sums.
fn held(log_loss: f64) -> f64 {
    log_loss.clamp(-700.0, 700.0).exp()
}

impl Scaling {
    /// Where the group's upper part starts, and the slopes below and above it.
    fn parts(&self) -> (f64, f64, f64) {
        let (start, slope) = (self.pivot + self.shift.mean, self.stretch.mean.exp());
        let Some(floor) = self.floor else {
            return (start, slope, slope);
        };
        let below = ((start - floor) / (self.pivot - floor)).max(LEAST_EXCESS);
        (floor + below * (self.pivot - floor), below, slope)
    }

    pub fn of_group(&self, common: f64) -> f64 {
        let (start, below, above) = self.parts();
        let found = start + (common - self.pivot) * if common < self.pivot { below } else { above };
        found.max(self.floor.unwrap_or(f64::MIN))
    }

    fn of_common(&self, loss: f64) -> f64 {
        let (start, below, above) = self.parts();
        let excess = loss.ln() - start;
        held(self.pivot + excess / if excess < 0.0 { below } else { above })
    }

    /// With its shift and its stretch moved by so many of their standard errors.
    pub fn moved(mut self, shift: f64, stretch: f64) -> Self {
        self.shift.mean += shift * self.shift.variance.sqrt();
        self.stretch.mean += stretch * self.stretch.variance.sqrt();
        self
    }

    /// The group's book on the common scale. A total loss is one that was cut short.
    pub fn standardised(&self, book: &Book, maximum: f64) -> Book {
        // Groups that share a lowest point must still share it, to the last digit.
        let moved = |amount: f64| {
            if Some(amount.ln()) == self.floor {
                amount
            } else {
                self.of_common(amount)
            }
        };
        let row = |&row: &Row| match row.loss < maximum * (1.0 - 1e-12) {
            true => Row {
                loss: moved(row.loss),
                ..row
            },
            false => Row {
                loss: moved(row.loss),
                observed: 0.0,
                censored: row.weight(),
                ties: 0.0,
                ..row
            },
        };
        let entry = |&entry: &Entry| Entry {
            point: moved(entry.point),
            ..entry
        };
        Book {
            rows: book.rows.iter().map(row).collect(),
            exact: book.exact,
            entries: book.entries.iter().map(entry).collect(),
        }
    }
}

/// A group's upper part, beside the book's from the same truncation point.
struct Compared {
    floor: Option<f64>,
    own: UpperPart,
    pivot: f64,
    book_excess: f64,
    claims: f64,
}

impl Compared {
    fn new(group: &Observed, book: &Observed, of_all: UpperPart) -> Self {
        let lowest = group.lowest_point();
        let of_book = match lowest.map(|point| book.cum_hazard_below(point)) {
            Some(from) if from > 0.0 => book.upper_part(from),
            _ => of_all,
        };
        let usual = of_all.excess().unwrap_or(1.0);
        let floor = lowest.map(f64::ln);
        Self {
            floor,
            own: group.upper_part(0.0),
            pivot: (of_book.start + usual * of_book.unreached)
                .max(floor.unwrap_or(f64::MIN) + LEAST_EXCESS),
            // Few losses above a high point say little, so the whole book's count as one more.
            book_excess: ((of_book.exposure + usual) / (of_book.events + 1.0)).max(LEAST_EXCESS),
            claims: group.claims(),
        }
    }

    /// The log of a mean of k exponential values is too low by 1 / 2k, and has variance 1 / k.
    fn stretch(&self) -> Estimate {
        self.own.excess().map_or(UNKNOWN, |excess| Estimate {
            value: (excess / self.book_excess).ln() + 0.5 / self.own.events,
            variance: 1.0 / self.own.events + 0.5 / self.own.events.powi(2),
        })
    }

    fn shift(&self, stretch: &Credible) -> Estimate {
        let excess = self.book_excess * stretch.mean.exp();
        let variance =
            self.own.variance.max(UPPER_PART.exp() / self.claims) + self.own.unreached.powi(2);
        Estimate {
            value: self.own.start + excess * self.own.unreached - self.pivot,
            variance: excess * excess * variance,
        }
    }
}

/// `book` has the losses of all the groups.
pub fn scalings(groups: &[Observed], book: &Observed) -> (Vec<Scaling>, Spread) {
    let of_all = book.upper_part(0.0);
    let compared: Vec<Compared> = groups
        .iter()
        .map(|group| Compared::new(group, book, of_all))
        .collect();
    let stretches: Vec<Estimate> = compared.iter().map(Compared::stretch).collect();
    let (stretches, stretch) = drawn_together(&stretches, USUAL_STRETCH);
    let shifts: Vec<Estimate> = compared
        .iter()
        .zip(&stretches)
        .map(|(one, stretch)| one.shift(stretch))
        .collect();
    let (shifts, shift) = drawn_together(&shifts, USUAL_SHIFT);
    let scaling = |(at, one): (usize, &Compared)| Scaling {
        floor: one.floor,
        pivot: one.pivot,
        shift: shifts[at],
        stretch: stretches[at],
    };
    (
        compared.iter().enumerate().map(scaling).collect(),
        Spread { shift, stretch },
    )
}
