//! Keeps the R session safe from Rust: no panic and no interrupt crosses the boundary.

use extendr_api::prelude::*;
use std::ffi::{c_int, c_void};
use std::panic::{catch_unwind, AssertUnwindSafe};
use tailscore_core::runtime::memory::collected;
use tailscore_core::runtime::run::{supervise, Run};
use tailscore_core::{Problem, Result};

extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(action: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
}

/// Takes a pending interrupt from R. Only the main thread may call this.
pub fn interrupted() -> bool {
    extern "C" fn check(_: *mut c_void) {
        // SAFETY: R's jump ends at the R_ToplevelExec below and skips no destructor.
        unsafe { R_CheckUserInterrupt() }
    }
    // SAFETY: `check` ignores its argument.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}

/// Runs a job of the core on worker threads, which must not touch R.
pub fn compute<T: Send>(threads: i32, job: impl FnOnce(&Run) -> Result<T> + Send) -> Result<T> {
    supervise(threads as usize, interrupted, job)
}

/// The R function keeps its own errors and interrupts, and returns NULL to stop the work.
pub fn call_back(function: &Robj, arguments: Pairlist, size: usize) -> Result<Vec<f64>> {
    let values = function.call(arguments);
    match values.as_ref().ok().and_then(Robj::as_real_slice) {
        Some(values) if values.len() == size => collected(values.iter().copied()),
        _ => Err(Problem::Interrupted),
    }
}

/// Returns failure as data. extendr would raise it as an R error, using the text as a C format.
pub fn reply(body: impl FnOnce() -> Result<Robj>) -> Robj {
    let (kind, detail) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return value,
        Ok(Err(Problem::OutOfMemory)) => ("memory", ""),
        Ok(Err(Problem::NoThreads)) => ("threads", ""),
        Ok(Err(Problem::Interrupted)) => ("interrupt", ""),
        Ok(Err(Problem::Overflow)) => ("overflow", ""),
        Ok(Err(Problem::WildDraw)) => ("draw", ""),
        Ok(Err(Problem::Rough)) => ("rough", ""),
        Ok(Err(Problem::Invalid(precondition))) => ("internal", precondition),
        Err(_) => ("internal", "the core does not panic"),
    };
    list!(tailscore_problem = kind, detail = detail).into()
}
