use crate::{close, falling_losses, seeded};
use proptest::prelude::*;
use tailscore_core::infer::comparison::RankingRequest;
use tailscore_core::infer::index::index;
use tailscore_core::infer::mean_scores::from_curves;
use tailscore_core::infer::pointwise::pointwise;
use tailscore_core::infer::rank::mean_scores;
use tailscore_core::losses::hill::Hill;
use tailscore_core::losses::kset::KSet;
use tailscore_core::losses::tail::Tail;
use tailscore_core::numeric::elementary::log_ratio;
use tailscore_core::runtime::run::Run;
use tailscore_core::score::candidate::Candidate;
use tailscore_core::score::rule::Rule;
use tailscore_core::score::rules::named;

fn rules() -> impl Strategy<Value = (&'static str, f64)> {
    let energy = (0.02..1.99).prop_map(|beta| ("energy", beta));
    let power = (0.01..1.0).prop_map(|beta| ("power", beta));
    prop_oneof![1 => Just(("log", f64::NAN)), 1 => Just(("crps", 1.0)), 4 => energy, 2 => power]
}

fn pareto(gammas: &[f64]) -> Vec<Candidate> {
    let candidate = |&gamma| Candidate::Pareto { gamma };
    gammas.iter().map(candidate).collect()
}

fn mean_and_error(rule: &dyn Rule, gamma: f64, losses: &[f64], k: usize) -> (f64, f64) {
    let merit = rule.merit(gamma);
    let logs = losses[..k].iter().map(|&loss| log_ratio(loss, losses[k]));
    let scores: Vec<f64> = logs.map(|s| merit(s) - rule.penalty(s)).collect();
    let mean = scores.iter().sum::<f64>() / k as f64;
    let squares: f64 = scores.iter().map(|score| (score - mean).powi(2)).sum();
    (mean, (squares / (k * (k - 1)) as f64).sqrt())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn curves_equal_the_direct_sums(
        losses in falling_losses(250), gamma in 0.05..0.5, (name, beta) in rules()
    ) {
        let (rule, run) = (named(name, beta).unwrap(), Run::default());
        let (tail, candidates) = (Tail::new(&losses).unwrap(), pareto(&[gamma]));
        let ks = KSet::span(2, tail.depth()).unwrap();
        let curves = rule.curves(tail, &candidates, &run).unwrap();
        let found = pointwise(&*curves, &tail, &ks, None).unwrap();
        for (index, k) in ks.iter().enumerate() {
            let (mean, se) = mean_and_error(&*rule, gamma, &losses, k);
            prop_assert!(close(found.value[index], mean, 1e-10), "score at k = {k}");
            prop_assert!(found.se[index].is_nan() == (losses[0] == losses[k - 1]));
            prop_assert!(found.se[index].is_nan() || close(found.se[index], se, 1e-5));
        }
    }

    #[test]
    fn the_tuned_log_path_equals_the_general_one(losses in falling_losses(400)) {
        let (rule, run) = (named("log", f64::NAN).unwrap(), &Run::default());
        let (tail, candidates) = (Tail::new(&losses).unwrap(), &pareto(&[0.9, 0.2, 2.0, 0.5]));
        prop_assume!(losses[0] > losses[tail.depth() - 1]);
        let ks = &KSet::span(2, tail.depth()).unwrap();
        let comparison =
            RankingRequest { tail, candidates, ks, shown: ks, level: 0.95, is_stable: false, run };
        let hill = Hill::new(&tail).unwrap();
        let tuned = mean_scores(&*rule, &comparison, &hill).unwrap();
        let curves = rule.curves(tail, candidates, run).unwrap();
        let general = from_curves(&*curves, &comparison, &hill).unwrap();
        prop_assert_eq!(tuned.leads, general.leads);
        for index in 0..candidates.len() {
            prop_assert!(close(tuned.merit[index], general.merit[index], 1e-11));
            prop_assert!(close(tuned.error[index].se, general.error[index].se, 1e-9));
        }
    }
}

#[test]
fn unchecked_losses_cannot_become_a_tail() {
    let (nan, inf) = (f64::NAN, f64::INFINITY);
    for losses in [
        &[1.0][..],
        &[1.0, 2.0],
        &[1.0, 0.0],
        &[inf, 1.0],
        &[2.0, nan, 1.0],
    ] {
        assert!(Tail::new(losses).is_err(), "{losses:?}");
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    /// Just beside β = 1 the Energy score takes the multipole route, and the CRPS a recurrence.
    #[test]
    fn the_two_routes_to_the_crps_agree(losses in falling_losses(600)) {
        let (tail, candidates) = (Tail::new(&losses).unwrap(), &pareto(&[0.9, 0.2, 0.5]));
        prop_assume!(losses[0] > losses[tail.depth() - 1]);
        let (ks, run) = (&KSet::span(2, tail.depth()).unwrap(), &Run::default());
        let comparison =
            RankingRequest { tail, candidates, ks, shown: ks, level: 0.95, is_stable: false, run };
        let hill = Hill::new(&tail).unwrap();
        let [crps, energy] = [1.0, 1.0 + 1e-14]
            .map(|beta| mean_scores(&*named("energy", beta).unwrap(), &comparison, &hill).unwrap());
        for index in 0..candidates.len() {
            prop_assert!(close(energy.merit[index], crps.merit[index], 1e-9));
            prop_assert!(close(energy.error[index].se, crps.error[index].se, 1e-8));
        }
    }

    #[test]
    fn no_gamma_beats_the_estimate(
        losses in falling_losses(60), (name, beta) in rules(), grid in prop::option::of(2..40usize)
    ) {
        let (rule, tail) = (named(name, beta).unwrap(), Tail::new(&losses).unwrap());
        let (k, lower, upper) = (tail.depth(), 0.01, 0.99 * rule.gamma_limit().min(5.0));
        prop_assume!(losses[0] > losses[k]);
        let (ks, run) = (KSet::span(k, k).unwrap(), Run::default());
        let (found, _) = index(&*rule, &tail, &ks, Some((lower, upper)), grid, &run).unwrap();
        let merit = |gamma| {
            let merit = rule.merit(gamma);
            losses[..k].iter().map(|&loss| merit(log_ratio(loss, losses[k]))).sum::<f64>()
        };
        let (best, points) = (merit(found[0].gamma), grid.unwrap_or(200));
        for point in 0..points {
            let other = merit(lower + (upper - lower) * point as f64 / (points - 1) as f64);
            prop_assert!(best >= other || close(best, other, 1e-9), "{best} {other}");
        }
    }
}
