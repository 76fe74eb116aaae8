use crate::{close, falling_losses, pointwise, seeded};
use proptest::prelude::*;
use tailscore_core::law::functions::Functions;
use tailscore_core::law::simulated::Simulated;
use tailscore_core::losses::tail::Tail;
use tailscore_core::numeric::quadrature::{beyond, log_tails};
use tailscore_core::score::rules::named;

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
        let crps = named("crps", 1.0).unwrap();
        let exact = crps.values(&Simulated::above(&draws, 0.0), &tail).unwrap();
        let integrated = crps.values(&Functions::new(&steps, None, f64::NAN), &tail).unwrap();
        for k in 1..=tail.depth() {
            let count = exact.log_survival[k].exp() * draws.len() as f64;
            prop_assert!(close(count, integrated.log_survival[k].exp(), 1e-12));
            prop_assert!(close(exact.between[k], integrated.between[k], 1e-7));
            prop_assert!(close(exact.beyond[k], integrated.beyond[k], 1e-7));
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
