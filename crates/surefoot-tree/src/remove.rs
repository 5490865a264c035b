//! Removing a file or a whole tree.

use std::io::ErrorKind;
use std::path::Path;

use surefoot_disk::{Place, ReadOnly, remove_tree};
use surefoot_io::internal::Context;

use crate::Result;

/// Removes a file, a link or a tree of any depth. A path that is already missing is fine.
///
/// It follows no link, even one written with a trailing slash, and enters no other mounted
/// filesystem. It refuses an empty path, a filesystem root and a path that ends in `.` or `..`.
///
/// A removal cannot be all-or-nothing: it removes all that it can, and reports the first failure.
/// On Unix a read-only directory protects its entries, as it does from `rm -rf`; on Windows the
/// read-only mark is overridden. Nothing is synced, so entries may be back after a power cut.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let build = dir.path().join("build");
/// std::fs::create_dir_all(build.join("objects"))?;
/// surefoot_tree::remove_all(&build)?;
/// surefoot_tree::remove_all(&build)?;
/// assert!(!build.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn remove_all(path: impl AsRef<Path>) -> Result<()> {
    match Place::of(path.as_ref()) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(())
        }
        place => remove_tree(&place.at("remove", path)?, ReadOnly::Respect),
    }
}
