//! Windows: telling one file from another.

use std::fs::{File, Metadata};
use std::io;
use std::os::windows::io::AsHandle;
use std::path::Path;

use winapi_util::file::information;

use super::file::open_any;
use crate::choices::Links;

/// What tells one file or directory from every other, for as long as it is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    /// Of what `path` leads to.
    pub fn at(path: &Path) -> io::Result<FileId> {
        FileId::of(open_any(path, 0, Links::Follow)?)
    }

    /// Of an open file or directory.
    pub fn of(file: impl AsHandle) -> io::Result<FileId> {
        let info = information(File::from(file.as_handle().try_clone_to_owned()?))?;
        Ok(FileId(info.volume_serial_number(), info.file_index()))
    }

    /// The number of the volume that it lies on.
    pub fn device(self) -> u64 {
        self.0
    }
}

/// How many names an open file has.
pub fn link_count(file: &File) -> io::Result<u64> {
    Ok(information(file)?.number_of_links())
}

/// The identity of a file, if it has other names.
pub(crate) fn id_if_shared(file: &File, _meta: &Metadata) -> io::Result<Option<FileId>> {
    (link_count(file)? > 1).then(|| FileId::of(file)).transpose()
}
