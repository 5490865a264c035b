//! Reporting how much of the archive has been read, from any thread.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use surefoot_io::Progress;
use surefoot_io::internal::Watch;

/// Its reports never go backwards, even if the archive is read a second time.
#[derive(Debug)]
pub(crate) struct Gauge {
    watch: Watch,
    total: Option<u64>,
    counts: Mutex<Counts>,
}

#[derive(Debug, Default)]
struct Counts {
    read: u64,
    reported: u64,
}

impl Gauge {
    pub(crate) fn new(watch: Watch, total: Option<u64>) -> Gauge {
        Gauge { watch, total, counts: Mutex::default() }
    }

    /// Fails if the work is cancelled.
    pub(crate) fn check(&self) -> io::Result<()> {
        Ok(self.watch.cancel().check()?)
    }

    pub(crate) fn advance(&self, bytes: u64) -> io::Result<()> {
        if !self.watch.wants_progress() {
            return self.check();
        }
        let mut counts = self.counts();
        counts.read = counts.read.saturating_add(bytes).min(self.total.unwrap_or(u64::MAX));
        if counts.read <= counts.reported {
            return self.check();
        }
        counts.reported = counts.read;
        self.watch.report(Progress::new(counts.read, self.total))
    }

    pub(crate) fn rewind(&self) {
        self.counts().read = 0;
    }

    /// Counts what was not read as a stream, such as the index of a zip.
    pub(crate) fn finish(&self) -> io::Result<()> {
        self.advance(self.total.unwrap_or(0))
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
