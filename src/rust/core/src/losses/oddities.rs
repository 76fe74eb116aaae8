//! Signs that some of the largest losses are not what they seem.

use crate::losses::tail::Tail;
use crate::numeric::elementary::log_ratio;

/// The local index of most large claims, and the middle of what the fit's priors were made for.
pub const USUAL_INDEX: f64 = 0.6;

/// Wild entries are looked for among this many of the largest losses.
const WILD_RANKS: usize = 100;

fn is_nines(loss: f64) -> bool {
    let short = || 10f64.powf(loss.log10().round()) - loss;
    let is_short = |short: f64| short == 1.0 || (short - 0.01).abs() < 1e-4;
    loss >= 9999.0 && loss % 1000.0 >= 999.0 && is_short(short())
}

/// The largest amount that is a code for a missing value, such as 9999999 or 99999.99.
///
/// Chance alone hardly gives seven nines. Fewer must come three times, or be thrice the next loss.
pub fn find_code(tail: &Tail) -> Option<f64> {
    let is_code = |&rank: &usize| {
        let (loss, end) = (tail.loss(rank), || tail.end_of_ties(rank));
        let stands_apart = || end() <= tail.depth() && loss > 3.0 * tail.loss(end() + 1);
        let recurs = || loss >= 99_999.0 && end() >= rank + 2;
        is_nines(loss)
            && tail.is_observed(rank)
            && (loss >= 9_999_999.0 || recurs() || stands_apart())
    };
    let ranks = 1..(tail.depth() + 1).min(WILD_RANKS) + 1;
    ranks.into_iter().find(is_code).map(|rank| tail.loss(rank))
}

/// A heavy tail far from zero has spacings that widen as they rise. It is then measured from where
/// its lower half would have a usual index. The `apart` largest losses have no say.
fn origin(tail: &Tail, apart: usize, size: usize) -> f64 {
    let index = |from: usize, to: usize| {
        (from..to).map(|j| j as f64 * tail.spacing(j)).sum::<f64>() / (to - from) as f64
    };
    let (low, high) = (
        index(size / 2, size + 1),
        index(apart + 1, (size / 4).max(apart + 2).min(size + 1)),
    );
    match low > 0.0 && high > 1.5 * low {
        true => tail.loss(size + 1) * (1.0 - low / USUAL_INDEX).max(0.0),
        false => 0.0,
    }
}

/// How many of the largest losses stand apart from the rest: by over a factor of `gap`, and by more
/// than Pareto samples do with chance `level`.
///
/// In a Pareto sample the spacings j log(Yⱼ / Yⱼ₊₁) are independent and exponential, so one exceeds
/// t times the sum of m others with chance (1 + t)^−m, whatever the index. The j-th is tested
/// against those below it at `level` / (j (j + 1)), so that false alarms total less than `level`.
pub fn count_apart(tail: &Tail, gap: f64, level: f64) -> usize {
    let size = tail.depth().min(WILD_RANKS);
    // Censored losses and long runs of ties shorten the spacings, so they do not count towards m.
    let counts =
        |&j: &usize| tail.loss(j) > tail.loss((j + 5).min(size + 1)) && tail.is_observed(j);
    let stands_apart = |&j: &usize| {
        let below = || j + 1..size + 1;
        let chance = |origin: f64| {
            let spacing =
                |j: usize| j as f64 * log_ratio(tail.loss(j) - origin, tail.loss(j + 1) - origin);
            (1.0 + spacing(j) / below().map(spacing).sum::<f64>())
                .powi(-(below().filter(counts).count() as i32))
        };
        tail.loss(j) > gap * tail.loss(j + 1)
            && chance(origin(tail, j, size)) < level / (j * (j + 1)) as f64
    };
    (1..size / 2 + 1).rev().find(stands_apart).unwrap_or(0)
}

/// Those that are worth a look. However light the tail, a loss within three times the next is not.
pub fn count_wild(tail: &Tail) -> usize {
    count_apart(tail, 3.0, 0.005)
}

/// Whether an amount has no more than two figures.
pub fn is_round(amount: f64) -> bool {
    let digits = amount / 10f64.powf(amount.log10().floor() - 1.0);
    (digits - digits.round()).abs() < 1e-9
}

/// False if no warning about the largest losses can apply, so that none need be looked for.
pub fn may_be_odd(tail: &Tail) -> bool {
    let losses = tail.losses();
    // A long sample costs more to search than to warn of.
    losses.len() > 10_000
        || losses[0] == losses[1]
        || !tail.is_observed(1)
        || losses.windows(10).any(|run| run[0] == run[9])
        || count_wild(tail) > 0
        || find_code(tail).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_far_entries_are_found_and_a_pareto_sample_is_left_alone() {
        let mut losses: Vec<f64> = (1..200).map(|i| 777.7 / f64::from(i).sqrt()).collect();
        assert!(!may_be_odd(&Tail::new(&losses).unwrap()));
        losses.splice(..0, [3e7, 2e7]);
        assert_eq!(count_wild(&Tail::new(&losses).unwrap()), 2);
    }
}
