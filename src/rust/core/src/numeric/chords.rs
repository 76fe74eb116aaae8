//! The broken lines through some of a curve's points that follow it best.

/// The squared error of the chord from one point to each later one, by the trapezium rule.
fn chord_errors(x: &[f64], y: &[f64], from: usize) -> Vec<f64> {
    let (mut yy, mut xy, mut xx) = (0.0, 0.0, 0.0);
    let error = |to: usize| {
        let weight = x[(to + 1).min(x.len() - 1)] - x[to - 1];
        let (run, rise) = (x[to] - x[from], y[to] - y[from]);
        yy += weight * (rise * rise);
        xy += weight * (rise * run);
        xx += weight * (run * run);
        let slope = rise / run;
        yy - 2.0 * slope * xy + slope * slope * xx
    };
    (from + 1..x.len()).map(error).collect()
}

/// For each number of knots from 2 to `most`, the positions of those whose chords follow `y` best
/// in least squares, by dynamic programming. `x` rises.
pub fn closest_chords(x: &[f64], y: &[f64], most: usize) -> Vec<Vec<usize>> {
    let count = x.len();
    let errors: Vec<Vec<f64>> = (0..count).map(|from| chord_errors(x, y, from)).collect();
    // For each point, the least error of a line that ends there, and that line's knots.
    let mut best = vec![(f64::INFINITY, vec![0]); count];
    best[0].0 = 0.0;
    let add_knot = |_| {
        let ending_at = |to: usize| {
            let trials = (0..to).map(|from| (best[from].0 + errors[from][to - from - 1], from));
            let least = trials.min_by(|a, b| a.0.total_cmp(&b.0));
            let (error, from) = least.unwrap_or((f64::INFINITY, 0));
            (error, [&best[from].1[..], &[to]].concat())
        };
        best = (0..count).map(ending_at).collect();
        best[count - 1].1.clone()
    };
    (1..most.min(count)).map(add_knot).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corners_of_a_broken_line_are_found() {
        let x: Vec<f64> = (0..30).map(f64::from).collect();
        let line = |x: &f64| (x - 7.0).abs() - 3.0 * (x - 19.0).max(0.0);
        let found = closest_chords(&x, &Vec::from_iter(x.iter().map(line)), 4);
        assert_eq!(found[0], [0, 29]);
        assert_eq!(found[2], [0, 7, 19, 29]);
    }
}
