//! One walk or glob shared among threads.
//!
//! Each thread goes depth first, and splits its work only when another has none. So nothing queues
//! up, and memory and descriptors stay those of a few sequential walks.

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
    let pool = Pool::new(job, threads);
    threads::run(threads, || pool.work(&visit), || pool.stop())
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
    fn new(job: J, threads: usize) -> Pool<J> {
        Pool {
            threads,
            waiting: Mutex::new(vec![job]),
            changed: Condvar::new(),
            unfinished: AtomicUsize::new(1),
            stopped: AtomicBool::new(false),
        }
    }

    fn work<E>(&self, visit: impl Fn(J::Found) -> Result<(), E>) -> Result<(), E> {
        while let Some(mut job) = self.take() {
            while let step @ (Poll::Pending | Poll::Ready(Some(_))) = job.step() {
                if self.stopped.load(Relaxed) {
                    return Ok(());
                }
                // Sharing before a visit lets others start while it runs, and means that this
                // thread has made progress, so that no job is passed around for ever.
                if self.has_idle_thread() {
                    self.share(&mut job);
                }
                if let Poll::Ready(Some(item)) = step {
                    visit(item)?;
                }
            }
            if self.unfinished.fetch_sub(1, Relaxed) == 1 {
                self.stop();
            }
        }
        Ok(())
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
