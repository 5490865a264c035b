//! Unix: the lock for an edit is `flock` on the file itself.
//!
//! A FUSE program replaces an open file in two steps, between which the name is missing on the
//! server. So there the file must be closed before its rename, which gives up its lock. The new
//! file, the *successor*, is therefore made under a name that every editor knows, and is locked
//! too. Editors wait for both, and keep neither open while they wait.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind};

use rustix::io::Errno;

use super::dir::Dir;
use super::filesystem::{in_proc, is};
use super::id::FileId;
use crate::choices::{Access, Links, Wait};
use crate::flock::{Attempt, Flock, Sharing};
use crate::hidden;

/// Tries to lock `file`, which is `name` in `dir`.
fn attempt(file: &File, dir: &Dir, name: &OsStr, links: Links) -> io::Result<Attempt> {
    Flock::attempt(file.try_clone()?, Sharing::Exclusive, || {
        dir.open_for(name, Access::Write, links)
    })
}

/// Whether `name` still leads to `file`. The last holder may have renamed another over it.
fn is_current(file: &File, dir: &Dir, name: &OsStr, links: Links) -> io::Result<bool> {
    match dir.id_of(name, links) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        id => Ok(id? == FileId::of(file)?),
    }
}

#[derive(Debug)]
pub(crate) struct EditLock {
    held: Flock,
    successor: Option<Flock>,
}

impl EditLock {
    /// Waits for the lock, and returns it with the file. `None` if there are no locks here.
    /// `before_waiting` can refuse to wait.
    pub(crate) fn take(
        dir: &Dir,
        name: &OsStr,
        links: Links,
        wait: Wait<'_>,
        open: &dyn Fn() -> io::Result<File>,
        before_waiting: &dyn Fn() -> io::Result<()>,
    ) -> io::Result<Option<(EditLock, File)>> {
        // FUSE reports a file missing if another editor replaces it while it is being opened.
        let (mut tries, mut misses) = (0..1000, 1..dir.filesystem().lookups_to_miss());
        loop {
            match EditLock::take_current(dir, name, links, wait, open, before_waiting) {
                Err(error)
                    if error.kind() == ErrorKind::NotFound
                        && dir.filesystem().is_fuse()
                        && tries.next().is_some()
                        && (dir.status(name, links)?.is_some() || misses.next().is_some()) => {}
                taken => return taken,
            }
        }
    }

    fn take_current(
        dir: &Dir,
        name: &OsStr,
        links: Links,
        wait: Wait<'_>,
        open: &dyn Fn() -> io::Result<File>,
        before_waiting: &dyn Fn() -> io::Result<()>,
    ) -> io::Result<Option<(EditLock, File)>> {
        let is_fuse = dir.filesystem().is_fuse();
        let is_being_replaced = || if is_fuse { has_successor(dir, name) } else { Ok(false) };
        loop {
            if !is_being_replaced()? {
                let file = open()?;
                let held = match attempt(&file, dir, name, links)? {
                    Attempt::NoLocks => return Ok(None),
                    Attempt::Taken(held) => Some(held),
                    Attempt::Busy(own) if !is_fuse && matches!(wait, Wait::Forever) => {
                        before_waiting()?;
                        Some(Flock::wait(own, Sharing::Exclusive)?)
                    }
                    Attempt::Busy(_) => None,
                };
                if let Some(held) = held {
                    // In this order, since a successor ends by taking the name.
                    if !is_being_replaced()? && is_current(&file, dir, name, links)? {
                        return Ok(Some((EditLock { held, successor: None }, file)));
                    }
                    continue;
                }
            }
            before_waiting()?;
            wait.pause()?;
        }
    }

    /// Makes and locks the successor of `name`, if one is needed and can be had.
    pub(crate) fn create_successor(
        &mut self,
        dir: &Dir,
        name: &OsStr,
        mode: u32,
    ) -> io::Result<Option<(OsString, File)>> {
        if !dir.filesystem().is_fuse() || !self.is_local() {
            return Ok(None);
        }
        let name = hidden::for_editors(name);
        let file = match dir.create_file(&name, mode) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return remove_if_dead(dir, &name).map(|()| None);
            }
            created => created?,
        };
        // Another editor may be looking at it, and holds it only for that moment.
        let successor = Flock::wait(file.try_clone()?, Sharing::Exclusive)?;
        if !is_current(&file, dir, &name, Links::Keep)? {
            return Ok(None);
        }
        self.successor = Some(successor);
        Ok(Some((name, file)))
    }

    /// Whether the kernel keeps the lock. One that the FUSE program keeps may reach other
    /// machines, whose editors could miss the successor, so it must be held to the end.
    fn is_local(&self) -> bool {
        let info =
            in_proc("fdinfo", self.held.file()).and_then(|path| fs::read_to_string(path).ok());
        info.is_some_and(|info| info.contains("FLOCK"))
    }

    pub(crate) fn pass_to_successor(&mut self) {
        if let Some(successor) = self.successor.take() {
            self.held = successor;
        }
    }
}

/// Whether a live editor is about to rename a new file over `name`.
fn has_successor(dir: &Dir, name: &OsStr) -> io::Result<bool> {
    let name = hidden::for_editors(name);
    // rclone fails to open a file for a moment while it is being created or renamed.
    let mut tries = 0..50;
    let opened = loop {
        match open_successor(dir, &name) {
            Err(error) if is(&error, Errno::IO) && tries.next().is_some() => {
                Wait::Forever.pause()?;
            }
            opened => break opened?,
        }
    };
    let Some(file) = opened else { return Ok(false) };
    Ok(matches!(attempt(&file, dir, &name, Links::Keep)?, Attempt::Busy(_)))
}

fn remove_if_dead(dir: &Dir, name: &OsStr) -> io::Result<()> {
    if let Some(file) = open_successor(dir, name)?
        && let Attempt::Taken(_held) = attempt(&file, dir, name, Links::Keep)?
        && is_current(&file, dir, name, Links::Keep)?
    {
        dir.remove_file(name)?;
    }
    Ok(())
}

/// One that may not be opened has not got the old file's permissions yet, so that file is locked.
fn open_successor(dir: &Dir, name: &OsStr) -> io::Result<Option<File>> {
    for access in [Access::Read, Access::Write] {
        match dir.open_for(name, access, Links::Keep) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {}
            Err(error) if error.kind() == ErrorKind::NotFound => break,
            opened => return opened.map(Some),
        }
    }
    Ok(None)
}
