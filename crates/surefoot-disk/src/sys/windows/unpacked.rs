//! Windows: giving entries the times that an archive records. Modes are ignored.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::time::SystemTime;

use windows_sys::Win32::Storage::FileSystem::FILE_WRITE_ATTRIBUTES;

use super::dir::Dir;
use super::file::open_any;
use super::filesystem::is_unsupported;
use crate::choices::Links;

/// Sets a file's modification time, where the filesystem can hold it.
pub fn set_modified(file: &File, time: SystemTime) -> io::Result<()> {
    match file.set_modified(time) {
        // FAT refuses a time before 1980.
        Err(error) if error.kind() == ErrorKind::InvalidInput || is_unsupported(&error) => Ok(()),
        settled => settled,
    }
}

impl Dir {
    pub(crate) fn conceal(&self) -> io::Result<Option<u32>> {
        Ok(None)
    }

    pub(crate) fn reveal(&self, _mode: u32) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn settle(&self, _mode: u32, modified: Option<SystemTime>) -> io::Result<()> {
        let Some(time) = modified else { return Ok(()) };
        set_modified(&open_any(self.path(), FILE_WRITE_ATTRIBUTES, Links::Follow)?, time)
    }

    /// Sets the modification time of a symlink.
    pub fn set_modified_of(&self, name: &OsStr, time: SystemTime) -> io::Result<()> {
        set_modified(&open_any(&self.join(name), FILE_WRITE_ATTRIBUTES, Links::Keep)?, time)
    }

    /// Fails, because Windows has no FIFOs.
    pub fn create_fifo(&self, _name: &OsStr, _mode: u32) -> io::Result<()> {
        Err(io::Error::new(ErrorKind::Unsupported, "Windows has no FIFOs"))
    }
}
