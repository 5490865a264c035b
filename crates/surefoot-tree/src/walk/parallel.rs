//! One walk shared among threads.
//!
//! Each thread goes depth first, and splits its work only when another has none. So nothing queues
//! up, and memory and descriptors stay those of a few sequential walks.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::task::Poll;

use super::Entries;
use crate::threads::{self, lock};
use crate::{Entry, Result};

pub(super) fn run<E: Send>(
    entries: Entries,
    threads: usize,
    visit: impl Fn(Result<Entry>) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let pool = Pool::new(entries, threads);
    threads::run(threads, || pool.work(&visit), || pool.stop())
}

struct Pool {
    threads: usize,
    waiting: Mutex<Vec<Entries>>,
    changed: Condvar,
    /// The jobs that are waiting or being worked on.
    unfinished: AtomicUsize,
    stopped: AtomicBool,
}

impl Pool {
    fn new(entries: Entries, threads: usize) -> Pool {
        Pool {
            threads,
            waiting: Mutex::new(vec![entries]),
            changed: Condvar::new(),
            unfinished: AtomicUsize::new(1),
            stopped: AtomicBool::new(false),
        }
    }

    fn work<E>(&self, visit: impl Fn(Result<Entry>) -> Result<(), E>) -> Result<(), E> {
        while let Some(mut entries) = self.take() {
            while let step @ (Poll::Pending | Poll::Ready(Some(_))) = entries.step() {
                if self.stopped.load(Relaxed) {
                    return Ok(());
                }
                // Sharing before a visit lets others start while it runs, and means that this
                // thread has made progress, so that no job is passed around for ever.
                if self.has_idle_thread() {
                    self.share(&mut entries);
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

    fn share(&self, entries: &mut Entries) {
        let mut waiting = lock(&self.waiting);
        while self.has_idle_thread()
            && let Some(part) = entries.split()
        {
            self.unfinished.fetch_add(1, Relaxed);
            waiting.push(part);
            self.changed.notify_one();
        }
    }

    /// Waits for a job, or for the end of the walk.
    fn take(&self) -> Option<Entries> {
        let mut waiting = lock(&self.waiting);
        while !self.stopped.load(Relaxed) {
            if let Some(entries) = waiting.pop() {
                return Some(entries);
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
