//! A year's total against a published table, a recursion and closed forms.

use crate::annual::scenario::{keep_largest, of_fit, LossScenario};
use crate::annual::total::point_at;
use crate::annual::treaty::{Annual, Treaty};
use crate::law::band::Draws;
use crate::law::curve::Curve;
use crate::law::Layer;
use crate::numeric::interval::SIDES;
use crate::portfolio::outlook::RateDraw;
use crate::price::frequency::Frequency;
use crate::runtime::run::Run;
use crate::testing::assert_close;

const NONE: f64 = f64::INFINITY;

/// Losses with S(x) = (100 / x)^alpha.
fn pareto(alpha: f64, rate: f64, noise_variance: f64) -> LossScenario {
    LossScenario {
        curve: Curve::tabulate(&[0.0, 1.0, 2.0, 3.0], |hazard| 100f64.ln() + hazard / alpha),
        count: RateDraw {
            rate,
            noise_variance,
        },
    }
}

fn treaty(retention: f64, limit: f64) -> Treaty {
    Treaty {
        layer: Layer { retention, limit },
        aggregate_retention: 0.0,
        aggregate_limit: NONE,
        reinstatements: NONE,
        reinstatement_rates: vec![0.0],
        mean: SIDES.map(|_| f64::NAN),
    }
}

fn year(treaty: Treaty, losses: &LossScenario) -> Annual {
    treaty.of_model(losses, &Run::default()).unwrap()
}

fn mean(annual: &Annual) -> f64 {
    annual.points[annual.points.len() - 1].limited_mean
}

/// Sundt's (1991) example, with the digits that test-annual.R has.
#[test]
fn sundts_premiums_are_matched() {
    let terms = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (2.0, 0.0), (2.0, 1.0)];
    let table = [
        (0.0, [27.847625, 31.936044, 24.979771, 32.332346, 24.506075]),
        (100.0, [4.088419, 4.484721, 4.308569, 4.513061, 4.319350]),
        (200.0, [0.396302, 0.424642, 0.422966, 0.426238, 0.424436]),
    ];
    for (aggregate_retention, premiums) in table {
        for ((reinstatements, reinstatement_rate), premium) in terms.into_iter().zip(premiums) {
            let treaty = Treaty {
                aggregate_retention,
                reinstatements,
                reinstatement_rates: vec![reinstatement_rate],
                ..treaty(100.0, 100.0)
            };
            assert_close(year(treaty, &pareto(1.2, 0.5, 0.0)).upfront, premium, 1e-5);
        }
    }
}

/// Panjer's recursion, for a count with P(n) = (a + b / n) P(n − 1).
fn panjer(payment: &[f64], rate: f64, noise: f64, size: usize) -> Vec<f64> {
    let (a, hits) = (
        noise * rate / (1.0 + noise * rate),
        rate * (1.0 - payment[0]),
    );
    let b = rate / (1.0 + noise * rate) - a;
    let mut chances = vec![match noise > 0.0 {
        true => (1.0 + noise * hits).powf(-1.0 / noise),
        false => (-hits).exp(),
    }];
    for total in 1..size {
        let term = |j: usize| (a + b * j as f64 / total as f64) * payment[j] * chances[total - j];
        let sum: f64 = (1..payment.len().min(total + 1)).map(term).sum();
        chances.push(sum / (1.0 - a * payment[0]));
    }
    chances
}

#[test]
fn chances_agree_with_panjers_recursion_for_both_kinds_of_count() {
    // What 400 above 150 pays, rounded to a whole amount.
    let above = |paid: f64| match paid {
        _ if paid < 0.0 => 1.0,
        _ if paid > 400.0 => 0.0,
        _ => (100.0 / (150.0 + paid)).powf(1.5),
    };
    let rounded = |paid| above(f64::from(paid) - 0.5) - above(f64::from(paid) + 0.5);
    let payment: Vec<f64> = (0..=400).map(rounded).collect();
    for noise in [0.0, 0.3] {
        let found = year(treaty(150.0, 400.0), &pareto(1.5, 6.0, noise));
        let chances = panjer(&payment, 6.0, noise, 3001);
        for amount in [50, 399, 400, 1000, 3000] {
            let exceeded = 1.0 - chances[..=amount].iter().sum::<f64>();
            let point = point_at(&found.points, amount as f64 + 0.5, true);
            assert_close(point.chance, exceeded, 3e-4);
        }
    }
}

/// E Y = 150 and E Y² = 30,000; the variance is λ E Y² + noise · (λ E Y)².
#[test]
fn an_unlimited_total_has_the_moments_of_a_compound_law() {
    let found = year(treaty(0.0, NONE), &pareto(3.0, 20.0, 0.1));
    assert_close(mean(&found), 3000.0, 1e-4);
    assert_close(found.sd, (6e5f64 + 0.1 * 9e6).sqrt(), 1e-6);
    assert_close(found.p_hit, 1.0 - 3f64.powi(-10), 1e-12);
}

#[test]
fn losses_that_all_pay_the_limit_give_a_poisson_count() {
    let two_limits = Treaty {
        reinstatements: 1.0,
        ..treaty(0.0, 50.0)
    };
    let (found, none) = (year(two_limits, &pareto(2.0, 1.5, 0.0)), (-1.5f64).exp());
    assert_close(found.p_exhaust, 1.0 - 2.5 * none, 1e-6);
    assert_close(found.premium.estimate, 50.0 * (2.0 - 3.5 * none), 1e-6);
}

#[test]
fn the_largest_payment_is_frechet_and_never_passes_the_total() {
    for rate in [1e-4, 0.1, 5.0] {
        let found = year(treaty(200.0, NONE), &pareto(0.8, rate, 0.0));
        assert!(found.occurrence.len() > 50);
        for point in &found.occurrence {
            let hits = rate * (100.0 / (200.0 + point.amount)).powf(0.8);
            assert_close(point.chance, -(-hits).exp_m1(), 1e-3);
            assert!(point.chance <= point_at(&found.points, point.amount, true).chance);
        }
    }
}

/// The largest quarter of the losses exceed 200, and up to 1,000 their mean is 360.
#[test]
fn a_share_of_the_losses_is_those_above_its_quantile() {
    for (share, cost) in [(0.25, 360.0), (0.04, 750.0)] {
        let mut losses = [pareto(2.0, 8.0, 0.0)];
        keep_largest(&mut losses, share).unwrap();
        let found = year(treaty(0.0, 1000.0), &losses[0]);
        assert_close(mean(&found), 8.0 * share * cost, 1e-5);
    }
}

/// Half of 10 losses a year are positive, and each of those pays 200 above 200 a mean of 25.
#[test]
fn a_fits_draws_keep_the_estimates_mean_and_widen_the_year() {
    let band = SIDES.map(|side| pareto(2.0 - 0.5 * side, 1.0, 0.0).curve);
    let draws = Draws {
        cum_hazards: vec![0.0, 3.0],
        positions: (0..200).map(|at| f64::from(at / 2) / 49.5 - 1.0).collect(),
    };
    let frequency = Frequency::observed(50.0, 50.0, 5.0, 0.95);
    let scenarios = of_fit(&band, &draws, &frequency, 0.5).unwrap();
    let layer = treaty(200.0, 200.0);
    let found = layer.of_fit(&scenarios, &band, &Run::default()).unwrap();
    assert_close(mean(&found), 125.0, 2e-3);
    assert!(found.sd > year(layer, &pareto(2.0, 5.0, 0.0)).sd);
}
