//! The quadratic that stands for the score near a point, and its posterior under normal priors.
//!
//! The unknowns are a pair for each dense column, the law's three, and a pair for each block. A
//! risk is in at most one block. Those are solved one at a time, so there may be very many.

use crate::numeric::cholesky::{dot, Cholesky};
use crate::regression::effect::{entries, Coefficient, Matrix, Pair};
use crate::regression::rows::Score;
use std::iter::zip;

pub const OF_LAW: usize = 3;

#[derive(Clone, Default)]
struct Block {
    information: Matrix,
    /// With each dense unknown that its risks have.
    cross: Vec<(usize, Pair)>,
}

pub struct System {
    pub slopes: Vec<f64>,
    /// The information among the unknowns before the blocks'.
    dense: Vec<Vec<f64>>,
    blocks: Vec<Block>,
    /// The block that is being summed, and its two rows: with the dense unknowns, and then its own.
    open_block: usize,
    open_rows: [Vec<f64>; 2],
}

fn times(matrix: &Matrix, pair: Pair) -> Pair {
    matrix.map(|row| dot(&row, &pair))
}

impl System {
    pub fn new(dense_columns: usize, blocks: usize) -> Self {
        let size = OF_LAW + 2 * dense_columns;
        Self {
            slopes: vec![0.0; size + 2 * blocks],
            dense: vec![vec![0.0; size]; size],
            blocks: vec![Block::default(); blocks],
            open_block: usize::MAX,
            open_rows: [(); 2].map(|_| vec![0.0; size + 2]),
        }
    }

    /// `unknowns` has each one that a risk depends on, with its place in the score and its factor.
    /// They rise, and the risks of one block come together.
    pub fn add(&mut self, score: &Score, unknowns: &[(usize, usize, f64)]) {
        let size = self.dense.len();
        for (done, &(at, place, factor)) in unknowns.iter().enumerate() {
            self.slopes[at] += factor * score.slopes[place];
            let row = match at.checked_sub(size) {
                None => &mut self.dense[at],
                Some(own) => {
                    self.open(own / 2);
                    &mut self.open_rows[own % 2]
                }
            };
            let information = score.information[place].map(|entry| factor * entry);
            for &(other, place, by) in &unknowns[..=done] {
                row[if other < size {
                    other
                } else {
                    size + (other - size) % 2
                }] += by * information[place];
            }
        }
    }

    /// Stores the block that is being summed, if another is wanted.
    fn open(&mut self, block: usize) {
        let size = self.dense.len();
        if let Some(last) = self
            .blocks
            .get_mut(self.open_block)
            .filter(|_| self.open_block != block)
        {
            let [first, second] = &mut self.open_rows;
            last.information = [
                [first[size], second[size]],
                [second[size], second[size + 1]],
            ];
            let cross = (0..size).map(|at| (at, [first[at], second[at]]));
            last.cross = cross.filter(|entry| entry.1 != [0.0; 2]).collect();
            self.open_rows.iter_mut().for_each(|row| row.fill(0.0));
        }
        self.open_block = block;
    }

    /// Once every risk is added.
    pub fn completed(mut self) -> Self {
        self.open(usize::MAX);
        for at in 0..self.dense.len() {
            (0..at).for_each(|other| self.dense[other][at] = self.dense[at][other]);
        }
        self
    }

    /// The slopes that the quadratic has at 0, if it was taken at `point`.
    pub fn pulls(&self, point: &[f64]) -> Vec<f64> {
        let (mut pulls, size) = (self.slopes.clone(), self.dense.len());
        zip(&mut pulls, &self.dense).for_each(|(pull, row)| *pull += dot(row, point));
        for (block, at) in zip(&self.blocks, (size..).step_by(2)) {
            let pair = [point[at], point[at + 1]];
            let mut own = times(&block.information, pair);
            for &(other, cross) in &block.cross {
                pulls[other] += dot(&cross, &pair);
                own = [0, 1].map(|i| own[i] + cross[i] * point[other]);
            }
            (pulls[at], pulls[at + 1]) = (pulls[at] + own[0], pulls[at + 1] + own[1]);
        }
        pulls
    }

    pub fn under(&self, variances: &[f64]) -> Solver<'_> {
        let (mut dense, size) = (self.dense.clone(), self.dense.len());
        let sds = Vec::from_iter(variances.iter().map(|variance| variance.sqrt()));
        let inverse = |(block, sds): (&Block, &[f64])| {
            let [[a, b], [_, d]] = entries(|i, j| sds[i] * block.information[i][j] * sds[j]);
            let determinant = 1.0 + a + d + (a * d - b * b).max(0.0);
            let inverse = entries(|i, j| {
                sds[i] * [[1.0 + d, -b], [-b, 1.0 + a]][i][j] * sds[j] / determinant
            });
            for &(at, cross) in &block.cross {
                let solved = times(&inverse, cross);
                block
                    .cross
                    .iter()
                    .for_each(|(other, cross)| dense[at][*other] -= dot(&solved, cross));
            }
            inverse
        };
        let inverses = zip(&self.blocks, sds[size..].chunks(2))
            .map(inverse)
            .collect();
        Solver {
            system: self,
            factor: Cholesky::of_entries(size, |i, j| sds[i] * dense[i][j] * sds[j]),
            sds,
            inverses,
        }
    }
}

