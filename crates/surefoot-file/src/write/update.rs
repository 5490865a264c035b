//! Reading a file, changing it and writing it back, under a lock.

use std::error::Error as StdError;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use surefoot_disk::{Access, Locking, Target, Wait};
use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use super::WriteOptions;
use super::revision::Revision;
use crate::read::read_within;

/// Replaces an existing file's content with what `change` makes of it.
///
/// It holds a lock from the read to the write, so concurrent updates and appends lose nothing,
/// and it leaves no lock file. Writers that take no lock, [`overwrite`](crate::overwrite) among
/// them, are not held back. If `change` fails or changes nothing the file is not touched;
/// otherwise it is written as by `overwrite`. [`Error::downcast_ref`] gives back `change`'s error.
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
pub fn update(
    path: impl AsRef<Path>,
    change: impl FnOnce(&[u8]) -> Result<Vec<u8>, Box<dyn StdError + Send + Sync>>,
) -> Result<()> {
    WriteOptions::new().update(path, change)
}

impl WriteOptions {
    /// [`update`] with these options.
    pub fn update(
        &self,
        path: impl AsRef<Path>,
        change: impl FnOnce(&[u8]) -> Result<Vec<u8>, Box<dyn StdError + Send + Sync>>,
    ) -> Result<()> {
        let write = |old: &[u8], new: &mut dyn Write| {
            new.write_all(&change(old).map_err(as_cause)?).map(|()| 1)
        };
        self.edit(path.as_ref(), write).map(drop)
    }

    /// Like `update`, where `change` writes the new content and returns how many changes it made.
    /// With none, the file is left alone.
    pub(crate) fn edit(
        &self,
        path: &Path,
        change: impl FnOnce(&[u8], &mut dyn Write) -> io::Result<usize>,
    ) -> Result<usize> {
        let mut target = Target::locate(path, self.rules_for_existing()).at("update", path)?;
        let file =
            target.open_in_turn(Access::Read, self.locking(Locking::Required), Wait::Forever);
        let old = file.and_then(|file| self.read_all(file)).at("update", path)?;
        let mut new = Revision::new(path, target, &old, self.max_size);
        let changes = change(&old, &mut new);
        new.commit(changes)
    }

    /// Takes the file, since on Windows an open one cannot always be replaced.
    pub(crate) fn read_all(&self, file: File) -> io::Result<Vec<u8>> {
        read_within(&file, file.metadata()?.len(), self.max_size)
    }
}

/// Keeps the kind of a closure's error, if it has one.
fn as_cause(error: Box<dyn StdError + Send + Sync>) -> io::Error {
    match error.downcast::<io::Error>() {
        Ok(error) => *error,
        Err(other) => other.downcast::<Error>().map_or_else(io::Error::other, |own| (*own).into()),
    }
}
