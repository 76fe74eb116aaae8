//! The laws of probability, asked of every `Law` through the trait alone.

use crate::{falling_losses, pointwise, seeded};
use proptest::prelude::*;
use tailscore_core::law::functions::Functions;
use tailscore_core::law::pareto::Pareto;
use tailscore_core::law::piecewise::Piecewise;
use tailscore_core::law::simulated::Simulated;
use tailscore_core::law::{Law, Layer};

const LOG_CHANCES: [f64; 8] = [-1e-3, -0.1, -0.4, -0.9, -1.7, -3.0, -5.5, -9.0];
/// A relative step that passes a rounding error and no feature of a law.
const NUDGE: f64 = 1e-9;
/// The trait finds a quantile by bisection in the log loss, which cannot start from 0.
const NEAR_ZERO: f64 = 1e-14;

/// A law, and what the test knows of it from its parameters.
struct Case<'a> {
    law: &'a dyn Law,
    /// The losses at which survival has a kink or a jump.
    breaks: &'a [f64],
    has_density: bool,
    has_mean: bool,
}

impl Case<'_> {
    fn obeys_the_laws(&self) {
        let losses = self.rising_losses();
        self.survival_falls_from_one(&losses);
        self.quantile_inverts_survival();
        self.density_is_the_slope(&losses);
        self.layers_integrate_survival(&losses);
        self.unlimited_layers_add_up(&losses);
    }

    fn survival(&self, loss: f64) -> f64 {
        self.law.log_survival(&[loss]).unwrap()[0].exp()
    }

    fn layer(&self, retention: f64, limit: f64) -> f64 {
        self.law.layer(&[Layer { retention, limit }]).unwrap()[0]
    }

    /// The threshold, the breaks, and losses spread over the law and past the last of them.
    fn rising_losses(&self) -> Vec<f64> {
        let mut losses = self.law.quantile(&LOG_CHANCES).unwrap();
        losses.extend(self.breaks);
        losses.push(1.5 * losses.iter().fold(0.0, |most, &loss| loss.max(most)));
        losses.retain(|&loss| loss > self.law.threshold() * (1.0 + 1e-6));
        losses.push(self.law.threshold());
        losses.sort_by(f64::total_cmp);
        losses.dedup_by(|later, earlier| *later < *earlier * (1.0 + 1e-6));
        assert!(losses.len() > 1);
        losses
    }

    fn survival_falls_from_one(&self, losses: &[f64]) {
        let levels = self.law.log_survival(losses).unwrap();
        assert_eq!(levels.len(), losses.len());
        assert!(levels[0].abs() < 1e-12, "log survival starts at {levels:?}");
        assert!(levels.windows(2).all(|pair| pair[1] <= pair[0]));
        assert!(self.survival(1e100) < 1e-30);
    }

    /// At a jump, every chance that it spans has the same quantile.
    fn quantile_inverts_survival(&self) {
        let quantiles = self.law.quantile(&LOG_CHANCES).unwrap();
        assert_eq!(quantiles.len(), LOG_CHANCES.len());
        for (quantile, chance) in quantiles.into_iter().zip(LOG_CHANCES.map(f64::exp)) {
            let before = self.survival(quantile * (1.0 - NUDGE));
            let after = self.survival(quantile * (1.0 + NUDGE));
            assert!(
                after <= chance && chance <= before,
                "{chance} is not from {after} to {before}, at {quantile}"
            );
        }
    }

    fn density_is_the_slope(&self, losses: &[f64]) {
        if !self.has_density {
            return assert!(self.law.log_density(losses).is_err());
        }
        for pair in losses.windows(2) {
            let (loss, step) = ((pair[0] + pair[1]) / 2.0, (pair[1] - pair[0]) * 1e-4);
            let slope = (self.survival(loss - step) - self.survival(loss + step)) / (2.0 * step);
            let density = self.law.log_density(&[loss]).unwrap()[0].exp();
            let rounding = 1e-13 * self.survival(loss) / step;
            assert!(
                (density - slope).abs() <= 1e-5 * slope + rounding,
                "the density at {loss} is {density}, and the slope {slope}"
            );
        }
    }

    fn layers_integrate_survival(&self, losses: &[f64]) {
        let layers: Vec<Layer> = (losses.windows(2))
            .map(|pair| Layer {
                retention: pair[0],
                limit: pair[1] - pair[0],
            })
            .collect();
        let prices = self.law.layer(&layers).unwrap();
        assert_eq!(prices.len(), layers.len());
        let mut total = 0.0;
        for (pair, price) in losses.windows(2).zip(prices) {
            assert_near(price, self.integral(pair[0], pair[1]), pair[1], "a layer");
            total += price;
            let tower = self.layer(losses[0], pair[1] - losses[0]);
            assert_near(tower, total, pair[1], "a tower of layers");
        }
    }

    fn unlimited_layers_add_up(&self, losses: &[f64]) {
        let (start, middle) = (losses[0], losses[losses.len() / 2]);
        let [whole, upper] = [start, middle].map(|from| self.layer(from, f64::INFINITY));
        if !self.has_mean {
            return assert_eq!([whole, upper], [f64::INFINITY; 2]);
        }
        let parts = self.layer(start, middle - start) + upper;
        assert_near(whole, parts, middle, "an unlimited tower");
        // With an index of at most 0.7, under e^−25 of the mean lies further out.
        let far = losses[losses.len() - 1] * 60_f64.exp();
        assert_near(upper, self.integral(middle, far), middle, "the top layer");
    }

    /// The integral of survival by three-point Gauss in the log loss, which never meets a break.
    fn integral(&self, from: f64, to: f64) -> f64 {
        let mut cuts = vec![from.max(to * 1e-100), to];
        cuts.extend(self.breaks.iter().filter(|&&at| from < at && at < to));
        cuts.sort_by(f64::total_cmp);
        let node = 0.15_f64.sqrt();
        let rule = [(0.5 - node, 5.0), (0.5, 8.0), (0.5 + node, 5.0)];
        let mut sum = 0.0;
        for pair in cuts.windows(2) {
            let span = (pair[1] / pair[0]).ln();
            let panels = (100.0 * span) as usize + 1;
            let width = span / panels as f64;
            for panel in 0..panels {
                for (offset, weight) in rule {
                    let loss = pair[0] * (width * (panel as f64 + offset)).exp();
                    sum += weight / 18.0 * width * loss * self.survival(loss);
                }
            }
        }
        sum
    }
}

