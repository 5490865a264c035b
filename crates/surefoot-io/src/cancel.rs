//! Stopping work from another thread, or at a deadline.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, io, mem};

/// A request to stop, shared by its clones, with an optional deadline.
///
/// ```
/// use std::time::Duration;
/// use surefoot_io::Cancel;
///
/// let cancel = Cancel::new();
/// let worker = std::thread::spawn({
///     let cancel = cancel.clone();
///     move || cancel.sleep(Duration::from_secs(3600))
/// });
/// cancel.cancel();
/// assert!(worker.join().unwrap().is_err());
/// ```
#[derive(Clone, Default)]
pub struct Cancel {
    shared: Arc<Shared>,
    deadline: Option<Instant>,
}

#[derive(Default)]
struct Shared {
    requested: AtomicBool,
    hooks: Mutex<Hooks>,
    wake: Condvar,
}

#[derive(Default)]
struct Hooks {
    next_id: u64,
    waiting: BTreeMap<u64, Box<dyn FnOnce() + Send>>,
}

impl Cancel {
    /// One that fires only when [`cancel`](Cancel::cancel) is called.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// One that also fires by itself, `timeout` from now.
    pub fn after(timeout: Duration) -> Cancel {
        Cancel { deadline: Instant::now().checked_add(timeout), ..Cancel::new() }
    }

    /// One that also fires by itself at `deadline`.
    pub fn at(deadline: Instant) -> Cancel {
        Cancel { deadline: Some(deadline), ..Cancel::new() }
    }

    /// Asks everything that holds a clone to stop. It cannot be undone.
    pub fn cancel(&self) {
        let waiting = {
            let mut hooks = self.hooks();
            self.shared.requested.store(true, Ordering::Release);
            mem::take(&mut hooks.waiting)
        };
        self.shared.wake.notify_all();
        waiting.into_values().for_each(|hook| hook());
    }

    /// Whether it was cancelled or its deadline has passed.
    pub fn is_cancelled(&self) -> bool {
        self.check().is_err()
    }

    /// When it fires by itself.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Fails once it has fired, for use with `?` inside a loop.
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.is_requested() {
            Err(Cancelled::Requested)
        } else if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            Err(Cancelled::Deadline)
        } else {
            Ok(())
        }
    }

    /// Sleeps for `duration`, or fails as soon as it fires.
    pub fn sleep(&self, duration: Duration) -> Result<(), Cancelled> {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let duration = left.map_or(duration, |left| left.min(duration));
        drop(self.shared.wake.wait_timeout_while(self.hooks(), duration, |_| !self.is_requested()));
        self.check()
    }

    /// Runs `hook` when [`cancel`](Cancel::cancel) is called, on that thread, unless the
    /// returned guard is dropped first. If it was called already, `hook` runs now.
    ///
    /// This wakes work that is blocked elsewhere. No thread watches the deadline, so it runs no
    /// hook: bound the wait with [`deadline`](Cancel::deadline).
    ///
    /// ```
    /// let cancel = surefoot_io::Cancel::new();
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// let _guard = cancel.on_cancel(move || sender.send("stop").unwrap_or_default());
    /// cancel.cancel();
    /// assert_eq!(receiver.recv(), Ok("stop"));
    /// ```
    pub fn on_cancel(&self, hook: impl FnOnce() + Send + 'static) -> OnCancel {
        let mut hooks = self.hooks();
        let id = hooks.next_id;
        hooks.next_id += 1;
        if self.is_requested() {
            drop(hooks);
            hook();
        } else {
            hooks.waiting.insert(id, Box::new(hook));
        }
        OnCancel { cancel: self.clone(), id }
    }

    fn is_requested(&self) -> bool {
        self.shared.requested.load(Ordering::Acquire)
    }

    fn hooks(&self) -> MutexGuard<'_, Hooks> {
        self.shared.hooks.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Cancel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cancel")
            .field("requested", &self.is_requested())
            .field("deadline", &self.deadline)
            .finish()
    }
}

/// Withdraws a hook from [`Cancel::on_cancel`] when dropped.
#[derive(Debug)]
#[must_use = "dropping the guard withdraws the hook"]
pub struct OnCancel {
    cancel: Cancel,
    id: u64,
}

impl Drop for OnCancel {
    fn drop(&mut self) {
        // Dropped after the lock is released, since a hook may own another guard.
        let _hook = self.cancel.hooks().waiting.remove(&self.id);
    }
}

/// Why a [`Cancel`] fired.
///
/// As an [`io::Error`] it is never [`Interrupted`](io::ErrorKind::Interrupted), which the
/// standard library would retry for ever.
///
/// ```
/// use std::io::{Error, ErrorKind};
/// use surefoot_io::Cancelled;
///
/// assert_eq!(Error::from(Cancelled::Requested).kind(), ErrorKind::Other);
/// assert_eq!(Error::from(Cancelled::Deadline).kind(), ErrorKind::TimedOut);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cancelled {
    /// [`Cancel::cancel`] was called.
    Requested,
    /// The deadline passed.
    Deadline,
}

impl fmt::Display for Cancelled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Cancelled::Requested => "cancelled",
            Cancelled::Deadline => "cancelled at the deadline",
        })
    }
}

impl std::error::Error for Cancelled {}

impl From<Cancelled> for io::Error {
    fn from(why: Cancelled) -> io::Error {
        let kind = match why {
            Cancelled::Requested => io::ErrorKind::Other,
            Cancelled::Deadline => io::ErrorKind::TimedOut,
        };
        io::Error::new(kind, why)
    }
}
