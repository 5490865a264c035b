//! Unix: telling one file from another.

use std::fs::{self, File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::{self as at, AtFlags, FileType, Stat};

use super::filesystem::{Filesystem, in_proc};
use crate::choices::Links;

/// What tells one file or directory from every other, for as long as it is open.
///
/// A FUSE filesystem can show two files under one inode number, as bindfs does with btrfs
/// subvolumes. There the identity also depends on the path, so a rename changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
    witness: u64,
}

#[allow(clippy::unnecessary_cast, reason = "the fields' types differ between systems")]
impl FileId {
    /// Of what `path` leads to.
    pub fn at(path: &Path) -> io::Result<FileId> {
        FileId::within(at::CWD, path, Links::Follow)
    }

    /// Of an open file or directory.
    pub fn of(file: impl AsFd) -> io::Result<FileId> {
        let stat = at::fstat(&file)?;
        let is_doubtful = may_be_fuse(&stat) && Filesystem::of(&file).is_fuse();
        let witness = if is_doubtful { witness(file.as_fd(), &stat) } else { 0 };
        Ok(FileId { witness, ..FileId::from_stat(&stat) })
    }

    pub(super) fn within(dir: BorrowedFd<'_>, path: &Path, links: Links) -> io::Result<FileId> {
        let stat = at::statat(dir, path, at_flags(links))?;
        #[cfg(any(target_os = "linux", target_os = "android"))]
        if may_be_fuse(&stat) {
            let flags = at::OFlags::PATH | at::OFlags::CLOEXEC | open_flags(links);
            return FileId::of(at::openat(dir, path, flags, at::Mode::empty())?);
        }
        Ok(FileId::from_stat(&stat))
    }

    pub(super) fn from_stat(stat: &Stat) -> FileId {
        FileId { device: stat.st_dev as u64, inode: stat.st_ino as u64, witness: 0 }
    }

    /// The number of the filesystem, or of the btrfs subvolume, that it lies on.
    pub fn device(self) -> u64 {
        self.device
    }
}

/// A filesystem with a block device of its own numbers its files itself.
#[allow(clippy::unnecessary_cast, reason = "the field's type differs between systems")]
fn may_be_fuse(stat: &Stat) -> bool {
    cfg!(any(target_os = "linux", target_os = "android")) && at::major(stat.st_dev as _) == 0
}

/// Something that two names of one file have in common, and two files hardly ever.
fn witness(file: BorrowedFd<'_>, stat: &Stat) -> u64 {
    let mut hasher = DefaultHasher::new();
    if stat.st_nlink > 1 && FileType::from_raw_mode(stat.st_mode) != FileType::Directory {
        (stat.st_size, stat.st_mtime, stat.st_mtime_nsec).hash(&mut hasher);
    } else if let Some(Ok(path)) = in_proc("fd", file).map(fs::read_link) {
        // The filesystem may ignore case.
        path.to_string_lossy().to_lowercase().hash(&mut hasher);
    }
    hasher.finish()
}

/// How many names an open file has.
pub fn link_count(file: &File) -> io::Result<u64> {
    Ok(file.metadata()?.nlink())
}

/// The numbers that the system gives a file, if it has other names. They may not be unique.
pub(crate) fn id_if_shared(_file: &File, meta: &Metadata) -> io::Result<Option<FileId>> {
    Ok((meta.nlink() > 1).then(|| FileId { device: meta.dev(), inode: meta.ino(), witness: 0 }))
}

pub(super) fn at_flags(links: Links) -> AtFlags {
    if links == Links::Follow { AtFlags::empty() } else { AtFlags::SYMLINK_NOFOLLOW }
}

pub(super) fn open_flags(links: Links) -> at::OFlags {
    if links == Links::Follow { at::OFlags::empty() } else { at::OFlags::NOFOLLOW }
}
