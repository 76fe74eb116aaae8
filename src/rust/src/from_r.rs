//! Arguments as the core's types. R has checked them, so a mismatch here is our fault.

use extendr_api::prelude::*;
use extendr_ffi::{
    R_NamesSymbol, R_NilValue, Rf_getAttrib, Rf_xlength, INTEGER_ELT, REAL, REAL_ELT, R_CHAR, SEXP,
    SEXPTYPE, STRING_ELT, TYPEOF, VECTOR_ELT,
};
use std::ffi::CStr;
use std::marker::PhantomData;
use tailscore_core::infer::check::TailWeight;
use tailscore_core::law::curve::Curve;
use tailscore_core::losses::kset::KSet;
use tailscore_core::losses::product_limit::{Censoring, SampleSummary, Truncation};
use tailscore_core::losses::tail::{count_events, Tail};
use tailscore_core::numeric::interval::Interval;
use tailscore_core::runtime::memory::collected;
use tailscore_core::score::candidate::{Candidate, LawValues};
use tailscore_core::score::rule::Rule;
use tailscore_core::score::rules;
use tailscore_core::{Problem, Result};

pub const MISMATCH: Problem = Problem::Invalid("arguments have the agreed types");

/// An object that its parent protects. An `Robj` costs more to make than a small group does to
/// read.
#[derive(Clone, Copy)]
pub struct Borrowed<'a>(SEXP, PhantomData<&'a Robj>);

impl<'a> From<&'a Robj> for Borrowed<'a> {
    fn from(object: &'a Robj) -> Self {
        // SAFETY: the pointer is used only while `object` lives.
        Self(unsafe { object.get() }, PhantomData)
    }
}

impl<'a> Borrowed<'a> {
    pub fn pointer(self) -> SEXP {
        self.0
    }

    fn len_as(self, kind: SEXPTYPE) -> Result<usize> {
        // SAFETY: the object is protected.
        unsafe { (TYPEOF(self.0) == kind).then(|| Rf_xlength(self.0) as usize) }.ok_or(MISMATCH)
    }

    pub fn items(self) -> Result<impl ExactSizeIterator<Item = Self> + Clone> {
        // SAFETY: it is a list of that length, and protects its items.
        let item = move |at: usize| Self(unsafe { VECTOR_ELT(self.0, at as _) }, PhantomData);
        Ok((0..self.len_as(SEXPTYPE::VECSXP)?).map(item))
    }

    fn element(self, name: &str) -> Option<Self> {
        self.len_as(SEXPTYPE::VECSXP).ok()?;
        // SAFETY: it is a protected list, its names are as long as it is, and nothing here
        // allocates.
        unsafe {
            let names = Rf_getAttrib(self.0, R_NamesSymbol);
            let is_named = |&at: &_| {
                CStr::from_ptr(R_CHAR(STRING_ELT(names, at))).to_bytes() == name.as_bytes()
            };
            let value = VECTOR_ELT(self.0, (0..Rf_xlength(names)).find(is_named)?);
            (value != R_NilValue).then_some(Self(value, PhantomData))
        }
    }

    fn number(self, name: &str) -> Result<f64> {
        let value = self.element(name).ok_or(MISMATCH)?;
        let is_filled = value.len_as(SEXPTYPE::REALSXP)? > 0;
        // SAFETY: it is read only if it is a double vector with a first value.
        (is_filled.then(|| unsafe { REAL_ELT(value.0, 0) })).ok_or(MISMATCH)
    }

    fn doubles(self) -> Result<&'a [f64]> {
        Ok(match self.len_as(SEXPTYPE::REALSXP)? {
            0 => &[],
            // SAFETY: it is a protected double vector of that length, which nothing changes.
            len => unsafe { std::slice::from_raw_parts(REAL(self.0), len) },
        })
    }
}

pub fn optional<'a>(list: impl Into<Borrowed<'a>>, name: &str) -> Option<Robj> {
    // SAFETY: `element()` gives a live object.
    (list.into().element(name)).map(|value| unsafe { Robj::from_sexp(value.0) })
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
    Borrowed::from(list).number(name)
}

pub fn flag(list: &Robj, name: &str) -> Result<bool> {
    field(list, name)?.as_bool().ok_or(MISMATCH)
}

pub fn text(list: &Robj, name: &str) -> Result<String> {
    Ok(field(list, name)?.as_str().ok_or(MISMATCH)?.to_owned())
}

