//! Windows: the lock is an unshared file beside the target, which the system deletes on close.
//!
//! A lock on the target itself would shut out its readers and, on many filesystems, our rename.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use std::thread;
use std::time::Duration;

use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_HIDDEN, FILE_FLAG_DELETE_ON_CLOSE};

use super::is_sharing_violation;
use crate::resolve::follow_links;

pub(crate) struct Lock {
    _file: File,
}

impl Lock {
    /// Waits for the lock, and returns it with the file. `None` if no lock can be made here.
    pub(crate) fn take(
        path: &Path,
        open: impl Fn() -> io::Result<File>,
    ) -> io::Result<Option<(Lock, File)>> {
        let real = follow_links(path)?.unwrap_or_else(|| path.to_owned());
        let name = real.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        // FNV-1a, since every version of this crate must arrive at the same name.
        let hash = name.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        let lock_path = real.with_file_name(format!(".sf-{:012x}.tmp", hash >> 16));

        let mut access = File::options();
        access.write(true).create(true).share_mode(0);
        access.attributes(FILE_ATTRIBUTE_HIDDEN).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
        // A lock file on its way out is "denied" too, so only a run of denials is final.
        let mut denials = 0;
        while denials < 100 {
            match access.open(&lock_path) {
                Ok(file) => return Ok(Some((Lock { _file: file }, open()?))),
                Err(error) if is_sharing_violation(&error) => denials = 0,
                Err(error) if error.kind() == ErrorKind::PermissionDenied => denials += 1,
                Err(error) => return Err(error),
            }
            thread::sleep(Duration::from_millis(2));
        }
        Ok(None)
    }
}
