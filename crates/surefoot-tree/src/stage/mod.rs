//! Building a tree out of sight, then putting it in place.

mod flush;
mod merge;

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surefoot_excl::internal::{Dir, Durability, IfTaken, Place, Staged};
use surefoot_io::internal::Context;

pub(crate) use self::flush::Flush;
pub use self::merge::Merge;
use crate::Result;

/// Where a tree is going, and what becomes of anything that is there.
pub(crate) enum Destination {
    /// It takes a name that must be free.
    New(Place),
    /// It takes the place of what has the name.
    Over(Place),
    /// Its entries join those of this directory.
    Into(Place, Merge),
}

impl Destination {
    /// Refuses an existing `path` unless it is a directory to merge into.
    pub(crate) fn find(path: &Path, merge: Option<Merge>) -> io::Result<Destination> {
        if let Some(merge) = merge
            && path.try_exists()?
        {
            return Ok(Destination::Into(Place::new(path, OsStr::new(""))?, merge));
        }
        if path.symlink_metadata().is_ok() {
            return Err(already_exists());
        }
        Place::of(path).map(Destination::New)
    }

    /// The place that the staged tree lies beside: on the target's filesystem.
    pub(crate) fn beside(&self) -> &Place {
        let (Destination::New(place) | Destination::Over(place) | Destination::Into(place, _)) =
            self;
        place
    }
}

pub(crate) fn already_exists() -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, "the target already exists")
}

/// A hidden directory that is filled and then committed, or else removed on drop.
pub(crate) struct StagedTree {
    pub(crate) root: Arc<Dir>,
    /// Everything that is made in the tree is handed to this.
    pub(crate) flush: Flush,
    pub(crate) destination: Destination,
    staged: Staged,
    path: PathBuf,
    durability: Durability,
}

impl StagedTree {
    /// Stages a directory with `mode` for `path`, which `destination` describes.
    pub(crate) fn new(
        path: &Path,
        destination: Destination,
        mode: u32,
        durability: Durability,
    ) -> io::Result<StagedTree> {
        // What is merged into a directory is guarded by it, so it must be guarded meanwhile.
        let mode = if matches!(destination, Destination::Into(..)) { 0o700 } else { mode };
        let (staged, root) = Staged::dir(destination.beside(), mode)?;
        let root = Arc::new(root);
        let flush = Flush::new(&root, durability);
        Ok(StagedTree { root, flush, destination, staged, path: path.to_owned(), durability })
    }

    /// Syncs the tree and puts it in place.
    pub(crate) fn commit(self) -> Result<()> {
        let StagedTree { root, flush, destination, staged, path, durability } = self;
        flush.finish().at("write", &path)?;
        match destination {
            Destination::New(place) => {
                staged.publish(&place.name, IfTaken::Refuse, durability).at("create", path)
            }
            Destination::Over(place) => {
                let old = staged.supplant(&place.name, durability).at("replace", path)?;
                old.map_or(Ok(()), Staged::remove)
            }
            Destination::Into(place, how) => {
                merge::merge(&root, &place, &path, how, &flush)?;
                staged.remove()?;
                flush.finish().at("write", path)
            }
        }
    }
}
