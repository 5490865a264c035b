//! Running one closure on several threads until all are done or one fails.

use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

/// One for each core, up to where they only contend and hold descriptors.
pub(crate) fn default_count() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get).min(12)
}

/// Runs `work` on `count` threads, this one included.
///
/// When one fails or panics, `stop` has to make the others return. A panic then continues here;
/// failing that, the first error is returned.
pub(crate) fn run<E: Send>(
    count: usize,
    work: impl Fn() -> Result<(), E> + Sync,
    stop: impl Fn() + Sync,
) -> Result<(), E> {
    let failures = Mutex::new(Vec::new());
    let guarded = || {
        let failure = match panic::catch_unwind(AssertUnwindSafe(&work)) {
            Ok(Ok(())) => return,
            Ok(Err(error)) => Ok(error),
            Err(payload) => Err(payload),
        };
        lock(&failures).push(failure);
        stop();
    };
    thread::scope(|scope| {
        // If the system has no more threads to give, those that exist do all the work.
        for _ in 1..count {
            if thread::Builder::new().spawn_scoped(scope, guarded).is_err() {
                break;
            }
        }
        guarded();
    });
    let errors: thread::Result<Vec<E>> = lock(&failures).drain(..).collect();
    errors
        .unwrap_or_else(|payload| panic::resume_unwind(payload))
        .into_iter()
        .next()
        .map_or(Ok(()), Err)
}

/// Locks a mutex whose value stays sound whoever panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
