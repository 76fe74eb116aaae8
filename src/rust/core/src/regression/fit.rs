//! Maximises the penalised score, and learns each term's spread, in turns.

use crate::numeric::cholesky::dot;
use crate::numeric::newton::{climb, Ascent};
use crate::regression::burr::Burr;
use crate::regression::effect::{Coefficient, Columns, Pair, Scaling};
use crate::regression::prior::{Evidence, Prior, Shrinkage};
use crate::regression::rows::{Row, Score};
use crate::regression::system::{System, OF_LAW};
use crate::runtime::problem::require;
use crate::runtime::run::Run;
use crate::Result;
use std::iter::zip;
use std::ops::Range;

/// The score is climbed so many times, and between those the priors are matched so many times. Fixed
/// numbers cannot make a price jump, and these settle a coefficient to a small part of its error.
const ROUNDS: usize = 4;
const MATCHES: usize = 4;
const LEAST_GAIN: f64 = 1e-5;
/// Beside the largest factor, whose levels are solved by blocks. The work grows as their cube.
pub const MOST_COLUMNS: usize = 400;

#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub columns: usize,
    /// Whether each risk has a 1 in at most one of them.
    pub is_factor: bool,
    /// On its shifts, and on its log stretches.
    pub priors: [Prior; 2],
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

    fn each(&self) -> impl Iterator<Item = (&Columns, &[Row])> {
        let starts = [(0, 0)].into_iter().chain(self.ends.iter().copied());
        zip(starts, &self.ends)
            .map(|(start, end)| (&self.columns[start.0..end.0], &self.rows[start.1..end.1]))
    }
}

pub struct Design<'a> {
    pub terms: &'a [Term],
    pub risks: &'a Risks,
    /// The log amount at which large losses start, and their mean excess over it in logs.
    pub pivot: f64,
    pub index: f64,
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
}

impl Layout {
    fn of(terms: &[Term]) -> Self {
        let (mut blocked, mut columns) = (0..0, 0);
        for term in terms {
            if term.is_factor && term.columns > blocked.len() {
                blocked = columns..columns + term.columns;
            }
            columns += term.columns;
        }
        Self { blocked, columns }
    }

    fn slot(&self, column: usize) -> usize {
        match column {
            _ if column < self.blocked.start => column,
            _ if column < self.blocked.end => column + self.columns - self.blocked.end,
            _ => column - self.blocked.len(),
        }
    }

    fn place(&self, column: usize) -> usize {
        OF_LAW + 2 * self.slot(column)
    }
}

impl Design<'_> {
    /// At 0 it is nearly Pareto from the pivot up, with the losses' own index.
    fn law(&self, point: &[f64]) -> Burr {
        Burr {
            alpha: point[0].exp() / self.index,
            centre: self.pivot - 1.0 * self.index + point[1],
            width: 0.7 * self.index * point[2].exp(),
        }
    }

    /// The priors of the law are so wide that the losses decide.
    fn first_variances(&self, layout: &Layout) -> Vec<f64> {
        let mut variances = vec![1.0, (2.0 * self.index).powi(2), 0.7.powi(2)];
        variances.resize(OF_LAW + 2 * layout.columns, 0.0);
        let priors = self
            .terms
            .iter()
            .flat_map(|term| vec![term.priors; term.columns]);
        for (column, priors) in priors.enumerate() {
            variances[layout.place(column)..][..2]
                .copy_from_slice(&priors.map(Prior::usual_variance));
        }
        variances
    }

    fn ascent(&self, layout: &Layout, variances: &[f64], point: &[f64]) -> Ascent<System> {
        let mut system = System::new(layout.columns - layout.blocked.len(), layout.blocked.len());
        let (law, mut height, mut unknowns) = (self.law(point), 0.0, Vec::new());
        for (columns, rows) in self.risks.each() {
            let mut effects = Pair::default();
            unknowns.clear();
            unknowns.extend((0..OF_LAW).map(|at| (at, at, 1.0)));
            for &(column, value) in columns {
                for (part, at) in (layout.place(column)..)
                    .take(2)
                    .enumerate()
                    .filter(|at| variances[at.1] > 0.0)
                {
                    effects[part] += value * point[at];
                    unknowns.push((at, OF_LAW + part, value));
                }
            }
            let scaling = Scaling {
                pivot: self.pivot,
                ..Scaling::default()
            };
            let score = Score::of(rows, &law, &scaling.changed(effects));
            system.add(&score, &unknowns);
            height += score.value;
        }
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
        let mut found = solver.coefficients(&solver.solve(pulls));
        let mut first = 0;
        for term in self.terms {
            let columns = first..first + term.columns;
            for (part, prior) in term
                .priors
                .into_iter()
                .enumerate()
                .filter(|prior| prior.1.usual_variance() > 0.0)
            {
                let evidence = |column: usize| {
                    let one = &found[layout.slot(column)];
                    let variance = one.own[part][part]
                        + one
                            .loadings
                            .iter()
                            .map(|both| both[part].powi(2))
                            .sum::<f64>();
                    Evidence {
                        pull: one.mean[part] / variance,
                        precision: (1.0 / variance - 1.0 / variances[layout.place(column) + part])
                            .max(0.0),
                    }
                };
                let evidence = Vec::from_iter(columns.clone().map(evidence));
                for ((column, Shrinkage { variance, excess }), claims) in
                    zip(columns.clone(), prior.shrinkages(&evidence)).zip(evidence)
                {
                    let one = &mut found[layout.slot(column)];
                    one.own[part][part] += excess;
                    one.credibility += (1.0 - 1.0 / (1.0 + variance * claims.precision)) / 2.0;
                    variances[layout.place(column) + part] = variance;
                }
            }
            first = columns.end;
        }
        found
    }

    /// `shifts` are first guesses for some columns.
    pub fn regress(&self, shifts: &Columns, run: &Run) -> Result<Regression> {
        let layout = Layout::of(self.terms);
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
            mean: [0, 1].map(|part| point[layout.place(column) + part]),
            ..std::mem::take(&mut found[layout.slot(column)])
        };
        Ok(Regression {
            law: self.law(&point),
            coefficients: (0..layout.columns).map(coefficient).collect(),
        })
    }
}
