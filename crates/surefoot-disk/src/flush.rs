//! Making many files durable with few syncs.

use std::ffi::OsStr;
use std::fs::File;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, mem};

use crate::choices::{Access, Kind, Links};
use crate::durability::Durability;
use crate::sys::{self, Dir};

/// This many entries are held open and then synced singly, with their writes overlapped.
const GROUP: usize = 8;
/// With less than this unsynced on the machine, `syncfs` has little else to wait for.
const BUSY: u64 = 128 << 20;
/// A disk stores about this much in the time that it takes to sync one small file.
const BYTES_PER_SYNC: u64 = 2 << 20;

/// Collects what has been written on one filesystem, from any thread, and syncs it.
///
/// Where `syncfs` is known to work, [`finish`](Flush::finish) syncs more than a few entries with
/// that one call. But `syncfs` also waits for what other programs have written. If that is much,
/// entries are synced singly for as long as that promises to be quicker. On other filesystems each
/// entry is synced as it is handed over.
#[derive(Debug)]
pub struct Flush {
    /// Opened before the first write, so that syncing through it reports every later failure.
    root: Arc<Dir>,
    durability: Durability,
    /// `None` if entries are not collected.
    pending: Option<Mutex<Pending>>,
    /// The failure of a file, which was reported to the caller that brought a later one.
    spoiled: Mutex<Option<io::ErrorKind>>,
}

#[derive(Debug)]
enum Pending {
    /// `synced` entries have been synced singly already.
    Few {
        group: Vec<Written>,
        synced: u64,
    },
    Many,
}

impl Pending {
    const NONE: Pending = Pending::Few { group: Vec::new(), synced: 0 };
}

#[derive(Debug)]
enum Written {
    File(File),
    Dir(Arc<Dir>),
    /// Its times are final, and it becomes visible only with a later sync of a directory.
    StagedDir(Arc<Dir>),
}

impl Flush {
    /// For entries on the filesystem of `root`, which was opened before any of them was written.
    pub fn new(root: &Arc<Dir>, durability: Durability) -> Flush {
        let collects = durability == Durability::Synced && root.filesystem().honours_syncfs();
        let pending = collects.then(|| Mutex::new(Pending::NONE));
        Flush { root: Arc::clone(root), durability, pending, spoiled: Mutex::new(None) }
    }

    /// Takes a file that is complete. Its `close` is checked, now or by `finish`.
    pub fn file(&self, file: File) -> io::Result<()> {
        self.add(Written::File(file))
    }

    /// Takes a directory whose names have changed.
    pub fn dir(&self, dir: &Arc<Dir>) -> io::Result<()> {
        self.add(Written::Dir(Arc::clone(dir)))
    }

    /// Takes the entry `name` of `dir`, which someone else has written and closed.
    pub(crate) fn existing(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        if self.durability == Durability::Unsynced || self.covers_all() {
            return Ok(());
        }
        match dir.kind(name)? {
            Some(Kind::Dir) => self.staged_dir(&Arc::new(dir.open_dir(name, Links::Keep)?)),
            Some(Kind::File) if cfg!(windows) => {
                match dir.open_for(name, Access::Write, Links::Keep) {
                    // Windows syncs only a file that is open for writing.
                    Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
                    file => self.file(file?),
                }
            }
            Some(Kind::File) => self.file(dir.open_file(name, Links::Keep)?),
            _ => Ok(()),
        }
    }

    /// Whether [`finish`](Flush::finish) is going to sync the whole filesystem.
    pub(crate) fn covers_all(&self) -> bool {
        self.pending.as_ref().is_some_and(|pending| matches!(*lock(pending), Pending::Many))
    }

    pub(crate) fn staged_dir(&self, dir: &Arc<Dir>) -> io::Result<()> {
        self.add(Written::StagedDir(Arc::clone(dir)))
    }

    fn add(&self, written: Written) -> io::Result<()> {
        let Some(pending) = &self.pending else { return written.finish(self.durability) };
        let mut pending = lock(pending);
        let Pending::Few { group, synced } = &mut *pending else {
            drop(pending);
            return written.finish(Durability::Unsynced);
        };
        group.push(written);
        if group.len() <= GROUP {
            return Ok(());
        }
        *synced += group.len() as u64;
        let (group, singly) = (mem::take(group), is_worth_syncing_singly(*synced));
        if !singly {
            *pending = Pending::Many;
        }
        // Still locked, so that `finish` cannot overtake these.
        let finished = finish_all(group, Durability::new(singly));
        finished.inspect_err(|error| *lock(&self.spoiled) = Some(error.kind()))
    }

    /// Syncs all that was handed over since the last call.
    pub fn finish(&self) -> io::Result<()> {
        let Some(pending) = &self.pending else { return Ok(()) };
        let pending = mem::replace(&mut *lock(pending), Pending::NONE);
        if let Some(kind) = lock(&self.spoiled).take() {
            return Err(io::Error::new(
                kind,
                format!("one of the files could not be stored: {kind}"),
            ));
        }
        match pending {
            Pending::Few { group, .. } => finish_all(group, self.durability),
            Pending::Many => self.root.sync_filesystem(),
        }
    }
}

fn finish_all(group: Vec<Written>, durability: Durability) -> io::Result<()> {
    for written in group.iter().skip(1).filter(|_| durability == Durability::Synced) {
        if let Written::File(file) = written {
            sys::start_writeback(file, 0..0);
        }
    }
    group.into_iter().try_for_each(|written| written.finish(durability))
}

/// Whether syncing `count` entries singly is likely to be quicker than one `syncfs`.
fn is_worth_syncing_singly(count: u64) -> bool {
    let unsynced = sys::unsynced_bytes();
    unsynced >= BUSY && count * BYTES_PER_SYNC <= unsynced
}

impl Written {
    fn finish(self, durability: Durability) -> io::Result<()> {
        match self {
            Written::File(file) => durability.finish_file(file),
            Written::Dir(dir) => durability.sync_dir(&dir),
            Written::StagedDir(dir) if durability == Durability::Synced => dir.sync(),
            Written::StagedDir(_) => Ok(()),
        }
    }
}

/// Locks a mutex whose value stays sound whoever panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
