//! Adaptive integrals of a function that the caller evaluates, many points at a time.
//!
//! The function is given by its logarithm, so nothing underflows, and is integrated over log x,
//! in which tails are smooth.

use crate::numeric::elementary::{log_ratio, log_sum, share};
use crate::runtime::memory::{collected, reserved};
use crate::{Problem, Result};
use std::array::from_fn;

/// The logarithm of a non-negative function, at each of some positive points.
pub type LogFunction<'a> = dyn Fn(&[f64]) -> Result<Vec<f64>> + 'a;

/// The 7-point Kronrod extension of the 4-point Lobatto rule, on [0, 1]. Both use the ends,
/// so neither can step over a kink or a steep fall there.
const NODES: [f64; 7] = [
    0.0,
    0.091_751_709_536_136_98,
    0.276_393_202_250_021,
    0.5,
    0.723_606_797_749_979,
    0.908_248_290_463_863,
    1.0,
];
const KRONROD: [f64; 7] = [77.0, 432.0, 625.0, 672.0, 625.0, 432.0, 77.0];
const LOBATTO: [f64; 7] = [245.0, 0.0, 1225.0, 0.0, 1225.0, 0.0, 245.0];
const WEIGHT_SUM: f64 = 2940.0;

const TOLERANCE: f64 = 1e-10;
const INTERVALS_AT_ONCE: usize = 1 << 14;
const MOST_PIECES: usize = 1 << 19;

/// For each power p, ∫ f^p dx = from · exp(p · peak) · scaled.
#[derive(Clone, Copy)]
pub struct Integral<const P: usize> {
    peak: f64,
    scaled: [f64; P],
}

impl<const P: usize> Integral<P> {
    const ZERO: Self = Self {
        peak: f64::NEG_INFINITY,
        scaled: [0.0; P],
    };

    /// ∫ (f / exp(level))^p dx / from.
    pub fn relative_to(&self, level: f64, powers: [f64; P]) -> [f64; P] {
        from_fn(|i| self.scaled[i] * share(self.peak, level, powers[i]))
    }
}

impl Integral<1> {
    /// log ∫ f dx, for an integral that starts at `from`.
    pub fn log(&self, from: f64) -> f64 {
        self.peak + self.scaled[0].ln() + from.ln()
    }
}

/// Part of an interval, measured in log(x / from).
#[derive(Clone, Copy)]
struct Subinterval {
    interval: usize,
    start: f64,
    width: f64,
}

/// Integrates f^p over each finite (from, to).
pub fn between<const P: usize>(
    f: &LogFunction,
    powers: [f64; P],
    intervals: &[(f64, f64)],
) -> Result<Vec<Integral<P>>> {
    let mut integrals = reserved(intervals.len())?;
    for block in intervals.chunks(INTERVALS_AT_ONCE) {
        let mut sums = vec![Integral::ZERO; block.len()];
        let whole = |(interval, &(from, to)): (usize, &(f64, f64))| Subinterval {
            interval,
            start: 0.0,
            width: log_ratio(to, from),
        };
        let mut pieces: Vec<Subinterval> = block.iter().enumerate().map(whole).collect();
        pieces.retain(|piece| piece.width > 0.0);
        while !pieces.is_empty() {
            pieces = refine(f, powers, block, &pieces, &mut sums)?;
        }
        integrals.extend(sums);
    }
    Ok(integrals)
}

