//! Arguments as the core's types. R has checked them, so a mismatch here is our fault.

use extendr_api::prelude::*;
use extendr_ffi::{
    R_NamesSymbol, R_NilValue, Rf_getAttrib, Rf_xlength, INTEGER_ELT, REAL_ELT, R_CHAR, SEXP,
    SEXPTYPE, STRING_ELT, TYPEOF, VECTOR_ELT,
};
use std::ffi::CStr;
use tailscore_core::infer::check::Weight;
use tailscore_core::law::curve::Curve;
use tailscore_core::losses::kset::KSet;
use tailscore_core::losses::product_limit::{Censoring, Totals, Truncation};
use tailscore_core::losses::tail::{count_events, Tail};
use tailscore_core::numeric::interval::Interval;
use tailscore_core::runtime::memory::collected;
use tailscore_core::score::candidate::{Candidate, LawValues};
use tailscore_core::score::rule::Rule;
use tailscore_core::score::rules;
use tailscore_core::{Problem, Result};

pub const MISMATCH: Problem = Problem::Invalid("arguments have the agreed types");

/// This reads R's memory itself, as it runs for every field of every group. The list protects it.
fn element(list: &Robj, name: &str) -> Option<SEXP> {
    // SAFETY: `list` is a protected list, its names are as long as it is, and nothing here allocates.
    unsafe {
        let is_list = list.is_list();
        let names = is_list.then(|| Rf_getAttrib(list.get(), R_NamesSymbol))?;
        let is_named =
            |&at: &_| CStr::from_ptr(R_CHAR(STRING_ELT(names, at))).to_bytes() == name.as_bytes();
        let value = VECTOR_ELT(list.get(), (0..Rf_xlength(names)).find(is_named)?);
        (value != R_NilValue).then_some(value)
    }
}

pub fn optional(list: &Robj, name: &str) -> Option<Robj> {
    // SAFETY: `element()` gives a live object.
    element(list, name).map(|value| unsafe { Robj::from_sexp(value) })
}

/// NULL if there is none.
pub fn field(list: &Robj, name: &str) -> Result<Robj> {
    let found = || optional(list, name).unwrap_or_else(|| ().into());
    list.is_list().then(found).ok_or(MISMATCH)
}

pub fn doubles(vector: &Robj) -> Result<&[f64]> {
    vector.as_real_slice().ok_or(MISMATCH)
}

pub fn number(list: &Robj, name: &str) -> Result<f64> {
    let value = element(list, name).ok_or(MISMATCH)?;
    // SAFETY: it is read only if it is a double vector with a first value.
    unsafe {
        let is_number = TYPEOF(value) == SEXPTYPE::REALSXP && Rf_xlength(value) > 0;
        is_number.then(|| REAL_ELT(value, 0)).ok_or(MISMATCH)
    }
}

pub fn text(list: &Robj, name: &str) -> Result<String> {
    Ok(field(list, name)?.as_str().ok_or(MISMATCH)?.to_owned())
}

/// Reads only the ends of a run such as `10:2500000`, so that R never expands it.
pub fn kset(k: &Robj) -> Result<KSet> {
    // SAFETY: `k` is protected.
    unsafe { kset_of(k.get()) }
}

/// An `Robj` costs more to make than a small group does to read.
///
/// # Safety
/// `k` must be protected.
unsafe fn kset_of(k: SEXP) -> Result<KSet> {
    if TYPEOF(k) != SEXPTYPE::INTSXP || Rf_xlength(k) == 0 {
        return Err(MISMATCH);
    }
    let len = Rf_xlength(k);
    let at = |index| usize::try_from(INTEGER_ELT(k, index)).map_err(|_| MISMATCH);
    let (first, last) = (at(0)?, at(len - 1)?);
    if last + 1 == first + len as usize {
        return KSet::span(first, last);
    }
    let values = (0..len as usize).map(|index| INTEGER_ELT(k, index as _) as usize);
    KSet::list(collected(values)?)
}

pub fn flags(vector: &Robj) -> Result<Vec<bool>> {
    collected((vector.as_logical_slice().unwrap_or_default().iter()).map(Rbool::is_true))
}

/// Reads each item of a list.
pub fn each<T>(list: &impl Conversions, read: impl Fn(&Robj) -> Result<T>) -> Result<Vec<T>> {
    let list = list.as_list().ok_or(MISMATCH)?;
    list.values().map(|item| read(&item)).collect()
}

