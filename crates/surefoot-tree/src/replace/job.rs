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

/// Threads spend much of their time waiting for the disk, so a few help even on one core.
pub(super) fn thread_count() -> usize {
    threads::default_count().max(4)
}

impl Job<'_> {
    /// Calls `visit` with each item on several threads, until the job is cancelled.
    pub(super) fn share<'a, T: Sync>(
        &self,
        items: &'a [T],
        visit: impl Fn(&'a T, &mut Buffer) + Sync,
    ) {
        let count = thread_count().min(items.len());
        let (items, panicked) = (Mutex::new(items.iter()), AtomicBool::new(false));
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
        let Ok(()) = threads::run(count, work, || panicked.store(true, Relaxed));
    }

    /// Reports that a file of this size is finished.
    pub(super) fn advance(&self, bytes: u64) {
        // It fails only for a cancellation, which is looked for before the next item.
        let _ = self.meter.advance(bytes);
    }
}
