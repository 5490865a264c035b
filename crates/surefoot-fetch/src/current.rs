//! Finding out that the target needs no download, by its checksum or by a stored validator.

use std::fs::Metadata;
use std::io::{self, ErrorKind, Read};

use surefoot_disk::{Durability, IfTaken, Kind, Links, Place, StagedFile};

use crate::digest::Hasher;
use crate::entry::{self, Entry, Role};
use crate::parse::checksum::{Algorithm, Checksum};
use crate::parse::record::MAX_BYTES;
use crate::parse::validator::Validator;
use crate::sys;
use crate::wait::Waiter;

/// A target that was read and found to have a checksum.
pub(crate) struct Current {
    pub(crate) entry: Entry,
    before: Metadata,
}

impl Current {
    /// A target that cannot be opened is downloaded, or is refused on the way there.
    pub(crate) fn find(
        target: &Place,
        checksum: &Checksum,
        waiter: &Waiter,
    ) -> io::Result<Option<Current>> {
        if !matches!(target.kind(), Ok(Some(Kind::File))) {
            return Ok(None);
        }
        let Ok(file) = target.dir.open_file(&target.name, Links::Keep) else { return Ok(None) };
        let (before, mut hasher) = (file.metadata()?, Hasher::new(checksum.algorithm));
        waiter.read(&file, |piece| hasher.update(piece))?;
        let entry = Entry { place: target.clone(), file };
        Ok(checksum.allows(&hasher.digest()).then_some(Current { entry, before }))
    }

    /// The stored validator, if the target still has the content that it came with.
    ///
    /// The content is hashed, since an edit can keep a file's size and times.
    pub(crate) fn find_validated(
        target: &Place,
        waiter: &Waiter,
    ) -> io::Result<Option<(Current, Validator)>> {
        let Some(stored) = Entry::open_to_read(&Role::Validator.beside(target))? else {
            return Ok(None);
        };
        let mut bytes = Vec::new();
        stored.file.take(MAX_BYTES).read_to_end(&mut bytes)?;
        let Some(validator) = Validator::parse(&bytes) else { return Ok(None) };
        let Some(checksum) = Checksum::parse(&validator.sha256, &[Algorithm::Sha256]) else {
            return Ok(None);
        };
        Ok(Current::find(target, &checksum, waiter)?.map(|current| (current, validator)))
    }

    /// Whether it was neither edited nor replaced while the server was being asked.
    pub(crate) fn is_unchanged(&self) -> io::Result<bool> {
        let mark = |meta: &Metadata| (meta.len(), meta.modified().ok());
        Ok(self.entry.is_in_place()? && mark(&self.entry.file.metadata()?) == mark(&self.before))
    }
}

/// Replaces or removes the stored validator, even another user's if the directory allows that.
pub(crate) fn store_validator(
    target: &Place,
    validator: Option<Validator>,
    mode: u32,
    durability: Durability,
) -> io::Result<()> {
    let place = Role::Validator.beside(target);
    let is_there = match place.kind()? {
        Some(Kind::File) => true,
        Some(_) => return Ok(()),
        None => false,
    };
    let stored = match validator {
        Some(validator) => {
            let staged = StagedFile::new(&place, mode)?;
            sys::write_at(staged.file(), &validator.encode(), 0)?;
            staged.prepare(durability)?.publish(&place.name, IfTaken::Replace, durability)
        }
        None if is_there => entry::remove(&place),
        None => Ok(()),
    };
    match stored {
        // One that stays does no harm, since it names the content that it is about.
        Err(error) if is_there && error.kind() == ErrorKind::PermissionDenied => Ok(()),
        stored => stored,
    }
}
