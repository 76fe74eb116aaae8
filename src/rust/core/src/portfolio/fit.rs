//! The steps from some groups' strata to each one's law and rate.

use crate::fit::severity::{fit_severity, Request, SeverityFit};
use crate::losses::book::{Book, Resolution};
use crate::portfolio::amount_effect::{AmountEffect, GroupCurve};
use crate::portfolio::band::Causes;
use crate::portfolio::coming_risks::ComingRisks;
use crate::portfolio::development::Completions;
use crate::portfolio::effects::Effects;
use crate::portfolio::group_law::{GroupLaw, OWN_STREAMS, SHARED_STREAMS};
use crate::portfolio::market_rating::MarketRating;
use crate::portfolio::market_view::{MarketView, ViewEffect};
use crate::portfolio::misfit::{Misfit, OWN_TAIL};
use crate::portfolio::outlook::Outlook;
use crate::portfolio::rating::{Covariates, Rating};
use crate::portfolio::scaled_fit::{Fitted, ScaledFit};
use crate::portfolio::sizes::Freedom;
use crate::portfolio::stratum::{claims, mark_heaps, mean_time, merged, Stratum};
use crate::portfolio::total_losses::cut_near_caps;
use crate::portfolio::year_priced::{Parts, ProfileEffect, YearPriced};
use crate::regression::effect::{Coefficient, Scaling};
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;
use std::borrow::Cow;

/// What the user asks of the model.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub request: Request<'a>,
    pub resolution: Resolution,
    pub is_dated: bool,
    /// Without it, the index and the exposure are the whole story.
    pub may_trend: bool,
    /// One for each group.
    pub markets: &'a [Option<MarketView>],
    pub ratings: &'a [Option<MarketRating>],
    pub covariates: Option<&'a Covariates>,
    /// For a completion of developed claims, whose law is wanted as the claims have it.
    pub is_completion: bool,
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
    pub view: Option<ViewEffect>,
    pub causes: Option<Causes>,
    pub rating: Option<Rating>,
    pub profile: Option<ProfileEffect>,
    /// Of the covariates. The first of some pooled groups holds them for all.
    pub coefficients: Vec<Coefficient>,
}

/// The first stream of each group's own draws, whatever the groups' names and order.
fn streams(books: &[Book]) -> Vec<u64> {
    let mut order = Vec::from_iter(0..books.len());
    let sizes = Vec::from_iter(books.iter().map(|book| (book.claims(), book.largest())));
    order.sort_by(|&a, &b| {
        sizes[a]
            .0
            .total_cmp(&sizes[b].0)
            .then(sizes[a].1.total_cmp(&sizes[b].1))
    });
    let mut streams = vec![0; books.len()];
    for (rank, group) in (0..).zip(order) {
        streams[group] = SHARED_STREAMS + OWN_STREAMS * rank;
    }
    streams
}

