//! What a fit is given in place of the claims as they stand.

/// An amount at which a claim may end, at or above its point.
#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    pub claim: usize,
    pub amount: f64,
    /// Its chance, times what makes the sizes of a young year's claims stand for all of that
    /// year's.
    pub weight: f64,
}

pub struct FinalListing {
    pub outcomes: Vec<Outcome>,
    /// For each group and each year from the latest back, the share of its final claims that is
    /// listed.
    pub shares: Vec<Vec<f64>>,
}
