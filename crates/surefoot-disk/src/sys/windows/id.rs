//! Windows: telling one file from another.

use std::fs::{File, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::windows::io::{AsHandle, AsRawHandle, BorrowedHandle};
use std::path::Path;

use winapi_util::file::information;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ID_INFO, FILE_NAME_NORMALIZED, FILE_NAME_OPENED, FileIdInfo, GetFileInformationByHandleEx,
    GetFinalPathNameByHandleW, VOLUME_NAME_NT,
};

use super::file::open_any;
use super::nt::checked;
use crate::choices::Links;

/// What tells one file or directory from every other, for as long as it is open.
///
/// WebDAV and some other drivers give every file the id 0 or -1. There the identity depends on
/// the path, so a rename changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    volume: u64,
    /// ReFS needs all 128 bits.
    number: u128,
    witness: u64,
}

impl FileId {
    /// Of what `path` leads to.
    pub fn at(path: &Path) -> io::Result<FileId> {
        FileId::of(open_any(path, 0, Links::Follow)?)
    }

    /// Of an open file or directory.
    pub fn of(file: impl AsHandle) -> io::Result<FileId> {
        let file = file.as_handle();
        let (volume, number) = match long_id(file) {
            Ok((volume, number)) if !is_placeholder(number) => (volume, number),
            _ => {
                let info = information(File::from(file.try_clone_to_owned()?))?;
                (info.volume_serial_number(), info.file_index().into())
            }
        };
        FileId::from_numbers(file, volume, number)
    }

    fn from_numbers(file: BorrowedHandle<'_>, volume: u64, number: u128) -> io::Result<FileId> {
        let witness = if is_placeholder(number) { hash_path(file)? } else { 0 };
        Ok(FileId { volume, number, witness })
    }

    /// The number of the volume that it lies on.
    pub fn device(self) -> u64 {
        self.volume
    }
}

fn is_placeholder(number: u128) -> bool {
    [0, u64::MAX.into(), u128::MAX].contains(&number)
}

#[expect(unsafe_code, reason = "std has no file ids on Windows")]
fn long_id(file: BorrowedHandle<'_>) -> io::Result<(u64, u128)> {
    let (mut info, room) = (FILE_ID_INFO::default(), size_of::<FILE_ID_INFO>() as u32);
    // SAFETY: the buffer is the structure that this class returns.
    checked(unsafe {
        GetFileInformationByHandleEx(file.as_raw_handle(), FileIdInfo, (&raw mut info).cast(), room)
    })?;
    Ok((info.VolumeSerialNumber, u128::from_le_bytes(info.FileId.Identifier)))
}

#[expect(unsafe_code, reason = "std does not give the path of an open file")]
pub(super) fn final_path(file: BorrowedHandle<'_>, volume_form: u32) -> io::Result<Vec<u16>> {
    let mut path = vec![0_u16; 1 << 15];
    let ask = |form: u32| {
        let (buffer, room) = (path.as_mut_ptr(), path.len() as u32);
        // SAFETY: the buffer goes with its own size.
        let len = unsafe {
            GetFinalPathNameByHandleW(file.as_raw_handle(), buffer, room, form | volume_form)
        };
        (1..room).contains(&len).then_some(len as usize)
    };
    let len = [FILE_NAME_NORMALIZED, FILE_NAME_OPENED].into_iter().find_map(ask);
    path.truncate(len.ok_or_else(io::Error::last_os_error)?);
    Ok(path)
}

fn hash_path(file: BorrowedHandle<'_>) -> io::Result<u64> {
    let path = String::from_utf16_lossy(&final_path(file, VOLUME_NAME_NT)?);
    let mut hasher = DefaultHasher::new();
    path.trim_end_matches('\\').to_lowercase().hash(&mut hasher);
    Ok(hasher.finish())
}

/// How many names an open file has.
pub fn link_count(file: &File) -> io::Result<u64> {
    Ok(information(file)?.number_of_links())
}

/// The identity of a file, if it has other names.
pub(crate) fn id_if_shared(file: &File, _meta: &Metadata) -> io::Result<Option<FileId>> {
    (link_count(file)? > 1).then(|| FileId::of(file)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_told_apart_by_placeholder_ids_and_by_high_bits() {
        let dir = tempfile::tempdir().unwrap();
        let id = |name: &str, number: u128| {
            let file = File::create(dir.path().join(name)).unwrap();
            FileId::from_numbers(file.as_handle(), 1, number).unwrap()
        };
        for number in [0, u64::MAX.into(), u128::MAX] {
            assert_ne!(id("a", number), id("b", number));
            assert_eq!(id("a", number), id("A", number));
        }
        assert_eq!(id("a", 7), id("b", 7));
        assert_ne!(id("a", 7), id("b", 7 | 1 << 64));
    }
}