/// The information with the priors', factored.
pub struct Solver<'a> {
    system: &'a System,
    sds: Vec<f64>,
    /// Each block's covariance, given the dense unknowns.
    inverses: Vec<Matrix>,
    factor: Cholesky,
}

impl Solver<'_> {
    fn scaled(&self, values: &[f64]) -> Vec<f64> {
        zip(values, &self.sds)
            .map(|(value, sd)| value * sd)
            .collect()
    }

    /// The covariance times `pulls`.
    pub fn solve(&self, pulls: &[f64]) -> Vec<f64> {
        let (dense, of_blocks) = pulls.split_at(self.system.dense.len());
        let blocks = || zip(&self.system.blocks, &self.inverses).zip(of_blocks.chunks(2));
        let mut left = dense.to_vec();
        for ((block, inverse), pull) in blocks() {
            let solved = times(inverse, [pull[0], pull[1]]);
            block
                .cross
                .iter()
                .for_each(|(at, cross)| left[*at] -= dot(cross, &solved));
        }
        let mut found = self.scaled(
            &self
                .factor
                .backward(self.factor.forward(self.scaled(&left))),
        );
        for ((block, inverse), pull) in blocks() {
            let left = |i: usize| {
                pull[i]
                    - block
                        .cross
                        .iter()
                        .map(|(at, cross)| cross[i] * found[*at])
                        .sum::<f64>()
            };
            found.extend(times(inverse, [left(0), left(1)]));
        }
        found
    }

    /// Each column's error, around its part of `point`. The last three loadings are on the law's.
    pub fn coefficients(&self, point: &[f64]) -> Vec<Coefficient> {
        let axes = Vec::from_iter(
            self.factor
                .inverse_axes()
                .iter()
                .map(|axis| self.scaled(axis)),
        );
        let dense = (0..axes.len() - OF_LAW).step_by(2).map(|at| {
            let loadings = axes.iter().map(|axis| [axis[at], axis[at + 1]]);
            (loadings.collect(), Matrix::default())
        });
        let blocks = zip(&self.system.blocks, &self.inverses).map(|(block, inverse)| {
            let pushed = |axis: &[f64], i: usize| {
                -block
                    .cross
                    .iter()
                    .map(|(at, cross)| cross[i] * axis[*at])
                    .sum::<f64>()
            };
            let loadings = axes
                .iter()
                .map(|axis| times(inverse, [pushed(axis, 0), pushed(axis, 1)]));
            (loadings.collect(), *inverse)
        });
        let coefficient = |((loadings, own), mean): (_, &[f64])| Coefficient {
            mean: [mean[0], mean[1]],
            loadings,
            own,
            credibility: 0.0,
        };
        dense
            .chain(blocks)
            .zip(
                point[..axes.len() - OF_LAW]
                    .chunks(2)
                    .chain(point[axes.len()..].chunks(2)),
            )
            .map(coefficient)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn blocks_give_what_the_whole_matrix_does() {
        let solved = |dense_columns: usize| {
            let mut system = System::new(dense_columns, 3 - dense_columns);
            for risk in 0..8 {
                let slopes = std::array::from_fn(|i| ((risk * 5 + i * i) as f64).sin());
                let information = slopes.map(|first| slopes.map(|second| first * second));
                let (law, level) = (
                    2 * dense_columns,
                    2 * (risk / 4) + if dense_columns == 1 { 5 } else { 2 },
                );
                let of_law = (0..OF_LAW).map(|at| (law + at, at, 1.0));
                let of_terms = [
                    (0, 3, 0.3 * risk as f64),
                    (level, 3, 1.0),
                    (level + 1, 4, 1.0),
                ];
                let mut unknowns = Vec::from_iter(of_law.chain(of_terms));
                unknowns.sort_by_key(|unknown| unknown.0);
                system.add(
                    &Score {
                        value: 0.0,
                        slopes,
                        information,
                    },
                    &unknowns,
                );
            }
            let system = system.completed();
            let mut variances = vec![0.3, 0.0, 4.0, 0.1, 2.0, 0.7];
            variances.splice(2 * dense_columns..2 * dense_columns, [1.0, 2.0, 0.5]);
            let (solver, pulls) = (system.under(&variances), system.pulls(&variances));
            let last = solver.coefficients(&solver.solve(&pulls)).remove(2);
            (
                last.mean[0],
                last.own[0][1]
                    + last
                        .loadings
                        .iter()
                        .map(|both| both[0] * both[1])
                        .sum::<f64>(),
            )
        };
        assert_close(solved(1).0, solved(3).0, 1e-10);
        assert_close(solved(1).1, solved(3).1, 1e-10);
    }
}
