//! Windows: access checks and times.

use std::fs::{File, FileTimes, Metadata};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::time::SystemTime;

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_EXECUTE, FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_OPEN_REPARSE_POINT, FILE_READ_DATA,
    FILE_WRITE_ATTRIBUTES, FILE_WRITE_DATA,
};

/// Opens a file or a directory with exactly the rights in `access`.
fn open_any(path: &Path, access: u32, flags: u32) -> io::Result<File> {
    File::options().access_mode(access).custom_flags(FILE_FLAG_BACKUP_SEMANTICS | flags).open(path)
}

pub(crate) fn link_count(path: &Path, _meta: &Metadata) -> io::Result<u64> {
    let file = open_any(path, 0, FILE_FLAG_OPEN_REPARSE_POINT)?;
    surefoot_disk::link_count(&file)
}

pub(crate) fn changed(meta: &Metadata) -> Option<SystemTime> {
    meta.modified().ok()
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

pub(crate) fn check_executable(path: &Path) -> io::Result<()> {
    let known = std::env::var("PATHEXT").unwrap_or_else(|_| ".COM;.EXE;.BAT;.CMD".to_owned());
    let mut extensions = known.split(';').filter(|ext| !ext.is_empty());
    if !extensions.any(|ext| surefoot_path::has_ext(path, Path::new(ext))) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    check_access(path, FILE_EXECUTE)
}

pub(crate) fn make_executable(_path: &Path, _meta: &Metadata) -> io::Result<()> {
    Ok(())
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

/// A backup is not given an owner here.
pub(crate) fn same_owner(_a: &Metadata, _b: &Metadata) -> bool {
    true
}

/// Notes are extended attributes, which are not used here.
pub(crate) fn note(_path: &Path, _name: &str) -> Option<String> {
    None
}

pub(crate) fn set_note(_file: &File, _name: &str, _text: &str) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) fn remove_note(_path: &Path, _name: &str) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// The file's id, as text that is compared only within one run.
pub(crate) fn file_number(path: &Path) -> io::Result<String> {
    Ok(format!("{:?}", surefoot_disk::FileId::at(path)?))
}
