//! Windows.

use std::fs::{File, Metadata, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;

use surefoot_disk::{Dir, Place};
use winapi_util::file::information;
use windows_sys::Win32::Foundation::ERROR_LOCK_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_OPEN_REPARSE_POINT, LockFile, UnlockFile};

/// A lock that excludes this process excludes all others too, even on a share.
pub(crate) const LOCKS_ALWAYS_WORK: bool = true;

/// The high half of the locked byte's offset. Locks here keep readers out, and this one is still
/// held when the file becomes the target, so it lies far past the end.
const LOCKED_BYTE: u32 = 1 << 30;

/// Opens an existing file to read and write, following no link.
pub(crate) fn open_to_write(place: &Place) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).custom_flags(FILE_FLAG_OPEN_REPARSE_POINT);
    options.open(place.dir.join(&place.name))
}

/// Whether it is a regular file with one name.
pub(crate) fn is_ours(
    file: &File,
    _fresh: impl FnOnce() -> io::Result<Metadata>,
) -> io::Result<bool> {
    Ok(file.metadata()?.is_file() && information(file)?.number_of_links() == 1)
}

/// Text that is equal for two open files only if their locks exclude each other.
pub(crate) fn identify_lock(file: &File, _dir: &Dir) -> io::Result<String> {
    let about = information(file)?;
    Ok(format!("{} {}", about.file_index(), about.volume_serial_number()))
}

/// No file is given another owner here.
pub(crate) fn was_given_away(_place: &Place, _target: &Place) -> bool {
    false
}

pub(crate) fn is_at(file: &File, place: &Place) -> io::Result<bool> {
    let mut options = File::options();
    options.access_mode(0).custom_flags(FILE_FLAG_OPEN_REPARSE_POINT);
    let named = information(options.open(place.dir.join(&place.name))?)?;
    Ok(named.file_index() == information(file)?.file_index())
}

#[expect(unsafe_code, reason = "std locks only whole files")]
pub(crate) fn try_lock(file: &File) -> Result<(), TryLockError> {
    // SAFETY: the handle is open for as long as `file` is borrowed.
    if unsafe { LockFile(file.as_raw_handle(), 0, LOCKED_BYTE, 1, 0) } != 0 {
        return Ok(());
    }
    let error = io::Error::last_os_error();
    let is_held = error.raw_os_error() == Some(ERROR_LOCK_VIOLATION.cast_signed());
    Err(if is_held { TryLockError::WouldBlock } else { TryLockError::Error(error) })
}

/// Closing is not enough, since the system may then take its time.
#[expect(unsafe_code, reason = "std unlocks only whole files")]
pub(crate) fn unlock(file: &File) {
    // SAFETY: the handle is open for as long as `file` is borrowed.
    unsafe { UnlockFile(file.as_raw_handle(), 0, LOCKED_BYTE, 1, 0) };
}

pub(crate) fn write_at(mut file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}
