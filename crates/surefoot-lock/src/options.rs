//! Taking a lock, and waiting for one.

use std::fmt;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use surefoot_disk::{Attempt, Durability, Flock, Parents, Sharing};
use surefoot_io::{Cancel, Error, Result};

use crate::lock::Lock;
use crate::lock_file;

/// A wait that can be stopped tries again at least this often.
const LONGEST_PAUSE: Duration = Duration::from_millis(10);

type OnWait = Mutex<dyn FnMut(&Path) + Send>;

impl Lock {
    /// Waits until nobody else holds any lock on the file, and takes it.
    ///
    /// # Errors
    ///
    /// `NotFound` if the file's directory is missing, and `Unsupported` if the filesystem has no
    /// locks. [`LockOptions`] can create the directory and limit the wait.
    pub fn exclusive(path: impl AsRef<Path>) -> Result<Lock> {
        LockOptions::new().exclusive(path)
    }

    /// Waits until nobody holds the exclusive lock, and takes a lock that others may share.
    ///
    /// ```
    /// use surefoot_lock::Lock;
    ///
    /// # let dir = tempfile::tempdir()?;
    /// let path = dir.path().join("cache.lock");
    /// let _readers = [Lock::shared(&path)?, Lock::shared(&path)?];
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn shared(path: impl AsRef<Path>) -> Result<Lock> {
        LockOptions::new().shared(path)
    }
}

/// Options for taking a [`Lock`].
///
/// Without a timeout or a [`Cancel`], the wait is left to the kernel. With one, the calling thread
/// tries again at least every 10 ms. No other thread is started, so nothing can take the lock
/// after the call has given up.
///
/// ```
/// use std::io::ErrorKind;
/// use std::time::Duration;
/// use surefoot_lock::{Lock, LockOptions};
///
/// # let dir = tempfile::tempdir()?;
/// let path = dir.path().join("build.lock");
/// let _held = Lock::exclusive(&path)?;
/// let impatient = LockOptions::new().timeout(Duration::from_millis(20));
/// assert_eq!(impatient.exclusive(&path).unwrap_err().kind(), ErrorKind::TimedOut);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct LockOptions {
    timeout: Option<Duration>,
    cancel: Option<Cancel>,
    on_wait: Option<Arc<OnWait>>,
    create_parents: bool,
}

impl LockOptions {
    /// The defaults: wait for as long as it takes, and say nothing.
    pub fn new() -> LockOptions {
        LockOptions::default()
    }

    /// Gives up after waiting this long, with an error of the kind `TimedOut`.
    pub fn timeout(self, timeout: Duration) -> LockOptions {
        LockOptions { timeout: Some(timeout), ..self }
    }

    /// Gives up when `cancel` fires. [`Error::is_cancelled`] is then true.
    pub fn cancel(self, cancel: &Cancel) -> LockOptions {
        LockOptions { cancel: Some(cancel.clone()), ..self }
    }

    /// Calls `on_wait` with the path, once, if the lock is not free at the first try. This is the
    /// place to print "waiting for another process".
    #[doc(alias("waiting", "on_contention", "blocking"))]
    pub fn on_wait(self, on_wait: impl FnMut(&Path) + Send + 'static) -> LockOptions {
        LockOptions { on_wait: Some(Arc::new(Mutex::new(on_wait))), ..self }
    }

    /// Whether to create the file's missing parent directories. Off by default.
    pub fn create_parents(self, create_parents: bool) -> LockOptions {
        LockOptions { create_parents, ..self }
    }

    /// [`Lock::exclusive`] with these options.
    pub fn exclusive(&self, path: impl AsRef<Path>) -> Result<Lock> {
        self.take(path.as_ref(), Sharing::Exclusive)
    }

    /// [`Lock::shared`] with these options.
    pub fn shared(&self, path: impl AsRef<Path>) -> Result<Lock> {
        self.take(path.as_ref(), Sharing::Shared)
    }

    /// Takes the exclusive lock if it is free now, and otherwise returns `None` at once.
    #[doc(alias = "try_lock")]
    pub fn try_exclusive(&self, path: impl AsRef<Path>) -> Result<Option<Lock>> {
        self.try_take(path.as_ref(), Sharing::Exclusive)
    }

    /// Takes a shared lock if that is possible now, and otherwise returns `None` at once.
    #[doc(alias = "try_lock_shared")]
    pub fn try_shared(&self, path: impl AsRef<Path>) -> Result<Option<Lock>> {
        self.try_take(path.as_ref(), Sharing::Shared)
    }

    fn try_take(&self, path: &Path, sharing: Sharing) -> Result<Option<Lock>> {
        self.attempt(path, sharing, Busy::GiveUp).map_err(|cause| explain(path, cause))
    }

    fn take(&self, path: &Path, sharing: Sharing) -> Result<Lock> {
        let (start, mut pause) = (Instant::now(), Duration::from_millis(1));
        let cancel = self.cancel.clone().unwrap_or_default();
        let unlimited = self.timeout.is_none() && self.cancel.is_none();
        let mut on_wait = self.on_wait.as_ref();
        let mut busy = Busy::GiveUp;
        let mut take = || loop {
            cancel.check()?;
            if let Some(lock) = self.attempt(path, sharing, busy)? {
                return Ok(lock);
            }
            if let Some(on_wait) = on_wait.take() {
                on_wait.lock().unwrap_or_else(PoisonError::into_inner)(path);
            }
            match self.timeout {
                Some(timeout) if start.elapsed() >= timeout => {
                    let why = format!("someone else still holds the lock after {timeout:?}");
                    return Err(io::Error::new(ErrorKind::TimedOut, why));
                }
                _ if unlimited => busy = Busy::Block,
                _ => cancel.sleep(pause)?,
            }
            pause = LONGEST_PAUSE.min(pause * 2);
        };
        take().map_err(|cause| explain(path, cause))
    }

    fn attempt(&self, path: &Path, sharing: Sharing, busy: Busy) -> io::Result<Option<Lock>> {
        // What the lock guards is often put in the same directories.
        let parents = Parents::new(self.create_parents, 0o777, Durability::Synced);
        loop {
            let file = lock_file::open(path, parents)?;
            let held = match Flock::attempt(file, sharing, || lock_file::open_to_write(path))? {
                Attempt::Taken(held) => held,
                Attempt::Busy(file) if busy == Busy::Block => Flock::wait(file, sharing)?,
                Attempt::Busy(_) => return Ok(None),
                Attempt::NoLocks => {
                    let why = "this filesystem has no locks; keep the lock file on a local disk";
                    return Err(io::Error::new(ErrorKind::Unsupported, why));
                }
            };
            if lock_file::is_at(&held, path)? {
                return Ok(Some(Lock { path: path.to_owned(), _held: held }));
            }
        }
    }
}

/// What one attempt does if someone else holds the lock.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Busy {
    GiveUp,
    Block,
}

fn explain(path: &Path, cause: io::Error) -> Error {
    let error = Error::at("lock", path, cause);
    match error.kind() {
        ErrorKind::NotFound => {
            error.hint("its directory does not exist; `LockOptions::create_parents` makes it")
        }
        _ => error,
    }
}

impl fmt::Debug for LockOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LockOptions")
            .field("timeout", &self.timeout)
            .field("cancel", &self.cancel)
            .field("create_parents", &self.create_parents)
            .finish_non_exhaustive()
    }
}
