//! The steps from the groups' books to each one's pooled law.

use crate::fit::empirical::Empirical;
use crate::fit::severity::{audit_fit, fit_severity, FittedRange, Request, SeverityFit};
use crate::law::band::Band;
use crate::law::curve::Curve;
use crate::law::piecewise::Piecewise;
use crate::losses::book::{Book, Resolution};
use crate::losses::hazard::unreported;
use crate::numeric::interval::normal_margin;
use crate::pool::balance::Balance;
use crate::pool::credibility::{misfits, Estimate, Misfit};
use crate::pool::mixture::Mixture;
use crate::pool::scaling::{scalings, Scaling};
use crate::pool::settings::{OWN_TAIL, TIERS};
use crate::pool::upper_part::Observed;
use crate::runtime::run::Run;
use crate::Result;
use rayon::prelude::*;

pub use crate::pool::scaling::Spread;

/// What pooling did to one group.
#[derive(Debug, Clone, Copy)]
pub struct Pooling {
    /// The weight of its own losses, in its scale and heaviness or through its own fit.
    pub credibility: f64,
    /// The weight of its own fit in its tail.
    pub own_weight: f64,
    pub spread: Spread,
}

pub type PooledFit = (SeverityFit, Pooling);

/// The common law's cumulative hazard at a group's lowest truncation point.
fn offset(law: &Piecewise, scaling: &Scaling) -> f64 {
    scaling
        .floor
        .map_or(0.0, |floor| law.cum_hazard_at(floor - 1e-9).max(0.0))
}

/// For each tier, the log of a standardised group's losses over those that the common law expects.
fn tiers(group: &Observed, law: &Piecewise, offset: f64) -> Vec<Estimate> {
    let cum_hazard = |loss: f64| law.cum_hazard_at(loss.ln()) - offset;
    let tier = |ends: &[f64]| {
        let from = law.log_loss_at(offset + ends[0] - 1e-9).exp() * (1.0 - 1e-9);
        let expected = group
            .exposure(from, |loss| {
                cum_hazard(loss).clamp(ends[0], ends[1]) - ends[0]
            })
            .max(0.0);
        let rows = group.book.rows.iter().take_while(|row| row.loss > from);
        let inside = rows.filter(|row| (ends[0]..ends[1]).contains(&cum_hazard(row.loss)));
        let observed: f64 = inside.map(|row| row.observed).sum();
        // Halves keep an empty tier finite.
        Estimate {
            value: ((observed + 0.5) / (expected + 0.5)).ln(),
            variance: 1.0 / ((observed + 0.5) * (expected + 0.5)).sqrt(),
        }
    };
    TIERS.windows(2).map(tier).collect()
}

/// A family's whole band, by its position among those asked for, if it could be fitted.
fn family_band(fit: &SeverityFit, family: usize) -> Option<Band> {
    let before = fit.converged[..family]
        .iter()
        .filter(|&&converged| converged)
        .count();
    fit.converged[family].then(|| fit.with_tail(&fit.families[before]))
}

/// The losses that deductibles hid, by a law. A small group's own claims are too few to tell.
fn unreported_by(law: &Piecewise, group: &Observed) -> f64 {
    let lowest = group.lowest_point().unwrap_or(0.0);
    let higher = group.book.entries.iter().filter(|at| at.point > lowest);
    higher
        .map(|at| at.weight * law.cum_hazard_at(at.point.ln()).max(0.0).exp_m1())
        .sum()
}