/// A thin layer is known no better than the rounding of the `loss` at which it lies.
fn assert_near(actual: f64, expected: f64, loss: f64, what: &str) {
    assert!(
        (actual - expected).abs() <= 1e-7 * expected + 1e-14 * loss,
        "{what} at {loss} is {actual}, not {expected}"
    );
}

fn index() -> impl Strategy<Value = f64> {
    prop_oneof![4 => 0.1..0.7, 1 => Just(1.0), 1 => 1.0..2.5]
}

fn scale() -> impl Strategy<Value = f64> {
    (-10.0..15.0).prop_map(f64::exp)
}

/// Each piece's length in depth, and its index.
fn pieces() -> impl Strategy<Value = Vec<(f64, f64)>> {
    prop::collection::vec((0.1..1.5, 0.1..2.0), 1..6)
}

/// Tries the whole law, and the law above a loss below the knots, at each and between them.
fn piecewise_obeys(least: f64, pieces: &[(f64, f64)], gamma: f64) {
    let (mut depths, mut places) = (vec![0.0], vec![least.ln()]);
    for (at, (length, index)) in pieces.iter().chain([&(1.0, gamma)]).enumerate() {
        depths.push(depths[at] + length);
        places.push(places[at] + length * index);
    }
    let breaks: Vec<f64> = places.iter().map(|place| place.exp()).collect();
    let whole = Piecewise::new(&depths, &places).unwrap();
    let thresholds = breaks.iter().flat_map(|&knot| [0.97 * knot, knot]);
    for law in thresholds.map(|at| whole.above(at)).chain([whole]) {
        let case = Case {
            law: &law,
            breaks: &breaks,
            has_density: true,
            has_mean: gamma < 1.0,
        };
        case.obeys_the_laws();
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn pareto_is_a_law(gamma in index(), threshold in scale()) {
        let law = Pareto { gamma, threshold };
        Case { law: &law, breaks: &[], has_density: true, has_mean: gamma < 1.0 }.obeys_the_laws();
    }

    #[test]
    fn piecewise_is_a_law(least in scale(), pieces in pieces(), gamma in index()) {
        piecewise_obeys(least, &pieces, gamma);
    }

    #[test]
    fn piecewise_with_a_heap_is_a_law(
        least in scale(), mut pieces in pieces(), gamma in index(), heap in 0..60_usize,
    ) {
        let heap = heap % pieces.len();
        pieces[heap].1 = 0.0;
        piecewise_obeys(least, &pieces, gamma);
    }

    #[test]
    fn functions_are_a_law(
        gamma in index(), scale in scale(), start in prop_oneof![Just(NEAR_ZERO), 0.01..50.0],
        has_density: bool, knows_index: bool,
    ) {
        let lomax = |x: f64| -(x / scale).ln_1p() / gamma;
        let survival = pointwise(lomax);
        let density = pointwise(|x| lomax(x) - (gamma * (scale + x)).ln());
        let told = if knows_index { gamma } else { f64::NAN };
        let whole = Functions::new(&survival, has_density.then_some(&density), told);
        let law = whole.above(start * scale).unwrap();
        Case { law: &law, breaks: &[], has_density, has_mean: gamma < 1.0 }.obeys_the_laws();
    }

    #[test]
    fn simulated_is_a_law(
        draws in falling_losses(40), share in prop_oneof![Just(NEAR_ZERO), 0.3..0.99],
    ) {
        let law = Simulated::above(&draws, share * draws[0]);
        Case { law: &law, breaks: &draws, has_density: false, has_mean: true }.obeys_the_laws();
    }
}
