//! Unix: access checks, times, owners and extended attributes.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rustix::fs::{self as at, Access, AtFlags, Timespec, Timestamps};

/// Android has no setuid programs, and no flag for them.
#[cfg(target_os = "android")]
const EFFECTIVE_USER: AtFlags = AtFlags::empty();
#[cfg(not(target_os = "android"))]
const EFFECTIVE_USER: AtFlags = AtFlags::EACCESS;

pub(crate) fn link_count(_path: &Path, meta: &Metadata) -> io::Result<u64> {
    Ok(meta.nlink())
}

/// When the file last changed in any way. Unlike the modification time, this cannot be put back.
pub(crate) fn changed(meta: &Metadata) -> Option<SystemTime> {
    let (seconds, nanos) = (meta.ctime().try_into().ok()?, meta.ctime_nsec().try_into().ok()?);
    UNIX_EPOCH.checked_add(Duration::new(seconds, nanos))
}

pub(crate) fn check_readable(path: &Path) -> io::Result<()> {
    Ok(at::accessat(at::CWD, path, Access::READ_OK, EFFECTIVE_USER)?)
}

pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    let search = if path.is_dir() { Access::EXEC_OK } else { Access::empty() };
    Ok(at::accessat(at::CWD, path, Access::WRITE_OK | search, EFFECTIVE_USER)?)
}

pub(crate) fn check_executable(path: &Path) -> io::Result<()> {
    Ok(at::accessat(at::CWD, path, Access::EXEC_OK, EFFECTIVE_USER)?)
}

pub(crate) fn make_executable(path: &Path, meta: &Metadata) -> io::Result<()> {
    let old = meta.mode() & 0o7777;
    let new = old | 0o100 | (old & 0o044) >> 2;
    if new == old { Ok(()) } else { fs::set_permissions(path, Permissions::from_mode(new)) }
}

pub(crate) fn set_times(
    path: &Path,
    accessed: Option<SystemTime>,
    modified: SystemTime,
) -> io::Result<()> {
    let unchanged = Timespec { tv_sec: 0, tv_nsec: at::UTIME_OMIT };
    stamp(path, accessed.map_or(Ok(unchanged), timespec)?, timespec(modified)?)?;
    // bindfs and exfat-fuse ignore a call that leaves one of the two times unchanged.
    if accessed.is_none()
        && let Ok(meta) = fs::metadata(path)
        && meta.modified()? != modified
    {
        stamp(path, timespec(meta.accessed()?)?, timespec(modified)?)?;
    }
    Ok(())
}

/// Unlike setting a chosen time, this is open to anyone who may write the file.
pub(crate) fn set_times_to_now(path: &Path) -> io::Result<()> {
    let now = Timespec { tv_sec: 0, tv_nsec: at::UTIME_NOW };
    stamp(path, now, now)
}

fn stamp(path: &Path, last_access: Timespec, last_modification: Timespec) -> io::Result<()> {
    let times = Timestamps { last_access, last_modification };
    Ok(at::utimensat(at::CWD, path, &times, AtFlags::empty())?)
}

fn timespec(time: SystemTime) -> io::Result<Timespec> {
    match time.duration_since(UNIX_EPOCH) {
        Ok(after) => Timespec::try_from(after),
        Err(before) => Timespec::try_from(before.duration()).map(|before| -before),
    }
    .map_err(|_| io::Error::new(ErrorKind::InvalidInput, "the time is out of range"))
}

pub(crate) fn same_owner(a: &Metadata, b: &Metadata) -> bool {
    (a.uid(), a.gid()) == (b.uid(), b.gid())
}

/// The text of an extended attribute, if it can be read. A symlink is not followed.
pub(crate) fn note(path: &Path, name: &str) -> Option<String> {
    String::from_utf8(xattr::get(path, name).ok()??).ok()
}

pub(crate) fn set_note(file: &File, name: &str, text: &str) -> io::Result<()> {
    xattr::FileExt::set_xattr(file, name, text.as_bytes())
}

pub(crate) fn remove_note(path: &Path, name: &str) -> io::Result<()> {
    xattr::remove(path, name)
}

/// The inode number. The device is left out, since its number can change at a restart.
pub(crate) fn file_number(path: &Path) -> io::Result<String> {
    Ok(path.symlink_metadata()?.ino().to_string())
}
