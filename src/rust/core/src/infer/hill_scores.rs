//! Mean log scores of Pareto laws. Each is a straight line in H_k, so one curve serves them all.

use crate::infer::comparison::{leader, RankingRequest};
use crate::infer::mean_scores::MeanScores;
use crate::infer::stability::Stability;
use crate::infer::uncertainty::{Averaging, SamplingError};
use crate::losses::hill::Hill;
use crate::losses::kset::KSet;
use crate::numeric::elementary::log_ratio;
use crate::runtime::memory::reserved;
use crate::score::rule::Rule;
use crate::Result;

/// The H_k at which two Pareto laws score the same.
pub fn crossing(low: f64, high: f64) -> f64 {
    log_ratio(high, low) * low * (high / (high - low))
}

pub fn from_hill(
    rule: &dyn Rule,
    gammas: &[f64],
    comparison: &RankingRequest,
    hill: &Hill,
) -> Result<MeanScores> {
    let RankingRequest { ks, shown, .. } = comparison;
    let (averaging, (mean, leads)) = rayon::join(
        || Averaging::new(hill, ks),
        || (ks.mean(|k| hill.at(k)), count_leads(gammas, hill, ks)),
    );
    let merit: Vec<f64> = gammas
        .iter()
        .map(|&gamma| rule.merit(gamma)(mean))
        .collect();
    let leading = gammas[leader(&merit)];
    let error = |gamma: &f64| {
        SamplingError::new(
            (1.0 / gamma - 1.0 / leading).abs() * averaging.hill_variance.sqrt(),
            0.0,
        )
    };
    let mut path = reserved(gammas.len() * shown.count())?;
    for &gamma in gammas {
        let merit = rule.merit(gamma);
        path.extend(shown.iter().map(|k| merit(hill.at(k)) - hill.at(k)));
    }
    Ok(MeanScores {
        error: gammas.iter().map(error).collect(),
        lead: Stability::Untested,
        penalty: mean,
        merit,
        leads,
        averaging,
        path,
    })
}

fn count_leads(gammas: &[f64], hill: &Hill, ks: &KSet) -> Vec<usize> {
    let contenders = Contenders::new(gammas);
    let mut leads = vec![0; gammas.len()];
    let mut hills = ks.iter().map(|k| hill.at(k));
    let mut next = hills.next();
    // The lead seldom changes hands, so it is searched for only when it does.
    while let Some(first) = next {
        let (leader, low, high) = contenders.leader_at(first);
        let mut held = 1;
        next = hills.find(|&hill| {
            let holds = low < hill && hill <= high;
            held += usize::from(holds);
            !holds
        });
        leads[leader] += held;
    }
    leads
}

/// Which Pareto candidate has the highest log score, as a function of H_k.
struct Contenders {
    /// Candidates by rising γ; of equal ones, only the first.
    order: Vec<usize>,
    /// The values of H_k at which neighbours in `order` score the same.
    crossings: Vec<f64>,
}

impl Contenders {
    fn new(gammas: &[f64]) -> Self {
        let mut order: Vec<usize> = (0..gammas.len()).collect();
        order.sort_by(|&a, &b| gammas[a].total_cmp(&gammas[b]));
        order.dedup_by_key(|index| gammas[*index]);
        let between = |pair: &[usize]| crossing(gammas[pair[0]], gammas[pair[1]]);
        Self {
            crossings: order.windows(2).map(between).collect(),
            order,
        }
    }

    /// The leader, and the values of H_k above which and up to which it leads.
    fn leader_at(&self, hill: f64) -> (usize, f64, f64) {
        let place = self.crossings.partition_point(|&crossing| crossing < hill);
        let low = self.crossings[..place].last().unwrap_or(&f64::NEG_INFINITY);
        let high = self.crossings.get(place).unwrap_or(&f64::INFINITY);
        (self.order[place], *low, *high)
    }
}
