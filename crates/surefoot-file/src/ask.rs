//! Questions about a file that std cannot answer exactly.

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use surefoot_disk::{FileId, open_regular};
use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::advice::{Advise, Role};
use crate::sys;

/// Returns whether a file has no bytes, or a directory has no entries.
///
/// # Errors
///
/// A path that is missing or unreadable is an error, and so is a device or a FIFO. None of these
/// counts as empty.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::is_empty(dir.path())?);
/// let error = surefoot_file::is_empty(dir.path().join("missing")).unwrap_err();
/// assert_eq!(error.kind(), std::io::ErrorKind::NotFound);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("IsEmpty"))]
pub fn is_empty(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    let look = |meta: fs::Metadata| -> io::Result<bool> {
        if meta.is_dir() {
            return Ok(fs::read_dir(path)?.next().transpose()?.is_none());
        }
        // A length of zero proves nothing: the files in /proc have it.
        Ok(meta.len() == 0 && open_regular(path)?.read(&mut [0])? == 0)
    };
    fs::metadata(path).and_then(look).at("examine", path).advise(Role::Read, path)
}

/// Returns whether this process may read a file, or list a directory.
///
/// # Errors
///
/// A missing path is an error of kind `NotFound`.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::is_readable(dir.path())?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("R_OK", "access"))]
pub fn is_readable(path: impl AsRef<Path>) -> Result<bool> {
    permitted(sys::check_readable(path.as_ref()))
        .at("examine", &path)
        .advise(Role::Read, path.as_ref())
}

/// Returns whether this process may write a file, or create entries in a directory.
///
/// The operating system is asked, so ACLs and read-only mounts count. Nothing is created.
///
/// # Errors
///
/// A missing path is an error of kind `NotFound`.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::is_writable(dir.path())?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("W_OK", "access", "readonly"))]
pub fn is_writable(path: impl AsRef<Path>) -> Result<bool> {
    permitted(sys::check_writable(path.as_ref()))
        .at("examine", &path)
        .advise(Role::Read, path.as_ref())
}

/// Returns whether this process may run a file as a program. Symlinks are followed.
///
/// On Unix the operating system is asked, so ACLs count. On Windows, a file is executable if its
/// extension is listed in the `PATHEXT` variable, as `.exe` and `.bat` are. A directory is never
/// executable. The content of the file is not examined.
///
/// # Errors
///
/// A missing path is an error of kind `NotFound`.
///
/// # Examples
///
/// ```
/// assert!(surefoot_file::is_executable(std::env::current_exe()?)?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("X_OK", "access", "is_exec"))]
pub fn is_executable(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    fs::metadata(path)
        .and_then(|meta| Ok(meta.is_file() && permitted(sys::check_executable(path))?))
        .at("examine", path)
        .advise(Role::Read, path)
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

/// Returns whether a file has more than one hard link.
///
/// A symlink is not followed. For a directory the answer is always `false`.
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
#[doc(alias("nlink"))]
pub fn is_hard_link(path: impl AsRef<Path>) -> Result<bool> {
    let path = path.as_ref();
    fs::symlink_metadata(path)
        .and_then(|meta| Ok(!meta.is_dir() && sys::link_count(path, &meta)? > 1))
        .at("examine", path)
        .advise(Role::Read, path)
}

/// Returns whether two paths lead to the same file or directory, by way of any symlinks or hard
/// links.
///
/// Both must exist, but neither has to be readable.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// assert!(surefoot_file::same_file(dir.path(), dir.path().join("."))?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("is_same_file", "SameFile", "samefile"))]
pub fn same_file(a: impl AsRef<Path>, b: impl AsRef<Path>) -> Result<bool> {
    let id = |path: &Path| FileId::at(path).at("examine", path).advise(Role::Read, path);
    Ok(id(a.as_ref())? == id(b.as_ref())?)
}
