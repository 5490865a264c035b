//! Taking turns at editing a file.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::sync::Mutex;
use std::thread::{self, ThreadId};

use crate::choices::{Links, Wait};
use crate::flush::lock;
use crate::place::Place;
use crate::staged::StagedFile;
use crate::sys::{EditLock, FileId};

/// The files whose lock a thread holds, and would wait for ever to take again.
static HELD: Mutex<Vec<(ThreadId, FileId)>> = Mutex::new(Vec::new());

/// Whether an edit takes the file's lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locking {
    /// It does not.
    Off,
    /// It does, and goes on without one on a filesystem that has no locks.
    IfPossible,
    /// It does, and fails on a filesystem that has no locks.
    Required,
}

/// The exclusive right to change one file, until it is dropped.
#[derive(Debug)]
pub(crate) struct Turn {
    lock: EditLock,
    holder: Option<(ThreadId, FileId)>,
}

impl Turn {
    /// Waits for the file at `place`, and returns it as `open` opens it.
    pub(crate) fn take(
        place: &Place,
        links: Links,
        locking: Locking,
        wait: Wait<'_>,
        open: &dyn Fn() -> io::Result<File>,
    ) -> io::Result<(Option<Turn>, File)> {
        if locking == Locking::Off {
            return Ok((None, open()?));
        }
        let thread = thread::current().id();
        let refuse_own = || match place.dir.id_of(&place.name, links) {
            Ok(id) if !matches!(wait, Wait::Never) && lock(&HELD).contains(&(thread, id)) => {
                Err(io::Error::new(ErrorKind::Deadlock, "this thread is already updating it"))
            }
            _ => Ok(()),
        };
        match EditLock::take(&place.dir, &place.name, links, wait, open, &refuse_own)? {
            Some((taken, file)) => {
                let holder = (thread, FileId::of(&file)?);
                lock(&HELD).push(holder);
                Ok((Some(Turn { lock: taken, holder: Some(holder) }), file))
            }
            None if locking == Locking::IfPossible => Ok((None, open()?)),
            None => Err(io::Error::new(
                ErrorKind::Unsupported,
                "it cannot be locked here, so a concurrent update could be lost; \
                 `lock(false)` accepts that",
            )),
        }
    }

    /// Makes the file that will replace the locked one, if the lock needs that to be a special one.
    pub(crate) fn stage_successor(
        &mut self,
        place: &Place,
        mode: u32,
    ) -> io::Result<Option<StagedFile>> {
        let successor = self.lock.create_successor(&place.dir, &place.name, mode)?;
        Ok(successor.map(|(name, file)| StagedFile::adopt(place.sibling(name), file)))
    }

    /// Closes the locked file, if the lock can pass to the one that replaces it.
    pub(crate) fn pass_to_successor(&mut self) {
        self.lock.pass_to_successor();
    }

    /// Keeps the lock, but lets the thread that took it wait for it, since another will end it.
    pub(crate) fn hand_off(&mut self) {
        let (holder, mut held) = (self.holder.take(), lock(&HELD));
        if let Some(own) = held.iter().position(|&record| Some(record) == holder) {
            held.swap_remove(own);
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.hand_off();
    }
}
