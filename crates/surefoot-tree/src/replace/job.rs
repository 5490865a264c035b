//! What the threads of one replacement share.

use std::convert::Infallible;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use surefoot_disk::{Durability, Locking};
use surefoot_io::Cancel;
use surefoot_io::internal::Meter;

use super::buffer::Buffer;
use super::change::Change;
use super::log::Log;
use crate::threads::{self, lock};

#[derive(Clone, Copy, Debug)]
pub(super) struct Options {
    pub(super) durability: Durability,
    pub(super) locking: Locking,
    pub(super) max_size: u64,
    pub(super) follow_links: bool,
    pub(super) dry_run: bool,
}

pub(super) struct Job<'a> {
    pub(super) options: Options,
    pub(super) change: Change<'a>,
    /// `None` if the caller gave none, so that a wait for a lock need not watch it.
    pub(super) cancel: Option<&'a Cancel>,
    pub(super) meter: Meter,
    pub(super) log: Log,
}

impl Job<'_> {
    /// Calls `visit` with each item on up to `max_threads` threads, until the job is cancelled.
    pub(super) fn share<T>(
        &self,
        items: impl Iterator<Item = T> + Send,
        max_threads: usize,
        visit: impl Fn(T, &mut Buffer) + Sync,
    ) {
        let (items, panicked) = (Mutex::new(items), AtomicBool::new(false));
        let take = || {
            let goes_on = !panicked.load(Relaxed) && self.meter.check().is_ok();
            goes_on.then(|| lock(&items).next()).flatten()
        };
        let work = || -> Result<(), Infallible> {
            let mut buffer = Buffer::default();
            while let Some(item) = take() {
                visit(item, &mut buffer);
            }
            Ok(())
        };
        // Threads spend much of their time waiting for the disk, so a few help even on one core.
        let count = threads::default_count().max(4).min(max_threads);
        let Ok(()) = threads::run(count, work, || panicked.store(true, Relaxed));
    }

    /// Reports that a file of this size is finished.
    pub(super) fn advance(&self, bytes: u64) {
        // It fails only for a cancellation, which `share` sees before the next item.
        let _ = self.meter.advance(bytes);
    }
}
