//! The map between a group's log losses and the common law's, and what its claims say of that map.

use crate::losses::book::Book;
use crate::losses::hazard::cum_hazards;
use crate::portfolio::credibility::{drawn_together, Likelihood, Matrix, Pair};
use crate::portfolio::priors::UPPER_PART;
use crate::portfolio::working_law::WorkingLaw;
use std::iter::zip;

/// The group's log loss is `pivot + shift + exp(log_stretch) × (the common one − pivot)`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scaling {
    /// Where the top third of the common law starts.
    pub pivot: f64,
    pub shift: f64,
    pub log_stretch: f64,
    /// Of the shift and the log stretch, relative to the common law's own error.
    pub covariance: Matrix,
    pub credibility: f64,
}

impl Scaling {
    pub fn stretch(&self) -> f64 {
        self.log_stretch.exp()
    }

    pub fn of_group(&self, common: f64) -> f64 {
        common + self.shift + self.log_stretch.exp_m1() * (common - self.pivot)
    }

    pub fn of_common(&self, log_loss: f64) -> f64 {
        self.pivot + (log_loss - self.pivot - self.shift) / self.stretch()
    }

    /// The map after each of two independent errors, of so many standard errors.
    pub fn moved(&self, errors: f64) -> [Self; 2] {
        let [[shift, both], [_, stretch]] = self.covariance;
        let first = shift.max(1e-300).sqrt();
        let axes = [[first, both / first], [0.0, (stretch - both * both / (first * first)).max(0.0).sqrt()]];
        axes.map(|axis| Self {
            shift: self.shift + errors * axis[0],
            log_stretch: self.log_stretch + errors * axis[1],
            ..*self
        })
    }

    /// The cumulative hazard at one of the group's log losses, and its slopes in the map's pair.
    fn cum_hazard(&self, law: &WorkingLaw, log_loss: f64) -> [f64; 3] {
        let common = self.of_common(log_loss);
        match law.hazard(common) {
            hazard if hazard > 0.0 => [law.cum_hazard(common), -hazard / self.stretch(), -hazard * (common - self.pivot)],
            _ => [0.0; 3],
        }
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
        for (row, hazard) in zip(&book.rows, cum_hazards(book)).rev().filter(|pair| pair.0.observed > 0.0) {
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

    /// The events below the start and above it, each against those that the law expects. The
    /// likelihood is of the pair less `usual`.
    fn likelihood(&self, book: &Book, scaling: &Scaling, law: &WorkingLaw, usual: f64) -> Likelihood {
        let rise = |from: f64, to: f64, weight: f64| {
            let (from, to) = (scaling.cum_hazard(law, from), scaling.cum_hazard(law, to));
            [0, 1, 2].map(|at| weight * (to[at] - from[at]))
        };
        let rows = book.rows.iter().map(|row| (row.loss.ln(), row.weight()));
        let entries = book.entries.iter().map(|entry| (entry.point.ln(), -entry.weight));
        let is_above = |&(log_loss, _): &(f64, f64)| log_loss > self.start;
        let above = rows.take_while(is_above).chain(entries.take_while(is_above));
        let above = above.fold([0.0; 3], |sum, (log_loss, weight)| {
            let part = rise(self.start, log_loss, weight);
            [0, 1, 2].map(|at| sum[at] + part[at])
        });
        let at_risk = self.cum_hazard / self.variance.max(1e-300);
        let below = rise(book.lowest_point().ln(), self.start, at_risk);

        let mut found = Likelihood::default();
        for (events, [expected, by_shift, by_stretch]) in [(at_risk * self.cum_hazard, below), (self.events_above, above)] {
            // Halves keep an empty part finite, and the log of a gamma variable is too low on average.
            let (seen, expected) = (events + 0.5, expected.max(0.0) + 0.5);
            let miss = (seen / expected).ln() - events / (2.0 * seen * seen);
            let slopes = [by_shift / expected, by_stretch / expected];
            let value = miss + slopes[0] * (scaling.shift - usual) + slopes[1] * scaling.log_stretch;
            found.observe(slopes, value, seen);
        }
        found
    }
}

/// The groups' books, side by side.
pub struct Comparison<'a> {
    books: &'a [Book],
    parts: Vec<UpperPart>,
    /// Each one's share of the claims.
    shares: Vec<f64>,
    pivot: f64,
}

impl<'a> Comparison<'a> {
    pub fn of(books: &'a [Book]) -> Self {
        let parts = Vec::from_iter(books.iter().map(UpperPart::of));
        let claims: f64 = books.iter().map(Book::claims).sum();
        let shares = Vec::from_iter(books.iter().map(|book| book.claims() / claims));
        let pivot = (0..books.len()).map(|at| shares[at] * Self::start(&books[at], &parts[at])).sum();
        Self { books, parts, shares, pivot }
    }

    /// A group whose claims are all cut short starts at its lowest.
    fn start(book: &Book, part: &UpperPart) -> f64 {
        part.start.max(book.rows[book.rows.len() - 1].loss.ln())
    }

    /// First guesses, which bring the top thirds of all but the smallest groups together.
    pub fn guesses(&self) -> Vec<Scaling> {
        let guess = |(book, part): (&Book, &UpperPart)| Scaling {
            pivot: self.pivot,
            shift: (Self::start(book, part) - self.pivot) * book.claims() / (book.claims() + 5.0),
            ..Scaling::default()
        };
        zip(self.books, &self.parts).map(guess).collect()
    }

    /// A step of Fisher's scoring from `scalings`, under which the book has `law`.
    pub fn improved(&self, scalings: &[Scaling], law: &WorkingLaw) -> Vec<Scaling> {
        // Pareto losses cannot show their shift. So a listing that starts far above the top third of
        // another is taken to have larger losses, or else no claim would be at risk between the two.
        let groups = || 0..self.books.len();
        let lowest = groups().map(|at| Self::start(&self.books[at], &self.parts[at])).fold(f64::MAX, f64::min);
        let usual = Vec::from_iter(self.books.iter().map(|book| (book.lowest_point().ln() - lowest - 1.0).max(0.0)));
        let centre: f64 = zip(&usual, &self.shares).map(|(usual, share)| usual * share).sum();
        let likelihood = |at: usize| self.parts[at].likelihood(&self.books[at], &scalings[at], law, usual[at] - centre);
        let found = drawn_together(&Vec::from_iter(groups().map(likelihood)));
        let pairs = Vec::from_iter(groups().map(|at| {
            let [shift, log_stretch] = found[at].mean;
            // The likelihood is only good nearby.
            let step = |from: f64, to: f64, most: f64| from + (to - from).clamp(-most, most);
            [step(scalings[at].shift, shift + usual[at] - centre, 2.0), step(scalings[at].log_stretch, log_stretch, 0.5)]
        }));
        // The common law is that of the average claim, so a large group's error is partly the law's.
        let mean: Pair = [0, 1].map(|i| zip(&pairs, &self.shares).map(|(pair, share)| share * pair[i]).sum());
        let scaling = |at: usize| Scaling {
            pivot: self.pivot,
            shift: pairs[at][0] - mean[0],
            log_stretch: pairs[at][1] - mean[1],
            covariance: found[at].covariance.map(|row| row.map(|entry| entry * (1.0 - self.shares[at]))),
            credibility: found[at].credibility,
        };
        groups().map(scaling).collect()
    }
}

/// The standard deviations between groups, of their shifts and of their log stretches.
pub fn spreads(scalings: &[Scaling]) -> Pair {
    let (count, pair) = (scalings.len() as f64, |one: &Scaling| [one.shift, one.log_stretch]);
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
