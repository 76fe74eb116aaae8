use crate::seeded;
use proptest::prelude::*;
use tailscore_core::losses::counts::LossCounts;
use tailscore_core::losses::select::largest;
use tailscore_core::runtime::run::{supervise, Run};
use tailscore_core::Problem;

/// Long vectors that repeat a pattern, with few or many distinct values.
fn raw_losses() -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![
        -5.0..100.0,
        Just(0.0),
        Just(f64::NAN),
        Just(7.0),
        1e-300..1e300
    ];
    let pattern = prop::collection::vec(value, 1..40);
    (pattern, 1..100_000usize, prop_oneof![Just(0.0), Just(1e-4)]).prop_map(
        |(pattern, n, drift)| {
            let at = |i: usize| pattern[i % pattern.len()] * (1.0 + drift * i as f64);
            (0..n).map(at).collect()
        },
    )
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn selection_equals_a_full_sort(values in raw_losses(), share in 0.0..1.1f64) {
        let wanted = 1 + (share.powi(3) * values.len() as f64) as usize;
        let mut sorted: Vec<f64> = values.iter().copied().filter(|&v| v > 0.0).collect();
        let (counts, top) = largest(&values, wanted, &Run::default()).unwrap();
        prop_assert_eq!(counts, LossCounts::of(&values));
        prop_assert_eq!(counts.positive, sorted.len());
        prop_assert_eq!(counts.missing, values.iter().filter(|v| v.is_nan()).count());
        sorted.sort_by(|a, b| b.total_cmp(a));
        sorted.truncate(wanted);
        prop_assert!(top == sorted);
    }
}

#[test]
fn an_interrupt_stops_a_job() {
    let endless = |run: &Run| -> Result<(), Problem> {
        loop {
            run.check()?;
        }
    };
    assert_eq!(supervise(2, || true, endless), Err(Problem::Interrupted));
}

#[test]
fn a_failed_allocation_is_a_problem_and_no_abort() {
    let too_much = tailscore_core::runtime::memory::filled(usize::MAX / 32, 0.0);
    assert_eq!(too_much, Err(Problem::OutOfMemory));
}
