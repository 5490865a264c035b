//! A lock on a whole open file: `flock` on Unix, and `LockFileEx` on Windows.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};

/// Who else may hold a lock at the same time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// Nobody.
    Exclusive,
    /// Others who share it too.
    Shared,
}

/// A lock that is released on drop.
#[derive(Debug)]
pub struct Flock(File);

/// What came of trying for a lock.
#[derive(Debug)]
pub enum Attempt {
    /// It is held.
    Taken(Flock),
    /// Someone else holds it. This is the file to wait on.
    Busy(File),
    /// The filesystem has no locks.
    NoLocks,
}

// Spelled out because std has no `ErrorKind` for them.
#[cfg(unix)]
const NOT_OPEN_FOR_WRITING: &[i32] = &[libc::EBADF];
#[cfg(unix)]
const NO_LOCKS: &[i32] = &[libc::ENOLCK, libc::ENOTSUP, libc::EOPNOTSUPP, libc::EINVAL];
#[cfg(windows)]
const NOT_OPEN_FOR_WRITING: &[i32] = &[];
#[cfg(windows)]
const NO_LOCKS: &[i32] = {
    use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED};
    &[ERROR_INVALID_FUNCTION.cast_signed(), ERROR_NOT_SUPPORTED.cast_signed()]
};

impl Flock {
    /// Tries to lock `file` without waiting. NFS locks only what is open for writing, and
    /// `reopen` opens the file in that way if it turns out to be needed.
    pub fn attempt(
        mut file: File,
        sharing: Sharing,
        reopen: impl FnOnce() -> io::Result<File>,
    ) -> io::Result<Attempt> {
        let try_lock =
            if sharing == Sharing::Shared { File::try_lock_shared } else { File::try_lock };
        let is_one_of = |error: &io::Error, codes: &[i32]| {
            error.raw_os_error().is_some_and(|code| codes.contains(&code))
        };
        let mut locked = try_lock(&file);
        if matches!(&locked, Err(TryLockError::Error(error)) if is_one_of(error, NOT_OPEN_FOR_WRITING))
        {
            file = reopen()?;
            locked = try_lock(&file);
        }
        match locked.map_err(io::Error::from) {
            Ok(()) => Ok(Attempt::Taken(Flock(file))),
            Err(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(Attempt::Busy(file)),
                kind if kind == ErrorKind::Unsupported || is_one_of(&error, NO_LOCKS) => {
                    Ok(Attempt::NoLocks)
                }
                _ => Err(error),
            },
        }
    }

    /// Waits for the lock for as long as it takes.
    pub fn wait(file: File, sharing: Sharing) -> io::Result<Flock> {
        loop {
            match if sharing == Sharing::Shared { file.lock_shared() } else { file.lock() } {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                locked => return locked.map(|()| Flock(file)),
            }
        }
    }

    /// The locked file.
    pub fn file(&self) -> &File {
        &self.0
    }
}

impl Drop for Flock {
    fn drop(&mut self) {
        // Closing would not release it while a forked child has a copy of the descriptor.
        let _ = self.0.unlock();
    }
}
