//! Stopping work from another thread, or at a deadline.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, io, mem};

/// A cancellation token with an optional deadline. Cancelling one clone cancels them all.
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
/// assert_eq!(worker.join().unwrap(), Err(surefoot_io::Cancelled::Requested));
/// ```
#[doc(alias("CancellationToken", "Context", "AbortSignal"))]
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
    /// Creates a token with no deadline. Only [`cancel`](Cancel::cancel) cancels it.
    #[doc(alias = "WithCancel")]
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Creates a token that also cancels itself once `timeout` has passed, counting from now.
    #[doc(alias("timeout", "WithTimeout"))]
    pub fn after(timeout: Duration) -> Cancel {
        Cancel { deadline: Instant::now().checked_add(timeout), ..Cancel::new() }
    }

    /// Creates a token that also cancels itself at `deadline`.
    #[doc(alias = "WithDeadline")]
    pub fn at(deadline: Instant) -> Cancel {
        Cancel { deadline: Some(deadline), ..Cancel::new() }
    }

    /// Asks every operation that has a clone of this token to stop. This cannot be undone.
    #[doc(alias = "abort")]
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

    /// Returns the time at which the token cancels itself, if it has one.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Returns an error if the token is cancelled or its deadline has passed. Use it with `?`
    /// inside a loop.
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.is_requested() {
            Err(Cancelled::Requested)
        } else if self.deadline.is_some_and(|deadline| deadline <= Instant::now()) {
            Err(Cancelled::Deadline)
        } else {
            Ok(())
        }
    }

    /// Sleeps for `duration`, but returns an error as soon as the token is cancelled or its
    /// deadline passes.
    pub fn sleep(&self, duration: Duration) -> Result<(), Cancelled> {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let duration = left.map_or(duration, |left| left.min(duration));
        drop(self.shared.wake.wait_timeout_while(self.hooks(), duration, |_| !self.is_requested()));
        self.check()
    }

    /// Registers `hook` to run when [`cancel`](Cancel::cancel) is called, on the thread that calls
    /// it. Dropping the returned guard unregisters it. If `cancel` has been called already, `hook`
    /// runs at once.
    ///
    /// Use this to wake up work that is blocked on something else. No thread watches the deadline,
    /// so the hook does not run when that passes: limit your own wait with
    /// [`deadline`](Cancel::deadline).
    ///
    /// ```
    /// let cancel = surefoot_io::Cancel::new();
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// let _guard = cancel.on_cancel(move || sender.send("stop").unwrap_or_default());
    /// cancel.cancel();
    /// assert_eq!(receiver.recv(), Ok("stop"));
    /// ```
    #[doc(alias = "AfterFunc")]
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

/// A guard that unregisters a hook of [`Cancel::on_cancel`] when it is dropped.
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

/// The reason why a [`Cancel`] stopped an operation.
///
/// As an [`io::Error`], its kind is never [`Interrupted`](io::ErrorKind::Interrupted), because the
/// standard library would retry that for ever.
///
/// ```
/// use std::io::{Error, ErrorKind};
/// use surefoot_io::Cancelled;
///
/// assert_eq!(Error::from(Cancelled::Requested).kind(), ErrorKind::Other);
/// assert_eq!(Error::from(Cancelled::Deadline).kind(), ErrorKind::TimedOut);
/// ```
#[doc(alias("Canceled", "DeadlineExceeded"))]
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
