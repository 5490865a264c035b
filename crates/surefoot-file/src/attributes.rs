//! Setting a file's permissions and times by its path.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::SystemTime;

use surefoot_disk::Attributes;
use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use crate::advice::{Advise, Role};
use crate::sys;

/// Gives `to` the permissions of `from`. If their owners differ, the setuid and setgid bits are
/// left out.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (old, new) = (dir.path().join("old"), dir.path().join("new"));
/// surefoot_file::WriteOptions::new().private(true).touch(&old)?;
/// surefoot_file::touch(&new)?;
/// surefoot_file::copy_permissions(&old, &new)?;
/// assert_eq!(new.metadata()?.permissions(), old.metadata()?.permissions());
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("chmod"))]
pub fn copy_permissions(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    let (from, to) = (from.as_ref(), to.as_ref());
    let source = Attributes::new(
        &fs::metadata(from).at("read the permissions of", from).advise(Role::Source, from)?,
    );
    fs::metadata(to)
        .and_then(|meta| fs::set_permissions(to, source.permissions_for(&meta)))
        .at("set the permissions of", to)
        .map_err(|error| explain(error, to))
}

/// Makes a file executable, like `chmod +x`. Symlinks are followed.
///
/// The owner gets permission to execute the file, and so do the group and others if they may read
/// it: 0644 becomes 0755, and 0600 becomes 0700. The change is not fsynced. On Windows this only
/// checks that the file exists, since there the extension decides what can be run.
///
/// To write a file and make it executable in one atomic step, use
/// [`WriteOptions::exact_mode`](crate::WriteOptions::exact_mode).
///
/// # Errors
///
/// It fails if the path is missing or is not a regular file, or if the file needs a change and
/// belongs to another user.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let script = dir.path().join("hello.bat");
/// surefoot_file::overwrite(&script, "echo hello\n")?;
/// surefoot_file::make_executable(&script)?;
/// assert!(surefoot_file::is_executable(&script)?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("chmod", "set_executable"))]
pub fn make_executable(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    let change = |meta: fs::Metadata| match meta.file_type() {
        kind if kind.is_file() => sys::make_executable(path, &meta),
        kind if kind.is_dir() => Err(ErrorKind::IsADirectory.into()),
        _ => Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file")),
    };
    fs::metadata(path)
        .and_then(change)
        .at("set the permissions of", path)
        .map_err(|error| explain(error, path))
}

/// Sets the access time and the modification time of a file or directory. It does not have to be
/// readable.
///
/// ```
/// use std::time::{Duration, UNIX_EPOCH};
///
/// # let dir = tempfile::tempdir()?;
/// let then = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
/// surefoot_file::set_times(dir.path(), then, then)?;
/// assert_eq!(dir.path().metadata()?.modified()?, then);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("utimes", "utimensat", "Chtimes", "set_file_times"))]
pub fn set_times(path: impl AsRef<Path>, accessed: SystemTime, modified: SystemTime) -> Result<()> {
    sys::set_times(path.as_ref(), Some(accessed), modified)
        .at("set the times of", &path)
        .map_err(|error| explain(error, path.as_ref()))
}

/// Like [`set_times`], but sets only the modification time.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// surefoot_file::set_modified(dir.path(), std::time::SystemTime::now())?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("mtime", "set_file_mtime"))]
pub fn set_modified(path: impl AsRef<Path>, modified: SystemTime) -> Result<()> {
    sys::set_times(path.as_ref(), None, modified)
        .at("set the times of", &path)
        .map_err(|error| explain(error, path.as_ref()))
}

fn explain(error: Error, path: &Path) -> Error {
    if cfg!(unix) && error.kind() == ErrorKind::PermissionDenied && path.exists() {
        error.hint("only its owner may do that")
    } else {
        Role::Change.advise(error, path)
    }
}
