use crate::{close, falling_losses, seeded};
use proptest::prelude::*;
use tailscore_core::model::Profile;
use tailscore_core::quadrature::{beyond, log_tails};
use tailscore_core::tail::Tail;
use tailscore_core::Result;

fn pointwise(f: impl Fn(f64) -> f64) -> impl Fn(&[f64]) -> Result<Vec<f64>> {
    move |points| Ok(points.iter().map(|&x| f(x)).collect())
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_density_integrates_to_its_survival(losses in falling_losses(60), alpha in 0.01..50.0_f64) {
        let density = pointwise(|x| alpha.ln() - (alpha + 1.0) * x.ln());
        for (tail, loss) in log_tails(&density, &losses).unwrap().iter().zip(&losses) {
            prop_assert!((tail + alpha * loss.ln()).abs() < 1e-10);
        }
    }

    #[test]
    fn draws_match_their_step_function(losses in falling_losses(20), factor in 0.9..3.0) {
        let tail = Tail::new(&losses).unwrap();
        let draws: Vec<f64> = losses.iter().map(|loss| loss * factor).collect();
        let steps = pointwise(|x| (draws.iter().filter(|&&draw| draw > x).count() as f64).ln());
        let exact = Profile::of_draws(&tail, &draws).unwrap();
        let integrated = Profile::of_law(&tail, &steps).unwrap();
        prop_assert_eq!(&exact.log_survival, &integrated.log_survival);
        for k in 0..tail.depth() {
            prop_assert!(close(exact.area[k], integrated.area[k], 1e-7));
            prop_assert!(close(exact.spread[k], integrated.spread[k], 1e-7));
        }
    }
}

#[test]
fn a_divergent_integral_is_infinite() {
    for power in [0.5, 1.0] {
        let integral = beyond(&pointwise(|x| -x.ln()), power, 3.0).unwrap();
        assert_eq!(integral.log(3.0), f64::INFINITY);
    }
}
