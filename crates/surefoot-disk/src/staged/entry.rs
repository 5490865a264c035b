//! A hidden entry of any kind, and the rename that gives it its real name.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use surefoot_io::Result;

use crate::choices::{IfTaken, Links, ReadOnly};
use crate::durability::Durability;
use crate::hidden;
use crate::names::Names;
use crate::place::Place;
use crate::remove::remove_tree;
use crate::sys::{self, Dir};

/// A hidden entry of any kind, which is removed on drop unless it was published.
#[derive(Debug)]
pub struct Staged {
    place: Place,
    /// False once the name is no longer ours to remove.
    held: bool,
}

impl Staged {
    /// Has `make` create an entry beside `target`. It must fail if the name is taken.
    pub fn new<T>(
        target: &Place,
        mut make: impl FnMut(&Dir, &OsStr) -> io::Result<T>,
    ) -> io::Result<(Staged, T)> {
        // Names do not collide by chance, so the bound only guards against a broken filesystem.
        let mut tries = 0..8;
        loop {
            let place = target.sibling(hidden::random(|ticket| {
                // On Windows a process has few tickets, and may have used them up.
                (tries.len() > 4).then(|| sys::announce(&target.dir, ticket))?
            }));
            match make(&place.dir, &place.name) {
                Ok(made) => return Ok((Staged::adopt(place), made)),
                Err(e) if e.kind() == ErrorKind::AlreadyExists && tries.next().is_some() => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// Makes and opens a directory beside `target`, with `mode` less the umask.
    pub fn dir(target: &Place, mode: u32) -> io::Result<(Staged, Dir)> {
        let (staged, ()) = Staged::new(target, |dir, name| dir.create_dir(name, mode))?;
        let dir = target.dir.open_dir(&staged.place.name, Links::Keep)?;
        Ok((staged, dir))
    }

    /// Takes charge of the entry at `place`, whatever its name.
    pub(crate) fn adopt(place: Place) -> Staged {
        Staged { place, held: true }
    }

    /// Like `adopt`, but a drop leaves the entry alone.
    pub(crate) fn borrow(place: Place) -> Staged {
        Staged { place, held: false }
    }

    /// Renames `entry` to a staged name, as the first step of removing it.
    pub(crate) fn condemn(entry: &Place) -> io::Result<Staged> {
        let hide = |dir: &Dir, name: &OsStr| dir.rename_own(&entry.name, name, IfTaken::Refuse);
        Ok(Staged::new(entry, hide)?.0)
    }

    /// Where it is.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Declares it ready. This is for a link, which has no content of its own to sync.
    pub fn prepared(self) -> Prepared {
        Prepared(self)
    }

    /// Leaves it on disk.
    pub fn keep(mut self) -> Place {
        self.held = false;
        self.place.clone()
    }

    /// Removes it, and reports a failure where a drop could not.
    pub fn remove(self) -> Result<()> {
        remove_tree(&self.keep(), ReadOnly::Override)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if self.held {
            self.place.dir.await_closes();
            // The failure that led here is the one to report.
            let _ = remove_tree(&self.place, ReadOnly::Override);
        }
    }
}

/// A staged entry that is complete and closed, and needs only its name. Dropping it removes it.
#[derive(Debug)]
#[must_use = "it is removed unless it is published"]
pub struct Prepared(pub(crate) Staged);

impl Prepared {
    /// Where it is.
    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// Renames it to `name` and syncs the directory.
    pub fn publish(self, name: &OsStr, taken: IfTaken, durability: Durability) -> io::Result<()> {
        let Place { dir, name: own, .. } = self.place();
        dir.rename_own(own, name, taken)?;
        durability.sync_dir(&self.0.keep().dir)
    }

    /// Publishes it under the first free one of `names`, and returns that place.
    pub fn publish_new(self, names: Names, durability: Durability) -> io::Result<Place> {
        let Place { dir, name: own, .. } = self.place();
        let (name, ()) = names.claim(dir, |name| dir.rename_own(own, name, IfTaken::Refuse))?;
        let place = self.0.keep().sibling(name);
        durability.sync_dir(&place.dir).map(|()| place)
    }
}
