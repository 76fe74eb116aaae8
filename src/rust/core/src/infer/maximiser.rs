//! The γ that maximises a score, at many k.
//!
//! The score is smooth in θ = log(α − pole), so its values at a few θ fix it as a polynomial.
//! Every peak of that polynomial is found and the highest kept, because there can be two.

use crate::infer::search::{IndexEstimate, Search};
use crate::losses::kset::KSet;
use crate::numeric::chebyshev::{
    add_scaled, halving_rule, nodes, slopes, Expansion, Series, ORDER,
};
use crate::numeric::multipole::Points;
use crate::numeric::piecewise::Table;
use crate::runtime::memory::collected;
use crate::runtime::run::Run;
use crate::score::rule::Rule;
use crate::Result;
use std::array::from_fn;

/// The widest range of θ over which one polynomial holds ten digits.
const PANEL_WIDTH: f64 = 1.4;

/// Serves any number of samples.
pub struct Maximiser {
    search: Search,
    pole: f64,
    /// θ at the upper bound, where the first panel starts.
    start: f64,
    width: f64,
    /// For each panel, the merit at its nodes.
    panels: Vec<Table<'static, ORDER>>,
}

/// The best γ so far at one k.
#[derive(Clone, Copy)]
pub struct Peak {
    k: usize,
    pub gamma: f64,
    height: f64,
    panel: usize,
    /// Its place in the panel, from −1 to 1.
    t: f64,
}

impl Maximiser {
    pub fn new(rule: &dyn Rule, search: Search) -> Result<Self> {
        let theta = |gamma: f64| (1.0 / gamma - rule.pole()).ln();
        let (start, end) = (theta(search.upper), theta(search.lower));
        let count = ((end - start) / PANEL_WIDTH).ceil().clamp(1.0, 100.0);
        let mut found = Self {
            search,
            pole: rule.pole(),
            start,
            width: (end - start) / count,
            panels: Vec::new(),
        };
        for panel in 0..count as usize {
            let merits = nodes().map(|t| rule.merit(found.gamma_at(panel, t)));
            let table = Table::new(move |s| from_fn(|node| merits[node](s)))?;
            found.panels.push(table);
        }
        Ok(found)
    }

    /// Gets ready for many samples of about `k` losses with about this index.
    pub fn prepared(self, k: usize, gamma: f64) -> Self {
        for table in &self.panels {
            table.prepare(14, gamma * ((k as f64).ln() + 3.0));
        }
        self
    }

    fn gamma_at(&self, panel: usize, t: f64) -> f64 {
        if t == -1.0 && panel == 0 {
            return self.search.upper;
        }
        let theta = self.start + self.width * (panel as f64 + (t + 1.0) / 2.0);
        let gamma = 1.0 / (theta.exp() + self.pole);
        if gamma < self.search.lower * (1.0 + 1e-13) {
            return self.search.lower;
        }
        gamma.min(self.search.upper)
    }

    fn place_of(&self, panel: usize, gamma: f64) -> f64 {
        2.0 * (((1.0 / gamma - self.pole).ln() - self.start) / self.width - panel as f64) - 1.0
    }

    pub fn peaks(&self, points: &Points, ks: &KSet, run: &Run) -> Result<Vec<Peak>> {
        let mut peaks = collected(ks.iter().map(|k| Peak {
            k,
            gamma: f64::NAN,
            height: f64::NEG_INFINITY,
            panel: 0,
            t: 0.0,
        }))?;
        for (panel, table) in self.panels.iter().enumerate() {
            let scan = |peak: &mut Peak, sums| self.scan(panel, &sums, peak);
            points.sum(table, &mut peaks, |peak| peak.k, scan, run)?;
        }
        Ok(peaks)
    }

    /// Tries the panel's peaks, and each end that the score rises towards.
    fn scan(&self, panel: usize, sums: &Expansion, best: &mut Peak) {
        let rises = slopes(sums).map(|slope| slope > 0.0);
        let score = Series::through(sums);
        let slope = score.derivative();
        let curvature = slope.derivative();
        let mut consider = |gamma: f64, t: f64| {
            let height = score.at(t);
            if t.abs() <= 1.0 + 1e-9 && height > best.height {
                *best = Peak {
                    k: best.k,
                    gamma,
                    height,
                    panel,
                    t,
                };
            }
        };
        let mut try_near = |t: f64| {
            let gamma = self.gamma_at(panel, t);
            match self.search.grid_points_around(gamma) {
                Some(around) => around.map(|gamma| consider(gamma, self.place_of(panel, gamma))),
                None => [consider(gamma, t); 2],
            };
        };
        if !rises[0] {
            try_near(-1.0);
        }
        for node in (1..ORDER).filter(|&node| rises[node - 1] && !rises[node]) {
            try_near(summit(&slope, &curvature, nodes()[node - 1], nodes()[node]));
        }
        if rises[ORDER - 1] {
            try_near(1.0);
        }
    }

    /// Under a Pareto tail, the sandwich variance is the Hill estimator's, γ²/k, over the
    /// squared correlation between s and the score's derivative in γ.
    pub fn estimates(&self, points: &Points, ks: &KSet, run: &Run) -> Result<Vec<IndexEstimate>> {
        let peaks = self.peaks(points, ks, run)?;
        let mut losses = vec![None; self.panels.len()];
        run.sequence(peaks.len(), |index| {
            let Peak {
                k, gamma, panel, t, ..
            } = peaks[index - 1];
            let loss = losses[panel].get_or_insert_with(|| self.log_inefficiency(panel));
            IndexEstimate {
                se: gamma * (loss.at(t).exp() / k as f64).sqrt(),
                ..self.search.estimate(gamma)
            }
        })
    }

    /// Minus the log of that squared correlation, over a panel.
    fn log_inefficiency(&self, panel: usize) -> Series {
        let gammas = nodes().map(|t| self.gamma_at(panel, t));
        let mut moments = [[0.0; 3]; ORDER];
        for (s, weight) in halving_rule(40.0 * gammas[0], 16) {
            let slopes = slopes(&self.panels[panel].exactly(s));
            for ((sums, slope), gamma) in moments.iter_mut().zip(slopes).zip(gammas) {
                let share = weight * (-s / gamma).exp() / gamma;
                add_scaled(sums, share * slope, &[1.0, slope, s / gamma - 1.0]);
            }
        }
        let of_node = |[mean, square, mixed]: [f64; 3]| (square - mean * mean) / (mixed * mixed);
        Series::through(&moments.map(|sums| of_node(sums).ln()))
    }
}

/// Where the slope falls through 0, by Newton's method kept inside a bracket.
fn summit(slope: &Series, curvature: &Series, mut low: f64, mut high: f64) -> f64 {
    let mut t = (low + high) / 2.0;
    for _ in 0..50 {
        let value = slope.at(t);
        let step = value / curvature.at(t);
        if step.abs() < 1e-13 {
            break;
        }
        (low, high) = if value > 0.0 { (t, high) } else { (low, t) };
        t -= step;
        if !(low < t && t < high) {
            t = (low + high) / 2.0;
        }
    }
    t
}
