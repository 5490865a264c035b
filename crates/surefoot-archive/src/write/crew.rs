//! Threads that write files while the caller's thread reads on.

use std::any::Any;
use std::collections::VecDeque;
use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::{mem, thread};

use surefoot_disk::TreeDir;

use crate::failure::Stop;

/// More threads than this only contend, and each holds file descriptors.
const MAX_THREADS: usize = 4;
/// A batch is closed at this many jobs or bytes, or when the directory changes.
const BATCH_JOBS: usize = 32;
const BATCH_BYTES: u64 = 512 << 10;
/// With this many batches waiting, the caller's thread does one itself. That bounds the memory.
const MAX_WAITING: usize = 8;

type Job<'job> = Box<dyn FnOnce() -> Result<(), Stop> + Send + 'job>;

#[derive(Default)]
struct Shared<'job> {
    state: Mutex<State<'job>>,
    has_work: Condvar,
    is_idle: Condvar,
}

#[derive(Default)]
struct State<'job> {
    waiting: VecDeque<Vec<Job<'job>>>,
    running: usize,
    failure: Option<Stop>,
    /// From the caller's progress callback.
    panic: Option<Box<dyn Any + Send>>,
    closed: bool,
}

/// Takes jobs, which run in any order. A job's failure is returned by a later call.
pub(crate) struct Crew<'a, 'job> {
    shared: &'a Shared<'job>,
    helpers: usize,
    batch: Vec<Job<'job>>,
    bytes: u64,
    dir: Option<TreeDir>,
}

/// Runs `work`, and returns once no job is running any more.
pub(crate) fn with_crew<'job>(
    work: impl FnOnce(&mut Crew<'_, 'job>) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let shared = &Shared::default();
    thread::scope(|scope| {
        let threads = thread::available_parallelism().map_or(1, NonZero::get).min(MAX_THREADS);
        // If no thread can be had, this one does all the work.
        let spawn =
            |_: &usize| thread::Builder::new().spawn_scoped(scope, || shared.serve()).is_ok();
        let helpers = (1..threads).filter(spawn).count();
        let mut crew = Crew { shared, helpers, batch: Vec::new(), bytes: 0, dir: None };
        work(&mut crew).and_then(|()| crew.wait())
    })
}

impl<'job> Crew<'_, 'job> {
    /// Queues a job that writes about `bytes` in `dir`.
    pub(crate) fn add(
        &mut self,
        dir: TreeDir,
        bytes: u64,
        job: impl FnOnce() -> Result<(), Stop> + Send + 'job,
    ) -> Result<(), Stop> {
        if self.helpers == 0 {
            return job();
        }
        if self.dir.replace(dir) != Some(dir) {
            self.hand_over(MAX_WAITING)?;
        }
        self.batch.push(Box::new(job));
        self.bytes = self.bytes.saturating_add(bytes);
        let is_full = self.batch.len() >= BATCH_JOBS || self.bytes >= BATCH_BYTES;
        if is_full { self.hand_over(MAX_WAITING) } else { Ok(()) }
    }

    /// Returns once every job so far has been done.
    pub(crate) fn wait(&mut self) -> Result<(), Stop> {
        self.hand_over(0)?;
        let idle = self.shared.is_idle.wait_while(self.shared.lock(), |state| state.running > 0);
        outcome(idle.unwrap_or_else(PoisonError::into_inner))
    }

    /// Queues the open batch, and works here until at most `may_wait` batches are waiting.
    fn hand_over(&mut self, may_wait: usize) -> Result<(), Stop> {
        let mut state = self.shared.lock();
        if !self.batch.is_empty() {
            state.waiting.push_back(mem::take(&mut self.batch));
            self.bytes = 0;
            self.shared.has_work.notify_one();
        }
        while state.waiting.len() > may_wait {
            state = self.shared.run_next(state);
        }
        outcome(state)
    }
}

impl Drop for Crew<'_, '_> {
    fn drop(&mut self) {
        let mut state = self.shared.lock();
        state.closed = true;
        state.waiting.clear();
        self.shared.has_work.notify_all();
    }
}

fn outcome(mut state: MutexGuard<'_, State<'_>>) -> Result<(), Stop> {
    let (panic, failure) = (state.panic.take(), state.failure.take());
    drop(state);
    match panic {
        Some(payload) => panic::resume_unwind(payload),
        None => failure.map_or(Ok(()), Err),
    }
}

impl<'job> Shared<'job> {
    fn lock(&self) -> MutexGuard<'_, State<'job>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self) {
        let mut state = self.lock();
        while !state.closed {
            state = match state.waiting.is_empty() {
                true => self.has_work.wait(state).unwrap_or_else(PoisonError::into_inner),
                false => self.run_next(state),
            };
        }
    }

    fn run_next<'a>(
        &'a self,
        mut state: MutexGuard<'a, State<'job>>,
    ) -> MutexGuard<'a, State<'job>> {
        let Some(batch) = state.waiting.pop_front() else { return state };
        state.running += 1;
        drop(state);
        let run = AssertUnwindSafe(|| batch.into_iter().try_for_each(|job| job()));
        let ended = panic::catch_unwind(run);
        let mut state = self.lock();
        state.running -= 1;
        match ended {
            Ok(Ok(())) => {}
            Ok(Err(failure)) => {
                state.failure.get_or_insert(failure);
                state.waiting.clear();
            }
            Err(payload) => state.panic = Some(payload),
        }
        if state.running == 0 {
            self.is_idle.notify_one();
        }
        state
    }
}
