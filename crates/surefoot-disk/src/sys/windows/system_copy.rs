//! Windows: copying with `CopyFileEx`, which lets a file server or a disk array do the work.

use std::ffi::c_void;
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsHandle;
use std::time::SystemTime;

use surefoot_io::internal::Meter;
use windows_sys::Win32::Foundation::{ERROR_SHARING_VIOLATION, HANDLE};
use windows_sys::Win32::Storage::FileSystem::{
    CopyFileExW, FILE_ATTRIBUTE_ENCRYPTED, PROGRESS_CONTINUE, PROGRESS_STOP, VOLUME_NAME_DOS,
};

use super::filesystem::{Filesystem, is_one_of};
use super::id::{FileId, final_path};
use super::nt::checked;

/// A shorter file is copied through a buffer in less time than the extra calls take.
const SHORTEST: u64 = 1 << 20;

/// Has the system fill the empty file `to`, which keeps its ACL. Returns false if the caller must
/// do it instead.
#[expect(unsafe_code, reason = "std's copy cannot be cancelled")]
pub(crate) fn copy_whole(
    from: &File,
    meta: &Metadata,
    to: &File,
    meter: &Meter,
) -> io::Result<bool> {
    let len = meta.len();
    // Wine never reports the progress.
    if len < SHORTEST || meter.wants_progress() || Filesystem::of(to).clones_blocks() {
        return Ok(false);
    }
    let before = to.metadata()?;
    let is_encrypted =
        (meta.file_attributes() | before.file_attributes()) & FILE_ATTRIBUTE_ENCRYPTED != 0;
    let Some((source, target)) = path_of(from).zip(path_of(to)).filter(|_| !is_encrypted) else {
        return Ok(false);
    };
    // SAFETY: the paths are NUL-terminated, and `meter` outlives the call.
    let copied = checked(unsafe {
        let data = std::ptr::from_ref(meter).cast();
        CopyFileExW(
            source.as_ptr(),
            target.as_ptr(),
            Some(check_cancel),
            data,
            std::ptr::null_mut(),
            0,
        )
    });
    meter.check()?;
    // It works by path, and deletes a target that it fails to fill.
    let is_in_place = path_of(to).is_some_and(|now| now == target);
    match copied {
        Err(error)
            if is_in_place
                && (error.kind() == ErrorKind::PermissionDenied
                    || is_one_of(&error, &[ERROR_SHARING_VIOLATION])) =>
        {
            return to.set_len(0).map(|()| false);
        }
        copied => copied?,
    }
    if !is_in_place || path_of(from) != Some(source) || to.metadata()?.len() != len {
        return Err(io::Error::other("it was moved or changed during the copy"));
    }
    // It copies these too, which is for the caller to decide.
    to.set_permissions(before.permissions())?;
    to.set_modified(SystemTime::now())?;
    meter.advance(len).map(|()| true)
}

/// The NUL-terminated path that leads to `file` now, if there is one.
fn path_of(file: &File) -> Option<Vec<u16>> {
    use std::os::windows::ffi::OsStringExt;

    let mut path = final_path(file.as_handle(), VOLUME_NAME_DOS).ok()?;
    let there = FileId::at(std::ffi::OsString::from_wide(&path).as_ref()).ok()?;
    path.push(0);
    (there == FileId::of(file).ok()?).then_some(path)
}

#[expect(unsafe_code, reason = "the system calls it")]
unsafe extern "system" fn check_cancel(
    _total: i64,
    _transferred: i64,
    _stream_size: i64,
    _stream_transferred: i64,
    _stream: u32,
    _reason: u32,
    _source: HANDLE,
    _target: HANDLE,
    data: *const c_void,
) -> u32 {
    // SAFETY: `copy_whole` passes its `Meter`, which lives until the copy returns.
    match unsafe { &*data.cast::<Meter>() }.check() {
        Ok(()) => PROGRESS_CONTINUE,
        Err(_) => PROGRESS_STOP,
    }
}
