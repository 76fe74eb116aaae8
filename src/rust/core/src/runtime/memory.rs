//! Allocation that can fail. A plain `Vec` aborts the process, and R with it, so every size
//! that follows from a user's input comes through here.

use crate::{Problem, Result};
use rayon::prelude::*;

pub fn reserved<T>(capacity: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(capacity)
        .map_err(|_| Problem::OutOfMemory)?;
    Ok(values)
}

pub fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut values = reserved(len)?;
    values.resize(len, value);
    Ok(values)
}

pub fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut values = reserved(items.len())?;
    values.extend(items);
    Ok(values)
}

/// The values of `f` at 1, 2, …, `len`, computed on all threads.
pub fn tabulated<T: Send>(len: usize, f: impl Fn(usize) -> T + Sync + Send) -> Result<Vec<T>> {
    let mut values = reserved(len)?;
    values.par_extend((1..len + 1).into_par_iter().with_min_len(4096).map(f));
    Ok(values)
}

/// Copies on all threads.
pub fn copy_shared(from: &[f64], to: &mut [f64]) {
    let chunks = to.par_chunks_mut(1 << 15).zip(from.par_chunks(1 << 15));
    chunks.for_each(|(to, from)| to.copy_from_slice(from));
}