/// Adds the pieces that are accurate to `sums`, and returns the quarters of the others.
fn refine<const P: usize>(
    f: &LogFunction,
    powers: [f64; P],
    intervals: &[(f64, f64)],
    pieces: &[Subinterval],
    sums: &mut [Integral<P>],
) -> Result<Vec<Subinterval>> {
    let growth = collected((0..7 * pieces.len()).map(|i| {
        let piece = pieces[i / 7];
        (piece.start + piece.width * NODES[i % 7]).exp()
    }))?;
    let values = f(&collected(growth.iter().enumerate().map(|(i, growth)| {
        let (from, to) = intervals[pieces[i / 7].interval];
        to.min(from * growth)
    }))?)?;
    for (piece, values) in pieces.iter().zip(values.chunks(7)) {
        let sum = &mut sums[piece.interval];
        let peak = values.iter().copied().fold(sum.peak, f64::max);
        let scaled = sum.relative_to(peak, powers);
        *sum = Integral { peak, scaled };
    }
    let mut totals: Vec<[f64; P]> = sums.iter().map(|sum| sum.scaled).collect();
    let estimates = collected(pieces.iter().enumerate().map(|(at, piece)| {
        from_fn::<_, P, _>(|p| {
            let (mut fine, mut coarse) = (0.0, 0.0);
            for node in 0..7 {
                let (i, peak) = (7 * at + node, sums[piece.interval].peak);
                let height = share(values[i], peak, powers[p]) * growth[i];
                fine += KRONROD[node] * height;
                coarse += LOBATTO[node] * height;
            }
            let unit = piece.width / WEIGHT_SUM;
            totals[piece.interval][p] += fine * unit;
            (fine * unit, (fine - coarse).abs() * unit)
        })
    }))?;
    let mut unsettled = reserved(MOST_PIECES.min(4 * pieces.len()))?;
    for (&piece, estimate) in pieces.iter().zip(estimates) {
        let (sum, total) = (&mut sums[piece.interval], totals[piece.interval]);
        // A large logarithm is rounded, and no splitting removes that noise.
        let tolerance = TOLERANCE + 16.0 * f64::EPSILON * sum.peak.abs().min(1e12);
        let rough = (0..P).any(|p| estimate[p].1 > tolerance * total[p]);
        if !rough || piece.width < 4.0 * f64::EPSILON * piece.start.max(1.0) {
            (0..P).for_each(|p| sum.scaled[p] += estimate[p].0);
        } else if unsettled.len() == MOST_PIECES {
            return Err(Problem::Rough);
        } else {
            let width = piece.width / 4.0;
            unsettled.extend([0.0, 1.0, 2.0, 3.0].map(|n| Subinterval {
                start: piece.start + n * width,
                width,
                ..piece
            }));
        }
    }
    Ok(unsettled)
}

/// Integrates f^power from `from` to infinity; the result is infinite if it diverges.
///
/// The range doubles in log x until the rest is negligible, so that `f` is not asked for values
/// it may not cope with. Past a factor of e^128, it is taken to be a power of x.
pub fn beyond(f: &LogFunction, power: f64, from: f64) -> Result<Integral<1>> {
    let furthest = (f64::MAX.ln() - 1.0 - from.ln()).clamp(0.0, 128.0);
    let at = |reach: f64| Ok(f(&[from * reach.exp()])?[0]);
    let (mut reach, mut highest) = (0.0_f64, power * at(0.0)?);
    let negligible = loop {
        reach = (2.0 * reach).max(1.0).min(furthest);
        let height = power * at(reach)? + reach;
        let negligible = height <= highest - 45.0;
        if negligible || reach == furthest {
            break negligible;
        }
        highest = highest.max(height);
    };
    let mut integral = between(f, [power], &[(from, from * reach.exp())])?[0];
    if !negligible {
        let (last, step) = (at(reach)?, reach / 16.0);
        let decay = power * (at(reach - step)? - last) / step - 1.0;
        integral.scaled[0] += if decay > 1e-9 {
            share(last, integral.peak, power) * reach.exp() / decay
        } else {
            f64::INFINITY
        };
    }
    Ok(integral)
}

/// log ∫ f dx from each of some falling points to infinity.
pub fn log_tails(f: &LogFunction, points: &[f64]) -> Result<Vec<f64>> {
    let Some(&first) = points.first() else {
        return Ok(Vec::new());
    };
    let intervals = collected(points.windows(2).map(|pair| (pair[1], pair[0])))?;
    let mut tails = reserved(points.len())?;
    let mut total = beyond(f, 1.0, first)?.log(first);
    tails.push(total);
    for (integral, &from) in between(f, [1.0], &intervals)?.iter().zip(&points[1..]) {
        total = log_sum(total, integral.log(from));
        tails.push(total);
    }
    Ok(tails)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_normal_tail_matches_its_tables() {
        let log_density = |x: &f64| -x * x / 2.0 - (2.0 * std::f64::consts::PI).ln() / 2.0;
        let density = |points: &[f64]| Ok(points.iter().map(log_density).collect());
        let tails = log_tails(&density, &[40.0, 5.0, 1.0]).unwrap();
        assert_close(tails[0], -804.608_442_013_753_8, 1e-12);
        assert_close(tails[1].exp(), 2.866_515_718_791_939e-7, 1e-10);
        assert_close(tails[2].exp(), 0.158_655_253_931_457_05, 1e-10);
    }
}
