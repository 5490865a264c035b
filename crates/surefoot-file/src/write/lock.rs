//! Taking turns at a file.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::WriteOptions;
use crate::sys::{self, FileId};

thread_local! {
    /// The files whose lock this thread holds, and would wait for ever to take again.
    static HELD: RefCell<Vec<FileId>> = const { RefCell::new(Vec::new()) };
}

/// What to do on a filesystem that has no locks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WithoutLocks {
    Fail,
    GoOn,
}

/// The exclusive right to change one file, until it is dropped.
pub(super) struct Turn(Option<sys::Lock>);

impl Turn {
    /// Waits for the file at `path`, and returns it as `open` opens it.
    pub(super) fn take(
        path: &Path,
        options: &WriteOptions,
        without_locks: WithoutLocks,
        open: impl Fn() -> io::Result<File>,
    ) -> io::Result<(Turn, File)> {
        if !options.lock {
            return Ok((Turn(None), open()?));
        }
        if HELD.with_borrow(|held| held.iter().any(|id| FileId::at(path).is_ok_and(|at| at == *id)))
        {
            let why = "this thread is already updating it";
            return Err(io::Error::new(ErrorKind::Deadlock, why));
        }
        match sys::Lock::take(path, &open)? {
            Some((lock, file)) => {
                let id = FileId::of(&file)?;
                HELD.with_borrow_mut(|held| held.push(id));
                Ok((Turn(Some(lock)), file))
            }
            None if without_locks == WithoutLocks::GoOn => Ok((Turn(None), open()?)),
            None => Err(io::Error::new(
                ErrorKind::Unsupported,
                "it cannot be locked here, so a concurrent update could be lost; \
                 `lock(false)` accepts that",
            )),
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        if self.0.is_some() {
            HELD.with_borrow_mut(Vec::pop);
        }
    }
}
