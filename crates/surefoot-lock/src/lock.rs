//! A lock that is held.

use std::path::{Path, PathBuf};

use surefoot_disk::Flock;

/// A lock on a file, which is held until this value is dropped.
///
/// - The system releases it when the process ends in any way. A child process does not inherit it.
/// - The file is created if it is missing. Its content is never changed, and it is not removed
///   afterwards. A lock file that stays on disk does not mean that anyone holds the lock.
/// - After locking, it checks that the path still names the same file, and otherwise starts again.
///   So the holder of an exclusive lock may remove or replace the file as its last action.
/// - It is not reentrant. Two locks exclude each other even within one thread, so taking a lock
///   that you already hold waits for ever, or until the timeout.
///
/// On Unix this is `flock`, which is advisory: it stops only programs that ask for the lock too.
/// On Windows it is `LockFileEx`, which also stops others from reading or writing the file.
///
/// Some network filesystems, such as sshfs, keep locks on each machine separately. A lock there
/// excludes only the processes of the same machine.
///
/// # Security
///
/// Anyone who may read the file can take its lock, and so keep your program waiting. A symlink at
/// the path is followed. Keep the file in a directory that only trusted users can enter.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let lock = surefoot_lock::Lock::exclusive(dir.path().join("cache.lock"))?;
/// assert!(lock.path().is_file());
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("flock", "FileLock", "lockfile", "LockFileEx"))]
#[derive(Debug)]
#[must_use = "the lock is released as soon as this is dropped"]
pub struct Lock {
    pub(crate) path: PathBuf,
    pub(crate) _held: Flock,
}

impl Lock {
    /// The path of the locked file, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }
}
