//! Looking for an entry and making directories.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

use surefoot_io::internal::Context;

use crate::{Error, Result, sys};

/// What `path` leads to. `None` means that there is certainly nothing.
pub(crate) fn metadata(path: &Path) -> io::Result<Option<Metadata>> {
    match fs::metadata(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// Makes `dir` and its missing parents, private and durable.
pub(crate) fn create_dirs(dir: &Path) -> Result<()> {
    let missing: Vec<&Path> = dir.ancestors().take_while(|dir| !dir.is_dir()).collect();
    for dir in missing.into_iter().rev() {
        match sys::create_private_dir(dir) {
            // Another process got there first.
            Err(error) if error.kind() == ErrorKind::AlreadyExists && dir.is_dir() => {}
            Err(error) => return Err(Error::at("create the directory", dir, error)),
            Ok(()) => {}
        }
        // Otherwise a power cut could take the directory, and with it a file that was synced.
        if let Some(parent) = dir.parent() {
            sys::sync_dir(parent).at("sync", parent)?;
        }
    }
    Ok(())
}
