//! Remembering what a move has copied, so that it removes nothing else.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Mutex;

use surefoot_io::Result;
use surefoot_io::internal::{Context, Quoted};

use crate::choices::{IfTaken, Kind, Links, ReadOnly};
use crate::durability::Durability;
use crate::flush::lock;
use crate::names::Names;
use crate::place::Place;
use crate::remains::Note;
use crate::remove::remove_where;
use crate::staged::Staged;
use crate::sys::Dir;
use crate::visit::each_entry;

/// The entries that a move has copied, each as it was just before.
#[derive(Debug)]
pub struct Manifest {
    copied: Mutex<HashSet<Version>>,
    hasher: RandomState,
    stable_inodes: bool,
}

/// A hash of an entry's path and kind, and what shows that it was replaced or written to.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Version {
    path: u64,
    inode: u64,
    content: Option<(u64, (i64, i64))>,
}

impl Manifest {
    /// For a source that lies in `dir`.
    pub fn new(dir: &Dir) -> Manifest {
        let stable_inodes = dir.filesystem().has_reliable_inodes();
        Manifest { copied: Mutex::default(), hasher: RandomState::new(), stable_inodes }
    }

    /// Take it before reading the entry, so that a change during the copy shows.
    pub(super) fn version(&self, dir: &Dir, name: &OsStr, relative: &Path) -> io::Result<Version> {
        let status = dir.status(name, Links::Keep)?.ok_or(ErrorKind::NotFound)?;
        if status.kind == Kind::Dir {
            return Ok(self.dir_version(relative));
        }
        Ok(Version {
            path: self.hasher.hash_one((relative, status.kind)),
            inode: if self.stable_inodes { status.inode } else { 0 },
            content: Some((status.len, status.modified)),
        })
    }

    /// Notes a directory, whose entries are what counts.
    pub(super) fn record_dir(&self, relative: &Path) {
        self.record(self.dir_version(relative));
    }

    fn dir_version(&self, relative: &Path) -> Version {
        Version { path: self.hasher.hash_one((relative, Kind::Dir)), inode: 0, content: None }
    }

    pub(super) fn record(&self, copied: Version) {
        lock(&self.copied).insert(copied);
    }

    /// Fails unless the entry was copied and has not changed since.
    fn check(&self, dir: &Dir, name: &OsStr, relative: &Path) -> io::Result<()> {
        let now = self.version(dir, name, relative)?;
        match lock(&self.copied).contains(&now) {
            true => Ok(()),
            false => Err(io::Error::other("it appeared or changed while the move was under way")),
        }
    }

    /// Fails unless everything at `source` was copied and has not changed since.
    pub(crate) fn verify(&self, source: &Place) -> Result<()> {
        each_entry(source, "move", |dir, name, relative| self.check(dir, name, relative))
    }

    /// Removes what was copied, where it is, and reports anything else.
    pub(crate) fn remove_copied(&self, source: &Place) -> Result<()> {
        let permit = |dir: &Dir, name: &OsStr, relative: &Path| self.check(dir, name, relative);
        remove_where(source, ReadOnly::Override, &permit)
    }

    /// Removes `source`, whose copy is stored.
    ///
    /// The source path holds the whole source or nothing, so that repeating the move cannot
    /// replace the target with a part of it. If anything has changed, the source stays whole.
    pub fn remove_source(&self, source: &Place, durability: Durability) -> Result<()> {
        let path = source.path();
        let sync = || durability.sync_dir(&source.dir).at("remove", &path);
        let left_whole = "the target has the earlier state, and the source was left whole";
        self.verify(source).map_err(|error| error.hint(left_whole))?;
        if source.kind().at("remove", &path)? != Some(Kind::Dir) {
            return self.remove_copied(source).and_then(|()| sync());
        }
        match Staged::condemn(source) {
            Ok(hidden) => {
                let hidden = hidden.keep();
                let synced = sync();
                self.remove_hidden(&hidden, &source.name).and(synced)
            }
            // overlayfs cannot rename a directory of a lower layer.
            Err(error) if error.kind() == ErrorKind::CrossesDevices => {
                let note = Note::write(source, None, durability).at("remove", &path)?;
                self.remove_copied(source)?;
                note.withdraw().at("remove", &path).and_then(|()| sync())
            }
            Err(error) => Err(error).at("remove", path),
        }
    }

    /// A program that has part of the source open can still write to it under its hidden name.
    fn remove_hidden(&self, hidden: &Place, name: &OsStr) -> Result<()> {
        let Err(error) = self.remove_copied(hidden) else { return Ok(()) };
        if self.verify(hidden).is_ok() {
            return Err(error);
        }
        let Place { dir, name: own, .. } = hidden;
        let rescue = |name: &OsStr| dir.rename_own(own, name, IfTaken::Refuse);
        let left = Names::of_backup(name).claim(dir, rescue);
        let left = left.map_or_else(|_| hidden.path(), |(name, ())| hidden.sibling(name).path());
        Err(error.hint(format!("what has not reached the target is in {}", Quoted(&left))))
    }
}
