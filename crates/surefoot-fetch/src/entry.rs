//! The hidden files beside a target: their names, and using only those that are ours.

use std::fs::{File, Metadata, TryLockError};
use std::io::{self, ErrorKind};

use sha2::{Digest, Sha256};
use surefoot_disk::{Kind, Links, Place, StagedFile};

use crate::parse::checksum::to_hex;
use crate::sys;

/// What a hidden file is for.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Data,
    Record,
    Validator,
}

impl Role {
    /// Where the file with this role is for the name `key`.
    pub(crate) fn beside(self, key: &Place) -> Place {
        let hash = to_hex(&Sha256::digest(key.name.as_encoded_bytes())[..16]);
        let ext = match self {
            Role::Data => "part",
            Role::Record => "resume",
            Role::Validator => "validator",
        };
        key.sibling(format!(".surefoot-{hash}.{ext}"))
    }
}

/// An open file, and the name that it had.
pub(crate) struct Entry {
    pub(crate) place: Place,
    pub(crate) file: File,
}

/// What came of asking for a file's lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lock {
    /// It is ours, and a second attempt was seen to fail.
    Held,
    /// The filesystem has no locks, or grants them to everyone.
    Useless,
    Busy,
}

impl Entry {
    /// `None` if the name is taken.
    pub(crate) fn create(place: &Place, mode: u32) -> io::Result<Option<Entry>> {
        match place.dir.create_file(&place.name, mode) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(None),
            created => Ok(Some(Entry { place: place.clone(), file: created? })),
        }
    }

    /// `None` if it is missing or not ours.
    pub(crate) fn open_to_read(place: &Place) -> io::Result<Option<Entry>> {
        Entry::open(place, |place| place.dir.open_file(&place.name, Links::Keep))
    }

    /// `None` if it is missing, read-only or not ours.
    pub(crate) fn open_to_write(place: &Place) -> io::Result<Option<Entry>> {
        Entry::open(place, sys::open_to_write)
    }

    fn open(place: &Place, open: fn(&Place) -> io::Result<File>) -> io::Result<Option<Entry>> {
        if place.kind()? != Some(Kind::File) {
            return Ok(None);
        }
        let entry = match open(place) {
            Err(e) if matches!(e.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied) => {
                return Ok(None);
            }
            opened => Entry { place: place.clone(), file: opened? },
        };
        Ok(sys::is_ours(&entry.file, || entry.fresh(0o600))?.then_some(entry))
    }

    pub(crate) fn lock(&self) -> Lock {
        match sys::try_lock(&self.file) {
            Err(TryLockError::WouldBlock) => Lock::Busy,
            Err(TryLockError::Error(_)) => Lock::Useless,
            // The second attempt must not lock some newer file that has the name.
            Ok(()) if !self.is_in_place().unwrap_or(false) => Lock::Useless,
            Ok(()) => {
                let Place { dir, name, .. } = &self.place;
                let again =
                    sys::open_to_write(&self.place).or_else(|_| dir.open_file(name, Links::Keep));
                match again.map(|again| sys::try_lock(&again).map(|()| sys::unlock(&again))) {
                    Ok(Err(TryLockError::WouldBlock)) => Lock::Held,
                    _ => Lock::Useless,
                }
            }
        }
    }

    /// Gives an old file what a new one would get from `mode`, since the target, the options or
    /// the umask may have changed.
    pub(crate) fn give_mode(&self, mode: u32) -> io::Result<()> {
        surefoot_disk::narrow_acl(&self.file, mode)?;
        let fresh = self.fresh(mode)?.permissions();
        if self.file.metadata()?.permissions() != fresh {
            self.file.set_permissions(fresh)?;
        }
        Ok(())
    }

    /// Making a file is the only safe way to learn the umask, and the only way to learn that a
    /// filesystem such as exFAT reports one owner and one mode for everything.
    fn fresh(&self, mode: u32) -> io::Result<Metadata> {
        StagedFile::new(&self.place, mode)?.file().metadata()
    }

    /// Whether the name still leads to the open file.
    pub(crate) fn is_in_place(&self) -> io::Result<bool> {
        is_at(&self.file, &self.place)
    }

    pub(crate) fn len(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.len())
    }
}

pub(crate) fn is_at(file: &File, place: &Place) -> io::Result<bool> {
    match sys::is_at(file, place) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        answer => answer,
    }
}

pub(crate) fn remove(place: &Place) -> io::Result<()> {
    match place.dir.remove_file(&place.name) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed,
    }
}
