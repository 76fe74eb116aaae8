//! A view of the claims as the user holds them: in any order, with optional columns by role.

/// Each column has a value for every claim. A claim whose loss is NaN is left out.
#[derive(Clone, Copy, Default)]
pub struct Claims<'a> {
    pub losses: &'a [f64],
    /// Whether each loss is only a lower bound.
    pub censored: Option<&'a [bool]>,
    /// The amount that each loss had to reach to be in the data.
    pub truncation: Option<&'a [f64]>,
    /// What each counts for, such as the chance of one outcome of an open claim.
    pub weights: Option<&'a [f64]>,
    /// Each one's risk among those of the covariates, from 1.
    pub risks: Option<&'a [f64]>,
}

#[derive(Clone, Copy)]
pub struct Claim {
    pub loss: f64,
    pub is_censored: bool,
    pub truncation: f64,
    pub weight: f64,
    /// From 0.
    pub risk: usize,
}

impl<'a> Claims<'a> {
    pub fn of(losses: &'a [f64]) -> Self {
        Self {
            losses,
            ..Self::default()
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Claim> + Clone + '_ {
        let claim = |(row, &loss): (usize, &f64)| Claim {
            loss,
            is_censored: self.censored.is_some_and(|flags| flags[row]),
            truncation: self.truncation.map_or(0.0, |points| points[row]),
            weight: self.weights.map_or(1.0, |weights| weights[row]),
            risk: self.risks.map_or(0, |risks| risks[row] as usize - 1),
        };
        let claims = self.losses.iter().enumerate().map(claim);
        claims.filter(|claim| !claim.loss.is_nan())
    }
}
