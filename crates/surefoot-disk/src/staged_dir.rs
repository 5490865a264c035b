//! A hidden directory that someone else fills, through its path.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::sync::Arc;

use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use crate::choices::{Keep, Links};
use crate::durability::Durability;
use crate::flush::Flush;
use crate::place::Place;
use crate::staged::Staged;
use crate::staged::successor::{inherit, old_dir, stage_successor};
use crate::sys::{Attributes, Dir};
use crate::visit::each_entry;

/// A staged directory that takes the place of its target on commit, or is removed on drop.
#[derive(Debug)]
pub struct StagedDir {
    root: Arc<Dir>,
    staged: Staged,
    target: Place,
    /// The attributes that it started with, to tell whether its filler has chosen others.
    initial: Attributes,
    durability: Durability,
}

impl StagedDir {
    /// Stages a directory for `target`, with the owner, the permissions and the ACLs of the one
    /// that is there, if there is one.
    pub fn new(target: Place) -> io::Result<StagedDir> {
        let (staged, root) = stage_successor(&target)?;
        let (initial, durability) = (root.attributes(Keep::AsMove)?, Durability::Synced);
        Ok(StagedDir { root: Arc::new(root), staged, target, initial, durability })
    }

    /// Says whether the commit is synced. By default it is.
    #[must_use]
    pub fn durability(self, durability: Durability) -> StagedDir {
        StagedDir { durability, ..self }
    }

    /// Where the hidden directory is.
    pub fn place(&self) -> &Place {
        self.staged.place()
    }

    /// Syncs everything in it, puts it in the target's place, and removes the old directory.
    pub fn commit(self) -> Result<()> {
        let path = self.target.path();
        self.check_in_place().and_then(|()| self.follow_old_attributes()).at("replace", &path)?;
        self.sync()?;
        self.check_in_place().at("replace", &path)?;
        drop(self.root);
        let supplanted = self.staged.prepared().supplant(&self.target.name, self.durability);
        supplanted.at("replace", path)?.remove()
    }

    /// The old directory may be read-only, or may have been made private since the start.
    fn follow_old_attributes(&self) -> io::Result<()> {
        let keys = RandomState::new();
        let now = self.root.attributes(Keep::AsMove)?;
        match old_dir(&self.target)? {
            Some(old) if keys.hash_one(now.summary()) == keys.hash_one(self.initial.summary()) => {
                inherit(&self.root, &old)
            }
            _ => Ok(()),
        }
    }

    /// If it was removed, a careless filler may have made its path again and put the rest there.
    fn check_in_place(&self) -> io::Result<()> {
        let Place { dir, name, .. } = self.staged.place();
        match dir.id_of(name, Links::Keep) {
            Ok(id) if id == self.root.id()? => Ok(()),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => Err(io::Error::new(
                ErrorKind::NotFound,
                "the staged directory was removed or replaced while it was being filled",
            )),
        }
    }

    fn sync(&self) -> Result<()> {
        if self.durability == Durability::Unsynced {
            return Ok(());
        }
        let flush = Flush::new(&self.root, self.durability);
        let visited = each_entry(self.place(), "sync", |dir, name, _| match flush.covers_all() {
            true => Err(ErrorKind::Interrupted.into()),
            false => flush.existing(dir, name),
        });
        let finished = match visited {
            // One call syncs the whole filesystem, and covers what may not be opened too.
            Err(error) if flush.covers_all() && error.kind() == ErrorKind::Interrupted => {
                flush.finish()
            }
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                self.root.sync_filesystem()
            }
            visited => visited.map(|()| flush.finish())?,
        };
        finished.map_err(|cause| Error::at("sync", self.target.path(), cause))
    }
}
