//! Newton's method for a maximum, with steps that are halved until they pay.

/// A step must bring this share of the gain that it promises (Armijo's rule).
const STEP_YIELD: f64 = 0.1;
/// A search takes about five steps. These bounds only keep a hopeless one short.
const MOST_STEPS: usize = 60;
const MOST_HALVINGS: i32 = 25;

/// What a function shows at one point.
pub struct Ascent<T> {
    pub height: f64,
    /// Newton's step from there, and its product with the gradient: twice the rise that it
    /// promises.
    pub step: Vec<f64>,
    pub gain: f64,
    /// Whatever the caller wants of the last point.
    pub found: T,
}

/// Climbs until the gain is under `least_gain`, or no step pays. The last gain tells which.
pub fn climb<T>(
    mut point: Vec<f64>,
    least_gain: f64,
    at: impl Fn(&[f64]) -> Ascent<T>,
) -> (Vec<f64>, Ascent<T>) {
    let mut here = at(&point);
    for _ in 0..MOST_STEPS {
        let shorter = |halvings: i32| {
            let share = 0.5f64.powi(halvings);
            let next = Vec::from_iter(
                point
                    .iter()
                    .zip(&here.step)
                    .map(|(x, step)| x + share * step),
            );
            let there = at(&next);
            let pays = there.height >= here.height + STEP_YIELD * share * here.gain;
            (pays && there.gain.is_finite()).then_some((next, there))
        };
        match (here.gain > least_gain).then(|| (0..MOST_HALVINGS).find_map(shorter)) {
            Some(Some(better)) => (point, here) = better,
            _ => break,
        }
    }
    (point, here)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// From 0, a whole step for 50 x − exp(x) would go to 49.
    #[test]
    fn a_step_that_overshoots_is_halved() {
        let at = |x: &[f64]| {
            let (slope, curve) = (50.0 - x[0].exp(), x[0].exp());
            Ascent {
                height: 50.0 * x[0] - curve,
                step: vec![slope / curve],
                gain: slope * slope / curve,
                found: (),
            }
        };
        assert_close(climb(vec![0.0], 1e-12, at).0[0], 50f64.ln(), 1e-7);
    }
}
