//! Making one file or one directory survive a power cut.

use std::fs::File;
use std::io::{self, ErrorKind};

use crate::hidden;
use crate::sys::{self, Dir};

/// Whether a change must survive a power cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Durability {
    /// It is synced before the call returns.
    #[default]
    Synced,
    /// It is left to the system.
    Unsynced,
}

impl Durability {
    /// The meaning of a builder's `.durable(..)`.
    pub fn new(durable: bool) -> Durability {
        if durable { Durability::Synced } else { Durability::Unsynced }
    }

    /// Syncs a file's content and attributes, if that is wanted.
    pub fn sync_file(self, file: &File) -> io::Result<()> {
        if self == Durability::Synced { sys::sync_file(file) } else { Ok(()) }
    }

    /// Syncs a written file if that is wanted, and in any case checks its [`close`](crate::close).
    pub fn finish_file(self, file: File) -> io::Result<()> {
        self.sync_file(&file).and_then(|()| sys::close(file))
    }

    /// Syncs a directory's names, if that is wanted.
    pub fn sync_dir(self, dir: &Dir) -> io::Result<()> {
        if self == Durability::Unsynced {
            return Ok(());
        }
        dir.sync()?;
        if dir.filesystem().syncs_directories() { Ok(()) } else { sync_by_proxy(dir) }
    }

    /// Syncs both sides of a rename, the new name first, if that is wanted.
    pub fn sync_rename(self, from: &Dir, to: &Dir) -> io::Result<()> {
        self.sync_dir(to)?;
        if from.id()? == to.id()? { Ok(()) } else { self.sync_dir(from) }
    }
}

/// Syncs a new file in `dir`. The filesystem below then stores the earlier changes to `dir` too.
fn sync_by_proxy(dir: &Dir) -> io::Result<()> {
    let name = hidden::random(|ticket| sys::announce(dir, ticket));
    let proxy = match dir.create_file(&name, 0o600) {
        // Then this process has changed nothing in it.
        Err(e)
            if matches!(e.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) =>
        {
            return Ok(());
        }
        created => created?,
    };
    let synced = Durability::Synced.finish_file(proxy);
    dir.await_closes();
    synced.and(dir.remove_file(&name))
}
