//! Roots of monotone functions, by bisection.

use crate::numeric::quadrature::LogFunction;
use crate::runtime::memory::{collected, filled};
use crate::Result;

/// The least x above `from` at which `f` has fallen to each level; infinite if it never does.
/// Bisection in log x copes with jumps and flat stretches.
pub fn invert_falling(f: &LogFunction, levels: &[f64], from: f64) -> Result<Vec<f64>> {
    let furthest = f64::MAX.ln() - 1.0 - from.ln();
    let place = |reach: &f64| (from.ln() + reach).exp();
    let mut low = filled(levels.len(), 0.0)?;
    let mut high = filled(levels.len(), f64::INFINITY)?;
    // The reach doubles only while it must, since `f` may not cope with huge values.
    let mut reach = furthest.min(1.0);
    while high.contains(&f64::INFINITY) {
        let value = f(&[place(&reach)])?[0];
        for (high, &level) in high.iter_mut().zip(levels) {
            if value <= level {
                *high = high.min(reach);
            }
        }
        if reach == furthest {
            break;
        }
        reach = furthest.min(2.0 * reach);
    }
    for _ in 0..60 {
        let halfway = |(low, high): (&f64, &f64)| (low + high.min(furthest)) / 2.0;
        let middle = collected(low.iter().zip(&high).map(halfway))?;
        let values = f(&collected(middle.iter().map(place))?)?;
        for (at, &level) in levels.iter().enumerate() {
            match values[at] > level {
                true => low[at] = middle[at],
                false => high[at] = middle[at],
            }
        }
    }
    collected(high.iter().map(place))
}

/// The point from `low` to `high` at which `is_below` turns false.
pub fn bisect(is_below: impl Fn(f64) -> bool, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        match is_below(middle) {
            true => low = middle,
            false => high = middle,
        }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn it_finds_roots_and_jumps_and_says_when_there_is_none() {
        let fall = |&x: &f64| if x < 7.0 { -x } else { -20.0 };
        let f = |points: &[f64]| Ok(points.iter().map(fall).collect());
        let found = invert_falling(&f, &[-3.0, -10.0, -30.0], 1.0).unwrap();
        assert_close(found[0], 3.0, 1e-14);
        assert_close(found[1], 7.0, 1e-14);
        assert_eq!(found[2], f64::INFINITY);
    }
}
