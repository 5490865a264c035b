//! Stage beside the target, sync, rename, sync the directory.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::Path;

use surefoot_io::Result;

use super::place::Place;
use super::remove::{ReadOnly, remove_tree};
use super::{Durability, IfTaken, Kind, Links};
use crate::numbered::Names;
use crate::sys::Dir;

const PREFIX: &str = ".sf-";
const DIGITS: usize = 12;
const SUFFIX: &str = ".tmp";

/// Whether the last component of `path` is the name of a staged file or directory.
///
/// Such an entry is the work in progress of a running writer, or the remains of a killed one.
/// Once no writer is running it can be deleted.
///
/// ```
/// assert!(surefoot_excl::is_staged("out/.sf-0123456789ab.tmp"));
/// assert!(!surefoot_excl::is_staged("out/.sf-notes.tmp"));
/// ```
pub fn is_staged(path: impl AsRef<Path>) -> bool {
    let name = path.as_ref().file_name().and_then(OsStr::to_str);
    name.and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX)).is_some_and(|digits| {
        digits.len() == DIGITS && digits.bytes().all(|byte| byte.is_ascii_hexdigit())
    })
}

fn random_name() -> OsString {
    // The process id tells apart forked children, which share the hasher's keys.
    let random = RandomState::new().hash_one(std::process::id()) >> (64 - 4 * DIGITS);
    format!("{PREFIX}{random:0DIGITS$x}{SUFFIX}").into()
}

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
            let place = target.sibling(random_name());
            match make(&place.dir, &place.name) {
                Ok(made) => return Ok((Staged { place, held: true }, made)),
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

    /// Renames `entry` to a staged name, as the first step of removing it.
    pub fn condemn(entry: &Place) -> io::Result<Staged> {
        let hide = |dir: &Dir, name: &OsStr| dir.rename(&entry.name, dir, name, IfTaken::Refuse);
        Ok(Staged::new(entry, hide)?.0)
    }

    /// Where it is.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Renames it to `name` and syncs the directory. Its content must be synced already.
    pub fn publish(self, name: &OsStr, taken: IfTaken, durability: Durability) -> io::Result<()> {
        self.publish_with(durability, |dir, own| dir.rename_own(own, name, taken))
    }

    /// Publishes it over whatever has `name`, and returns what is left to remove.
    pub fn supplant(self, name: &OsStr, durability: Durability) -> io::Result<Option<Staged>> {
        let place = self.place.clone();
        self.publish_with(durability, |_, _| place.supplant(name))
    }

    fn publish_with<T>(
        mut self,
        durability: Durability,
        rename: impl FnOnce(&Dir, &OsStr) -> io::Result<T>,
    ) -> io::Result<T> {
        let renamed = rename(&self.place.dir, &self.place.name)?;
        self.held = false;
        durability.sync_dir(&self.place.dir)?;
        Ok(renamed)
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
            // The failure that led here is the one to report.
            let _ = remove_tree(&self.place, ReadOnly::Override);
        }
    }
}

/// A staged regular file, open for reading and writing.
#[derive(Debug)]
pub struct StagedFile {
    // Declared first, so that it is closed before its name is removed.
    file: File,
    staged: Staged,
}

impl StagedFile {
    /// Makes an empty file beside `target`, with `mode` less the umask.
    pub fn new(target: &Place, mode: u32) -> io::Result<StagedFile> {
        let (staged, file) = Staged::new(target, |dir, name| dir.create_file(name, mode))?;
        Ok(StagedFile { file, staged })
    }

    /// Takes charge of `file`, which the caller made at `place`.
    pub fn adopt(place: Place, file: File) -> StagedFile {
        StagedFile { file, staged: Staged { place, held: true } }
    }

    /// The open file.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Syncs the file, renames it to `name` and syncs the directory.
    pub fn publish(self, name: &OsStr, taken: IfTaken, durability: Durability) -> io::Result<()> {
        durability.sync_file(&self.file)?;
        self.staged.publish(name, taken, durability)
    }

    /// Publishes the file under the first free one of `names`, and returns that place.
    pub fn publish_new(self, names: Names, durability: Durability) -> io::Result<Place> {
        durability.sync_file(&self.file)?;
        let beside = self.staged.place.clone();
        self.staged.publish_with(durability, |dir, own| {
            let (name, ()) =
                names.claim(dir, |name| dir.rename(own, dir, name, IfTaken::Refuse))?;
            Ok(beside.sibling(name))
        })
    }
}

impl Place {
    /// Puts this entry in the place of its sibling `name`, whatever kind either is.
    ///
    /// What stood there and could not simply be renamed over comes back staged, to be removed
    /// once the directory is synced.
    pub fn supplant(&self, name: &OsStr) -> io::Result<Option<Staged>> {
        let (dir, target) = (&*self.dir, self.sibling(name));
        let own = self.kind()?.ok_or(ErrorKind::NotFound)?;
        if !target.kind()?.is_some_and(|other| own == Kind::Dir || other == Kind::Dir) {
            return dir.rename(&self.name, dir, name, IfTaken::Replace).map(|()| None);
        }
        if dir.exchange(&self.name, name)? {
            // If it cannot be hidden first, it is removed under the name that it has.
            let exposed = |_| Staged { place: self.clone(), held: true };
            return Ok(Some(Staged::condemn(self).unwrap_or_else(exposed)));
        }
        let old = Staged::condemn(&target)?;
        match dir.rename(&self.name, dir, name, IfTaken::Refuse) {
            Ok(()) => Ok(Some(old)),
            Err(error) => {
                let old = old.keep();
                dir.rename(&old.name, dir, name, IfTaken::Refuse).map_err(|_| {
                    let at = old.path();
                    io::Error::new(error.kind(), format!("{error}; the old one is now {at:?}"))
                })?;
                Err(error)
            }
        }
    }
}
