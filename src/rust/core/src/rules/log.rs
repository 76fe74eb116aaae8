//! The logarithmic score: −log γ − (1 + α) log y for a Pareto law. A censored loss scores
//! its log survival, −α log y, so it has neither the first term nor the penalty.

use super::{Kernel, Moments, Rule};
use crate::board::{pareto_gammas, Board, Candidate};
use crate::hill::Hill;
use crate::index::{Estimate, Search};
use crate::kset::KSet;
use crate::memory::{reserved, tabulated};
use crate::rank::{evidence_from_board, leader, Contest, Evidence};
use crate::recurrence::{Recurrence, RecurrenceBoard, Step};
use crate::run::Run;
use crate::stability::Stability;
use crate::tail::{log_ratio, Tail};
use crate::uncertainty::{Averaging, Noise};
use crate::Result;

pub struct Log;

impl Rule for Log {
    fn merit(&self, gamma: f64) -> Kernel {
        let at_threshold = -gamma.ln();
        Box::new(move |s| at_threshold - s / gamma)
    }

    fn penalty(&self, s: f64) -> f64 {
        s
    }

    fn gamma_limit(&self) -> f64 {
        f64::INFINITY
    }

    fn pole(&self) -> f64 {
        0.0
    }

    fn moments(&self, gamma: f64, truth: f64) -> Moments {
        let deviation = (1.0 + 1.0 / gamma) * truth;
        Moments {
            mean: -gamma.ln() - deviation,
            variance: deviation * deviation,
        }
    }

    fn board<'a>(
        &'a self,
        tail: Tail<'a>,
        candidates: &'a [Candidate],
        run: &'a Run,
    ) -> Result<Box<dyn Board + 'a>> {
        let merits = candidates.iter().map(|c| recurrence(tail, c)).collect();
        let penalty = Box::new(move |k| Step {
            observed_shift: tail.spacing(k),
            ..Step::NONE
        });
        Ok(Box::new(RecurrenceBoard {
            tail,
            merits,
            penalty,
            run,
        }))
    }

    fn evidence(&self, contest: &Contest, hill: &Hill) -> Result<Evidence> {
        let uncensored = !contest.tail.is_censored();
        if let Some(gammas) = pareto_gammas(contest.candidates).filter(|_| uncensored) {
            return evidence_from_hill(&gammas, contest, hill);
        }
        let board = self.board(contest.tail, contest.candidates, contest.run)?;
        evidence_from_board(&*board, contest, hill)
    }

    /// The score has one peak, at the Hill estimate. Both halves of its sandwich are known there.
    fn estimates(
        &self,
        tail: &Tail,
        hill: &Hill,
        ks: &KSet,
        search: Search,
        _: &Run,
    ) -> Result<Vec<Estimate>> {
        tabulated(ks.count(), |index| {
            let k = ks.get(index - 1);
            let mut gamma = hill.index(k).clamp(search.lower, search.upper);
            if let Some([low, high]) = search.grid_points_around(gamma) {
                gamma = if hill.index(k) > crossing(low, high) {
                    high
                } else {
                    low
                };
            }
            Estimate {
                se: gamma / (tail.events(k) as f64).sqrt(),
                ..search.estimate(gamma)
            }
        })
    }
}

/// The H_k at which two Pareto laws score the same.
fn crossing(low: f64, high: f64) -> f64 {
    log_ratio(high, low) * low * (high / (high - low))
}

fn recurrence<'a>(tail: Tail<'a>, candidate: &'a Candidate) -> Recurrence<'a> {
    match *candidate {
        Candidate::Pareto { gamma } => {
            let at_threshold = -gamma.ln();
            Box::new(move |k| Step {
                entry: if tail.is_observed(k) {
                    at_threshold
                } else {
                    0.0
                },
                shift: -tail.spacing(k) / gamma,
                ..Step::NONE
            })
        }
        Candidate::Model(ref model) => Box::new(move |k| Step {
            entry: match tail.is_observed(k) {
                true => model.log_density[k - 1] + tail.loss(k).ln(),
                false => model.log_survival[k - 1],
            },
            offset: model.offset_at(k, -model.log_survival[k]),
            ..Step::NONE
        }),
    }
}

/// The tuned path. Every Pareto score is a straight line in H_k, so one curve serves them all.
fn evidence_from_hill(gammas: &[f64], contest: &Contest, hill: &Hill) -> Result<Evidence> {
    let Contest { ks, shown, .. } = contest;
    let (averaging, (mean, leads)) = rayon::join(
        || Averaging::new(hill, ks),
        || (ks.mean(|k| hill.at(k)), count_leads(gammas, hill, ks)),
    );
    let merit: Vec<f64> = gammas.iter().map(|&gamma| Log.merit(gamma)(mean)).collect();
    let leading = gammas[leader(&merit)];
    let noise = |gamma: &f64| Noise {
        se: (1.0 / gamma - 1.0 / leading).abs() * averaging.hill_variance.sqrt(),
        skew: 0.0,
    };
    let mut path = reserved(gammas.len() * shown.count())?;
    for &gamma in gammas {
        let merit = Log.merit(gamma);
        path.extend(shown.iter().map(|k| merit(hill.at(k)) - hill.at(k)));
    }
    Ok(Evidence {
        noise: gammas.iter().map(noise).collect(),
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
pub(crate) struct Contenders {
    /// Candidates by rising γ; of equal ones, only the first.
    order: Vec<usize>,
    /// The values of H_k at which neighbours in `order` score the same.
    crossings: Vec<f64>,
}

impl Contenders {
    pub fn new(gammas: &[f64]) -> Self {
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
    pub fn leader_at(&self, hill: f64) -> (usize, f64, f64) {
        let place = self.crossings.partition_point(|&crossing| crossing < hill);
        let low = self.crossings[..place].last().unwrap_or(&f64::NEG_INFINITY);
        let high = self.crossings.get(place).unwrap_or(&f64::INFINITY);
        (self.order[place], *low, *high)
    }
}
