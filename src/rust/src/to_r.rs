//! Results as R vectors.

use crate::session::compute;
use extendr_api::prelude::*;
use extendr_api::AsTypedSlice;
use extendr_ffi::{R_NilValue, Rf_allocVector, REAL, SET_VECTOR_ELT, SEXP, SEXPTYPE};
use std::ffi::c_void;
use tailscore_core::law::curve::Curve;
use tailscore_core::numeric::interval::Interval;
use tailscore_core::runtime::memory::{copy_shared, reserved};
use tailscore_core::{Problem, Result};

// SEXP is an opaque pointer.
#[allow(improper_ctypes)]
extern "C" {
    fn R_tryCatchError(
        body: extern "C" fn(*mut c_void) -> SEXP,
        body_data: *mut c_void,
        handler: extern "C" fn(SEXP, *mut c_void) -> SEXP,
        handler_data: *mut c_void,
    ) -> SEXP;
}

/// Below this length the guard costs more than the vector.
const GUARDED_LENGTH: usize = 1 << 16;

/// R reports a failed allocation by a jump, which would leak all that Rust holds.
pub fn allocate(kind: SEXPTYPE, len: usize) -> Result<Robj> {
    extern "C" fn body(data: *mut c_void) -> SEXP {
        // SAFETY: `data` points to the request below, which outlives the call.
        unsafe {
            let (kind, len) = *data.cast::<(SEXPTYPE, usize)>();
            Rf_allocVector(kind, len as _)
        }
    }
    extern "C" fn give_up(_: SEXP, _: *mut c_void) -> SEXP {
        // SAFETY: R sets this constant before any package loads.
        unsafe { R_NilValue }
    }
    let mut request = (kind, len);
    let data = std::ptr::addr_of_mut!(request).cast();
    // SAFETY: this runs on the main thread, and the new vector is protected at once.
    let vector = unsafe {
        Robj::from_sexp(if len < GUARDED_LENGTH {
            body(data)
        } else {
            R_tryCatchError(body, data, give_up, std::ptr::null_mut())
        })
    };
    if vector.is_null() {
        return Err(Problem::OutOfMemory);
    }
    Ok(vector)
}

fn vector<T>(kind: SEXPTYPE, values: impl ExactSizeIterator<Item = T>) -> Result<Robj>
where
    Robj: for<'a> AsTypedSlice<'a, T>,
{
    let mut vector = allocate(kind, values.len())?;
    let places: &mut [T] = vector.as_typed_slice_mut().unwrap_or_default();
    for (place, value) in places.iter_mut().zip(values) {
        *place = value;
    }
    Ok(vector)
}

/// The core's NaN, which means unknown, becomes NA.
pub fn doubles<I>(values: I) -> Result<Robj>
where
    I: IntoIterator<Item = f64>,
    I::IntoIter: ExactSizeIterator,
{
    let na = f64::na();
    let values = values.into_iter().map(|v| if v.is_nan() { na } else { v });
    vector(SEXPTYPE::REALSXP, values)
}

/// Most of a long copy's time goes to touching new pages, which threads can share.
pub fn copied(values: &[f64], threads: i32) -> Result<Robj> {
    if values.len() < GUARDED_LENGTH {
        return doubles(values.iter().copied());
    }
    let mut vector = allocate(SEXPTYPE::REALSXP, values.len())?;
    let places: &mut [f64] = vector.as_typed_slice_mut().unwrap_or_default();
    compute(threads, |_| {
        copy_shared(values, places);
        Ok(())
    })?;
    Ok(vector)
}

pub fn logicals(values: impl ExactSizeIterator<Item = bool>) -> Result<Robj> {
    vector(SEXPTYPE::LGLSXP, values.map(Rbool::from))
}

pub fn integers(values: Vec<usize>) -> Result<Robj> {
    vector(SEXPTYPE::INTSXP, values.into_iter().map(|v| v as i32))
}

/// A named list, as a reply.
macro_rules! record {
    ($($fields:tt)*) => { Ok(Robj::from(list!($($fields)*))) };
}
pub(crate) use record;

pub fn or_null<T>(value: Option<T>, convert: impl FnOnce(T) -> Result<Robj>) -> Result<Robj> {
    value.map_or(Ok(().into()), convert)
}

/// One field of each item.
pub fn column<T>(items: &[T], field: impl Fn(&T) -> f64) -> Result<Robj> {
    doubles(items.iter().map(field))
}

pub fn interval<T>(ends: Interval<T>, convert: impl Fn(T) -> Result<Robj>) -> Result<Robj> {
    let ends = ends.try_map(convert)?;
    record!(
        lower = ends.lower,
        estimate = ends.estimate,
        upper = ends.upper
    )
}

pub fn curve(curve: Curve) -> Result<Robj> {
    let (cum_hazards, log_losses) = (doubles(curve.cum_hazards)?, doubles(curve.log_losses)?);
    record!(cum_hazards = cum_hazards, log_losses = log_losses)
}

/// Rows as a named list of columns.
pub fn columns<const N: usize>(names: [&str; N], rows: &[[f64; N]]) -> Result<Robj> {
    let column = |at| doubles(rows.iter().map(|row| row[at]));
    let columns: Vec<Robj> = (0..N).map(column).collect::<Result<_>>()?;
    Ok(List::from_pairs(names.into_iter().zip(columns).collect::<Vec<_>>()).into())
}

pub fn list(items: impl ExactSizeIterator<Item = Result<Robj>>) -> Result<Robj> {
    let mut list = List::try_from(allocate(SEXPTYPE::VECSXP, items.len())?)
        .map_err(|_| Problem::OutOfMemory)?;
    for (at, item) in items.enumerate() {
        list.set_elt(at, item?).map_err(|_| Problem::OutOfMemory)?;
    }
    Ok(list.into())
}

/// A list of double vectors. The list protects the short ones, which costs less than an `Robj`
/// each.
pub fn vectors<I>(items: impl ExactSizeIterator<Item = I>) -> Result<Robj>
where
    I: ExactSizeIterator<Item = f64>,
{
    let (list, na) = (allocate(SEXPTYPE::VECSXP, items.len())?, f64::na());
    for (at, values) in (0..list.len()).zip(items) {
        let len = values.len();
        // SAFETY: `at` is within the list, which takes each vector before R allocates again. No
        // more than `len` values are written.
        unsafe {
            if len >= GUARDED_LENGTH {
                SET_VECTOR_ELT(list.get(), at as _, doubles(values)?.get());
                continue;
            }
            let vector = Rf_allocVector(SEXPTYPE::REALSXP, len as _);
            SET_VECTOR_ELT(list.get(), at as _, vector);
            let start = REAL(vector);
            for (place, value) in (0..len).zip(values) {
                *start.add(place) = if value.is_nan() { na } else { value };
            }
        }
    }
    Ok(list)
}

/// One slice after another.
pub fn stacked<'a, T: Copy + 'a>(parts: impl Iterator<Item = &'a [T]> + Clone) -> Result<Vec<T>> {
    let mut all = reserved(parts.clone().map(<[T]>::len).sum())?;
    parts.for_each(|part| all.extend_from_slice(part));
    Ok(all)
}
