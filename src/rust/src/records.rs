//! Columns as a named list for each row. In R that costs more than ranking a small group does.

use crate::from_r::{Borrowed, MISMATCH};
use crate::session::reply;
use crate::to_r::allocate;
use extendr_api::prelude::*;
use extendr_ffi::{
    R_NamesSymbol, R_NilValue, Rf_allocVector, Rf_getAttrib, Rf_setAttrib, Rf_xlength,
    SET_STRING_ELT, SET_VECTOR_ELT, SEXP, SEXPTYPE, STRING_ELT,
};
use tailscore_core::runtime::memory::collected;
use tailscore_core::Result;

fn names_of(list: Borrowed) -> SEXP {
    // SAFETY: the list is protected, and so are its names.
    unsafe { Rf_getAttrib(list.pointer(), R_NamesSymbol) }
}

/// The names of one list, and then those of another.
fn joined_names(lists: [Borrowed; 2]) -> Result<Robj> {
    let names = lists.map(names_of);
    // SAFETY: each is NULL or a protected character vector, and is read within its length.
    unsafe {
        let each = |names: SEXP| (0..Rf_xlength(names)).map(move |at| STRING_ELT(names, at));
        let all = Vec::from_iter(names.into_iter().flat_map(each));
        let joined = allocate(SEXPTYPE::STRSXP, all.len())?;
        for (at, name) in all.into_iter().enumerate() {
            SET_STRING_ELT(joined.get(), at as _, name);
        }
        Ok(joined)
    }
}

/// Each of `records`, a named list or NULL, followed by its item of each of the named `columns`.
/// Those are lists, and are recycled.
#[extendr]
fn core_records(columns: Robj, records: Robj) -> Robj {
    reply(|| {
        let (columns, records) = (Borrowed::from(&columns), Borrowed::from(&records).items()?);
        let cells = columns.items()?.map(|column| collected(column.items()?));
        let cells = cells.collect::<Result<Vec<_>>>()?;
        let found = allocate(SEXPTYPE::VECSXP, records.len())?;
        // Neighbours that share their names go on sharing them.
        let mut shared: Option<(SEXP, Robj)> = None;
        for (row, record) in records.enumerate() {
            let names = match shared.take() {
                Some((own, names)) if own == names_of(record) => names,
                _ => joined_names([record, columns])?,
            };
            let own = record.items().ok();
            if own.as_ref().map_or(0, |own| own.len()) + cells.len() != names.len() {
                return Err(MISMATCH);
            }
            let added = cells
                .iter()
                .map(|column| column.get(row % column.len().max(1)).copied());
            let fields = own.into_iter().flatten().map(Some).chain(added);
            // SAFETY: `found` takes the new list before R allocates again, and that has a place for
            // each field.
            unsafe {
                let list = Rf_allocVector(SEXPTYPE::VECSXP, names.len() as _);
                SET_VECTOR_ELT(found.get(), row as _, list);
                for (at, field) in fields.enumerate() {
                    SET_VECTOR_ELT(list, at as _, field.map_or(R_NilValue, Borrowed::pointer));
                }
                Rf_setAttrib(list, R_NamesSymbol, names.get());
            }
            shared = Some((names_of(record), names));
        }
        Ok(found)
    })
}

extendr_module! {
    mod records;
    fn core_records;
}
