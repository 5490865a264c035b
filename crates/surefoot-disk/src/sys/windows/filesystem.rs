//! Windows: what a filesystem can do, and how it says that it cannot.

use std::io::{self, ErrorKind};

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER, ERROR_NOT_SUPPORTED, ERROR_TOO_MANY_LINKS,
};

/// What is known about a filesystem. One that is not known is trusted with no shortcut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filesystem(pub(super) ());

impl Filesystem {
    /// Whether it is known to be on this machine alone, so that its locks exclude every writer.
    pub fn is_local(self) -> bool {
        false
    }

    /// Whether one call stores every file and reports a failure.
    pub fn honours_syncfs(self) -> bool {
        false
    }

    /// Whether a file keeps its number while it is closed, and no other file has the same.
    pub fn has_reliable_inodes(self) -> bool {
        false
    }

    /// Whether syncing a directory does all that can be done for it.
    pub fn syncs_directories(self) -> bool {
        true
    }

    /// How many lookups in a row must miss a name before it is known to be missing.
    pub(crate) fn lookups_to_miss(self) -> usize {
        1
    }
}

/// Whether renaming over a file in `dir` can lose the renamed file. No such case is known here.
pub(crate) fn loses_replacements(_dir: &super::dir::Dir) -> bool {
    false
}

/// Whether `error` says that the system or the filesystem lacks a feature.
pub(super) fn is_unsupported(error: &io::Error) -> bool {
    let lacking = [
        ERROR_INVALID_FUNCTION,
        ERROR_NOT_SUPPORTED,
        ERROR_INVALID_PARAMETER,
        ERROR_TOO_MANY_LINKS,
    ];
    error.kind() == ErrorKind::Unsupported || is_one_of(error, &lacking)
}

pub(super) fn is_one_of(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}
