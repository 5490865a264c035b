//! A regular file that is written out of sight.

use std::fs::File;
use std::io;

use super::entry::{Prepared, Staged};
use crate::durability::Durability;
use crate::flush::Flush;
use crate::place::Place;

/// A staged regular file, open for reading and writing. Dropping it removes it.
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
        StagedFile { file, staged: Staged::adopt(place) }
    }

    /// Like [`adopt`](StagedFile::adopt), but the file stays on disk if it is never published.
    pub fn borrow(place: Place, file: File) -> StagedFile {
        StagedFile { file, staged: Staged::borrow(place) }
    }

    /// The open file.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Syncs the file if that is wanted, and closes it. A network filesystem may report only now
    /// that a write failed.
    pub fn prepare(self, durability: Durability) -> io::Result<Prepared> {
        durability.finish_file(self.file)?;
        Ok(self.staged.prepared())
    }

    /// Like [`prepare`](StagedFile::prepare), but shares its sync with other files.
    /// [`Flush::finish`] must succeed before the result is published.
    pub fn prepare_in(self, flush: &Flush) -> io::Result<Prepared> {
        flush.file(self.file)?;
        Ok(self.staged.prepared())
    }
}
