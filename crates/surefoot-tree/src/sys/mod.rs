//! What differs between operating systems.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod imp;

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

pub(crate) use imp::*;

/// What was opened at `path`, unless it is something other than a regular file.
fn if_regular(
    opened: io::Result<File>,
    path: &Path,
    follow_link: bool,
) -> io::Result<Option<(File, Metadata)>> {
    match opened {
        Ok(file) => Ok(Some(file.metadata()?).filter(Metadata::is_file).map(|found| (file, found))),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(error),
        Err(_) if metadata(path, follow_link).is_ok_and(|found| !found.is_file()) => Ok(None),
        Err(error) => Err(error),
    }
}
