//! Sums a function of the claim and the threshold at every k, from a few dozen thresholds.
//!
//! Each claim's function is smooth in log t, so its values at Chebyshev nodes fix it over a run of
//! k. A claim whose function has a kink there is passed on to the two halves of the run.

use crate::numeric::chebyshev::{add_scaled, dot, fitting, nodes, Expansion, ORDER};
use crate::runtime::memory::{collected, filled, reserved};
use crate::{Problem, Result};
use std::array::from_fn;
use std::ops::Range;

/// For each of some thresholds in turn, a value for each of some claims.
pub type ClaimFunction<'a> = dyn Fn(&[usize], &[f64]) -> Result<Vec<f64>> + 'a;

const BLOCK: usize = 1 << 13;
const TOLERANCE: f64 = 5e-8;

/// Claims count from 0, largest first, so claim i is above the threshold for k if i < k.
pub struct Sweep<'a> {
    pub f: &'a ClaimFunction<'a>,
    /// Whether the sums run over the claims above the threshold, or over the others.
    pub above: bool,
    /// The threshold for each k, and its weight in the influences.
    pub thresholds: &'a [f64],
    pub weights: &'a [f64],
    /// A factor for each claim.
    pub factors: &'a [f64],
    /// Empty, or a constant for each claim that is added to its values.
    pub offsets: &'a [f64],
    /// Sets of claims that share one function, each in rising order. These are summed exactly.
    pub alike: Option<&'a [Vec<usize>]>,
}

pub struct Sums {
    /// At each k, with c the factor and v the value: Σ c v, Σ (c v)² and Σ c² v.
    pub by_k: Vec<[f64; 3]>,
    /// For each claim, the weighted sum over k of c v.
    pub by_claim: Vec<f64>,
    evaluations_left: f64,
}

/// A run of k, with the thresholds at which the function is evaluated.
struct Panel<'a> {
    ks: Range<usize>,
    thresholds: &'a [f64],
    points: Vec<f64>,
    /// Below the threshold a claim's term falls with k/n, so its error must fall too. Values are
    /// interpolated relative to exp(−tilt · x).
    tilt: f64,
    growth: Expansion,
}

impl Panel<'_> {
    fn is_exact(&self) -> bool {
        self.ks.len() <= ORDER
    }

    fn ends(&self) -> (f64, f64) {
        (
            self.thresholds[self.ks.end - 1].ln(),
            self.thresholds[self.ks.start].ln(),
        )
    }

    /// The share of each point's value in the value at k.
    fn shares(&self, k: usize) -> Expansion {
        let only = |at: usize| from_fn(|j| f64::from(u8::from(j == at)));
        let (low, high) = self.ends();
        if self.is_exact() || low == high {
            return only(if self.is_exact() {
                k - self.ks.start
            } else {
                0
            });
        }
        let x = 2.0 * (self.thresholds[k].ln() - low) / (high - low) - 1.0;
        let sign = |j: usize| if j % 2 == 0 { 1.0 } else { -1.0 } / if j % (ORDER - 1) == 0 { 2.0 } else { 1.0 };
        let terms: Expansion = from_fn(|j| sign(j) / (x - nodes()[j]));
        if let Some(at) = terms.iter().position(|term| term.is_infinite()) {
            return only(at);
        }
        let scale = (-self.tilt * (x + 1.0)).exp() / terms.iter().sum::<f64>();
        from_fn(|j| terms[j] * scale * self.growth[j])
    }

    fn holds(&self, values: &Expansion, unit: f64) -> bool {
        let values: Expansion = from_fn(|j| values[j] * self.growth[j]);
        let size = values
            .iter()
            .fold(unit, |size, value| size.max(value.abs()));
        let last =
            dot(&fitting()[ORDER - 1], &values).abs() + dot(&fitting()[ORDER - 2], &values).abs();
        self.is_exact() || (size.is_finite() && last <= TOLERANCE * size)
    }
}

