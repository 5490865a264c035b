//! Opening the file that is locked.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use surefoot_disk::{Access, FileId, Flock, Kind, Links, Parents, Place, open_regular};

/// Opens the file for reading, which is all that a lock needs, and creates it if it is missing.
pub(crate) fn open(path: &Path, parents: Parents) -> io::Result<File> {
    match open_regular(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        // As flock(1) does.
        Err(error) if cfg!(unix) && error.kind() == ErrorKind::IsADirectory => {
            return File::open(path);
        }
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            return open_to_write(path).map_err(|_| error);
        }
        opened => return opened,
    }
    Place::check_file_path(path)?;
    let (Place { dir, name, .. }, _) = Place::with_parents(path, parents)?.follow(parents)?;
    match dir.create_file(&name, 0o666) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => open(path, parents),
        created => created,
    }
}

/// NFS needs this for an exclusive lock.
pub(crate) fn open_to_write(path: &Path) -> io::Result<File> {
    let Place { dir, name, .. } = Place::of(path)?;
    match dir.status(&name, Links::Follow)? {
        Some(status) if status.kind() != Kind::File => Err(ErrorKind::InvalidInput.into()),
        _ => dir.open_for(&name, Access::Write, Links::Follow),
    }
}

/// Whether `path` still leads to the locked file. Its last holder may have removed it.
pub(crate) fn is_at(held: &Flock, path: &Path) -> io::Result<bool> {
    match FileId::at(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        id => Ok(id? == FileId::of(held.file())?),
    }
}
