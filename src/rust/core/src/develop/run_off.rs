//! The law of an open claim's later amount over its present one. It takes a past step, is older by
//! that step's length, and goes on until it closes.

use crate::develop::given::GivenPattern;
use crate::develop::history::{age_key, age_position, node_size, nodes};
use crate::develop::ratios::{log_ratio, Ratios, POINTS};
use crate::develop::settings::{SIZE_NODES, TICKS_PER_YEAR};
use crate::develop::steps::{ticks, Step, Steps};
use crate::runtime::run::Run;
use crate::Result;
use std::collections::BTreeMap;
use std::iter::zip;

/// Adds the law of a step from a node, followed by `later` if the claim stays open.
fn add_path(law: &mut Ratios, node: usize, step: &Step, later: &[Ratios], weight: f64) {
    law.add(&step.closed, weight);
    for point in (0..POINTS).filter(|&point| step.open.at[point] > 0.0) {
        for (next, share) in nodes(node_size(node) + log_ratio(point)) {
            law.add_after(point, &later[next], weight * share * step.open.at[point]);
        }
    }
}

/// By age, and by size node.
pub struct RunOff {
    ages: Vec<f64>,
    laws: Vec<Vec<Ratios>>,
}

impl RunOff {
    /// From each of some distinct, rising `ages`. Steps serve up to the age `end`, and `given`
    /// after it.
    pub fn of(
        steps: &Steps,
        ages: Vec<f64>,
        end: f64,
        given: &GivenPattern,
        run: &Run,
    ) -> Result<Self> {
        let is_young = |age: f64| age_key(age) < age_key(end);
        let years = |tick: usize| tick as f64 / TICKS_PER_YEAR;
        // Only the ticks that some claim can reach are worked out: at year ends, one in four.
        let mut reached = vec![false; (end * TICKS_PER_YEAR) as usize + 2];
        for &age in ages.iter().filter(|&&age| is_young(age)) {
            ticks(age).for_each(|(tick, _)| reached[tick] = true);
        }
        let lengths = steps.lengths();
        for tick in 0..reached.len() {
            for later in lengths.iter().map(|length| tick + length) {
                if later < reached.len() {
                    reached[later] |= reached[tick];
                }
            }
        }

        let at_end = vec![given.ratios(end); SIZE_NODES];
        let mut by_tick: BTreeMap<usize, Vec<Ratios>> = BTreeMap::new();
        let wanted = (0..reached.len()).filter(|&tick| reached[tick] && is_young(years(tick)));
        for tick in wanted.rev().filter(|_| !lengths.is_empty()) {
            run.check()?;
            let mut laws = vec![Ratios::EMPTY; SIZE_NODES];
            for (length, by_size) in steps.next(tick).0 {
                // A step that would pass the end is taken with the chance that makes up the time
                // left.
                let taken = ((end - years(tick)) / years(length)).min(1.0);
                let later = by_tick.get(&(tick + length)).unwrap_or(&at_end);
                for (node, (law, step)) in zip(&mut laws, &by_size).enumerate() {
                    add_path(law, node, step, later, taken);
                    law.add(&at_end[node], (1.0 - taken) * step.total());
                }
            }
            by_tick.insert(tick, laws);
        }

        let at_age = |&age: &f64| {
            if !is_young(age) {
                return vec![given.ratios(age); SIZE_NODES];
            }
            let mut laws = vec![Ratios::EMPTY; SIZE_NODES];
            for (tick, share) in ticks(age) {
                let own = by_tick.get(&tick).unwrap_or(&at_end);
                zip(&mut laws, own).for_each(|(law, own)| law.add(own, share));
            }
            laws
        };
        let laws = ages.iter().map(at_age).collect();
        Ok(Self { ages, laws })
    }

    pub fn law(&self, age: f64, size: f64) -> Ratios {
        let by_size = &self.laws[age_position(&self.ages, age)];
        let mut law = Ratios::EMPTY;
        nodes(size)
            .into_iter()
            .for_each(|(node, share)| law.add(&by_size[node], share));
        law
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::develop::given::ByAge;
    use crate::develop::history::{claim_path, History};
    use crate::testing::assert_close;

    fn law_at(history: &History, age: f64, given: &GivenPattern) -> Ratios {
        let steps = Steps::of(history, |_| 1.0, 0);
        let run_off =
            RunOff::of(&steps, vec![age], history.oldest(0), given, &Run::default()).unwrap();
        run_off.law(age, 0.0)
    }

    /// In their first year half of the claims double and half close at nothing. The first then grow
    /// by half, and are still open.
    #[test]
    fn steps_multiply_and_the_given_factor_follows_them() {
        let paths = [
            claim_path(0, 0, &[1.0, 2.0, 3.0], 3),
            claim_path(0, 0, &[1.0, 0.0, 0.0], 1),
        ];
        let history = History::new(
            vec![paths.to_vec(); 5000].concat(),
            vec![vec![1.0, 2.0, 3.0]],
        );
        let [factors, spread, reported] = [1.2, 0.0, 1.0].map(ByAge::constant);
        let law = law_at(
            &history,
            1.0,
            &GivenPattern::new(factors, Some(spread), reported),
        );
        assert_close(law.total(), 1.0, 1e-6);
        assert_close(law.nil, 0.5, 0.01);
        assert_close(law.moment(1), 0.5 * 2.0 * 1.5 * 1.2, 0.01);
        assert_close(law.quantile(0.75), 3.6, 0.05);
    }

    #[test]
    fn claims_that_grow_steadily_end_alike_on_any_calendar() {
        let calendars = [
            vec![4.0, 5.0, 6.0],
            vec![2.0, 6.0],
            vec![5.5, 6.0],
            vec![1.3, 3.7, 4.1, 6.0],
        ];
        for calendar in calendars {
            let path = |year: i32| {
                let first = calendar.partition_point(|&time| time <= f64::from(year));
                let amounts =
                    Vec::from_iter(calendar[first..].iter().map(|time| 1.1f64.powf(*time)));
                claim_path(year, first, &amounts, 9)
            };
            let history = History::new((0..6).map(path).collect(), vec![calendar.clone()]);
            for age in [1.0, 2.6, 5.0] {
                let law = law_at(&history, age, &GivenPattern::none());
                assert_close(law.total(), 1.0, 1e-6);
                assert_close(law.moment(1), 1.1f64.powf(6.0 - age), 0.02);
            }
        }
    }
}
