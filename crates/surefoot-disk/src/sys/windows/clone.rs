//! Windows: sparse files, and block cloning on ReFS and Dev Drives.

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsRawHandle;
use std::{io, ptr};

use windows_sys::Win32::Storage::FileSystem::FILE_ATTRIBUTE_SPARSE_FILE;
use windows_sys::Win32::System::IO::DeviceIoControl;
use windows_sys::Win32::System::Ioctl::{
    DUPLICATE_EXTENTS_DATA, FSCTL_DUPLICATE_EXTENTS_TO_FILE, FSCTL_GET_INTEGRITY_INFORMATION,
    FSCTL_GET_INTEGRITY_INFORMATION_BUFFER, FSCTL_SET_SPARSE,
};

use super::dir::Dir;
use super::filesystem::{Filesystem, is_unsupported};
use super::nt::checked;

/// Blocks are cloned into a file that exists already.
pub(crate) const CLONES_BY_NAME: bool = false;

impl Dir {
    pub(crate) fn clone_file(&self, _source: &File, _name: &OsStr) -> io::Result<Option<File>> {
        Ok(None)
    }
}

pub(crate) fn may_have_holes(meta: &Metadata) -> bool {
    meta.file_attributes() & FILE_ATTRIBUTE_SPARSE_FILE != 0
}

/// Marks `file` as sparse where that can be done. Otherwise what a write skips is filled in.
pub(crate) fn allow_holes(file: &File) -> io::Result<()> {
    control(file, FSCTL_SET_SPARSE, &1_u8, &mut ())
        .or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Makes the empty file `to` share the blocks of `from`. Returns false where that cannot be done.
pub(crate) fn clone_content(from: &File, to: &File) -> io::Result<bool> {
    if !Filesystem::of(to).clones_blocks() {
        return Ok(false);
    }
    let (meta, mut at) = (from.metadata()?, 0);
    if may_have_holes(&meta) {
        allow_holes(to)?;
    }
    while at < meta.len() {
        // One call takes less than 4 GiB.
        match copy_in_kernel(from, to, at, 1 << 30)? {
            Some(cloned) => at += cloned,
            None => return to.set_len(0).map(|()| false),
        }
    }
    Ok(true)
}

/// Clones up to `len` bytes at `offset`, where `to` ends, or returns `None` if a buffer must be
/// used instead.
pub(crate) fn copy_in_kernel(
    from: &File,
    to: &File,
    offset: u64,
    len: u64,
) -> io::Result<Option<u64>> {
    let mut layout = FSCTL_GET_INTEGRITY_INFORMATION_BUFFER::default();
    // Only ReFS answers this.
    if control(from, FSCTL_GET_INTEGRITY_INFORMATION, &(), &mut layout).is_err()
        || !Filesystem::of(to).clones_blocks()
    {
        return Ok(None);
    }
    let len = len.min(from.metadata()?.len().saturating_sub(offset));
    let clusters = len.checked_next_multiple_of(layout.ClusterSizeInBytes.into());
    let Some(whole_clusters @ 1..) = clusters else { return Ok(None) };
    let extent = DUPLICATE_EXTENTS_DATA {
        FileHandle: from.as_raw_handle(),
        SourceFileOffset: offset.cast_signed(),
        TargetFileOffset: offset.cast_signed(),
        ByteCount: whole_clusters.cast_signed(),
    };
    to.set_len(offset + len)?;
    match control(to, FSCTL_DUPLICATE_EXTENTS_TO_FILE, &extent, &mut ()) {
        Ok(()) => Ok(Some(len)),
        // There are many reasons, such as another volume. A failing disk fails the writes too.
        Err(_) => to.set_len(offset).map(|()| None),
    }
}

/// `input` and `output` must be the plain structures that `code` takes and returns.
#[expect(unsafe_code, reason = "std has no filesystem controls")]
fn control<I, O>(file: &File, code: u32, input: &I, output: &mut O) -> io::Result<()> {
    // SAFETY: each buffer goes with its own size, and the call is synchronous.
    checked(unsafe {
        DeviceIoControl(
            file.as_raw_handle(),
            code,
            ptr::from_ref(input).cast(),
            size_of::<I>() as u32,
            ptr::from_mut(output).cast(),
            size_of::<O>() as u32,
            &mut 0,
            ptr::null_mut(),
        )
    })
}
