//! One walk or glob shared among threads.
//!
//! Each thread goes depth first, and splits its work only when another has none. So nothing queues
//! up, and memory and descriptors stay those of a few sequential walks.

use std::mem;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::task::Poll;

use crate::threads::{self, lock};

/// A depth-first search that can hand over part of what it has left.
pub(crate) trait Job: Send + Sized {
    type Found;

    /// Does a small amount of work, which is `Pending` if it found nothing.
    fn step(&mut self) -> Poll<Option<Self::Found>>;

    /// Gives part of the remaining work to a new job.
    fn split(&mut self) -> Option<Self>;

    /// Takes steps until something is found or the job is done.
    #[inline]
    fn find_next(&mut self) -> Option<Self::Found> {
        loop {
            if let Poll::Ready(found) = self.step() {
                return found;
            }
        }
    }
}

/// Calls `visit` from `threads` threads with all that `job` finds, until a call fails.
pub(crate) fn run<J: Job, E: Send>(
    job: J,
    threads: usize,
    visit: impl Fn(J::Found) -> Result<(), E> + Sync,
) -> Result<(), E> {
    resume(&mut vec![job], threads, || |_: &mut J, found| visit(found))
}

/// Like [`run`], but each thread makes a visitor of its own, which also gets the job that found
/// the item. If a visit fails, the work that is left stays in `jobs`, for another call.
pub(crate) fn resume<J: Job, E: Send, V: FnMut(&mut J, J::Found) -> Result<(), E>>(
    jobs: &mut Vec<J>,
    threads: usize,
    visitor: impl Fn() -> V + Sync,
) -> Result<(), E> {
    let pool = Pool::new(mem::take(jobs), threads);
    let outcome = threads::run(threads, || pool.work(visitor()), || pool.stop());
    jobs.append(&mut lock(&pool.waiting));
    outcome
}

struct Pool<J> {
    threads: usize,
    waiting: Mutex<Vec<J>>,
    changed: Condvar,
    /// The jobs that are waiting or being worked on.
    unfinished: AtomicUsize,
    stopped: AtomicBool,
}

impl<J: Job> Pool<J> {
    fn new(jobs: Vec<J>, threads: usize) -> Pool<J> {
        Pool {
            threads,
            unfinished: AtomicUsize::new(jobs.len()),
            stopped: AtomicBool::new(jobs.is_empty()),
            waiting: Mutex::new(jobs),
            changed: Condvar::new(),
        }
    }

    fn work<E>(&self, mut visit: impl FnMut(&mut J, J::Found) -> Result<(), E>) -> Result<(), E> {
        while let Some(mut job) = self.take() {
            let outcome = self.advance(&mut job, &mut visit);
            if !matches!(outcome, Ok(Poll::Ready(()))) {
                lock(&self.waiting).push(job);
                return outcome.map(drop);
            }
            if self.unfinished.fetch_sub(1, Relaxed) == 1 {
                self.stop();
            }
        }
        Ok(())
    }

    /// Works on `job` until it is done, or is left `Pending` because the pool has stopped.
    fn advance<E>(
        &self,
        job: &mut J,
        visit: &mut impl FnMut(&mut J, J::Found) -> Result<(), E>,
    ) -> Result<Poll<()>, E> {
        while !self.stopped.load(Relaxed) {
            let found = match job.step() {
                Poll::Ready(None) => return Ok(Poll::Ready(())),
                Poll::Ready(found) => found,
                Poll::Pending => None,
            };
            // Sharing before a visit lets others start while it runs, and means that this thread
            // has made progress, so that no job is passed around for ever.
            if self.has_idle_thread() {
                self.share(job);
            }
            if let Some(found) = found {
                visit(job, found)?;
            }
        }
        Ok(Poll::Pending)
    }

    fn has_idle_thread(&self) -> bool {
        self.unfinished.load(Relaxed) < self.threads
    }

    fn share(&self, job: &mut J) {
        let mut waiting = lock(&self.waiting);
        while self.has_idle_thread()
            && let Some(part) = job.split()
        {
            self.unfinished.fetch_add(1, Relaxed);
            waiting.push(part);
            self.changed.notify_one();
        }
    }

    /// Waits for a job, or for the end of the search.
    fn take(&self) -> Option<J> {
        let mut waiting = lock(&self.waiting);
        while !self.stopped.load(Relaxed) {
            if let Some(job) = waiting.pop() {
                return Some(job);
            }
            waiting = self.changed.wait(waiting).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    fn stop(&self) {
        self.stopped.store(true, Relaxed);
        // With the lock, no thread is between looking at the flag and starting to wait.
        let _waiting = lock(&self.waiting);
        self.changed.notify_all();
    }
}
