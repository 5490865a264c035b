//! What differs between operating systems.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod imp;
#[cfg_attr(unix, path = "node_unix.rs")]
#[cfg_attr(windows, path = "node_windows.rs")]
pub(crate) mod node;

use std::io;
use std::path::Path;

pub(crate) use imp::*;

/// Tells one file from another, whatever names they go by.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) struct FileId {
    device: u64,
    index: u64,
}

/// The ID of what `path` leads to.
pub(crate) fn path_id(path: &Path) -> io::Result<FileId> {
    file_id(&walkdir::metadata(path)?)
}