/// A column of a list, copied.
pub fn column(list: &Robj, name: &str) -> Result<Vec<f64>> {
    collected(doubles(&field(list, name)?)?.iter().copied())
}

pub fn interval<T>(list: &Robj, read: impl Fn(&Robj, &str) -> Result<T>) -> Result<Interval<T>> {
    Ok(Interval {
        lower: read(list, "lower")?,
        estimate: read(list, "estimate")?,
        upper: read(list, "upper")?,
    })
}

pub fn curve(list: &Robj, name: &str) -> Result<Curve> {
    let curve = field(list, name)?;
    Ok(Curve {
        cum_hazards: column(&curve, "cum_hazards")?,
        log_losses: column(&curve, "log_losses")?,
    })
}

/// Some largest losses, with any flags and truncation points.
pub struct Largest {
    top: Robj,
    truncation: Option<Robj>,
    events: Vec<usize>,
}

impl Largest {
    pub fn new(list: &Robj) -> Result<Self> {
        let censored = optional(list, "censored").map_or(Ok(Vec::new()), |all| flags(&all))?;
        Ok(Self {
            top: field(list, "top")?,
            truncation: optional(list, "truncation"),
            events: count_events(censored.into_iter())?,
        })
    }

    pub fn tail(&self) -> Result<Tail<'_>> {
        let tail = Tail::new(doubles(&self.top)?)?.with_events(&self.events)?;
        tail.with_truncation(self.truncation.as_ref().map_or(Ok(&[][..]), doubles)?)
    }
}

/// A group's largest losses, its values of k, and what is known of the rest.
pub struct Sample {
    largest: Largest,
    pub ks: KSet,
    pub totals: Totals,
}

impl Sample {
    pub fn new(sample: &Robj) -> Result<Self> {
        let sums = |name| optional(sample, name).and_then(|sums| sums.as_real_vector());
        let censoring = match sums("kaplan_meier").as_deref() {
            Some(&[hazard, variance]) => Some(Censoring { hazard, variance }),
            _ => None,
        };
        let truncation = match sums("truncated").as_deref() {
            Some(&[hazard, variance, gaps, _, positive]) => Some(Truncation {
                hazard,
                variance,
                gaps,
                positive,
            }),
            _ => None,
        };
        Ok(Self {
            totals: Totals {
                n: number(sample, "n")?,
                positive: number(sample, "n_positive")?,
                censoring,
                truncation,
            },
            largest: Largest::new(sample)?,
            // SAFETY: `sample` protects its elements.
            ks: unsafe { kset_of(element(sample, "k").ok_or(MISMATCH)?) }?,
        })
    }

    pub fn tail(&self) -> Result<Tail<'_>> {
        self.largest.tail()
    }
}

/// 0 stands for no grid.
pub fn grid(points: f64) -> Option<usize> {
    (points > 0.0).then_some(points as usize)
}

pub fn rule(rule: &Robj) -> Result<Box<dyn Rule>> {
    rules::named(&text(rule, "score")?, number(rule, "beta")?)
}

pub fn weight(one: &Robj) -> Result<Weight> {
    let values = |name| field(one, name).map(|all| all.as_real_vector().unwrap_or_default());
    let given = values("given")?;
    let pairs = given.chunks_exact(2).map(|pair| [pair[0], pair[1]]);
    Ok(Weight {
        given: pairs.collect(),
        log_factor: number(one, "log_factor").unwrap_or(f64::NAN),
        floor: number(one, "floor").unwrap_or(f64::NEG_INFINITY),
        at_amounts: values("at_amounts")?,
    })
}

pub fn candidate(one: &Robj) -> Result<Candidate> {
    if field(one, "log_survival")?.is_null() {
        let gamma = number(one, "gamma")?;
        return Ok(Candidate::Pareto { gamma });
    }
    let values = |name| {
        let vector = field(one, name)?;
        collected(vector.as_real_slice().unwrap_or_default().iter().copied())
    };
    Ok(Candidate::Model(LawValues {
        log_survival: values("log_survival")?,
        log_density: values("log_density")?,
        between: values("between")?,
        beyond: values("beyond")?,
        at_truncation: values("at_truncation")?,
    }))
}
