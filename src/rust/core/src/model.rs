//! A fitted model, as far as the scores need it: its values at the largest losses.

use crate::memory::{collected, reserved};
use crate::quadrature::{between, beyond, share, LogFunction};
use crate::tail::Tail;
use crate::Result;

/// S is the survival function, and t the threshold for k. A rule reads only what it needs.
#[derive(Default)]
pub struct Profile {
    /// log S at each loss, the last threshold included.
    pub log_survival: Vec<f64>,
    /// The log density at each loss.
    pub log_density: Vec<f64>,
    /// At each k, ∫ S / (t S(t)) from t to Y_k.
    pub area: Vec<f64>,
    /// At each k, ∫ S² / (t S(t)²) from t to infinity.
    pub spread: Vec<f64>,
}

impl Profile {
    /// What the CRPS needs of a law that is given by its log survival function.
    pub fn of_law(tail: &Tail, log_survival: &LogFunction) -> Result<Self> {
        const POWERS: [f64; 2] = [1.0, 2.0];
        let levels = log_survival(tail.losses())?;
        let intervals = collected(tail.losses().windows(2).map(|pair| (pair[1], pair[0])))?;
        let integrals = between(log_survival, POWERS, &intervals)?;
        let [top] = beyond(log_survival, 2.0, tail.loss(1))?.relative_to(levels[0], [2.0]);
        let parts = (integrals.iter().zip(&levels[1..]))
            .map(|(integral, &level)| integral.relative_to(level, POWERS));
        let parts = collected(parts)?;
        Self::from_parts(tail, levels, top, &parts)
    }

    /// The same, exactly, for the law of some simulated losses in falling order.
    pub fn of_draws(tail: &Tail, draws: &[f64]) -> Result<Self> {
        let (mut above, mut level) = (0, draws.first().map_or(0.0, |&top| top.max(tail.loss(1))));
        let mut levels = reserved(tail.depth() + 1)?;
        let parts = collected(tail.losses().iter().map(|&loss| {
            let (mut area, mut squares) = (0.0, 0.0);
            loop {
                let next = draws.get(above).map_or(loss, |draw| draw.max(loss));
                let strip = above as f64 * ((level - next) / loss);
                area += strip;
                squares += strip * above as f64;
                level = next;
                if next == loss {
                    break;
                }
                above += 1;
            }
            levels.push((above as f64).ln());
            let count = above.max(1) as f64;
            [area / count, squares / (count * count)]
        }))?;
        Self::from_parts(tail, levels, parts[0][1], &parts[1..])
    }

    /// `parts` hold the integrals of S and S² between neighbours, and `top` that of S² above all.
    fn from_parts(tail: &Tail, levels: Vec<f64>, top: f64, parts: &[[f64; 2]]) -> Result<Self> {
        let mut carried = top;
        let spread = collected(parts.iter().enumerate().map(|(i, [_, squares])| {
            let shrink = share(levels[i], levels[i + 1], 2.0);
            carried = carried * shrink * (tail.loss(i + 1) / tail.loss(i + 2)) + squares;
            carried
        }))?;
        Ok(Self {
            area: collected(parts.iter().map(|part| part[0]))?,
            spread,
            log_survival: levels,
            log_density: Vec::new(),
        })
    }

    /// A model that puts nothing above the threshold has no law to score there.
    pub(crate) fn offset_at(&self, k: usize, offset: f64) -> f64 {
        if self.log_survival[k] == f64::NEG_INFINITY {
            f64::NEG_INFINITY
        } else {
            offset
        }
    }
}
