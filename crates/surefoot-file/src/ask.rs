//! Questions about a file that std cannot answer exactly.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use surefoot_disk::{FileId, open_regular};
use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::sys;

/// Whether a file has no bytes, or a directory no entries.
///
/// A path that is missing or unreadable, or is a device or a FIFO, is an error and never `true`.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::is_empty(dir.path())?);
/// assert!(surefoot_file::is_empty(dir.path().join("missing")).is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn is_empty(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    let look = |meta: fs::Metadata| -> io::Result<bool> {
        if meta.is_dir() {
            return Ok(fs::read_dir(path)?.next().transpose()?.is_none());
        }
        // A length of zero proves nothing: the files in /proc have it.
        Ok(meta.len() == 0 && open_regular(path)?.read(&mut [0])? == 0)
    };
    fs::metadata(path).and_then(look).at("examine", path)
}

/// Whether this process may read a file, or list a directory. A missing path is an error.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::is_readable(dir.path())?);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn is_readable(path: impl AsRef<Path>) -> Result<bool> {
    permitted(sys::check_readable(path.as_ref())).at("examine", path)
}

/// Whether this process may write a file, or make entries in a directory.
///
/// The system is asked, so access lists and read-only mounts count, and nothing is created. A
/// missing path is an error.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::is_writable(dir.path())?);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn is_writable(path: impl AsRef<Path>) -> Result<bool> {
    permitted(sys::check_writable(path.as_ref())).at("examine", path)
}

fn permitted(check: io::Result<()>) -> io::Result<bool> {
    use ErrorKind::{ExecutableFileBusy, PermissionDenied, ReadOnlyFilesystem};
    match check {
        Err(e)
            if matches!(e.kind(), PermissionDenied | ReadOnlyFilesystem | ExecutableFileBusy) =>
        {
            Ok(false)
        }
        other => other.map(|()| true),
    }
}

/// Whether a file has more than one name. A directory has not, and a link is not followed.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let path = dir.path().join("a");
/// surefoot_file::touch(&path)?;
/// assert!(!surefoot_file::is_hard_link(&path)?);
/// std::fs::hard_link(&path, dir.path().join("b"))?;
/// assert!(surefoot_file::is_hard_link(&path)?);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn is_hard_link(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    fs::symlink_metadata(path)
        .and_then(|meta| Ok(!meta.is_dir() && sys::link_count(path, &meta)? > 1))
        .at("examine", path)
}

/// Whether two existing paths lead to one file or directory, through any links.
///
/// Neither has to be readable.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::same_file(dir.path(), dir.path().join("."))?);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn same_file(a: impl AsRef<Path>, b: impl AsRef<Path>) -> Result<bool> {
    let id = |path: &Path| FileId::at(path).at("examine", path);
    Ok(id(a.as_ref())? == id(b.as_ref())?)
}
