//! The map between a group's log losses and the common law's, and what its claims say of that map.

use crate::losses::book::Book;
use crate::numeric::cholesky::dot;
use crate::numeric::elementary::ramp;
use crate::portfolio::credibility::{drawn_together, Likelihood, Matrix, Pair};
use crate::portfolio::priors::UPPER_PART;
use crate::portfolio::steadied::steadied_hazards;
use crate::portfolio::working_law::WorkingLaw;
use rayon::prelude::*;
use std::iter::zip;

/// The map is straight above the start of the top third, and straight from there to the floor.
#[derive(Debug, Clone, Copy)]
pub struct Scaling {
    /// The log of the group's lowest truncation point. No shift or stretch moves it, as losses that
    /// are Pareto above it cannot show where it belongs.
    floor: f64,
    /// How far the group's listing lies above the others' before any shift.
    lift: f64,
    /// Where the common law's top third starts, among its losses above that floor.
    pivot: f64,
    /// How far below the pivot the stretch is centred: at the floor, in a Pareto listing.
    lever: f64,
    pub shift: f64,
    pub log_stretch: f64,
    /// Of the shift and the log stretch, beyond the common law's own error.
    pub covariance: Matrix,
    pub credibility: f64,
}

impl Scaling {
    pub const NONE: Self = Self {
        floor: f64::NEG_INFINITY,
        lift: 0.0,
        pivot: 0.0,
        lever: 0.0,
        shift: 0.0,
        log_stretch: 0.0,
        covariance: [[0.0; 2]; 2],
        credibility: 0.0,
    };

    pub fn stretch(&self) -> f64 {
        self.log_stretch.exp()
    }

    /// Where the group's top third starts, and the slopes below and above it.
    fn parts(&self) -> (f64, f64, f64) {
        let (start, rise) = (
            self.pivot + self.lift,
            self.shift + self.lever * self.log_stretch,
        );
        match start - self.floor {
            gap if gap.is_finite() => {
                let below = (rise / gap).clamp(-20.0, 20.0).exp();
                (self.floor + gap * below, below, self.stretch())
            }
            _ => (start + rise, self.stretch(), self.stretch()),
        }
    }

    /// The two directions of the map, as functions of a log loss.
    pub fn of_group(&self) -> impl Fn(f64) -> f64 + Copy {
        let ((start, below, above), pivot) = (self.parts(), self.pivot);
        move |common| start + (common - pivot) * if common < pivot { below } else { above }
    }

    pub fn of_common(&self) -> impl Fn(f64) -> f64 + Copy {
        let ((start, below, above), pivot) = (self.parts(), self.pivot);
        move |log_loss| pivot + (log_loss - start) / if log_loss < start { below } else { above }
    }

    /// The slope of `of_group()` at one of the group's log losses.
    pub fn slope(&self, log_loss: f64) -> f64 {
        let (start, below, above) = self.parts();
        below + (above - below) * ramp(log_loss, (self.floor.max(start - 1.0), start))
    }

    fn changed(&self, [shift, log_stretch]: Pair) -> Self {
        Self {
            shift: self.shift + shift,
            log_stretch: self.log_stretch + log_stretch,
            ..*self
        }
    }

    /// The map after each of two independent errors, of so many standard errors.
    pub fn moved(&self, errors: f64) -> [Self; 2] {
        let [[shift, both], [_, stretch]] = self.covariance;
        let first = shift.max(1e-300).sqrt();
        let axes = [
            [first, both / first],
            [
                0.0,
                (stretch - both * both / (first * first)).max(0.0).sqrt(),
            ],
        ];
        axes.map(|axis| self.changed(axis.map(|step| errors * step)))
    }
}

/// Where a book's top third starts. The amounts of the claims below are not used.
#[derive(Debug, Clone, Copy)]
struct UpperPart {
    start: f64,
    /// The cumulative hazard there, which falls short if the claims run out; and its variance.
    cum_hazard: f64,
    variance: f64,
    events_above: f64,
}

