//! Unix: what a copy needs beyond regular files.

use std::ffi::{CString, OsStr};
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;

use rustix::fs::{self as at, AtFlags, FileType, Gid, Mode, Stat, Timespec, Timestamps, Uid};
use surefoot_excl::internal::{Dir, Kind, Links};
use surefoot_file::internal::{Attributes, where_permitted};

use crate::copy::Keep;

/// The device and inode of something that has several names.
pub(crate) type Shared = (u64, u64);

pub(crate) fn shared(_file: &File, meta: &Metadata) -> io::Result<Option<Shared>> {
    Ok((meta.nlink() > 1).then(|| (meta.dev(), meta.ino())))
}

/// A link, a FIFO, a socket or a device, which is recreated and never opened.
pub(crate) struct Node {
    stat: Stat,
    link: Option<CString>,
}

#[allow(clippy::unnecessary_cast, reason = "the fields' types differ between systems")]
impl Node {
    pub(crate) fn read(dir: &Dir, name: &OsStr, links: Links) -> io::Result<Node> {
        let stat = stat(dir, name, links)?;
        let link = match FileType::from_raw_mode(stat.st_mode) {
            FileType::Symlink => Some(at::readlinkat(dir, name, Vec::new())?),
            FileType::RegularFile | FileType::Directory => {
                return Err(io::Error::other("it was replaced during the copy"));
            }
            _ => None,
        };
        Ok(Node { stat, link })
    }

    pub(crate) fn shared(&self) -> Option<Shared> {
        (self.stat.st_nlink > 1).then_some((self.stat.st_dev as u64, self.stat.st_ino as u64))
    }

    pub(crate) fn create(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        match &self.link {
            Some(target) => Ok(at::symlinkat(target, dir, name)?),
            None => make_special(dir, name, &self.stat),
        }
    }

    pub(crate) fn give_owner(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        let (uid, gid) = (Uid::from_raw(self.stat.st_uid), Gid::from_raw(self.stat.st_gid));
        let given = at::chownat(dir, name, Some(uid), Some(gid), AtFlags::SYMLINK_NOFOLLOW);
        where_permitted(given.map_err(Into::into)).map(drop)
    }

    pub(crate) fn give_mode_and_times(&self, dir: &Dir, name: &OsStr) -> io::Result<()> {
        let Stat { st_mode, st_atime, st_atime_nsec, st_mtime, st_mtime_nsec, .. } = self.stat;
        if self.link.is_none() {
            let mode = Mode::from_raw_mode(st_mode & 0o777);
            where_permitted(at::chmodat(dir, name, mode, AtFlags::empty()).map_err(Into::into))?;
        }
        let times = Timestamps {
            last_access: Timespec { tv_sec: st_atime as _, tv_nsec: st_atime_nsec as _ },
            last_modification: Timespec { tv_sec: st_mtime as _, tv_nsec: st_mtime_nsec as _ },
        };
        let given = at::utimensat(dir, name, &times, AtFlags::SYMLINK_NOFOLLOW);
        where_permitted(given.map_err(Into::into)).map(drop)
    }
}

#[cfg(not(target_vendor = "apple"))]
fn make_special(dir: &Dir, name: &OsStr, like: &Stat) -> io::Result<()> {
    Ok(at::mknodat(dir, name, FileType::from_raw_mode(like.st_mode), Mode::empty(), like.st_rdev)?)
}

#[cfg(target_vendor = "apple")]
#[expect(unsafe_code, reason = "rustix has no mkfifoat for macOS")]
fn make_special(dir: &Dir, name: &OsStr, like: &Stat) -> io::Result<()> {
    use std::os::fd::{AsFd, AsRawFd};
    if FileType::from_raw_mode(like.st_mode) != FileType::Fifo {
        return Err(io::Error::new(io::ErrorKind::Unsupported, "it is a socket or a device"));
    }
    let name = CString::new(name.as_encoded_bytes())?;
    // SAFETY: the descriptor is open, and the name is NUL-terminated.
    match unsafe { libc::mkfifoat(dir.as_fd().as_raw_fd(), name.as_ptr(), 0) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// What an entry leads to, if anything, and its length.
pub(crate) fn inspect(dir: &Dir, name: &OsStr, links: Links) -> io::Result<(Kind, u64)> {
    let stat = stat(dir, name, links)?;
    Ok((FileType::from_raw_mode(stat.st_mode).into(), stat.st_size as u64))
}

/// Numbers that change when an entry is replaced or, unless it is a directory, written to.
#[allow(clippy::unnecessary_cast, reason = "the fields' types differ between systems")]
pub(crate) fn version(dir: &Dir, name: &OsStr) -> io::Result<[u64; 4]> {
    let stat = stat(dir, name, Links::Keep)?;
    Ok(match FileType::from_raw_mode(stat.st_mode) {
        FileType::Directory => [stat.st_ino as u64, 0, 0, 0],
        _ => [
            stat.st_ino as u64,
            stat.st_size as u64,
            stat.st_mtime as u64,
            stat.st_mtime_nsec as u64,
        ],
    })
}

fn stat(dir: &Dir, name: &OsStr, links: Links) -> io::Result<Stat> {
    let flags = if links == Links::Follow { AtFlags::empty() } else { AtFlags::SYMLINK_NOFOLLOW };
    Ok(at::statat(dir, name, flags)?)
}

pub(crate) fn dir_attributes(dir: &Dir, keep: Keep) -> io::Result<Attributes> {
    keep.read(dir.as_file(), &dir.as_file().metadata()?)
}

pub(crate) fn give_dir_attributes(
    dir: &Dir,
    attributes: &Attributes,
    keep: Keep,
) -> io::Result<()> {
    keep.give(attributes, dir.as_file())
}

/// Whether one call can sync a whole filesystem and report its failures.
pub(crate) const SYNCS_FILESYSTEMS: bool = cfg!(target_os = "linux");

pub(crate) fn sync_filesystem(dir: &Dir) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    match at::syncfs(dir).map_err(io::Error::from) {
        Err(error) if surefoot_excl::internal::is_unsupported(&error) => {}
        synced => return synced,
    }
    at::sync();
    dir.sync()
}
