//! The steps from some groups' strata to each one's law and rate.

use crate::fit::severity::{Request, SeverityFit};
use crate::losses::book::{Book, Resolution};
use crate::portfolio::effects::{Effects, Freedom};
use crate::portfolio::group_law::{Fitted, GroupLaw, View, OWN_STREAMS, SHARED_STREAMS};
use crate::portfolio::misfit::OWN_TAIL;
use crate::portfolio::outlook::Outlook;
use crate::portfolio::scaling::{spreads, Scaling};
use crate::portfolio::stratum::{claims, mean_time, merged, Stratum};
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;

/// What the user asks of the model.
pub struct Model<'a> {
    pub request: Request<'a>,
    pub resolution: Resolution,
    pub is_dated: bool,
    /// Without it, the index and the exposure are the whole story.
    pub may_trend: bool,
}

/// What pooling did to one group.
#[derive(Debug, Clone, Copy)]
pub struct Pooling {
    /// The weight of its own losses, in its scale and heaviness or through its own fit.
    pub credibility: f64,
    /// The weight of its own fit in its tail.
    pub own_weight: f64,
    /// The sds between groups, of their shifts and of their log stretches.
    pub spreads: [f64; 2],
}

pub struct GroupFit {
    /// In the money of the year priced.
    pub severity: SeverityFit,
    pub outlook: Option<Outlook>,
    pub pooling: Option<Pooling>,
}

/// The first stream of each group's own draws, whatever the groups' names and order.
fn streams(books: &[Book]) -> Vec<u64> {
    let mut order = Vec::from_iter(0..books.len());
    let sizes = Vec::from_iter(books.iter().map(|book| (book.claims(), book.largest())));
    order.sort_by(|&a, &b| sizes[a].0.total_cmp(&sizes[b].0).then(sizes[a].1.total_cmp(&sizes[b].1)));
    let mut streams = vec![0; books.len()];
    for (rank, group) in (0..).zip(order) {
        streams[group] = SHARED_STREAMS + OWN_STREAMS * rank;
    }
    streams
}

impl Model<'_> {
    /// The law of all the groups' losses on one scale. There a maximum differs by group, so a total
    /// loss is one that was cut short.
    fn fit_common(&self, books: &[Book], scalings: &[Scaling]) -> Result<Option<Fitted>> {
        if let [only] = books {
            return Fitted::of(only, &self.request);
        }
        let standardised = |(book, scaling): (&Book, &Scaling)| {
            let mut book = book.clone();
            book.rows.iter_mut().for_each(|row| *row = row.cut_short_at(self.request.maximum));
            book.moved(|amount| scaling.of_common(amount.ln()).clamp(-700.0, 700.0).exp())
        };
        let standardised: Vec<Book> = books.par_iter().zip(scalings).map(standardised).collect::<Result<_>>()?;
        let maximum = f64::INFINITY;
        Fitted::of(&Book::joined(&standardised, &self.resolution)?, &Request { maximum, ..self.request })
    }

    /// Every group has a positive loss, and its strata are in order of time. Gives `None` if no law
    /// can be fitted to them all together.
    pub fn fit(&self, groups: &[Vec<Stratum>], run: &Run) -> Result<Option<Vec<GroupFit>>> {
        let (request, may_trend, maximum) = (&self.request, self.may_trend, self.request.maximum);
        let effects = Effects::of(groups, Freedom { may_trend, maximum }, run)?;
        let in_money = |strata: &Vec<Stratum>| merged(strata, effects.size_trend, maximum, &self.resolution);
        let books: Vec<Book> = groups.par_iter().map(in_money).collect::<Result<_>>()?;
        let Some(common) = self.fit_common(&books, &effects.scalings)? else {
            return Ok(None);
        };
        let (streams, spreads) = (streams(&books), spreads(&effects.scalings));
        let all_claims: f64 = groups.iter().map(|strata| claims(strata)).sum();
        let fit_group = |(group, strata): (usize, &Vec<Stratum>)| {
            run.check()?;
            let (book, scaling) = (&books[group], effects.scalings[group]);
            let own = (effects.misfits[group].own_weight > 0.0).then(|| Fitted::of(book, request));
            let own = own.transpose()?.flatten();
            let law = GroupLaw {
                common: View::new(&common, scaling, &effects, group)?,
                own: own.as_ref().map(|own| View::new(own, Scaling::default(), &effects, group)).transpose()?,
                effects: &effects,
                group,
                stream: streams[group],
                time: mean_time(strata),
                share: claims(strata) / all_claims,
                request,
            };
            let (severity, own_weight) = (law.severity(book)?, law.own_weight(OWN_TAIL));
            let outlook = self.is_dated.then(|| Outlook::of(&law, strata, &severity.whole().estimate));
            Ok(GroupFit {
                severity,
                outlook: outlook.transpose()?,
                pooling: (groups.len() > 1).then_some(Pooling {
                    credibility: own_weight + (1.0 - own_weight) * scaling.credibility,
                    own_weight,
                    spreads,
                }),
            })
        };
        groups.par_iter().enumerate().map(fit_group).collect::<Result<_>>().map(Some)
    }
}
