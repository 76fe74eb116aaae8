//! The hazard of the losses of all years together at one trend in size, level within each cell.

pub struct SizeHazard {
    /// The cells' falling lower edges, as log losses of the year priced.
    pub edges: Vec<f64>,
    pub hazards: Vec<f64>,
    pub is_ground_up: bool,
}

impl SizeHazard {
    fn cell(&self, log_loss: f64) -> usize {
        self.edges
            .partition_point(|&edge| edge > log_loss)
            .min(self.edges.len() - 1)
    }

    /// Pareto's α at a log loss.
    pub fn at(&self, log_loss: f64) -> f64 {
        self.hazards[self.cell(log_loss)]
    }

    /// That of the largest third of the losses.
    pub fn at_top(&self) -> f64 {
        let top = &self.hazards[..(self.hazards.len() + 2) / 3];
        top.len() as f64 / top.iter().map(|hazard| 1.0 / hazard).sum::<f64>()
    }

    /// That at the lowest reporting point, or 0 if there is none.
    pub fn at_reporting_point(&self) -> f64 {
        match self.is_ground_up {
            true => 0.0,
            false => self.hazards[self.hazards.len() - 1],
        }
    }

    /// The chance of exceeding an amount, relative to the lowest edge's.
    pub fn chance(&self, amount: f64) -> f64 {
        let (log_loss, lowest) = (amount.ln(), self.edges[self.edges.len() - 1]);
        if log_loss < lowest {
            return (self.at_reporting_point() * (lowest - log_loss).min(10.0)).exp();
        }
        let cell = self.cell(log_loss);
        let whole = |at: usize| self.hazards[at] * (self.edges[at - 1] - self.edges[at]);
        let below: f64 = (cell + 1..self.edges.len()).map(whole).sum();
        (-below - self.hazards[cell] * (log_loss - self.edges[cell])).exp()
    }

    /// From 0 for a Pareto tail, in which larger losses are just more losses, to 1 where nothing
    /// new comes over the reporting point as losses grow.
    pub fn plainness(&self) -> f64 {
        (1.0 - self.at_reporting_point() / self.at_top()).clamp(0.0, 1.0)
    }
}