impl Sweep<'_> {
    pub fn over(&self, ks: Range<usize>) -> Result<Sums> {
        let count = if self.above {
            ks.end - 1
        } else {
            self.factors.len()
        };
        let mut sums = Sums {
            by_k: filled(ks.end, [0.0; 3])?,
            by_claim: filled(count, 0.0)?,
            // Enough for a few kinks in every claim's law, and not for noise.
            evaluations_left: 2e7 + 3e3 * count as f64,
        };
        if let Some(sets) = self.alike {
            for set in sets.iter().filter(|set| set[0] < count) {
                self.add_alike(
                    ks.clone(),
                    &set[..set.partition_point(|&claim| claim < count)],
                    &mut sums,
                )?;
            }
            return Ok(sums);
        }
        // In the order in which they join the sum.
        let claims = collected((0..count).map(|at| if self.above { at } else { count - 1 - at }))?;
        self.add(ks, &claims, &mut sums)?;
        Ok(sums)
    }

    fn offset(&self, claim: usize) -> f64 {
        self.offsets.get(claim).copied().unwrap_or(0.0)
    }

    fn add_alike(&self, ks: Range<usize>, claims: &[usize], sums: &mut Sums) -> Result<()> {
        let values = (self.f)(&claims[..1], &self.thresholds[ks.clone()])?;
        let in_turn = |at: usize, len: usize| if self.above { at } else { len - 1 - at };
        let mut waiting = (0..claims.len())
            .map(|at| claims[in_turn(at, claims.len())])
            .peekable();
        let steps = || {
            (0..ks.len())
                .map(|at| in_turn(at, ks.len()))
                .map(|at| (ks.start + at, values[at]))
        };
        let weighted = |(k, value): (usize, f64)| {
            [1.0, if value.is_finite() { value } else { 0.0 }].map(|own| own * self.weights[k])
        };
        let mut to_come = steps()
            .map(weighted)
            .fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
        // With c the factor and a the offset: Σ c, Σ c a, Σ c², Σ c² a and Σ c² a².
        let mut held = [0.0; 5];
        for (k, value) in steps() {
            while let Some(claim) = waiting.next_if(|&claim| self.counts(claim, k)) {
                let (c, a) = (self.factors[claim], self.offset(claim));
                add_scaled(&mut held, c, &[1.0, a, c, c * a, c * a * a]);
                sums.by_claim[claim] += c * (a * to_come[0] + to_come[1]);
            }
            add_scaled(&mut to_come, -1.0, &weighted((k, value)));
            if held[0] > 0.0 {
                let squares = held[4] + value * (2.0 * held[3] + value * held[2]);
                let total = if (value + held[1]).is_finite() {
                    held[1] + value * held[0]
                } else {
                    f64::NEG_INFINITY
                };
                add_scaled(
                    &mut sums.by_k[k],
                    1.0,
                    &[total, squares, held[3] + value * held[2]],
                );
            }
        }
        Ok(())
    }

    fn counts(&self, claim: usize, k: usize) -> bool {
        (claim < k) == self.above
    }

    fn panel(&self, ks: Range<usize>) -> Panel<'_> {
        let own = &self.thresholds[ks.clone()];
        let (low, high) = (own[own.len() - 1], own[0]);
        let flat = self.above || low == high;
        let tilt = if flat {
            0.0
        } else {
            (ks.end as f64 / ks.start as f64).ln() / 2.0
        };
        let point = |x: &f64| {
            (low.ln() + (high.ln() - low.ln()) * (x + 1.0) / 2.0)
                .exp()
                .clamp(low, high)
        };
        Panel {
            points: if ks.len() <= ORDER {
                own.to_vec()
            } else {
                nodes().iter().map(point).collect()
            },
            growth: nodes().map(|x| (tilt * (x + 1.0)).exp()),
            thresholds: self.thresholds,
            tilt,
            ks,
        }
    }

    fn rows(&self, panel: &Panel, claims: &[usize], sums: &mut Sums) -> Result<Vec<Expansion>> {
        sums.evaluations_left -= (claims.len() * ORDER) as f64;
        if sums.evaluations_left < 0.0 {
            return Err(Problem::Rough);
        }
        let values = (self.f)(claims, &panel.points)?;
        let value = |at: usize, j: usize| values.get(j * claims.len() + at).copied().unwrap_or(0.0);
        let row = |at: usize| from_fn(|j| value(at, j) + self.offset(claims[at]));
        collected((0..claims.len()).map(row))
    }

    fn add(&self, ks: Range<usize>, claims: &[usize], sums: &mut Sums) -> Result<()> {
        let widest = if self.above { ks.end - 1 } else { ks.start };
        let claims = &claims[..claims.partition_point(|&claim| self.counts(claim, widest))];
        if claims.is_empty() {
            return Ok(());
        }
        let panel = self.panel(ks.clone());
        let unit = if self.above {
            1.0
        } else {
            ks.end as f64 / self.factors.len() as f64
        };
        // A trial on a few claims saves evaluating all on a run that is too long.
        let trial: Vec<usize> = claims
            .iter()
            .copied()
            .step_by(claims.len() / 32 + 1)
            .collect();
        let is_hopeless = claims.len() > 500 && {
            let rows = self.rows(&panel, &trial, sums)?;
            2 * rows
                .iter()
                .filter(|row| !is_ruled_out(row) && !panel.holds(row, unit))
                .count()
                > rows.len()
        };
        let rough = if is_hopeless {
            None
        } else {
            Some(self.add_smooth(&panel, claims, unit, sums)?)
        };
        let rough = rough.as_deref().unwrap_or(claims);
        if !rough.is_empty() {
            let (low, high) = panel.ends();
            let upper = self.thresholds[ks.clone()].partition_point(|t| 2.0 * t.ln() > low + high);
            let middle = ks.start + upper.clamp(1, ks.len() - 1);
            self.add(ks.start..middle, rough, sums)?;
            self.add(middle..ks.end, rough, sums)?;
        }
        Ok(())
    }

    /// Gives back the claims that are not smooth on the panel.
    fn add_smooth(
        &self,
        panel: &Panel,
        claims: &[usize],
        unit: f64,
        sums: &mut Sums,
    ) -> Result<Vec<usize>> {
        let Range { start, end } = panel.ks;
        let mut ks = (start..end)
            .map(|k| if self.above { k } else { start + end - 1 - k })
            .peekable();
        // The weights of the k that are still to come, as shares of the points.
        let mut to_come = [0.0; ORDER];
        for k in (start..end).filter(|&k| self.weights[k] != 0.0) {
            add_scaled(&mut to_come, self.weights[k], &panel.shares(k));
        }
        let (mut running, mut rough) = ([[0.0; ORDER]; 3], reserved(claims.len())?);
        // Where a value is infinite, the score is minus infinity.
        let mut ruled_out = [false; ORDER];
        let settle =
            |k: usize, running: &[Expansion; 3], ruled_out: &[bool; ORDER], sums: &mut Sums| {
                let shares = panel.shares(k);
                add_scaled(
                    &mut sums.by_k[k],
                    1.0,
                    &running.map(|lane| dot(&lane, &shares)),
                );
                if ruled_out[if panel.is_exact() { k - start } else { 0 }] {
                    sums.by_k[k][0] = f64::NEG_INFINITY;
                }
                shares
            };
        for block in claims.chunks(BLOCK) {
            for (&claim, mut values) in block.iter().zip(self.rows(panel, block, sums)?) {
                while let Some(k) = ks.next_if(|&k| !self.counts(claim, k)) {
                    add_scaled(
                        &mut to_come,
                        -self.weights[k],
                        &settle(k, &running, &ruled_out, sums),
                    );
                }
                let factor = self.factors[claim];
                if factor == 0.0 {
                    continue;
                }
                if !panel.holds(&values, unit) && !is_ruled_out(&values) {
                    rough.push(claim);
                    continue;
                }
                for (value, out) in values
                    .iter_mut()
                    .zip(&mut ruled_out)
                    .filter(|own| !own.0.is_finite())
                {
                    (*value, *out) = (0.0, true);
                }
                add_scaled(&mut running[0], factor, &values);
                add_scaled(
                    &mut running[1],
                    factor * factor,
                    &values.map(|value| value * value),
                );
                add_scaled(&mut running[2], factor * factor, &values);
                sums.by_claim[claim] += factor * dot(&values, &to_come);
            }
        }
        ks.for_each(|k| _ = settle(k, &running, &ruled_out, sums));
        Ok(rough)
    }
}

