//! Windows: access checks, times and devices. Modes and holes are ignored.

mod attributes;
mod lock;

use std::fs::{File, FileTimes, Metadata, OpenOptions};
use std::io;
use std::ops::Range;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{self, Component, Path, Prefix};
use std::time::SystemTime;

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_READ_DATA,
    FILE_WRITE_ATTRIBUTES, FILE_WRITE_DATA,
};

pub use attributes::Attributes;
pub(crate) use lock::Lock;

/// Opens a file or a directory with exactly the rights in `access`.
fn open_any(path: &Path, access: u32, flags: u32) -> io::Result<File> {
    File::options().access_mode(access).custom_flags(FILE_FLAG_BACKUP_SEMANTICS | flags).open(path)
}

pub(crate) fn link_count(path: &Path, _meta: &Metadata) -> io::Result<u64> {
    let file = open_any(path, 0, FILE_FLAG_OPEN_REPARSE_POINT)?;
    Ok(winapi_util::file::information(file)?.number_of_links())
}

pub(crate) fn changed(meta: &Metadata) -> Option<SystemTime> {
    meta.modified().ok()
}

#[cfg(feature = "gzip")]
pub(crate) fn audience(_meta: &Metadata) -> u32 {
    0o7777
}

pub(crate) fn check_readable(path: &Path) -> io::Result<()> {
    check_access(path, FILE_READ_DATA)
}

pub(crate) fn check_writable(path: &Path) -> io::Result<()> {
    let meta = path.metadata()?;
    if meta.is_file() && meta.permissions().readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    // On a directory, the same bit is the right to add a file.
    check_access(path, FILE_WRITE_DATA)
}

fn check_access(path: &Path, access: u32) -> io::Result<()> {
    match open_any(path, access, 0) {
        // Rights are checked first, so the caller has them; the file is only busy.
        Err(error) if is_sharing_violation(&error) => Ok(()),
        opened => opened.map(drop),
    }
}

fn is_sharing_violation(error: &io::Error) -> bool {
    error.raw_os_error() == Some(ERROR_SHARING_VIOLATION.cast_signed())
}

pub(crate) fn set_creation_mode(_access: &mut OpenOptions, _mode: u32) {}

pub(crate) fn make_private(_file: &File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn set_times(
    path: &Path,
    accessed: Option<SystemTime>,
    modified: SystemTime,
) -> io::Result<()> {
    let times = FileTimes::new().set_modified(modified);
    let times = accessed.map_or(times, |accessed| times.set_accessed(accessed));
    open_any(path, FILE_WRITE_ATTRIBUTES, 0)?.set_times(times)
}

pub(crate) fn set_times_to_now(path: &Path) -> io::Result<()> {
    let now = SystemTime::now();
    set_times(path, Some(now), now)
}

/// Whether `path` is `NUL`, a pipe or the like, which have no metadata to tell them by.
pub(crate) fn names_device(path: &Path) -> bool {
    path::absolute(path).is_ok_and(|path| match path.components().next() {
        Some(Component::Prefix(prefix)) => {
            matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
        }
        _ => false,
    })
}

pub(crate) fn is_descriptor_link(_link: &Path) -> io::Result<bool> {
    Ok(false)
}

pub(super) fn without_waiting(access: &mut OpenOptions) -> &mut OpenOptions {
    access
}

pub(crate) fn open_stream(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

pub(crate) fn may_have_holes(_meta: &Metadata) -> bool {
    false
}

pub(crate) fn next_data(_file: &File, range: Range<u64>) -> io::Result<Option<Range<u64>>> {
    Ok(Some(range).filter(|range| !range.is_empty()))
}

pub(crate) fn copy_in_kernel(
    _: &File,
    _: &File,
    _offset: u64,
    _len: u64,
) -> io::Result<Option<u64>> {
    Ok(None)
}
