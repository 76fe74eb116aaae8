//! Runs a job on threads of its own while the calling thread watches for an interrupt.

use crate::{Problem, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::Duration;

const POLL_EVERY: Duration = Duration::from_millis(50);

/// Tells long loops when to give up.
#[derive(Default)]
pub struct Run {
    stopped: AtomicBool,
}

impl Run {
    pub fn check(&self) -> Result<()> {
        if self.stopped.load(Ordering::Relaxed) {
            return Err(Problem::Interrupted);
        }
        Ok(())
    }
}

/// Calls `interrupted` on the calling thread only.
///
/// The pool lasts for one call, because rayon's global pool hangs in a forked child.
pub fn supervise<T: Send>(
    threads: usize,
    interrupted: impl Fn() -> bool,
    job: impl FnOnce(&Run) -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.max(1))
        .build()
        .map_err(|_| Problem::NoThreads)?;
    let run = &Run::default();
    let (sender, receiver) = channel();
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(job(run))));
        loop {
            match receiver.recv_timeout(POLL_EVERY) {
                Ok(outcome) => return outcome,
                // The job panicked; the scope passes the panic on.
                Err(RecvTimeoutError::Disconnected) => return Err(Problem::Interrupted),
                Err(RecvTimeoutError::Timeout) => {
                    if run.check().is_ok() && interrupted() {
                        run.stopped.store(true, Ordering::Relaxed);
                    }
                }
            }
        }
    });
    // An interrupt that was taken from the caller must be reported even if the job finished.
    run.check().and(outcome)
}
