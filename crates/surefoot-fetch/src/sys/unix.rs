//! Linux, macOS and their kin.

use std::fs::{File, Metadata, TryLockError};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};

use rustix::fs::{AtFlags, FileType, Mode, OFlags};
use surefoot_disk::{Dir, Place};

/// A mount can be set up to grant every lock, or to keep locks within one machine.
pub(crate) const LOCKS_ALWAYS_WORK: bool = false;

/// Opens an existing file to read and write, following no link and waiting for no pipe.
pub(crate) fn open_to_write(place: &Place) -> io::Result<File> {
    let flags = OFlags::RDWR | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY;
    Ok(rustix::fs::openat(&*place.dir, &place.name, flags | OFlags::CLOEXEC, Mode::empty())?.into())
}

/// Whether it is a regular file with one name that this user owns, or that has the same owner as
/// a `fresh` file of ours.
pub(crate) fn is_ours(
    file: &File,
    fresh: impl FnOnce() -> io::Result<Metadata>,
) -> io::Result<bool> {
    let meta = file.metadata()?;
    let is_own = meta.uid() == rustix::process::geteuid().as_raw();
    Ok(meta.is_file() && meta.nlink() == 1 && (is_own || meta.uid() == fresh()?.uid()))
}

/// Text that is equal for two open files only if their locks exclude each other.
pub(crate) fn identify_lock(file: &File, dir: &Dir) -> io::Result<String> {
    let meta = file.metadata()?;
    if dir.filesystem().is_local() {
        return Ok(meta.ino().to_string());
    }
    // Here a lock may bind only the users of one mount on one machine.
    Ok(format!("{} {} {:?}", meta.ino(), meta.dev(), rustix::system::uname().nodename()))
}

/// Whether we are root, and `place` is a regular file with one name that belongs to the user who
/// owns `target`. What cannot be examined is left alone.
pub(crate) fn was_given_away(place: &Place, target: &Place) -> bool {
    let stat = |of: &Place| rustix::fs::statat(&*of.dir, &of.name, AtFlags::SYMLINK_NOFOLLOW);
    rustix::process::geteuid().is_root()
        && stat(place).is_ok_and(|file| {
            FileType::from_raw_mode(file.st_mode) == FileType::RegularFile
                && file.st_nlink == 1
                && file.st_uid != 0
                && stat(target).is_ok_and(|target| target.st_uid == file.st_uid)
        })
}

pub(crate) fn is_at(file: &File, place: &Place) -> io::Result<bool> {
    let named = rustix::fs::statat(&*place.dir, &place.name, AtFlags::SYMLINK_NOFOLLOW)?;
    let open = rustix::fs::fstat(file)?;
    Ok((named.st_dev, named.st_ino) == (open.st_dev, open.st_ino))
}

pub(crate) fn try_lock(file: &File) -> Result<(), TryLockError> {
    file.try_lock()
}

/// Closing is not enough while a child that is being spawned has a copy of the descriptor.
pub(crate) fn unlock(file: &File) {
    _ = file.unlock();
}

pub(crate) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}
