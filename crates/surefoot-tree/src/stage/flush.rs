//! Making a whole tree durable in few syncs.

use std::fs::File;
use std::sync::{Arc, Mutex};
use std::{io, mem};

use surefoot_excl::internal::{Dir, Durability};

use crate::sys::node;
use crate::threads::lock;

/// Up to this many entries are synced singly, so that a small copy does not wait for the rest of
/// a busy filesystem.
const FEW: usize = 8;

/// Collects what has been written, from any thread, and syncs it.
pub(crate) struct Flush {
    /// Opened before the first write, so that syncing through it reports every later failure.
    root: Arc<Dir>,
    pub(super) durability: Durability,
    pending: Mutex<Pending>,
}

enum Pending {
    Few(Vec<Written>),
    Many,
}

enum Written {
    File(File),
    Dir(Arc<Dir>),
}

impl Flush {
    pub(super) fn new(root: &Arc<Dir>, durability: Durability) -> Flush {
        Flush { root: Arc::clone(root), durability, pending: Mutex::new(Pending::Few(Vec::new())) }
    }

    /// Takes a file that is complete.
    pub(crate) fn file(&self, file: File) -> io::Result<()> {
        self.add(Written::File(file))
    }

    /// Takes a directory that is complete.
    pub(crate) fn dir(&self, dir: &Arc<Dir>) -> io::Result<()> {
        self.add(Written::Dir(Arc::clone(dir)))
    }

    fn add(&self, written: Written) -> io::Result<()> {
        if self.durability == Durability::Unsynced || !node::SYNCS_FILESYSTEMS {
            return self.sync(&written);
        }
        match &mut *lock(&self.pending) {
            Pending::Few(few) if few.len() < FEW => few.push(written),
            pending => *pending = Pending::Many,
        }
        Ok(())
    }

    /// Syncs all that was handed over since the last call.
    pub(super) fn finish(&self) -> io::Result<()> {
        let mut pending = lock(&self.pending);
        match mem::replace(&mut *pending, Pending::Few(Vec::new())) {
            Pending::Few(few) => few.iter().try_for_each(|written| self.sync(written)),
            Pending::Many => node::sync_filesystem(&self.root),
        }
    }

    fn sync(&self, written: &Written) -> io::Result<()> {
        match written {
            Written::File(file) => self.durability.sync_file(file),
            Written::Dir(dir) => self.durability.sync_dir(dir),
        }
    }
}
