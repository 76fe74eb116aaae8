//! Maximises the penalised score, and learns each term's spread, in turns.

use crate::numeric::cholesky::dot;
use crate::numeric::newton::{climb, Ascent};
use crate::regression::burr::Burr;
use crate::regression::effect::{Coefficient, Columns, Pair, Scaling};
use crate::regression::prior::{lean_among, shrinkages, Evidence, Prior, Shrinkage};
use crate::regression::rows::{claims, Row, Score};
use crate::regression::system::{System, OF_LAW};
use crate::runtime::problem::require;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::iter::zip;
use std::ops::Range;

/// The score is climbed so many times, and between those the priors are matched so many times.
/// Fixed numbers cannot make a price jump, and these settle a coefficient to a small part of its
/// error.
const ROUNDS: usize = 3;
const MATCHES: usize = 4;
/// A climb ends within a hundredth of a standard error.
const LEAST_GAIN: f64 = 1e-4;
const BATCH: usize = 4096;
/// The law's width over the losses' index, and the most that the claims may move its log. In a
/// listing they may not: a sharp knee would read every shift from the few claims at its bottom. And
/// with no bound, the law could close on claims that each have a level of their own.
const WIDTH: f64 = 1.5;
const WIDTH_RANGE: f64 = 1.8;
/// A level's stretch may have an sd of 0.3 once it has 30 claims.
const STRETCH_A_CLAIM: f64 = 0.003;
/// Beside the largest factor, whose levels are solved by blocks. The work grows as their cube.
pub const MOST_COLUMNS: usize = 400;

#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub columns: usize,
    /// Whether each risk has a 1 in at most one of them.
    pub is_factor: bool,
    /// Whether a level's losses may be of quite another size, as a line of business's may.
    pub may_lie_far: bool,
    /// On its shifts, and on its log stretches.
    pub priors: [Prior; 2],
    /// The shift around which its prior lies.
    pub centre: f64,
}

/// The claims of each risk.
#[derive(Default)]
pub struct Risks {
    columns: Vec<(usize, f64)>,
    rows: Vec<Row>,
    ends: Vec<(usize, usize)>,
}

impl Risks {
    /// Columns are numbered through all the terms.
    pub fn add<'a>(
        &mut self,
        columns: impl IntoIterator<Item = &'a (usize, f64)>,
        rows: impl IntoIterator<Item = Row>,
    ) {
        self.columns.extend(columns);
        self.rows.extend(rows);
        self.ends.push((self.columns.len(), self.rows.len()));
    }

    fn get(&self, risk: usize) -> (&Columns, &[Row]) {
        let (start, end) = (
            risk.checked_sub(1).map_or((0, 0), |last| self.ends[last]),
            self.ends[risk],
        );
        (&self.columns[start.0..end.0], &self.rows[start.1..end.1])
    }
}

pub struct Design<'a> {
    pub terms: &'a [Term],
    pub risks: &'a Risks,
    /// The log amount at which large losses start, and their mean excess over it in logs.
    pub pivot: f64,
    pub index: f64,
    /// From 0 to 1: how far the claims are from the ground up.
    pub ground_up: f64,
}

pub struct Regression {
    /// That of a risk with no effects.
    pub law: Burr,
    pub coefficients: Vec<Coefficient>,
}

/// Where each column's pair lies among the unknowns. The blocked term's come last.
struct Layout {
    blocked: Range<usize>,
    columns: usize,
    /// What each unknown is measured from.
    centres: Vec<f64>,
    /// In each column.
    claims: Vec<f64>,
    /// The risks, block by block, with the rising places of their unknowns for columns.
    risks: Risks,
}

impl Layout {
    fn of(Design { terms, risks, .. }: &Design) -> Self {
        let (mut blocked, mut columns) = (0..0, 0);
        for term in *terms {
            if term.is_factor && term.columns > blocked.len() {
                blocked = columns..columns + term.columns;
            }
            columns += term.columns;
        }
        let mut counts = vec![0.0; columns];
        for (columns, rows) in (0..risks.ends.len()).map(|risk| risks.get(risk)) {
            columns
                .iter()
                .for_each(|column| counts[column.0] += claims(rows));
        }
        let mut layout = Self {
            blocked,
            columns,
            centres: vec![0.0; OF_LAW + 2 * columns],
            claims: counts,
            risks: Risks::default(),
        };
        for (column, term) in terms
            .iter()
            .flat_map(|term| vec![term; term.columns])
            .enumerate()
        {
            let place = layout.place(column);
            layout.centres[place] = term.centre;
        }
        let block = |risk: usize| {
            risks
                .get(risk)
                .0
                .iter()
                .map(|column| column.0)
                .find(|column| layout.blocked.contains(column))
        };
        let mut order = Vec::from_iter(0..risks.ends.len());
        order.sort_by_cached_key(|&risk| block(risk));
        for (columns, rows) in order.into_iter().map(|risk| risks.get(risk)) {
            let mut places = Vec::from_iter(
                columns
                    .iter()
                    .map(|&(column, value)| (layout.place(column), value)),
            );
            places.sort_by_key(|place| place.0);
            layout.risks.add(&places, rows.iter().copied());
        }
        layout
    }

