//! Windows: calls on one open file.

use std::fs::{File, Metadata};
use std::io;
use std::ops::Range;
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::os::windows::io::IntoRawHandle;
use std::path::{self, Component, Path, Prefix};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use windows_sys::Win32::Foundation::CloseHandle;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT,
};

pub(crate) use super::clone::{allow_holes, copy_in_kernel, may_have_holes};
use super::filesystem::is_unsupported;
pub(crate) use super::system_copy::copy_whole;
use crate::choices::{Data, Links, Status};

/// Opens a file or a directory with exactly the rights in `access`.
pub(super) fn open_any(path: &Path, access: u32, links: Links) -> io::Result<File> {
    let flags = if links == Links::Keep { FILE_FLAG_OPEN_REPARSE_POINT } else { 0 };
    File::options().access_mode(access).custom_flags(FILE_FLAG_BACKUP_SEMANTICS | flags).open(path)
}

pub(crate) fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub(crate) fn status_of(meta: &Metadata) -> Status {
    Status {
        kind: meta.file_type().into(),
        len: meta.len(),
        inode: 0,
        modified: (meta.last_write_time().cast_signed(), 0),
        changed: (meta.creation_time().cast_signed(), meta.file_attributes().into()),
    }
}

pub(crate) fn modified(status: &Status) -> Option<SystemTime> {
    // It counts tenths of a microsecond from 1601.
    let since_1970 = status.modified.0.saturating_sub(116_444_736_000_000_000).max(0);
    UNIX_EPOCH.checked_add(Duration::from_micros(since_1970.cast_unsigned() / 10))
}

/// Closes a file that was written, and reports the error that a drop would lose.
#[expect(unsafe_code, reason = "std has no way to see the result of closing")]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the handle is owned, and is given up here.
    match unsafe { CloseHandle(file.into_raw_handle()) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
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

/// Makes a file durable, where the filesystem can.
pub(crate) fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Unknown, and not needed where each file is synced singly.
pub(crate) fn unsynced_bytes() -> u64 {
    0
}

/// The system's lazy writer does this unasked.
pub(crate) fn start_writeback(_file: &File, _range: Range<u64>) {}

pub(crate) fn next_data(_file: &File, _range: Range<u64>) -> io::Result<Data> {
    Ok(Data::Unknown)
}
