//! Putting an entry in the place of another, even if one of them is a directory.
//!
//! A rename cannot replace a directory that has entries. So the two are swapped in one step where
//! the filesystem can do that. Elsewhere the old one is first set aside under a backup's name,
//! where a crash leaves it safe.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use surefoot_io::Result;
use surefoot_io::internal::{Context, Quoted};

use crate::backup::{discard, set_aside};
use crate::choices::{IfTaken, Kind};
use crate::durability::Durability;
use crate::place::Place;
use crate::remains::{Note, refuse_remains};
use crate::staged::{Prepared, Staged};
use crate::sys;

/// What a replacement pushed out of the way, if anything. Dropping it removes it quietly.
#[derive(Debug, Default)]
#[must_use = "call `remove`, which reports a failure"]
pub struct Displaced {
    entry: Option<Staged>,
    /// Stays for as long as the entry has a name that someone could take for the source.
    note: Option<Note>,
}

impl Displaced {
    fn hide(old: &Place, note: Option<Note>) -> io::Result<Displaced> {
        match Staged::condemn(old) {
            Ok(hidden) => {
                note.map_or(Ok(()), Note::withdraw)?;
                Ok(Displaced { entry: Some(hidden), note: None })
            }
            // If it cannot be hidden first, it is removed under the name that it has.
            Err(_) => Ok(Displaced { entry: Some(Staged::adopt(old.clone())), note }),
        }
    }

    /// Removes it.
    pub fn remove(self) -> Result<()> {
        let Some(entry) = self.entry else { return Ok(()) };
        let path = entry.place().path();
        entry.remove()?;
        self.note.map_or(Ok(()), Note::withdraw).at("remove", path)
    }
}

/// Renames `source` to `target`, whatever kind either is, and syncs their directories.
///
/// # Errors
///
/// `CrossesDevices` means that `source` cannot be renamed to there, and that nothing has changed.
pub fn replace(source: &Place, target: &Place, durability: Durability) -> io::Result<Displaced> {
    let displaced = displace(source, target, durability)?;
    durability.sync_rename(&source.dir, &target.dir).map(|()| displaced)
}

fn displace(source: &Place, target: &Place, durability: Durability) -> io::Result<Displaced> {
    let rename = |taken: IfTaken| source.dir.rename(&source.name, &target.dir, &target.name, taken);
    let kinds = [source.existing_kind()?, target.kind()?.unwrap_or(Kind::File)];
    refuse_remains(source)?;
    if sys::loses_replacements(&target.dir)
        && source.dir.id()?.device() == target.dir.id()?.device()
        && target.kind()?.is_some()
    {
        return by_way_of_backup(target, || rename(IfTaken::Refuse));
    }
    match rename(IfTaken::Replace) {
        // Filesystems differ in how they refuse, so the next steps find out what is really wrong.
        Err(error)
            if kinds.contains(&Kind::Dir)
                && error.kind() != ErrorKind::CrossesDevices
                && target.kind()?.is_some() => {}
        settled => return settled.map(|()| Displaced::default()),
    }
    match swap_under_note(source, target, durability)? {
        Some(note) => Displaced::hide(source, Some(note)),
        None => by_way_of_backup(target, || rename(IfTaken::Refuse)),
    }
}

/// Swaps the two, if that can be done in a way that a repeated call would notice.
fn swap_under_note(
    source: &Place,
    target: &Place,
    durability: Durability,
) -> io::Result<Option<Note>> {
    let identity = |place: &Place| place.dir.lasting_identity(&place.name);
    let old = identity(target)?;
    if old == identity(source)? {
        return Ok(None);
    }
    let note = match Note::write(source, Some(&old), durability) {
        // Renames need no space, and may be how the caller is making some.
        Err(e) if matches!(e.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
            return Ok(None);
        }
        note => note?,
    };
    match source.dir.exchange(&source.name, &target.dir, &target.name) {
        Ok(true) => Ok(Some(note)),
        refused => refused.and(note.withdraw()).map(|()| None),
    }
}

fn by_way_of_backup(
    target: &Place,
    rename: impl FnOnce() -> io::Result<()>,
) -> io::Result<Displaced> {
    let old = set_aside(target)?;
    let vacate = || match target.kind()? {
        // fuse-overlayfs can uncover an even older directory, in a lower layer.
        Some(Kind::Dir) => Ok(discard(&set_aside(target)?, Durability::Unsynced)?),
        _ => Ok(()),
    };
    vacate().and_then(|()| rename()).map_err(|error| put_back(&old, &target.name, error))?;
    Displaced::hide(&old, None)
}

/// Undoes [`set_aside`] after `error`, or else says where the backup is.
fn put_back(backup: &Place, name: &OsStr, error: io::Error) -> io::Error {
    match backup.dir.rename_own(&backup.name, name, IfTaken::Refuse) {
        Ok(()) => error,
        // Not the cause's own kind, which could be taken to mean that nothing has changed.
        Err(_) => {
            io::Error::other(format!("{error}; the old one is now {}", Quoted(&backup.path())))
        }
    }
}

/// Changes only the case of a name, on a filesystem that ignores case. The caller syncs.
pub fn respell(entry: &Place, name: &OsStr) -> io::Result<()> {
    if !cfg!(any(target_os = "linux", target_os = "android")) {
        return entry.dir.rename(&entry.name, &entry.dir, name, IfTaken::Replace);
    }
    // Linux finds one inode under both names, and then reports success and does nothing.
    let aside = set_aside(entry)?;
    let renamed = aside.dir.rename(&aside.name, &aside.dir, name, IfTaken::Refuse);
    renamed.map_err(|error| put_back(&aside, &entry.name, error))
}

impl Prepared {
    /// Publishes it over whatever has `name`, a directory too, and syncs the directory.
    pub fn supplant(self, name: &OsStr, durability: Durability) -> io::Result<Displaced> {
        let (own, target) = (self.place().clone(), self.place().sibling(name));
        let in_the_way = target.kind()?;
        if in_the_way.is_none() || ![own.kind()?, in_the_way].contains(&Some(Kind::Dir)) {
            return self.publish(name, IfTaken::Replace, durability).map(|()| Displaced::default());
        }
        let displaced = if own.dir.exchange(&own.name, &own.dir, name)? {
            Displaced { entry: Some(self.0), note: None }
        } else {
            let rename = || self.publish(name, IfTaken::Refuse, Durability::Unsynced);
            by_way_of_backup(&target, rename)?
        };
        durability.sync_dir(&own.dir).map(|()| displaced)
    }
}
