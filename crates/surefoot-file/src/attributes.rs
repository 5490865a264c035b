//! Setting a file's permissions and times by its path.

use std::fs;
use std::path::Path;
use std::time::SystemTime;

use surefoot_disk::Attributes;
use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::sys;

/// Gives `to` the permissions of `from`, less setuid and setgid if their owners differ.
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
pub fn copy_permissions(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    let (from, to) = (from.as_ref(), to.as_ref());
    let source = Attributes::new(&fs::metadata(from).at("read the permissions of", from)?);
    fs::metadata(to)
        .and_then(|meta| fs::set_permissions(to, source.permissions_for(&meta)))
        .at("set the permissions of", to)
}

/// Sets when a file or directory was last read and last modified. It need not be readable.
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
pub fn set_times(path: impl AsRef<Path>, accessed: SystemTime, modified: SystemTime) -> Result<()> {
    sys::set_times(path.as_ref(), Some(accessed), modified).at("set the times of", path)
}

/// Like [`set_times`], for the modification time alone.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// surefoot_file::set_modified(dir.path(), std::time::SystemTime::now())?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn set_modified(path: impl AsRef<Path>, modified: SystemTime) -> Result<()> {
    sys::set_times(path.as_ref(), None, modified).at("set the times of", path)
}
