//! Adding staged entries to directories that exist.
//!
//! Each existing directory that gains entries has a *pocket* in the staged tree, where they are
//! made. The pocket is created inside that directory and then moved to the staged tree. So the
//! entries inherit the group and the ACL that they would have got there, and the move shows early
//! that the later renames will be allowed.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use super::entry::Staged;
use super::outline::{Outline, ROOT};
use crate::choices::{IfTaken, Keep, Kind, Links};
use crate::durability::Durability;
use crate::flush::Flush;
use crate::place::{Place, below};
use crate::sys::Dir;

/// What a merge does with a name that the target already has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    /// It leaves what is there.
    Skip,
    /// It replaces what is there. A directory against anything else is an error.
    Replace,
}

/// The target's side of a merge.
#[derive(Debug)]
pub(super) struct Merger {
    path: PathBuf,
    clash: Clash,
    existing: Outline,
    /// For a directory of `existing`, its pocket's number in the staged tree.
    pockets: BTreeMap<usize, usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Check,
    Apply,
}

impl Merger {
    pub(super) fn new(target: &Arc<Dir>, path: &Path, clash: Clash) -> Merger {
        let existing = Outline::new(Arc::clone(target));
        Merger { path: path.to_owned(), clash, existing, pockets: BTreeMap::new() }
    }

    /// The number of the directory `name` in `parent`, if the target has one.
    pub(super) fn existing_dir(
        &mut self,
        parent: usize,
        name: &OsStr,
    ) -> io::Result<Option<usize>> {
        if let Some(known) = self.existing.child(parent, name) {
            return Ok(Some(known));
        }
        let is_dir = self.enter(parent)?.kind(name)? == Some(Kind::Dir);
        Ok(is_dir.then(|| self.existing.add(parent, name)))
    }

    /// The pocket of an existing directory, which is made at first use.
    pub(super) fn pocket(&mut self, dir: usize, staged: &mut Outline) -> io::Result<usize> {
        if let Some(&pocket) = self.pockets.get(&dir) {
            return Ok(pocket);
        }
        let name = OsString::from(dir.to_string());
        let inside = Place::within(self.enter(dir)?, Path::new(""), &name);
        let (made, ()) = Staged::new(&inside, |dir, name| dir.create_dir(name, 0o700))?;
        let moved =
            inside.dir.rename(&made.place().name, staged.open(ROOT)?, &name, IfTaken::Refuse);
        moved.map_err(|error| match error.kind() {
            ErrorKind::CrossesDevices => another_filesystem(),
            _ => error,
        })?;
        made.keep();
        Ok(*self.pockets.entry(dir).or_insert(staged.add(ROOT, &name)))
    }

    fn enter(&mut self, number: usize) -> io::Result<&Arc<Dir>> {
        let dir = self.existing.open(number)?;
        if number != ROOT && dir.is_mount_point()? { Err(another_filesystem()) } else { Ok(dir) }
    }

    /// Checks that every entry can be moved into place, and then moves them.
    pub(super) fn apply(
        mut self,
        staged: &mut Outline,
        flush: &Flush,
        durability: Durability,
    ) -> Result<()> {
        for pass in [Pass::Check, Pass::Apply] {
            for (dir, pocket) in self.pockets.clone() {
                let mut current = OsString::new();
                let mut empty = || -> io::Result<()> {
                    let (from, to) = (staged.open(pocket)?, self.existing.open(dir)?);
                    for (name, kind) in from.entries()? {
                        current = name;
                        let taken = judge(to, &current, kind, self.clash)?;
                        if let (Some(taken), Pass::Apply) = (taken, pass) {
                            move_in(from, to, &current, taken, durability)?;
                        }
                    }
                    current.clear();
                    if pass == Pass::Apply { flush.dir(to) } else { Ok(()) }
                };
                if let Err(cause) = empty() {
                    let path =
                        below(&below(&self.path, &self.existing.path(dir)), current.as_ref());
                    return Err(Error::at("merge into", path, cause));
                }
            }
        }
        flush.finish().at("write", &self.path)
    }
}

fn another_filesystem() -> io::Error {
    let why = "another filesystem or subvolume starts there; merge into it separately";
    io::Error::new(ErrorKind::CrossesDevices, why)
}

/// How a staged entry of `kind` gets the name `name` in `to`. `None` if it is left out.
fn judge(to: &Dir, name: &OsStr, kind: Kind, clash: Clash) -> io::Result<Option<IfTaken>> {
    match (kind, to.kind(name)?, clash) {
        (_, None, _) => Ok(Some(IfTaken::Refuse)),
        (Kind::Dir, Some(Kind::Dir), _) => {
            let why = "someone else made this directory meanwhile; try again";
            Err(io::Error::new(ErrorKind::AlreadyExists, why))
        }
        (_, Some(_), Clash::Skip) => Ok(None),
        (Kind::Dir, ..) => Err(io::Error::new(
            ErrorKind::NotADirectory,
            "it is not a directory, and a merge does not replace it with one; remove it first",
        )),
        (_, Some(Kind::Dir), _) => Err(io::Error::new(
            ErrorKind::IsADirectory,
            "it is a directory, and a merge does not replace one with a file; remove it first",
        )),
        (_, Some(_), Clash::Replace) => to.check_detachable(name).map(|()| Some(IfTaken::Replace)),
    }
}

fn move_in(
    from: &Dir,
    to: &Arc<Dir>,
    name: &OsStr,
    taken: IfTaken,
    durability: Durability,
) -> io::Result<()> {
    match from.rename(name, to, name, taken) {
        Err(e)
            if e.kind() == ErrorKind::PermissionDenied && from.kind(name)? == Some(Kind::Dir) => {}
        settled => return settled,
    }
    // A directory must be writable to change its parent. So a read-only one crosses over under a
    // hidden name, and gets its own only once it has its permissions back.
    let dir = from.open_dir(name, Links::Keep)?;
    let attributes = dir.attributes(Keep::AsCopy)?;
    from.grant_access(name)?;
    let cross = |to: &Dir, hidden: &OsStr| from.rename(name, to, hidden, IfTaken::Refuse);
    let (staged, ()) = Staged::new(&Place::within(to, Path::new(""), name), cross)?;
    let dir = to.open_dir(&staged.place().name, Links::Keep)?;
    dir.restore_mode_and_times(&attributes)?;
    if durability == Durability::Synced {
        dir.sync()?;
    }
    // The parent is synced when all its entries are in.
    staged.prepared().publish(name, IfTaken::Refuse, Durability::Unsynced)
}
