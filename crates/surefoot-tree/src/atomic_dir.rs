//! Replacing a whole directory at once.

use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};

use surefoot_disk::{Durability, Parents, Place, StagedDir};

use crate::{Error, Result};

/// A directory that you fill out of sight, and that then takes the place of a path in one step.
///
/// Write anything into [`staged_path`](AtomicDir::staged_path), with any library or with another
/// program, and then call [`commit`](AtomicDir::commit). Until then the path does not change.
/// Dropping the value removes the staged directory.
///
/// An existing directory is replaced **with all that it holds**. The new one gets its permissions,
/// its ACLs and, where permitted, its owner. A symlink at the path is followed.
///
/// Where the filesystem can swap two names, as most do on Linux and macOS, a reader never finds
/// the path missing or half filled. Elsewhere, as on Windows and NFS, the old directory is first
/// renamed as by [`surefoot_file::preserve`]. The path is then missing for a moment, and a crash
/// at that moment leaves the backup.
///
/// ```
/// use surefoot_tree::AtomicDir;
///
/// # let dir = tempfile::tempdir()?;
/// let site = dir.path().join("site");
/// for page in ["old.html", "new.html"] {
///     let next = AtomicDir::create(&site)?;
///     std::fs::write(next.staged_path().join(page), "<p>Hello")?;
///     next.commit()?;
/// }
/// assert_eq!(surefoot_tree::list_names(&site)?, ["new.html"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("swap", "RENAME_EXCHANGE", "replace_dir"))]
#[derive(Debug)]
#[must_use = "nothing changes until `commit`"]
pub struct AtomicDir {
    staged: StagedDir,
    staged_path: PathBuf,
}

impl AtomicDir {
    /// Creates an empty hidden directory beside `path`.
    ///
    /// # Errors
    ///
    /// `NotFound` if the parent directory is missing, `NotADirectory` if `path` is a file, and
    /// `ResourceBusy` if it is a mount point.
    pub fn create(path: impl AsRef<Path>) -> Result<AtomicDir> {
        let path = path.as_ref();
        let create = || -> io::Result<AtomicDir> {
            let staged = StagedDir::new(Place::of(path)?.follow_to_dir(Parents::Require)?)?;
            // Absolute, so that a child process with another working directory can use it.
            Ok(AtomicDir { staged_path: path::absolute(staged.place().path())?, staged })
        };
        create().map_err(|cause| match Error::at("replace", path, cause) {
            error if error.kind() == ErrorKind::NotFound => {
                error.hint("its parent directory does not exist; create that first")
            }
            error => error,
        })
    }

    /// Whether `commit` syncs the content and the rename to disk. On by default.
    pub fn durable(self, durable: bool) -> AtomicDir {
        AtomicDir { staged: self.staged.durability(Durability::new(durable)), ..self }
    }

    /// The absolute path of the directory to fill. Do not remove or replace the directory itself.
    pub fn staged_path(&self) -> &Path {
        &self.staged_path
    }

    /// Syncs everything in the staged directory, puts it in place, and removes the old directory.
    ///
    /// Close your files first, and check for write errors: a buffer that is not flushed is not
    /// part of the result.
    ///
    /// # Errors
    ///
    /// `NotFound` if the staged directory was removed meanwhile. If only the removal of the old
    /// directory fails, the error comes with the new one in place.
    pub fn commit(self) -> Result<()> {
        self.staged.commit()
    }
}