/// Reads only the ends of a run such as `10:2500000`, so that R never expands it.
pub fn kset<'a>(k: impl Into<Borrowed<'a>>) -> Result<KSet> {
    let k = k.into();
    let len = k.len_as(SEXPTYPE::INTSXP)?;
    // SAFETY: it is a protected integer vector, and every index below is within its length.
    let value = |index: usize| unsafe { INTEGER_ELT(k.0, index as _) };
    let at = |index| usize::try_from(value(index)).map_err(|_| MISMATCH);
    let (last, first) = (at(len.checked_sub(1).ok_or(MISMATCH)?)?, at(0)?);
    if last + 1 == first + len {
        return KSet::span(first, last);
    }
    KSet::list(collected((0..len).map(|index| value(index) as usize))?)
}

pub fn flags(vector: &Robj) -> Result<Vec<bool>> {
    collected((vector.as_logical_slice().unwrap_or_default().iter()).map(Rbool::is_true))
}

/// R's positions, which are doubles from 1, as Rust's.
pub fn positions(vector: &Robj) -> Result<Vec<usize>> {
    let (values, is_position) = (doubles(vector)?, |value: &f64| *value >= 1.0);
    let valid = values
        .iter()
        .all(is_position)
        .then_some(values)
        .ok_or(MISMATCH)?;
    collected(valid.iter().map(|&value| value as usize - 1))
}

/// Reads each item of a list.
pub fn each<T>(list: &impl Conversions, read: impl Fn(&Robj) -> Result<T>) -> Result<Vec<T>> {
    let list = list.as_list().ok_or(MISMATCH)?;
    list.values().map(|item| read(&item)).collect()
}

/// A column of a list, copied.
/// As `column()`, with no copy.
pub fn slice<'a>(list: &'a Robj, name: &str) -> Result<&'a [f64]> {
    Borrowed::from(list)
        .element(name)
        .ok_or(MISMATCH)?
        .doubles()
}

pub fn column(list: &Robj, name: &str) -> Result<Vec<f64>> {
    collected(doubles(&field(list, name)?)?.iter().copied())
}

pub fn columns<const N: usize>(list: &Robj, names: [&str; N]) -> Result<[Vec<f64>; N]> {
    let found: Result<Vec<_>> = names.iter().map(|name| column(list, name)).collect();
    found?.try_into().map_err(|_| MISMATCH)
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
pub struct Largest<'a> {
    top: &'a [f64],
    truncation: &'a [f64],
    events: Vec<usize>,
}

impl<'a> Largest<'a> {
    pub fn new(list: impl Into<Borrowed<'a>>) -> Result<Self> {
        let list = list.into();
        let censored = optional(list, "censored").map_or(Ok(Vec::new()), |all| flags(&all))?;
        Ok(Self {
            top: list.element("top").ok_or(MISMATCH)?.doubles()?,
            truncation: (list.element("truncation")).map_or(Ok(&[][..]), Borrowed::doubles)?,
            events: count_events(censored.into_iter())?,
        })
    }

    pub fn tail(&self) -> Result<Tail<'_>> {
        let tail = Tail::new(self.top)?.with_events(&self.events)?;
        tail.with_truncation(self.truncation)
    }
}

/// A group's largest losses, its values of k, and what is known of the rest.
pub struct Sample<'a> {
    largest: Largest<'a>,
    pub ks: KSet,
    pub totals: SampleSummary,
}

impl<'a> Sample<'a> {
    pub fn new(sample: impl Into<Borrowed<'a>>) -> Result<Self> {
        let sample = sample.into();
        let sums = |name| sample.element(name).and_then(|sums| sums.doubles().ok());
        let censoring = match sums("kaplan_meier") {
            Some(&[hazard, variance]) => Some(Censoring { hazard, variance }),
            _ => None,
        };
        let truncation = match sums("truncated") {
            Some(&[hazard, variance, gaps, _, positive]) => Some(Truncation {
                hazard,
                variance,
                gaps,
                positive,
            }),
            _ => None,
        };
        Ok(Self {
            totals: SampleSummary {
                n: sample.number("n")?,
                positive: sample.number("n_positive")?,
                censoring,
                truncation,
            },
            largest: Largest::new(sample)?,
            ks: kset(sample.element("k").ok_or(MISMATCH)?)?,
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

pub fn weight(one: &Robj) -> Result<TailWeight> {
    let values = |name| field(one, name).map(|all| all.as_real_vector().unwrap_or_default());
    let given = values("given")?;
    let pairs = given.chunks_exact(2).map(|pair| [pair[0], pair[1]]);
    Ok(TailWeight {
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
