//! Where an index is looked for, and what is found.

use crate::losses::hill::Hill;
use crate::losses::kset::KSet;
use crate::score::rule::Rule;

/// NaN means unknown.
#[derive(Debug, Clone, Copy)]
pub struct IndexEstimate {
    pub gamma: f64,
    pub se: f64,
    pub boundary: bool,
}

/// The values of γ to choose from.
#[derive(Debug, Clone, Copy)]
pub struct Search {
    pub lower: f64,
    pub upper: f64,
    /// The number of equally spaced points, or `None` for the whole interval.
    pub grid: Option<usize>,
}

impl Search {
    /// Wide around the Hill estimates, and short of where the score is infinite.
    pub(crate) fn suited_to(rule: &dyn Rule, hill: &Hill, ks: &KSet, grid: Option<usize>) -> Self {
        if grid.is_none() && rule.is_likelihood() {
            let (lower, upper) = (0.0, f64::INFINITY);
            return Self { lower, upper, grid };
        }
        let hills = || {
            ks.iter()
                .map(|k| hill.index(k))
                .filter(|hill| hill.is_normal())
        };
        let upper = (4.0 * hills().fold(1e-5, f64::max)).min(0.99 * rule.gamma_limit());
        let lower = (hills().fold(upper, f64::min) / 10.0).max(1e-6);
        Self { lower, upper, grid }
    }

    /// The grid's points on either side of a γ within the bounds.
    pub(crate) fn grid_points_around(&self, gamma: f64) -> Option<[f64; 2]> {
        let steps = self.grid? as f64 - 1.0;
        let step = (self.upper - self.lower) / steps;
        let below = ((gamma - self.lower) / step)
            .floor()
            .clamp(0.0, steps - 1.0);
        let point = |n: f64| {
            if n == steps {
                self.upper
            } else {
                self.lower + n * step
            }
        };
        Some([point(below), point(below + 1.0)])
    }

    /// An estimate that has no standard error yet.
    pub(crate) fn estimate(&self, gamma: f64) -> IndexEstimate {
        IndexEstimate {
            gamma,
            se: f64::NAN,
            boundary: gamma <= self.lower || gamma >= self.upper,
        }
    }
}