impl Model<'_> {
    /// The law of all the groups' losses on one scale, less their heaps. There a maximum differs by
    /// group, so a total loss is one that was cut short.
    fn fit_common(&self, books: &[Book], scalings: &[Scaling]) -> Result<Option<Fitted>> {
        if let [only] = books {
            let mut only = Cow::Borrowed(only);
            // A rating must do with a few losses that are all total. Half of one is then taken as
            // partial.
            if self.ratings.iter().any(Option::is_some)
                && only.rows.iter().all(|row| row.observed == 0.0)
            {
                let largest = &mut only.to_mut().rows[0];
                largest.observed = largest.censored.min(1.0) / 2.0;
                largest.censored -= largest.observed;
            }
            return Fitted::of(&only, &self.request);
        }
        let standardised = |(book, scaling): (&Book, &Scaling)| {
            let book = book
                .without_heaps()
                .clone()
                .cut_short_at(self.request.maximum);
            book.moved(|amount| scaling.of_common(amount.ln()).clamp(-700.0, 700.0).exp())
        };
        let standardised: Vec<Book> = books
            .par_iter()
            .zip(scalings)
            .map(standardised)
            .collect::<Result<_>>()?;
        let maximum = f64::INFINITY;
        Fitted::of(
            &Book::joined(&standardised, &self.resolution)?,
            &Request {
                maximum,
                ..self.request
            },
        )
    }

    /// `curve` gives a group's law without it. A lone group is the whole book, and has none.
    fn amount_effect(
        &self,
        books: &[Book],
        curve: impl Fn(usize) -> Result<GroupCurve> + Sync + Send,
    ) -> Result<AmountEffect> {
        if books.len() > 1 {
            let whole = Book::joined(books, &self.resolution)?;
            if let Some(fit) = fit_severity(&whole, &self.request)? {
                let curves: Vec<GroupCurve> = (0..books.len())
                    .into_par_iter()
                    .map(curve)
                    .collect::<Result<_>>()?;
                return AmountEffect::of(&whole, &fit, books, &curves);
            }
        }
        Ok(AmountEffect::default())
    }

    /// Every group has a positive loss, and its strata are in order of time. `completed` holds the
    /// same groups for each completion of their development, if any. Gives `None` if no law can be
    /// fitted to the groups together.
    pub fn fit(
        &self,
        groups: &[Vec<Stratum>],
        completed: &[Vec<Vec<Stratum>>],
        run: &Run,
    ) -> Result<Option<Vec<GroupFit>>> {
        let none = |count: usize| Vec::from_iter((0..count).map(|_| Completions::default()));
        // A view is weighed against all the claims' errors, and development is one of them.
        let unviewed = Model {
            markets: &[],
            is_completion: true,
            ..*self
        };
        let fit_completed = |listing: &Vec<Vec<Stratum>>| {
            // All of a tiny group's claims may end below their points.
            let filled =
                Vec::from_iter((0..listing.len()).filter(|&at| claims(&listing[at]) > 0.0));
            let listing = Vec::from_iter(filled.iter().map(|&at| listing[at].clone()));
            let fits =
                (!filled.is_empty()).then(|| unviewed.fit_with(listing, &none(filled.len()), run));
            Ok(Vec::from_iter(
                filled
                    .into_iter()
                    .zip(fits.transpose()?.flatten().unwrap_or_default()),
            ))
        };
        let fits: Vec<Vec<(usize, GroupFit)>> = completed
            .par_iter()
            .map(fit_completed)
            .collect::<Result<_>>()?;
        let mut completions = none(groups.len());
        for (group, fit) in fits.into_iter().flatten() {
            let log_rate = fit
                .outlook
                .map_or(0.0, |outlook| outlook.rate.estimate.ln());
            completions[group]
                .0
                .push((fit.severity.whole().estimate, log_rate));
        }
        self.fit_with(groups.to_vec(), &completions, run)
    }

    /// Each group's fit to its claims alone and less its heaps, if that has any weight.
    fn own_fits(
        &self,
        books: &[Book],
        misfits: &[Misfit],
        run: &Run,
    ) -> Result<Vec<Option<Fitted>>> {
        let fit_alone = |(book, misfit): (&Book, &Misfit)| {
            run.check()?;
            let fitted =
                (misfit.own_weight > 0.0).then(|| Fitted::of(book.without_heaps(), &self.request));
            Ok(fitted.transpose()?.flatten())
        };
        books.par_iter().zip(misfits).map(fit_alone).collect()
    }

    fn group_fit(
        &self,
        law: &GroupLaw,
        strata: &[Stratum],
        pooling: Option<Pooling>,
    ) -> Result<GroupFit> {
        let (mut severity, mut view, mut causes) = law.severity()?;
        let group = self
            .covariates
            .map(|covariates| law.effects.rated(law.group, covariates));
        let rating = group.as_ref().map(|group| {
            let (mix, mut unbiased) = group.covariates.mix(strata, &group.rated, law.log_floor());
            severity
                .relink(|cum_hazards| cum_hazards.iter_mut().for_each(|at| *at = unbiased(*at).0));
            Rating {
                mix,
                average: group.rated.average.to_vec(),
                drift: group.rated.drift,
            }
        });
        let outlook = self
            .is_dated
            .then(|| Outlook::of(law, strata, &severity.whole().estimate));
        let (mut outlook, rate_effects) = (outlook.transpose()?, law.effects.rate_effects.as_ref());
        let group =
            group.filter(|group| rate_effects.is_some() || !group.covariates.caps.is_empty());
        let market = self.ratings.get(law.group).and_then(Option::as_ref);
        let profile = (!self.is_completion && (group.is_some() || market.is_some())).then(|| {
            let year = YearPriced {
                risks: group
                    .zip(rating.as_ref())
                    .map(|(group, Rating { mix, .. })| {
                        (
                            ComingRisks::new(
                                group,
                                strata,
                                rate_effects,
                                mix,
                                &severity.whole().estimate,
                            ),
                            mix,
                        )
                    }),
                market,
                has_profile: rate_effects.is_some(),
                log_floor: law.log_floor(),
                claims: claims(strata),
                level: self.request.level,
                maximum: self.request.maximum,
            };
            year.applied(Parts {
                severity: &mut severity,
                outlook: outlook.as_mut(),
                causes: causes.as_mut(),
                unviewed: view.as_mut().map(|view| &mut view.without),
            })
        });
        Ok(GroupFit {
            profile: profile.transpose()?,
            outlook,
            coefficients: if law.group == 0 {
                law.effects.sizes.coefficients.clone()
            } else {
                Vec::new()
            },
            severity,
            view,
            causes,
            pooling,
            rating,
        })
    }

    fn fit_with(
        &self,
        mut groups: Vec<Vec<Stratum>>,
        completions: &[Completions],
        run: &Run,
    ) -> Result<Option<Vec<GroupFit>>> {
        let Self {
            may_trend,
            covariates,
            ref request,
            ..
        } = *self;
        let maximum = request.maximum;
        if let Some(covariates) = covariates.filter(|own| !own.caps.is_empty()) {
            let cut = |year: &mut Stratum| cut_near_caps(year, covariates, &self.resolution, run);
            groups.par_iter_mut().flatten().try_for_each(cut)?;
        }
        mark_heaps(&mut groups, maximum)?;
        let effects = Effects::of(
            &mut groups,
            Freedom {
                may_trend,
                maximum,
                covariates,
            },
            run,
        )?;
        let in_money = |strata: &Vec<Stratum>| merged(strata, maximum, &self.resolution);
        let books: Vec<Book> = groups.par_iter().map(in_money).collect::<Result<_>>()?;
        let Some(common) = self.fit_common(&books, &effects.scalings)? else {
            return Ok(None);
        };
        let (streams, own_fits) = (
            streams(&books),
            self.own_fits(&books, &effects.misfits, run)?,
        );
        let all_claims: f64 = groups.iter().map(|strata| claims(strata)).sum();
        let law_of = |group: usize, amount_effect| {
            let own = own_fits[group]
                .as_ref()
                .map(|own| ScaledFit::new(own, Scaling::default(), &effects, group));
            let scaling = if groups.len() > 1 {
                effects.scalings[group]
            } else {
                Scaling::default()
            };
            Ok(GroupLaw {
                common: ScaledFit::new(&common, scaling, &effects, group)?,
                own: own.transpose()?,
                book: &books[group],
                effects: &effects,
                amount_effect,
                completions: &completions[group],
                market: self.markets.get(group).copied().flatten(),
                group,
                stream: streams[group],
                time: mean_time(&groups[group]),
                share: claims(&groups[group]) / all_claims,
                request,
            })
        };
        let (none, spreads) = (AmountEffect::default(), effects.sizes.spreads());
        let amount_effect = self.amount_effect(&books, |group| law_of(group, &none)?.curve())?;
        let fit_group = |group: usize| {
            run.check()?;
            let law = law_of(group, &amount_effect)?;
            let own_weight = law.own_weight(OWN_TAIL);
            let credibility = own_weight + (1.0 - own_weight) * effects.sizes.credibilities[group];
            let pooling = (groups.len() > 1).then_some(Pooling {
                credibility,
                own_weight,
                spreads,
            });
            self.group_fit(&law, &groups[group], pooling)
        };
        (0..groups.len())
            .into_par_iter()
            .map(fit_group)
            .collect::<Result<_>>()
            .map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::families::named;
    use crate::testing::{assert_close, even_losses, stratum, RESOLUTION};

    fn fitted(groups: &[Vec<Stratum>], markets: &[Option<MarketView>]) -> Vec<GroupFit> {
        let model = Model {
            request: Request {
                kinds: &["pareto", "gpd", "drift"].map(|name| named(name).unwrap()),
                level: 0.95,
                maximum: f64::INFINITY,
                has_view: !markets.is_empty(),
            },
            resolution: RESOLUTION,
            is_dated: groups[0].len() > 1,
            may_trend: true,
            markets,
            ratings: &[],
            covariates: None,
            is_completion: false,
        };
        model.fit(groups, &[], &Run::default()).unwrap().unwrap()
    }

    /// The loss that one in a hundred exceeds, with its interval.
    fn rare_loss(fit: &GroupFit) -> [f64; 3] {
        let ends = fit
            .severity
            .whole()
            .map(|curve| curve.law().unwrap().log_loss_at(100f64.ln()).exp());
        [ends.lower, ends.estimate, ends.upper]
    }

    #[test]
    fn a_small_group_borrows_the_shape_and_keeps_its_scale_with_a_wider_band() {
        let group = |size, scale: f64| {
            vec![stratum(
                0.0,
                &even_losses(size, |p| scale * (p.powf(-0.5) - 1.0)),
                0.0,
            )]
        };
        let fits = fitted(&[group(2000, 1.0), group(40, 10.0), group(300, 0.2)], &[]);
        let [large, small] = [0, 1].map(|at| rare_loss(&fits[at]));
        assert_close(large[1], 9.0, 0.05);
        assert_close(small[1], 90.0, 0.2);
        assert!(small[0] < 90.0 && small[2] / small[0] > 1.5 * large[2] / large[0]);
    }

    /// 200 losses of the year priced exceed 1, and so 200 / index² of each past year's do.
    #[test]
    fn the_outlook_counts_the_losses_that_inflation_brings_over_the_point() {
        let year = |age: i32| {
            let index = 1.1f64.powi(age);
            let losses = even_losses((200.0 / (index * index)).round() as u32, |p| p.powf(-0.5));
            Stratum {
                index,
                ..stratum(-f64::from(age), &losses, 1.0)
            }
        };
        let fit = fitted(&[(1..=8).rev().map(year).collect()], &[]).remove(0);
        assert_close(rare_loss(&fit)[1], 11.0, 0.08);
        let outlook = fit.outlook.unwrap();
        assert_close(outlook.rate.estimate, 200.0 / 1.21, 0.03);
        assert_close(outlook.expected[0], 200.0 / 1.1f64.powi(16), 0.05);
    }

    #[test]
    fn a_view_draws_a_short_listing_to_its_alpha_and_narrows_the_band() {
        let groups = [vec![stratum(0.0, &even_losses(25, |p| p.powf(-0.5)), 1.0)]];
        let [alone, viewed] = [
            &[][..],
            &[Some(MarketView {
                lower: 1.2,
                upper: 1.4,
            })],
        ]
        .map(|view| rare_loss(&fitted(&groups, view)[0]));
        assert!(viewed[1] > 1.5 * alone[1] && viewed[2] / viewed[0] < alone[2] / alone[0]);
    }
}