fn mixed_fit(mixture: &Mixture, group: &Observed) -> Result<SeverityFit> {
    let (common, own, scaling) = (mixture.common, mixture.own, mixture.scaling);
    // The table of families, and the draws, are those of the fit that counts for more.
    let leader = own.filter(|_| mixture.own_weight(OWN_TAIL) > 0.5);
    let (common_whole, own_whole) = (common.whole(), own.map(SeverityFit::whole));
    let whole = mixture.band(&common_whole, own_whole.as_ref())?;
    let converged = leader.unwrap_or(common).converged.clone();
    let family = |family: usize| {
        let (of_common, of_own) = (
            family_band(common, family),
            own.and_then(|fit| family_band(fit, family)),
        );
        let band = mixture.band(
            of_common.as_ref().unwrap_or(&common_whole),
            of_own.as_ref().or(own_whole.as_ref()),
        )?;
        Ok(mixture.part(&band, false))
    };
    let (mut draws, mut verdicts) = (
        leader.unwrap_or(common).draws.clone(),
        leader.unwrap_or(common).verdicts.clone(),
    );
    if leader.is_none() {
        draws
            .cum_hazards
            .iter_mut()
            .for_each(|knot| *knot -= mixture.offset);
        verdicts
            .iter_mut()
            .for_each(|verdict| verdict.gamma *= scaling.stretch.mean.exp());
    }
    let threshold = scaling.of_group(common.range.threshold.ln()).exp();
    let above = group
        .book
        .rows
        .iter()
        .take_while(|row| row.loss > threshold)
        .map(|row| row.weight())
        .sum();
    let mut fit = SeverityFit {
        body: mixture.part(&whole, true),
        blend: mixture.part(&whole, false),
        families: (0..converged.len())
            .filter(|&at| converged[at])
            .map(family)
            .collect::<Result<_>>()?,
        converged,
        draws,
        smooth: mixture.smooth()?,
        empirical: Empirical::of(group.book, &group.hazards).in_money(),
        verdicts,
        range: own.map_or(
            FittedRange {
                k_min: above,
                k_max: above,
                threshold,
            },
            |fit| fit.range,
        ),
        heaps: own.map_or(Vec::new(), |fit| fit.heaps.clone()),
        is_rounded: own.is_some_and(|fit| fit.is_rounded),
        origin: leader.map_or(0.0, |fit| fit.origin),
        contradiction: None,
        index_beyond: mixture.index_beyond(),
        least_at_risk: leader.unwrap_or(common).least_at_risk,
        unreported: match leader {
            Some(_) => unreported(group.book, &group.hazards),
            None => unreported_by(&whole.estimate.law()?, group),
        },
    };
    fit.contradiction = audit_fit(&fit, group.book, &group.hazards)?;
    Ok(fit)
}

/// The common law, fitted to all the groups on its scale; and how far it misses each.
fn fit_common(
    books: &[Book],
    scalings: &[Scaling],
    request: &Request,
    resolution: &Resolution,
) -> Result<Option<(SeverityFit, Vec<Misfit>)>> {
    let standardised =
        |(book, scaling): (&Book, &Scaling)| scaling.standardised(book, request.maximum);
    let standardised: Vec<Book> = books.par_iter().zip(scalings).map(standardised).collect();
    let unbounded = Request {
        maximum: f64::INFINITY,
        ..*request
    };
    let Some(common) = fit_severity(&Book::joined(&standardised, resolution)?, &unbounded)? else {
        return Ok(None);
    };
    let curve = common.whole().estimate;
    let law = curve.law()?;
    let scored = |(book, scaling): (&Book, &Scaling)| {
        let tiers = tiers(&Observed::new(book), &law, offset(&law, scaling));
        (tiers, book.events())
    };
    let scored: Vec<_> = standardised.par_iter().zip(scalings).map(scored).collect();
    Ok(Some((common, misfits(&scored))))
}

fn pooling(mixture: &Mixture, spread: Spread) -> Pooling {
    let (own_weight, scaling) = (mixture.own_weight(OWN_TAIL), mixture.scaling);
    let of_scaling = (scaling.shift.credibility + scaling.stretch.credibility) / 2.0;
    Pooling {
        credibility: own_weight + (1.0 - own_weight) * of_scaling,
        own_weight,
        spread,
    }
}

/// Every book has a positive loss. Gives `None` if no law can be fitted to them all together.
pub fn fit_pooled(
    books: &[Book],
    request: &Request,
    resolution: &Resolution,
    run: &Run,
) -> Result<Option<Vec<PooledFit>>> {
    let groups: Vec<Observed> = books.par_iter().map(Observed::new).collect();
    let joined = Book::joined(books, resolution)?;
    let whole = Observed::new(&joined);
    let (scalings, spread) = scalings(&groups, &whole);
    let Some((common, misfits)) = fit_common(books, &scalings, request, resolution)? else {
        return Ok(None);
    };
    let alone = |book| run.check().and_then(|()| fit_severity(book, request));
    let own_fits: Vec<_> = books.par_iter().map(alone).collect::<Result<_>>()?;

    let curve = common.whole().estimate;
    let law = curve.law()?;
    let mixture = |at: usize, balance| Mixture {
        common: &common,
        own: own_fits[at].as_ref(),
        scaling: scalings[at],
        offset: offset(&law, &scalings[at]),
        misfit: misfits[at],
        balance,
        maximum: request.maximum,
        margin: normal_margin(request.level),
    };
    let (every, none) = (|| (0..books.len()).into_par_iter(), Balance::default());
    let unbalanced = every().map(|at| mixture(at, &none).smooth());
    let unbalanced: Vec<Curve> = unbalanced.collect::<Result<_>>()?;
    let balance = match fit_severity(&joined, request)? {
        Some(fit) => Balance::of(&whole, &fit, &groups, &unbalanced)?,
        None => Balance::default(),
    };
    let pooled = |at: usize| {
        run.check()?;
        let mixture = mixture(at, &balance);
        Ok((mixed_fit(&mixture, &groups[at])?, pooling(&mixture, spread)))
    };
    every().map(pooled).collect::<Result<_>>().map(Some)
}
