//! Functions of s ≥ 0 as piecewise polynomials, each piece built when first needed.

use crate::numeric::chebyshev::{fitting, mix, nodes, ORDER};
use crate::runtime::memory::collected;
use crate::Result;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::OnceLock;

/// Distances below 2^−FINEST count as 0. They change a score by about 1e-12.
pub const FINEST: usize = 40;
/// The logs of two doubles lie less than this far apart.
const WIDEST: usize = 1460;

/// Pieces are a quarter of an octave wide up to s = 2, and a quarter wide from there.
const SHRINKING: usize = 4 * (FINEST + 1);
/// Chebyshev points, at which a piece agrees with the function.
const KNOTS: [f64; 10] = [
    -0.988, 0.988, 0.156, -0.454, 0.707, -0.707, 0.454, -0.156, 0.891, -0.891,
];

/// Newton's divided differences at the knots.
type Polynomial<const L: usize> = [[f64; L]; KNOTS.len()];

/// Entry [m][n] is the coefficient of T_m(target) Tₙ(source) for two boxes of equal width.
pub type Transfer<const L: usize> = [[[f64; L]; ORDER]; ORDER];

pub struct Table<'a, const L: usize> {
    exact: Box<dyn Fn(f64) -> [f64; L] + Send + Sync + 'a>,
    pub at_zero: [f64; L],
    pieces: Vec<OnceLock<Box<Polynomial<L>>>>,
    transfers: Vec<OnceLock<Box<Transfer<L>>>>,
}

impl<'a, const L: usize> Table<'a, L> {
    pub fn new(exact: impl Fn(f64) -> [f64; L] + Send + Sync + 'a) -> Result<Self> {
        Ok(Self {
            at_zero: exact(0.0),
            exact: Box::new(exact),
            pieces: collected((0..SHRINKING + 4 * WIDEST).map(|_| OnceLock::new()))?,
            transfers: collected((0..2 * FINEST + WIDEST).map(|_| OnceLock::new()))?,
        })
    }

    /// Builds, on all threads, what distances from 2^−levels to `widest` need. Threads that
    /// share a table would otherwise queue for the same pieces.
    pub fn prepare(&self, levels: usize, widest: f64) {
        let widest = widest.clamp(2.0, 50.0) as usize;
        let quarter = |index: usize| 1.0 + (index % 4) as f64 / 4.0;
        let narrow = (0..4 * (levels + 1)).map(|i| quarter(i) * 0.5f64.powi(i as i32 / 4));
        let wide = (8..4 * widest).map(|i| i as f64 / 4.0);
        let starts: Vec<f64> = narrow.chain(wide).collect();
        starts.into_par_iter().for_each(|s| _ = self.at(s));
        let fine = (1..levels + 1).flat_map(|level| [(level, 2), (level, 3)]);
        let pairs: Vec<_> = fine.chain((2..widest).map(|apart| (0, apart))).collect();
        (pairs.into_par_iter()).for_each(|(level, apart)| _ = self.transfer(level, apart));
    }

    pub fn exactly(&self, s: f64) -> [f64; L] {
        (self.exact)(s)
    }

    #[inline(always)]
    pub fn at(&self, s: f64) -> [f64; L] {
        let Some((index, start, end)) = locate(s) else {
            return self.at_zero;
        };
        let piece = self.pieces[index].get_or_init(|| self.piece(start, end));
        let t = (s - start) * (2.0 / (end - start)) - 1.0;
        let mut value = piece[KNOTS.len() - 1];
        for j in (0..KNOTS.len() - 1).rev() {
            for lane in 0..L {
                value[lane] = value[lane] * (t - KNOTS[j]) + piece[j][lane];
            }
        }
        value
    }

    fn piece(&self, start: f64, end: f64) -> Box<Polynomial<L>> {
        let mut piece = KNOTS.map(|t| (self.exact)(start + (end - start) * (t + 1.0) / 2.0));
        for step in 1..KNOTS.len() {
            for j in (step..KNOTS.len()).rev() {
                let run = KNOTS[j] - KNOTS[j - step];
                piece[j] = from_fn(|lane| (piece[j][lane] - piece[j - 1][lane]) / run);
            }
        }
        Box::new(piece)
    }

    /// For boxes of width 2^−level that start `apart` widths from each other: 2 or more at
    /// level 0, and 2 or 3 below it.
    pub fn transfer(&self, level: usize, apart: usize) -> &Transfer<L> {
        let index = if level == 0 {
            2 * FINEST + apart - 2
        } else {
            2 * (level - 1) + apart - 2
        };
        self.transfers[index].get_or_init(|| {
            let width = 0.5f64.powi(level as i32);
            let between = |target: f64| {
                let values =
                    nodes().map(|source| self.at(width * (apart as f64 + (target - source) / 2.0)));
                fitting().map(|row| mix(&row, &values))
            };
            let by_target = nodes().map(between);
            let column = |n: usize| from_fn(|j| by_target[j][n]);
            Box::new(fitting().map(|row| from_fn(|n| mix(&row, &column(n)))))
        })
    }
}

/// The piece that holds s, with its ends.
#[inline(always)]
fn locate(s: f64) -> Option<(usize, f64, f64)> {
    if s >= 2.0 {
        let quarters = (4.0 * s) as u32;
        let start = f64::from(quarters) / 4.0;
        return Some((SHRINKING + quarters as usize - 8, start, start + 0.25));
    }
    // The exponent and the first two bits of a double name its quarter of an octave.
    let quarter = s.to_bits() as i64 >> 50;
    let index = usize::try_from(quarter - 4 * (1023 - FINEST as i64)).ok()?;
    let start_of = |quarter: i64| f64::from_bits((quarter as u64) << 50);
    Some((index, start_of(quarter), start_of(quarter + 1)))
}
