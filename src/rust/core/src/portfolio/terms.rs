//! The terms that groups and time add to the regression of size.

use crate::portfolio::priors::*;
use crate::portfolio::stratum::Stratum;
use crate::regression::fit::{Term, MOST_COLUMNS};
use crate::regression::prior::Prior;
use std::iter::zip;

/// The terms, and the columns that they give each group and each time.
pub struct Terms {
    pub terms: Vec<Term>,
    pub of_groups: Vec<Vec<(usize, f64)>>,
    /// The column of the trend, which those of the years follow; their times; and their mean.
    pub time: Option<(usize, Vec<f64>, f64)>,
}

impl Terms {
    /// Gives its first column.
    fn add(&mut self, columns: usize, is_factor: bool, priors: [Prior; 2]) -> usize {
        let first = self.terms.iter().map(|term| term.columns).sum();
        self.terms.push(Term {
            columns,
            is_factor,
            may_lie_far: true,
            priors,
            centre: 0.0,
        });
        first
    }

    /// A term for each of several columns that make the groups, and one for their crossing.
    pub fn add_groups(&mut self, groups: &[Vec<Stratum>]) {
        let priors =
            |share: f64| [USUAL_SHIFT, USUAL_STRETCH].map(|usual| Prior::Spread(share * usual));
        let crossed = groups[0][0].levels.len();
        for column in 0..crossed {
            let levels = groups.iter().map(|strata| strata[0].levels[column]);
            let count = levels.clone().max().unwrap_or(0) + 1;
            if (2..groups.len()).contains(&count) && 4 * crossed * count <= MOST_COLUMNS {
                let first = self.add(count, true, priors(1.0));
                zip(&mut self.of_groups, levels)
                    .for_each(|(columns, level)| columns.push((first + level, 1.0)));
            }
        }
        let usual = if self.of_groups[0].is_empty() {
            1.0
        } else {
            CROSSING
        };
        let first = self.add(groups.len(), true, priors(usual));
        zip(&mut self.of_groups, first..).for_each(|(columns, own)| columns.push((own, 1.0)));
    }

    /// Each year has its own noise too, which only makes the trend less sure.
    pub fn add_time(&mut self, groups: &[Vec<Stratum>], ground_up: f64) {
        let years = || groups.iter().flatten().filter(|year| year.claims() > 0.0);
        let mut times = Vec::from_iter(years().map(|year| year.time));
        times.sort_by(f64::total_cmp);
        times.dedup();
        let mean = years().map(|year| year.time * year.claims()).sum::<f64>()
            / years().map(Stratum::claims).sum::<f64>();
        let trend = self.add(
            1,
            false,
            [
                Prior::Laplace(SIZE_TREND + (GROUND_UP_TREND - SIZE_TREND) * ground_up),
                Prior::None,
            ],
        );
        times.truncate(MOST_COLUMNS / 4);
        self.add(times.len(), true, [Prior::Spread(USUAL_YEAR), Prior::None]);
        self.time = Some((trend, times, mean));
    }

    pub fn of_time(&self, time: f64) -> Vec<(usize, f64)> {
        let columns = self.time.iter().flat_map(|(trend, times, mean)| {
            let year = times.binary_search_by(|other| other.total_cmp(&time));
            [(*trend, time - mean)]
                .into_iter()
                .chain(year.map(|at| (trend + 1 + at, 1.0)))
        });
        columns.collect()
    }
}
