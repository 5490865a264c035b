//! Reporting how far long work has got.

use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, io};

use crate::Cancel;

/// The progress of a copy, a download or a decompression, in bytes.
///
/// ```
/// let progress = surefoot_io::Progress::new(250, Some(1000));
/// assert_eq!((progress.done(), progress.total()), (250, Some(1000)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    done: u64,
    total: Option<u64>,
}

impl Progress {
    /// Creates a report that `done` bytes out of `total` have been handled.
    pub const fn new(done: u64, total: Option<u64>) -> Progress {
        Progress { done, total }
    }

    /// The number of bytes handled so far.
    pub const fn done(self) -> u64 {
        self.done
    }

    /// The total number of bytes expected, if that is known.
    pub const fn total(self) -> Option<u64> {
        self.total
    }
}

type Callback = Mutex<dyn FnMut(Progress) + Send>;

/// What a builder keeps from its `.progress(..)` and `.cancel(..)`.
#[derive(Clone, Default)]
pub struct Watch {
    callback: Option<Arc<Callback>>,
    cancel: Cancel,
}

impl Watch {
    /// Sends reports to `callback`.
    pub fn set_progress(&mut self, callback: impl FnMut(Progress) + Send + 'static) {
        self.callback = Some(Arc::new(Mutex::new(callback)));
    }

    /// Stops when `cancel` fires.
    pub fn set_cancel(&mut self, cancel: &Cancel) {
        self.cancel = cancel.clone();
    }

    /// The caller's `Cancel`, or one that never fires.
    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// Whether anyone listens, and so whether a total is worth working out.
    pub fn wants_progress(&self) -> bool {
        self.callback.is_some()
    }

    /// Reports `progress`, then fails if the work should stop.
    pub fn report(&self, progress: Progress) -> io::Result<()> {
        if let Some(callback) = &self.callback {
            callback.lock().unwrap_or_else(PoisonError::into_inner)(progress);
        }
        Ok(self.cancel.check()?)
    }

    /// Starts counting towards `total`.
    pub fn meter(&self, total: Option<u64>) -> Meter {
        Meter { watch: self.clone(), progress: Mutex::new(Progress::new(0, total)) }
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").field("cancel", &self.cancel).finish_non_exhaustive()
    }
}

/// A running count that several threads may add to.
#[derive(Debug, Default)]
pub struct Meter {
    watch: Watch,
    progress: Mutex<Progress>,
}

impl Meter {
    /// Whether anyone is told of the progress.
    pub fn wants_progress(&self) -> bool {
        self.watch.wants_progress()
    }

    /// Adds `bytes` and reports, then fails if the work should stop.
    pub fn advance(&self, bytes: u64) -> io::Result<()> {
        // Held while reporting, so that reports never go backwards.
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        progress.done = progress.done.saturating_add(bytes);
        // A source may grow after it was measured.
        progress.total = progress.total.map(|total| total.max(progress.done));
        self.watch.report(*progress)
    }

    /// Fails if the work should stop.
    pub fn check(&self) -> io::Result<()> {
        Ok(self.watch.cancel.check()?)
    }
}