/// Whether a claim is ruled out all over a panel.
fn is_ruled_out(values: &Expansion) -> bool {
    !values.iter().any(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn sums_equal_direct_ones_with_a_kink_for_each_claim() {
        let thresholds: Vec<f64> = (1..901).map(|rank| 30.0 / f64::from(rank).sqrt()).collect();
        let value = |claim: usize, t: f64| -1.0 / t.max(1.0 + (claim % 7) as f64);
        let f = |claims: &[usize], points: &[f64]| {
            Ok(points
                .iter()
                .flat_map(|&t| claims.iter().map(move |&claim| value(claim, t)))
                .collect())
        };
        let (weights, factors) = (&[0.5; 900], &[2.0; 900]);
        let sets: Vec<Vec<usize>> = (0..7)
            .map(|first| (first..900).step_by(7).collect())
            .collect();
        for (above, alike) in [true, false]
            .into_iter()
            .flat_map(|side| [(side, None), (side, Some(&sets[..]))])
        {
            let sweep = Sweep {
                f: &f,
                above,
                thresholds: &thresholds,
                weights,
                factors,
                offsets: &[],
                alike,
            };
            let sums = sweep.over(5..600).unwrap();
            let term = |claim, k| {
                if sweep.counts(claim, k) {
                    2.0 * value(claim, thresholds[k])
                } else {
                    0.0
                }
            };
            for at in [5, 77, 300, 598] {
                assert_close(
                    sums.by_k[at][0],
                    (0..900).map(|claim| term(claim, at)).sum(),
                    1e-7,
                );
                assert_close(
                    sums.by_claim[at],
                    (5..600).map(|k| term(at, k) / 2.0).sum(),
                    1e-6,
                );
            }
        }
    }
}