impl UpperPart {
    fn of(book: &Book) -> Self {
        let mut found = Self {
            start: book.lowest_point().ln(),
            cum_hazard: 0.0,
            variance: 0.0,
            events_above: book.events(),
        };
        for (row, hazard) in zip(&book.rows, steadied_hazards(book))
            .rev()
            .filter(|pair| pair.0.observed > 0.0)
        {
            let left = UPPER_PART - hazard.below;
            let share = (left / (hazard.above - hazard.below)).min(1.0);
            // Of several equal losses, the first spans the gap below them.
            let across = (left * hazard.at_risk / row.observed.min(1.0)).min(1.0);
            found = Self {
                start: row.loss.ln() - (1.0 - across) * (row.loss.ln() - found.start).min(1e3),
                cum_hazard: hazard.above.min(UPPER_PART),
                variance: found.variance + share * (hazard.variance - found.variance),
                events_above: (found.events_above - share * row.observed).max(0.0),
            };
            if share < 1.0 {
                break;
            }
        }
        found
    }

    /// The events that a law expects below the start, and above it.
    fn expected(&self, book: &Book, scaling: &Scaling, law: &WorkingLaw) -> [f64; 2] {
        let of_common = scaling.of_common();
        let beyond = |log_loss: f64| law.cum_hazard(of_common(log_loss));
        let rows = book.rows.iter().map(|row| (row.loss.ln(), row.weight()));
        let entries = book
            .entries
            .iter()
            .map(|entry| (entry.point.ln(), -entry.weight));
        let is_above = |&(log_loss, _): &(f64, f64)| log_loss > self.start;
        let (above, at_start) = (
            rows.take_while(is_above)
                .chain(entries.take_while(is_above)),
            beyond(self.start),
        );
        [
            self.at_risk() * (at_start - beyond(book.lowest_point().ln())),
            above
                .map(|(log_loss, weight)| weight * (beyond(log_loss) - at_start))
                .sum(),
        ]
    }

    /// The number of claims at risk that would give the cumulative hazard its variance.
    fn at_risk(&self) -> f64 {
        self.cum_hazard / self.variance.max(1e-300)
    }

    /// From the events in the two parts, each against those that the law expects.
    fn likelihood(&self, book: &Book, scaling: &Scaling, law: &WorkingLaw) -> Likelihood {
        // Halves keep an empty part finite.
        let logs = |change: Pair| {
            self.expected(book, &scaling.changed(change), law)
                .map(|mean| (mean.max(0.0) + 0.5).ln())
        };
        let steps = [law.knots.step / 2.0, 0.1];
        let ends =
            [[steps[0], 0.0], [0.0, steps[1]]].map(|step| [logs(step.map(|by| -by)), logs(step)]);
        let (mut found, here) = (Likelihood::default(), logs([0.0; 2]));
        for (part, events) in [self.at_risk() * self.cum_hazard, self.events_above]
            .into_iter()
            .enumerate()
        {
            // The log of a gamma variable is too low on average.
            let seen = events + 0.5;
            let miss = seen.ln() - here[part] - events / (2.0 * seen * seen);
            let slopes = [0, 1].map(|i| (ends[i][1][part] - ends[i][0][part]) / (2.0 * steps[i]));
            found.observe(
                slopes,
                miss + slopes[0] * scaling.shift + slopes[1] * scaling.log_stretch,
                seen,
            );
        }
        found
    }
}

/// The groups' books, side by side.
pub struct GroupBooks<'a> {
    books: &'a [Book],
    parts: Vec<UpperPart>,
    /// Each one's share of the claims.
    shares: Vec<f64>,
}

impl<'a> GroupBooks<'a> {
    pub fn of(books: &'a [Book]) -> Self {
        let claims: f64 = books.iter().map(Book::claims).sum();
        Self {
            parts: books.par_iter().map(UpperPart::of).collect(),
            shares: books.iter().map(|book| book.claims() / claims).collect(),
            books,
        }
    }

