//! What the terms do to one risk's losses, and the error of that.

use crate::regression::burr::Burr;
use std::iter::zip;

/// A shift and a log stretch.
pub type Pair = [f64; 2];
pub type Matrix = [Pair; 2];

/// A risk's values in the columns where it has any.
pub type Columns = [(usize, f64)];

pub fn entries(entry: impl Fn(usize, usize) -> f64) -> Matrix {
    [0, 1].map(|i| [0, 1].map(|j| entry(i, j)))
}

/// One column's effect. Its error is a sum over independent errors that all columns share, plus one
/// of its own.
#[derive(Debug, Clone, Default)]
pub struct Coefficient {
    pub mean: Pair,
    pub loadings: Vec<Pair>,
    pub own: Matrix,
    /// The weight of its own claims, from 0 to 1.
    pub credibility: f64,
}

/// The map from a common log loss to a risk's.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scaling {
    pub pivot: f64,
    pub shift: f64,
    pub log_stretch: f64,
    /// Of the shift and the log stretch.
    pub covariance: Matrix,
}

impl Scaling {
    pub fn stretch(&self) -> f64 {
        self.log_stretch.exp()
    }

    pub fn of_risk(&self, common: f64) -> f64 {
        common + self.shift + (self.stretch() - 1.0) * (common - self.pivot).max(-1e300)
    }

    pub fn of_common(&self, log_loss: f64) -> f64 {
        match self.log_stretch == 0.0 {
            true => log_loss - self.shift,
            false => self.pivot + (log_loss - self.shift - self.pivot) / self.stretch(),
        }
    }

    /// A risk's law, from the common one.
    pub fn law(&self, common: &Burr) -> Burr {
        Burr {
            alpha: common.alpha / self.stretch(),
            centre: self.of_risk(common.centre),
            width: common.width * self.stretch(),
        }
    }

    pub fn changed(&self, [shift, log_stretch]: Pair) -> Self {
        Self {
            shift: self.shift + shift,
            log_stretch: (self.log_stretch + log_stretch).clamp(-5.0, 5.0),
            ..*self
        }
    }

    /// The map after each of two independent errors, of so many standard errors.
    pub fn moved(&self, errors: f64) -> [Self; 2] {
        let [[shift, both], [_, stretch]] = self.covariance;
        let first = shift.max(1e-300).sqrt();
        let second = (stretch - (both / first).powi(2)).max(0.0).sqrt();
        [[first, both / first], [0.0, second]]
            .map(|axis| self.changed(axis.map(|step| errors * step)))
    }
}

/// The sum of a risk's effects.
pub fn effect(coefficients: &[Coefficient], risk: &Columns) -> Pair {
    [0, 1].map(|i| {
        risk.iter()
            .map(|&(column, value)| value * coefficients[column].mean[i])
            .sum()
    })
}

/// The average of some risks, against which others are set. Its own error is part of a fitted
/// law's.
pub struct AverageRisk<'a> {
    coefficients: &'a [Coefficient],
    /// In the order of their columns.
    columns: &'a Columns,
    sum: Coefficient,
}

/// Adds a column to a sum, and so much of its own error's variance.
fn add(sum: &mut Coefficient, part: &Coefficient, value: f64, own: f64) {
    sum.loadings.resize(part.loadings.len(), [0.0; 2]);
    for (total, part) in zip(&mut sum.loadings, &part.loadings).chain([(&mut sum.mean, &part.mean)])
    {
        *total = [0, 1].map(|i| total[i] + value * part[i]);
    }
    sum.own = entries(|i, j| sum.own[i][j] + own * part.own[i][j]);
}

impl<'a> AverageRisk<'a> {
    pub fn new(coefficients: &'a [Coefficient], columns: &'a Columns) -> Self {
        let mut sum = Coefficient::default();
        for &(column, value) in columns {
            add(&mut sum, &coefficients[column], -value, value * value);
        }
        Self {
            coefficients,
            columns,
            sum,
        }
    }

    pub fn effects(&self) -> Pair {
        self.sum.mean.map(|less| -less)
    }

    /// A risk's effects less the average's, and their covariance.
    pub fn contrast(&self, risk: &Columns) -> (Pair, Matrix) {
        let mut sum = self.sum.clone();
        for &(column, value) in risk {
            let place = self.columns.binary_search_by_key(&column, |entry| entry.0);
            let average = place.map_or(0.0, |at| self.columns[at].1);
            add(
                &mut sum,
                &self.coefficients[column],
                value,
                value * (value - 2.0 * average),
            );
        }
        let shared = |i: usize, j: usize| {
            sum.loadings
                .iter()
                .map(|loading| loading[i] * loading[j])
                .sum::<f64>()
        };
        (sum.mean, entries(|i, j| sum.own[i][j] + shared(i, j)))
    }
}

/// The weighted mean of some risks' columns, in their order.
pub fn average<'a>(risks: impl Iterator<Item = (f64, &'a Columns)>) -> Vec<(usize, f64)> {
    let (mut sums, mut total) = (std::collections::BTreeMap::new(), 0.0);
    for (weight, risk) in risks {
        total += weight;
        risk.iter()
            .for_each(|&(column, value)| *sums.entry(column).or_insert(0.0) += weight * value);
    }
    sums.into_iter()
        .map(|(column, sum)| (column, sum / total))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_shared_error_cancels_in_a_contrast_and_own_ones_add() {
        let level = |mean: f64| Coefficient {
            mean: [mean, 0.0],
            loadings: vec![[5.0, 0.0]],
            own: [[0.04, 0.0], [0.0; 2]],
            credibility: 1.0,
        };
        let levels = [level(1.0), level(3.0)];
        let book = average([(3.0, &[(0, 1.0)][..]), (1.0, &[(1, 1.0)])].into_iter());
        let (mean, covariance) = AverageRisk::new(&levels, &book).contrast(&[(1, 1.0)]);
        assert_close(mean[0], 1.5, 1e-12);
        assert_close(covariance[0][0], 2.0 * 0.75 * 0.75 * 0.04, 1e-12);
    }
}