    fn slot(&self, column: usize) -> usize {
        match column {
            _ if column < self.blocked.start => column,
            _ if column < self.blocked.end => column + self.columns - self.blocked.end,
            _ => column - self.blocked.len(),
        }
    }

    fn place(&self, column: usize) -> usize {
        2 * self.slot(column)
            + if self.blocked.contains(&column) {
                OF_LAW
            } else {
                0
            }
    }

    /// Where the law's unknowns start.
    fn law(&self) -> usize {
        2 * (self.columns - self.blocked.len())
    }
}

impl Design<'_> {
    /// At 0 it is nearly Pareto from the pivot up, with the losses' own index.
    fn law(&self, point: &[f64]) -> Burr {
        Burr {
            alpha: point[0].exp() / self.index,
            centre: self.pivot - self.index + point[1],
            width: WIDTH * self.index * (self.ground_up * WIDTH_RANGE * point[2].tanh()).exp(),
        }
    }

    /// A level of one claim would explain it away, and a few claims that happen to be alike would
    /// make a tail light. So their number bounds the prior variances of a shift and of a log
    /// stretch. In a listing a shift acts as a stretch does, but from the ground up a few claims
    /// show it.
    fn most_variances(&self, term: &Term, claims: f64) -> Pair {
        let (claims, power) = (
            claims.max(1.0),
            1.0 + self.ground_up * if term.may_lie_far { 6.0 } else { 1.0 },
        );
        [
            (self.index / 8.0).powi(2) * claims.powf(power),
            STRETCH_A_CLAIM * claims,
        ]
    }

    /// The priors of the law are so wide that the losses decide.
    fn first_variances(&self, layout: &Layout) -> Vec<f64> {
        let mut variances = vec![0.0; OF_LAW + 2 * layout.columns];
        variances[layout.law()..][..OF_LAW].copy_from_slice(&[
            1.0,
            (2.0 * self.index).powi(2),
            1.0,
        ]);
        let terms = self.terms.iter().flat_map(|term| vec![term; term.columns]);
        for (column, term) in terms.enumerate() {
            let most = self.most_variances(term, layout.claims[column]);
            variances[layout.place(column)..][..2].copy_from_slice(
                &[0, 1].map(|part| term.priors[part].usual_variance().min(most[part])),
            );
        }
        variances
    }

    fn ascent(&self, layout: &Layout, variances: &[f64], point: &[f64]) -> Ascent<System> {
        let mut system = System::new(layout.columns - layout.blocked.len(), layout.blocked.len());
        let (law, mut height, mut unknowns) = (self.law(&point[layout.law()..]), 0.0, Vec::new());
        let score = |risk: usize| {
            let (columns, rows) = layout.risks.get(risk);
            let effect = |part: usize| {
                columns
                    .iter()
                    .map(|&(place, value)| {
                        value * (point[place + part] + layout.centres[place + part])
                    })
                    .sum()
            };
            let scaling = Scaling {
                pivot: self.pivot,
                ..Scaling::default()
            };
            Score::of(rows, &law, &scaling.changed([0, 1].map(effect)))
        };
        let of_width = self.ground_up * WIDTH_RANGE / point[layout.law() + 2].cosh().powi(2);
        let scores = |first: usize| -> Vec<Score> {
            let batch = first..self.risks.ends.len().clamp(first, first + BATCH);
            batch
                .into_par_iter()
                .with_min_len(BATCH / 8)
                .map(score)
                .collect()
        };
        // One batch is scored while the last is added, in order, so threads change nothing.
        let mut batch = scores(0);
        for first in (0..self.risks.ends.len()).step_by(BATCH) {
            let add = || {
                for (risk, score) in (first..).zip(&batch) {
                    let places = layout.risks.get(risk).0;
                    let (dense, block) =
                        places.split_at(places.partition_point(|place| place.0 < layout.law()));
                    let pair = |&(place, value): &(usize, f64)| {
                        [0, 1].map(|part| (place + part, OF_LAW + part, value))
                    };
                    let of_law =
                        (0..OF_LAW).map(|at| (layout.law() + at, at, [1.0, 1.0, of_width][at]));
                    unknowns.clear();
                    dense
                        .iter()
                        .flat_map(pair)
                        .chain(of_law)
                        .chain(block.iter().flat_map(pair))
                        .filter(|unknown| variances[unknown.0] > 0.0)
                        .for_each(|unknown| unknowns.push(unknown));
                    system.add(score, &unknowns);
                    height += score.value;
                }
            };
            batch = rayon::join(add, || scores(first + BATCH)).1;
        }
        let system = system.completed();
        let penalties = Vec::from_iter(
            zip(point, variances).map(|(value, variance)| value / variance.max(f64::MIN_POSITIVE)),
        );
        let slopes =
            Vec::from_iter(zip(&system.slopes, &penalties).map(|(slope, penalty)| slope - penalty));
        let step = system.under(variances).solve(&slopes);
        Ascent {
            height: height - dot(point, &penalties) / 2.0,
            gain: dot(&step, &slopes),
            step,
            found: system,
        }
    }

    /// Matches each prior once, in place, to what the claims say given all the others. Gives the
    /// coefficients under the priors as they were, with the errors of the mixtures.
    fn rematch(
        &self,
        layout: &Layout,
        system: &System,
        pulls: &[f64],
        variances: &mut [f64],
    ) -> Vec<Coefficient> {
        let solver = system.under(variances);
        let (mut found, mut columns) = (solver.coefficients(&solver.solve(pulls)), 0..0);
        for term in self.terms {
            columns = columns.end..columns.end + term.columns;
            let evidence = |column: usize| {
                let (one, priors) = (
                    &found[layout.slot(column)],
                    &variances[layout.place(column)..],
                );
                let counted =
                    &one.loadings[..one.loadings.len() - if term.is_factor { OF_LAW } else { 0 }];
                let variance = |part: usize| {
                    one.own[part][part] + counted.iter().map(|both| both[part].powi(2)).sum::<f64>()
                };
                [0, 1].map(|part| Evidence::behind(one.mean[part], variance(part), priors[part]))
            };
            let evidence = Vec::from_iter(columns.clone().map(evidence));
            let lean = if term.may_lie_far {
                lean_among(term.columns)
            } else {
                0.0
            };
            let shrinkages = shrinkages(term.priors, &evidence, term.is_factor, lean);
            for (column, (shrinkages, evidence)) in zip(columns.clone(), zip(shrinkages, evidence))
            {
                let one = &mut found[layout.slot(column)];
                for part in 0..2 {
                    let Shrinkage { variance, excess } = shrinkages[part].limited(
                        &evidence[part],
                        self.most_variances(term, layout.claims[column])[part],
                    );
                    // The blocks take up whatever a dense factor's levels leave in doubt.
                    one.own[part][part] += if term.is_factor && !layout.blocked.contains(&column) {
                        0.0
                    } else {
                        excess
                    };
                    one.credibility +=
                        evidence[part].precision * evidence[part].kept(variance) / 2.0;
                    variances[layout.place(column) + part] = variance;
                }
            }
        }
        found
    }

    /// `shifts` are first guesses for some columns.
    pub fn regress(&self, shifts: &Columns, run: &Run) -> Result<Regression> {
        let layout = Layout::of(self);
        require(
            layout.columns - layout.blocked.len() <= MOST_COLUMNS,
            "a regression has few enough columns",
        )?;
        let mut variances = self.first_variances(&layout);
        let (mut point, mut found) = (vec![0.0; variances.len()], Vec::new());
        for &(column, shift) in shifts {
            point[layout.place(column)] = shift;
            variances[layout.place(column)] += shift * shift;
        }
        let rounds = if self.terms.is_empty() { 1 } else { ROUNDS };
        for _ in 0..rounds {
            run.check()?;
            let (top, there) = climb(point, LEAST_GAIN, |point| {
                self.ascent(&layout, &variances, point)
            });
            let pulls = there.found.pulls(&top);
            for _ in 0..MATCHES {
                found = self.rematch(&layout, &there.found, &pulls, &mut variances);
            }
            point = top;
        }
        let (point, _) = climb(point, LEAST_GAIN, |point| {
            self.ascent(&layout, &variances, point)
        });
        let coefficient = |column: usize| Coefficient {
            mean: [0, 1].map(|part| {
                point[layout.place(column) + part] + layout.centres[layout.place(column) + part]
            }),
            ..std::mem::take(&mut found[layout.slot(column)])
        };
        Ok(Regression {
            law: self.law(&point[layout.law()..]),
            coefficients: (0..layout.columns).map(coefficient).collect(),
        })
    }
}
