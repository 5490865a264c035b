//! A regular file that is written out of sight.

use std::fs::File;
use std::io::{self, Seek};

use surefoot_io::internal::Watch;

use super::entry::{Prepared, Staged};
use crate::choices::IfTaken;
use crate::content::copy_content;
use crate::durability::Durability;
use crate::flush::Flush;
use crate::place::Place;

/// A staged regular file, open for reading and writing. Dropping it removes it.
#[derive(Debug)]
pub struct StagedFile {
    // Declared first, so that it is closed before its name is removed.
    file: File,
    name: Name,
}

#[derive(Debug)]
enum Name {
    Staged(Staged),
    /// It has none yet, and will get one beside this place. It was made with this mode.
    None(Place, u32),
}

impl StagedFile {
    /// Makes an empty file beside `target`, with `mode` less the umask.
    pub fn new(target: &Place, mode: u32) -> io::Result<StagedFile> {
        let (staged, file) = Staged::new(target, |dir, name| dir.create_file(name, mode))?;
        Ok(StagedFile { file, name: Name::Staged(staged) })
    }

    /// Like [`new`](StagedFile::new), but on Linux the file has no name while it is filled, so a
    /// kill leaves nothing behind. That takes a few more calls, which only long work hides.
    pub fn unnamed(target: &Place, mode: u32) -> io::Result<StagedFile> {
        match target.dir.create_unnamed(mode) {
            Some(file) => Ok(StagedFile { file, name: Name::None(target.clone(), mode) }),
            None => StagedFile::new(target, mode),
        }
    }

    /// Makes a private clone of `source` beside `target`, if that can be done.
    pub(crate) fn cloned(target: &Place, source: &File) -> io::Result<Option<StagedFile>> {
        // A clone starts with its source's permissions, so it is made where nobody else can look.
        let (_shelter, inside) = Staged::dir(target, 0o700)?;
        let Some(file) = inside.clone_file(source, &target.name)? else { return Ok(None) };
        let (staged, ()) = Staged::new(target, |dir, name| {
            inside.rename(&target.name, dir, name, IfTaken::Refuse)
        })?;
        Ok(Some(StagedFile { file, name: Name::Staged(staged) }))
    }

    /// Takes charge of `file`, which the caller made at `place`.
    pub fn adopt(place: Place, file: File) -> StagedFile {
        StagedFile { file, name: Name::Staged(Staged::adopt(place)) }
    }

    /// Like [`adopt`](StagedFile::adopt), but the file stays on disk if it is never published.
    pub fn borrow(place: Place, file: File) -> StagedFile {
        StagedFile { file, name: Name::Staged(Staged::borrow(place)) }
    }

    /// The open file.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Gives it its staged name, if it has none. Do this before giving it another owner, after
    /// which Linux may refuse, and before the sync, which must store the link count too.
    pub(crate) fn named(self) -> io::Result<StagedFile> {
        let (file, staged) = self.into_parts()?;
        Ok(StagedFile { file, name: Name::Staged(staged) })
    }

    fn into_parts(self) -> io::Result<(File, Staged)> {
        let (target, mode) = match self.name {
            Name::Staged(staged) => return Ok((self.file, staged)),
            Name::None(target, mode) => (target, mode),
        };
        match Staged::new(&target, |dir, name| dir.name_file(&self.file, name)) {
            // A sandbox may forbid every hard link, this one included.
            Err(error) if error.kind() == io::ErrorKind::Unsupported => {
                let (named, meta) = (StagedFile::new(&target, mode)?, self.file.metadata()?);
                (&self.file).rewind()?;
                copy_content(&self.file, &meta, &named.file, &Watch::default().meter(None))?;
                named.file.set_modified(meta.modified()?)?;
                named.into_parts()
            }
            named => Ok((self.file, named?.0)),
        }
    }

    /// Syncs the file if that is wanted, and closes it. A network filesystem may report only now
    /// that a write failed.
    pub fn prepare(self, durability: Durability) -> io::Result<Prepared> {
        let (file, staged) = self.into_parts()?;
        durability.finish_file(file).map(|()| staged.prepared())
    }

    /// Like [`prepare`](StagedFile::prepare), but shares its sync with other files.
    /// [`Flush::finish`] must succeed before the result is published.
    pub fn prepare_in(self, flush: &Flush) -> io::Result<Prepared> {
        let (file, staged) = self.into_parts()?;
        flush.file(file).map(|()| staged.prepared())
    }
}
