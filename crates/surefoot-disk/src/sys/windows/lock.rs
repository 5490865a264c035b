//! Windows: the lock is an unshared file beside the target, which the system deletes on close.
//!
//! A lock on the target itself would shut out its readers and, on many filesystems, our rename.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_HIDDEN, FILE_FLAG_DELETE_ON_CLOSE};

use super::dir::Dir;
use super::filesystem::is_one_of;
use crate::choices::{Links, Wait};
use crate::hidden;

#[derive(Debug)]
pub(crate) struct EditLock {
    _file: File,
}

impl EditLock {
    /// Waits for the lock, and returns it with the file. `None` if no lock can be made here.
    /// `before_waiting` can refuse to wait.
    pub(crate) fn take(
        dir: &Dir,
        name: &OsStr,
        _links: Links,
        wait: Wait<'_>,
        open: &dyn Fn() -> io::Result<File>,
        before_waiting: &dyn Fn() -> io::Result<()>,
    ) -> io::Result<Option<(EditLock, File)>> {
        let lock_path = dir.join(&hidden::for_editors(name));
        let mut access = File::options();
        access.write(true).create(true).share_mode(0);
        access.attributes(FILE_ATTRIBUTE_HIDDEN).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
        // A lock file on its way out is "denied" too, so only a run of denials is final.
        let mut denials = 0;
        let mut before_waiting = Some(before_waiting);
        while denials < 100 {
            match access.open(&lock_path) {
                Ok(file) => return Ok(Some((EditLock { _file: file }, open()?))),
                Err(error) if is_one_of(&error, &[ERROR_SHARING_VIOLATION]) => {
                    denials = 0;
                    // Only once: it opens the file, which would hold up the holder's rename.
                    before_waiting.take().map_or(Ok(()), |check| check())?;
                    wait.pause()?;
                }
                Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                    denials += 1;
                    Wait::Forever.pause()?;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    /// The lock does not keep the file open, so it needs no successor.
    pub(crate) fn create_successor(
        &mut self,
        _dir: &Dir,
        _name: &OsStr,
        _mode: u32,
    ) -> io::Result<Option<(OsString, File)>> {
        Ok(None)
    }

    pub(crate) fn pass_to_successor(&mut self) {}
}
