//! Reading git's small text files. One that is missing, or is not a regular file, reads as empty.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use surefoot_io::internal::Context;

use crate::absence::if_present;
use crate::{Result, sys};

/// Git reads no larger file of rules either.
const MAX_SIZE: u64 = 100 << 20;

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    content(path, true).at("read", path)
}

/// Git follows no symlink to a `.gitignore`, since anyone may have committed it.
pub(super) fn read_unless_symlink(path: &Path) -> Result<Vec<u8>> {
    content(path, false).at("read", path)
}

/// Reads a file of the user or the system. Git goes on without one that is out of reach, as when a
/// service runs with another user's `HOME`.
pub(super) fn read_users(path: &Path) -> Result<Vec<u8>> {
    match read(path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(Vec::new()),
        outcome => outcome,
    }
}

/// The text without a UTF-8 byte-order mark.
pub(super) fn without_bom(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text)
}

fn content(path: &Path, follow_link: bool) -> io::Result<Vec<u8>> {
    let Some((file, metadata)) = if_present(sys::open_regular(path, follow_link))?.flatten() else {
        return Ok(Vec::new());
    };
    if metadata.len() > MAX_SIZE {
        return Err(io::Error::new(ErrorKind::FileTooLarge, "it is over git's limit of 100 MiB"));
    }
    let mut text = Vec::with_capacity(metadata.len() as usize);
    file.take(metadata.len()).read_to_end(&mut text)?;
    Ok(text)
}
