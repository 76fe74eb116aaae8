//! Runs a job on threads of its own while the calling thread watches for an interrupt.
//! WebAssembly has no threads, so there the calling thread does the job itself.

use crate::runtime::memory::reserved;
use crate::{Problem, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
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

    /// The values of `f` at 1, 2, …, `len`, computed in that order.
    pub fn sequence<T>(&self, len: usize, mut f: impl FnMut(usize) -> T) -> Result<Vec<T>> {
        const BETWEEN_CHECKS: usize = 1 << 16;
        let mut values = reserved(len)?;
        for done in (0..len).step_by(BETWEEN_CHECKS) {
            self.check()?;
            values.extend((done + 1..len.min(done + BETWEEN_CHECKS) + 1).map(&mut f));
        }
        Ok(values)
    }
}

/// The last pool, with the process that made it. Starting threads can cost more than ranking
/// a small group does.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

/// A forked child inherits a pool but not its threads, so rayon's global pool would hang there.
fn pool(threads: usize) -> Result<Arc<ThreadPool>> {
    let mut kept = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let process = std::process::id();
    let pool = match kept.take() {
        Some((owner, pool)) if owner != process => {
            std::mem::forget(pool);
            None
        }
        own => own.map(|(_, pool)| pool),
    };
    let pool = match pool.filter(|pool| pool.current_num_threads() == threads) {
        Some(pool) => pool,
        None => {
            let built = ThreadPoolBuilder::new().num_threads(threads).build();
            Arc::new(built.map_err(|_| Problem::NoThreads)?)
        }
    };
    *kept = Some((process, Arc::clone(&pool)));
    Ok(pool)
}

/// Runs the job, and its parallel loops, on the calling thread. Nothing is left to watch for an
/// interrupt, so one stays pending until the job ends.
fn on_this_thread<T>(job: impl FnOnce(&Run) -> Result<T>) -> Result<T> {
    // rayon's own fallback depends on which error the system gives for a refused thread.
    if rayon::current_thread_index().is_none() {
        let alone = ThreadPoolBuilder::new().num_threads(1).use_current_thread();
        // A thread cannot leave a pool, so the pool must last.
        std::mem::forget(alone.build().map_err(|_| Problem::NoThreads)?);
    }
    job(&Run::default())
}

/// Calls `interrupted` on the calling thread only.
pub fn supervise<T: Send>(
    threads: usize,
    interrupted: impl Fn() -> bool,
    job: impl FnOnce(&Run) -> Result<T> + Send,
) -> Result<T> {
    if cfg!(target_family = "wasm") {
        return on_this_thread(job);
    }
    let pool = pool(threads.max(1))?;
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

#[cfg(test)]
mod tests {
    use super::*;
    use rayon::prelude::*;
    use std::thread;

    #[test]
    fn without_threads_every_job_stays_on_the_calling_thread() {
        // A thread of its own, since it stays in the pool for good.
        let caller = thread::spawn(|| {
            let here = thread::current().id();
            let is_here = |_| thread::current().id() == here;
            for _ in 0..2 {
                let seen = on_this_thread(|run| {
                    let stayed = (0..10_000).into_par_iter().all(is_here);
                    let squares = run.sequence(3, |k| k * k)?;
                    Ok((stayed, rayon::current_num_threads(), squares))
                });
                assert_eq!(seen, Ok((true, 1, vec![1, 4, 9])));
            }
            let failed = on_this_thread::<()>(|_| Err(Problem::Overflow));
            assert_eq!(failed, Err(Problem::Overflow));
        });
        caller.join().unwrap();
    }
}