    /// First guesses, which bring the top thirds of large ground-up groups together.
    pub fn guesses(&self) -> Vec<Scaling> {
        // A group whose claims are all cut short starts at its lowest.
        let start = |(book, part): (&Book, &UpperPart)| {
            part.start.max(book.rows[book.rows.len() - 1].loss.ln())
        };
        let starts = Vec::from_iter(zip(self.books, &self.parts).map(start));
        let (pivot, lowest) = (
            dot(&starts, &self.shares),
            starts.iter().copied().fold(f64::MAX, f64::min),
        );
        let guess = |(book, start): (&Book, f64)| match book.lowest_point().ln() {
            // A listing far above another's top third is taken to have larger losses, or else no
            // claim would be at risk between the two.
            floor if floor.is_finite() => Scaling {
                lift: (floor - lowest - 1.0).max(0.0),
                ..Scaling::NONE
            },
            _ => Scaling {
                pivot,
                shift: (start - pivot) * book.claims() / (book.claims() + 5.0),
                ..Scaling::NONE
            },
        };
        zip(self.books, starts).map(guess).collect()
    }

    /// The share `pace` of a step of Fisher's scoring from `scalings`, under which the book has `law`.
    pub fn improved(&self, scalings: &[Scaling], law: &WorkingLaw, pace: f64) -> Vec<Scaling> {
        let placed = |(book, scaling): (&Book, &Scaling)| {
            let floor = book.lowest_point().ln();
            let from = law.cum_hazard(floor - scaling.lift);
            let pivot = law
                .log_loss(from + UPPER_PART)
                .max(floor - scaling.lift + law.knots.step / 10.0);
            let (gap, if_pareto) = (
                pivot + scaling.lift - floor,
                UPPER_PART / law.hazard(pivot).max(1e-9),
            );
            Scaling {
                floor,
                pivot,
                lever: gap.min(if_pareto * if_pareto / gap),
                ..*scaling
            }
        };
        let scalings = Vec::from_iter(zip(self.books, scalings).map(placed));
        let groups = || 0..self.books.len();
        let likelihood = |at: usize| self.parts[at].likelihood(&self.books[at], &scalings[at], law);
        let found = drawn_together(&groups().into_par_iter().map(likelihood).collect::<Vec<_>>());
        // The likelihood is only good nearby.
        let step = |at: usize| {
            let [shift, log_stretch] = found[at].mean;
            scalings[at].changed([
                pace * (shift - scalings[at].shift).clamp(-2.0, 2.0),
                pace * (log_stretch - scalings[at].log_stretch).clamp(-0.5, 0.5),
            ])
        };
        let stepped = Vec::from_iter(groups().map(step));
        // The common law is that of the average claim, so a large group's error is partly the law's.
        let mean =
            |f: fn(&Scaling) -> f64| dot(&Vec::from_iter(stepped.iter().map(f)), &self.shares);
        let centring = [-mean(|one| one.shift), -mean(|one| one.log_stretch)];
        let scaling = |at: usize| Scaling {
            covariance: found[at]
                .covariance
                .map(|row| row.map(|entry| entry * (1.0 - self.shares[at]))),
            credibility: found[at].credibility,
            ..stepped[at].changed(centring)
        };
        groups().map(scaling).collect()
    }
}

/// The standard deviations between groups, of their shifts and of their log stretches.
pub fn spreads(scalings: &[Scaling]) -> Pair {
    let (count, pair) = (scalings.len() as f64, |one: &Scaling| {
        [one.shift, one.log_stretch]
    });
    [0, 1].map(|i| {
        let mean = scalings.iter().map(|one| pair(one)[i]).sum::<f64>() / count;
        let square = |one: &Scaling| (pair(one)[i] - mean).powi(2) + one.covariance[i][i];
        (scalings.iter().map(square).sum::<f64>() / count).sqrt()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, pareto_book};

    #[test]
    fn the_top_third_of_a_pareto_book_starts_where_the_law_says() {
        let part = UpperPart::of(&pareto_book(3000, 0.6));
        assert_close(part.start, 0.6 * UPPER_PART, 0.002);
        assert_close(part.events_above, 3000.0 * (-UPPER_PART).exp(), 0.002);
        assert_close(part.variance, UPPER_PART.exp_m1() / 3000.0, 0.01);
    }
}
