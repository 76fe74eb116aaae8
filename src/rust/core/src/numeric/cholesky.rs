//! Small positive definite systems.

use std::iter::zip;

/// L, by rows, where L Lᵀ is the matrix.
pub struct Cholesky(Vec<Vec<f64>>);

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Cholesky {
    /// Of the identity plus the outer product of each row with itself. The rows lie end to end.
    pub fn of_rows(size: usize, rows: &[f64]) -> Self {
        Self::of_lower(size, |i| {
            let mut sums = vec![0.0; i + 1];
            for row in rows.chunks(size) {
                zip(&mut sums, row).for_each(|(sum, x)| *sum += row[i] * x);
            }
            sums
        })
    }

    /// Of the identity plus a positive semidefinite matrix with these entries.
    pub fn of_entries(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self::of_lower(size, |i| (0..=i).map(|j| entry(i, j)).collect())
    }

    /// `row` gives that matrix's rows up to the diagonal.
    fn of_lower(size: usize, row: impl Fn(usize) -> Vec<f64>) -> Self {
        let mut lower: Vec<Vec<f64>> = Vec::with_capacity(size);
        for i in 0..size {
            let mut next = row(i);
            for j in 0..i {
                next[j] = (next[j] - dot(&next[..j], &lower[j])) / lower[j][j];
            }
            next[i] = (1.0 + (next[i] - dot(&next[..i], &next[..i])).max(0.0)).sqrt();
            lower.push(next);
        }
        Self(lower)
    }

    /// L⁻¹ x.
    pub fn forward(&self, mut x: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate() {
            x[i] = (x[i] - dot(&x[..i], row)) / row[i];
        }
        x
    }

    /// L⁻ᵀ x.
    pub fn backward(&self, mut x: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate().rev() {
            x[i] /= row[i];
            let found = x[i];
            zip(&mut x[..i], row).for_each(|(x, l)| *x -= l * found);
        }
        x
    }

    /// The columns of L⁻ᵀ, whose outer products add up to the matrix's inverse.
    pub fn inverse_axes(&self) -> Vec<Vec<f64>> {
        let size = self.0.len();
        let unit = |j| (0..size).map(|i| f64::from(u8::from(i == j))).collect();
        (0..size).map(|j| self.backward(unit(j))).collect()
    }

    /// Half the log of the matrix's determinant.
    pub fn log_root(&self) -> f64 {
        self.0.iter().enumerate().map(|(i, row)| row[i].ln()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The matrix is [[2, 2], [2, 6]].
    #[test]
    fn it_solves_a_system_done_by_hand() {
        let factor = Cholesky::of_rows(2, &[1.0, 2.0, 0.0, 1.0]);
        let x = factor.backward(factor.forward(vec![4.0, 12.0]));
        assert!(x[0].abs() < 1e-14);
        assert_close(x[1], 2.0, 1e-14);
        assert_close(factor.log_root(), 8f64.ln() / 2.0, 1e-14);
    }
}
