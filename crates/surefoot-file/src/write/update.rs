//! Reading a file, changing it and writing it back, under a lock.

use std::error::Error as StdError;
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use surefoot_disk::{Access, CreationTurn, IfTaken, Locking, Place, Target, Wait};
use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use super::revision::Revision;
use super::{WriteOptions, explain_staging};
use crate::advice::{Advise, Role};
use crate::read::read_within;

/// Reads a file, passes its bytes to `change`, and atomically replaces them with the result.
///
/// A lock is held from the read to the write, so concurrent updates and appends lose nothing, even
/// from other processes. No lock file is left behind. Writers that take no lock, such as
/// [`overwrite`](crate::overwrite), are not made to wait.
///
/// If `change` fails or returns the same bytes, the file is not touched. Otherwise it is written
/// as `overwrite` writes it.
///
/// # Errors
///
/// - A missing file is an error of kind `NotFound`, unless you set
///   [`WriteOptions::create_if_missing`].
/// - If `change` fails, [`Error::downcast_ref`] gives you its error.
/// - A file of more than [1 GiB](WriteOptions::max_size) is an error of kind `FileTooLarge`.
/// - A filesystem without locks is an error of kind `Unsupported`; see [`WriteOptions::lock`].
/// - Updating the same file from within `change` is an error of kind `Deadlock`.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let counter = dir.path().join("counter");
/// surefoot_file::overwrite(&counter, "41")?;
/// surefoot_file::update(&counter, |old| {
///     let count: u64 = std::str::from_utf8(old)?.parse()?;
///     Ok((count + 1).to_string().into())
/// })?;
/// assert_eq!(std::fs::read_to_string(&counter)?, "42");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("modify", "read_modify_write", "Transform"))]
pub fn update(
    path: impl AsRef<Path>,
    change: impl FnOnce(&[u8]) -> Result<Vec<u8>, Box<dyn StdError + Send + Sync>>,
) -> Result<()> {
    WriteOptions::new().update(path, change)
}

impl WriteOptions {
    /// Like [`update`], with these options.
    pub fn update(
        &self,
        path: impl AsRef<Path>,
        change: impl FnOnce(&[u8]) -> Result<Vec<u8>, Box<dyn StdError + Send + Sync>>,
    ) -> Result<()> {
        let (path, change) = (path.as_ref(), |old: &[u8]| change(old).map_err(as_cause));
        let opened = if self.create_if_missing {
            self.open_or_claim(path).at("update", path).advise(Role::Append, path)?
        } else {
            let (target, old) =
                self.open_for_edit(path).at("update", path).advise(Role::Update, path)?;
            Opened::Existing(target, old)
        };
        match opened {
            Opened::Existing(target, old) => self
                .revise(path, target, &old, |old, new| new.write_all(&change(old)?).map(|()| 1))
                .map(drop),
            Opened::Missing(target, place, _turn) => {
                create(target, &place, &change(&[]).at("update", path)?)
            }
        }
    }

    /// Like `update`, where `change` writes the new content and returns how many changes it made.
    /// With none, the file is left alone.
    pub(crate) fn edit(
        &self,
        path: &Path,
        change: impl FnOnce(&[u8], &mut dyn Write) -> io::Result<usize>,
    ) -> Result<usize> {
        let (target, old) =
            self.open_for_edit(path).at("update", path).advise(Role::Change, path)?;
        self.revise(path, target, &old, change)
    }

    fn revise(
        &self,
        path: &Path,
        target: Target,
        old: &[u8],
        change: impl FnOnce(&[u8], &mut dyn Write) -> io::Result<usize>,
    ) -> Result<usize> {
        let mut new = Revision::new(path, target, old, self.max_size);
        let changes = change(old, &mut new);
        new.commit(changes)
    }

    /// Waits for an existing file's lock, and reads the file.
    fn open_for_edit(&self, path: &Path) -> io::Result<(Target, Vec<u8>)> {
        let mut target = Target::locate(path, self.rules_for_existing())?;
        let file =
            target.open_in_turn(Access::Read, self.locking(Locking::Required), Wait::Forever)?;
        Ok((target, self.read_all(file)?))
    }

    /// Like `open_for_edit`, but waits for the right to create a file that is missing.
    fn open_or_claim(&self, path: &Path) -> io::Result<Opened> {
        // Others can create and remove it between our steps, but hardly many times in a row.
        let mut retries = 0..100;
        loop {
            let target = Target::locate(path, self.rules)?;
            if let Some(place) = target.place().filter(|_| !target.exists()).cloned()
                && let Some(turn) = CreationTurn::take(&place, self.locking(Locking::Required))?
            {
                return Ok(Opened::Missing(target, place, Box::new(turn)));
            }
            match self.open_for_edit(path) {
                Err(error) if error.kind() == ErrorKind::NotFound && retries.next().is_some() => {}
                opened => return opened.map(|(target, old)| Opened::Existing(target, old)),
            }
        }
    }

    /// Takes the file, since on Windows an open one cannot always be replaced.
    pub(crate) fn read_all(&self, file: File) -> io::Result<Vec<u8>> {
        read_within(&file, file.metadata()?.len(), self.max_size)
    }
}

/// What an update starts from. Either way, other updates wait until this is dropped.
enum Opened {
    Existing(Target, Vec<u8>),
    Missing(Target, Place, Box<CreationTurn>),
}

/// Makes the file at `place`, unless a writer that takes no lock has got there first.
fn create(mut target: Target, place: &Place, content: &[u8]) -> Result<()> {
    let staged = explain_staging(target.stage(), &target, Role::Replace)?;
    staged.file().write_all(content).at("write", target.path())?;
    let published =
        target.prepare(staged)?.publish(&place.name, IfTaken::Refuse, target.rules().durability);
    published.at("update", target.path()).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => error.hint("another writer created it meanwhile; try again"),
        _ => error,
    })
}

/// Keeps the kind of a closure's error, if it has one.
fn as_cause(error: Box<dyn StdError + Send + Sync>) -> io::Error {
    match error.downcast::<io::Error>() {
        Ok(error) => *error,
        Err(other) => other.downcast::<Error>().map_or_else(io::Error::other, |own| (*own).into()),
    }
}
