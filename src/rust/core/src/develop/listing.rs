//! The share of the final claims that is listed by each age, with a hazard of coming late that may
//! change with the final size.

use crate::develop::arrivals::{add_sizes, Arrivals, Sizes};
use crate::develop::delay::Delay;
use crate::develop::given::GivenPattern;
use crate::develop::history::{age_position, distinct_ages, node_size, History};
use crate::develop::settings::{LATE_SIZE, LATE_SLOPE, SIZE_NODES};
use crate::numeric::cholesky::dot;
use crate::numeric::elementary::softmax;

/// The prior of the slope is summed at so many values each side of 0, this far apart.
const SLOPES: i32 = 15;
const SLOPE_STEP: f64 = 0.2;

fn tilts(slope: f64) -> Sizes {
    std::array::from_fn(|node| (slope * node_size(node).min(LATE_SIZE)).exp())
}

/// At the posterior mean of the slope.
fn likely_tilts(delay: &Delay) -> Sizes {
    let slopes = Vec::from_iter((-SLOPES..=SLOPES).map(|at| f64::from(at) * SLOPE_STEP));
    let score = |&slope: &f64| {
        let tilts = tilts(slope);
        delay.log_likelihood(&delay.hazards(&tilts), &tilts) - slope.abs() / LATE_SLOPE
    };
    tilts(dot(
        &slopes,
        &softmax(&Vec::from_iter(slopes.iter().map(score))),
    ))
}

pub struct Listing {
    ages: Vec<f64>,
    /// For each of those, the share of the claims at each size node that is listed.
    listed: Vec<Sizes>,
    /// The final sizes of all claims, those still to come included.
    sizes: Sizes,
}

impl Listing {
    /// `finals` gives each claim's chance of ending above its point at each size, times its weight.
    /// The listing covers the claims' own ages, and the positive ones among `wanted`.
    pub fn of(
        history: &History,
        finals: impl Fn(usize) -> Sizes,
        given: &GivenPattern,
        wanted: impl Iterator<Item = f64>,
    ) -> Self {
        let cohorts = || history.cohorts.iter();
        let arrivals = Arrivals::merged(
            cohorts().flat_map(|cohort| Arrivals::of(history, cohort, &finals, 0)),
        );
        let own_ages =
            distinct_ages(cohorts().map(|cohort| history.age(cohort.group, cohort.year)));
        let ages = distinct_ages(
            wanted
                .filter(|&age| age > 0.0)
                .chain(own_ages.iter().copied()),
        );
        let oldest = history.oldest(0);
        let delay = Delay::new(&arrivals, ages.iter().copied().filter(|&age| age < oldest));
        let tilts = likely_tilts(&delay);
        let hazards = delay.hazards(&tilts);
        let at_age = |&age: &f64| {
            let hazard = if age < oldest {
                delay.between(&hazards, age, oldest)
            } else {
                0.0
            };
            tilts.map(|tilt| given.reported(age.max(oldest)) * (-hazard * tilt).exp())
        };
        let listed = Vec::from_iter(ages.iter().map(at_age));

        // The claims at a size, over the years' worth in which it could have been listed.
        let (mut sizes, mut years) = ([0.0; SIZE_NODES], [1e-9; SIZE_NODES]);
        (0..history.claims.len()).for_each(|claim| add_sizes(&mut sizes, &finals(claim)));
        own_ages
            .iter()
            .for_each(|&age| add_sizes(&mut years, &listed[age_position(&ages, age)]));
        let sizes = std::array::from_fn(|node| sizes[node] / years[node] + 1e-12);
        Self {
            ages,
            listed,
            sizes,
        }
    }

    pub fn by_size(&self, age: f64) -> &Sizes {
        &self.listed[age_position(&self.ages, age)]
    }

    /// Over all sizes. A year that has not begun has none.
    pub fn share(&self, age: f64) -> f64 {
        match age > 0.0 {
            true => dot(self.by_size(age), &self.sizes) / self.sizes.iter().sum::<f64>(),
            false => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::develop::arrivals::one_claim;
    use crate::develop::given::ByAge;
    use crate::develop::history::claim_path;
    use crate::testing::assert_close;

    /// In hundreds, the triangle of counts has the rows 20, 30, 36; 10, 18; and 7.
    #[test]
    fn claims_of_one_size_give_the_chain_ladder() {
        let kinds = [
            (0, 0, 20),
            (0, 1, 10),
            (0, 2, 6),
            (1, 1, 10),
            (1, 2, 8),
            (2, 2, 7),
        ];
        let claims = kinds.map(|(year, first, count)| {
            vec![claim_path(year, first, &vec![1.0; 3 - first], 0); 100 * count]
        });
        let history = History::new(claims.concat(), vec![vec![1.0, 2.0, 3.0]]);
        let given = GivenPattern::new(ByAge::constant(1.0), None, ByAge::constant(0.9));
        let mut usual = one_claim();
        usual.swap(0, 6);
        let listing = Listing::of(&history, |_| usual, &given, [-1.0].into_iter());
        assert_close(listing.share(2.0), 0.9 * 30.0 / 36.0, 1e-3);
        assert_close(listing.share(1.0), 0.75 * 30.0 / 48.0, 1e-3);
        assert_eq!(listing.share(-1.0), 0.0);
    }
}
