//! Puts a pooled group's heaps back into its law, which was fitted to nobody's.

use crate::law::curve::{Curve, Knot};
use crate::losses::book::Book;
use crate::losses::heap::Heap;
use crate::numeric::elementary::interpolate;
use crate::portfolio::band::UncertainCurve;
use crate::Result;

/// A blurred heap is put back at so many amounts.
const PARTS: usize = 5;
/// A limit that no claim was seen to pass still lets this share through.
const LEAST_PASSING: f64 = 0.05;

/// One amount of a heap, for each smooth loss above the floor.
#[derive(Clone)]
struct Part {
    log_loss: f64,
    /// The smooth law's there.
    cum_hazard: f64,
    /// Its claims of another kind.
    added: f64,
    /// The share of the smooth losses that no limit has cut short, here or below.
    passing: f64,
}

/// In rising order.
fn parts(heaps: &[Heap], smooth: &Book, curve: &Curve) -> Result<Vec<Part>> {
    let split = |heap: &Heap| {
        let (heap, amount) = (*heap, |heap: Heap, at: usize| {
            heap.from * (heap.to / heap.from).powf((at as f64 + 0.5) / PARTS as f64)
        });
        (0..PARTS).map(move |at| (amount(heap, at), heap))
    };
    let mut amounts = Vec::from_iter(heaps.iter().filter(|heap| heap.to > 0.0).flat_map(split));
    amounts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (law, mut entries) = (curve.law()?, smooth.entries.iter().rev().peekable());
    let (mut losses, mut passing) = (smooth.untruncated(), 1.0);
    let part = |(amount, heap): (f64, Heap)| {
        // A claim stands for one over its chance of reaching its point.
        while let Some(entry) = entries.next_if(|entry| entry.point <= amount) {
            losses +=
                entry.weight * law.cum_hazard_before(entry.point.ln()).min(50.0).exp() / passing;
        }
        let (log_loss, each) = (
            amount.ln().max(curve.log_losses[0]),
            1.0 / (PARTS as f64 * losses.max(1.0)),
        );
        let cum_hazard = law.cum_hazard_at(log_loss).min(50.0);
        passing = (passing - each * heap.limited * cum_hazard.exp())
            .max(LEAST_PASSING.powf(1.0 / PARTS as f64) * passing);
        Part {
            log_loss,
            cum_hazard,
            added: each * (heap.surplus - heap.limited),
            passing,
        }
    };
    Ok(amounts.into_iter().map(part).collect())
}

pub fn with_heaps<'a>(mut law: UncertainCurve<'a>, book: &Book) -> Result<UncertainCurve<'a>> {
    let Some(marks) = &book.heaps else {
        return Ok(law);
    };
    let smooth = law.estimate;
    let mut parts = parts(&marks.found, &marks.smooth, &smooth)?
        .into_iter()
        .peekable();
    let added: f64 = parts.clone().map(|part| part.added).sum();
    // Each knot, with the smooth law's cumulative hazard there.
    let (mut knots, mut passing, mut above) = (Vec::<(Knot, f64)>::new(), 1.0, added);
    let mut add = |log_loss: f64, at: f64, passing: f64, above: f64| {
        let cum_hazard = (1.0 + added).ln() - (passing * (-at).exp() + above.max(0.0)).ln();
        if knots
            .last()
            .map_or(true, |last| cum_hazard > last.0.cum_hazard + 1e-12)
        {
            knots.push((
                Knot {
                    cum_hazard: cum_hazard.max(0.0),
                    log_loss,
                },
                at,
            ));
        }
    };
    for knot in smooth.knots() {
        while let Some(part) = parts.next_if(|part| part.log_loss < knot.log_loss) {
            add(part.log_loss, part.cum_hazard, passing, above);
            passing = part.passing;
            above = if parts.peek().is_some() {
                above - part.added
            } else {
                0.0
            };
            add(part.log_loss, part.cum_hazard, passing, above);
        }
        add(knot.log_loss, knot.cum_hazard, passing, above);
    }
    for error in &mut law.errors {
        let moves = |at: f64| {
            [0, 1].map(|end| interpolate(&smooth.cum_hazards, |knot| error.moves[knot][end], at))
        };
        error.moves = knots.iter().map(|knot| moves(knot.1)).collect();
    }
    law.estimate = knots.into_iter().map(|knot| knot.0).collect();
    Ok(law)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, pareto_book};

    /// A quarter of 100 smooth losses exceed 2. At 2 lie 50 more claims, and 10 that a limit cut
    /// short.
    #[test]
    fn a_heap_adds_claims_and_a_limit_takes_from_those_above() {
        let mut book = pareto_book(100, 0.5);
        book.heaps_mut().found.push(Heap {
            from: 2.0,
            to: 2.0,
            surplus: 60.0,
            limited: 10.0,
            strength: 1.0,
        });
        let estimate = Curve::tabulate(&[0.0, 1.0, 2.0, 3.0], |at| at / 2.0);
        let heaped = with_heaps(
            UncertainCurve {
                estimate,
                errors: Vec::new(),
            },
            &book,
        )
        .unwrap()
        .estimate;
        let count = |amount: f64| 150.0 * (-heaped.law().unwrap().cum_hazard_at(amount.ln())).exp();
        assert_close(count(1.99999), 75.0, 1e-3);
        assert_close(count(2.0), 15.0, 1e-6);
        assert_close(count(20.0), 0.15, 1e-6);
    }
}
