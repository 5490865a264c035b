//! Removing a file or a whole tree.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use surefoot_disk::{Place, ReadOnly, remove_watched};
use surefoot_io::internal::{Context, Watch};

use crate::{Cancel, Progress, Result};

/// Removes a file, a symlink, or a directory with everything in it, as `rm -rf` does. A path that
/// is already missing is fine.
///
/// It follows no symlink, even one that is written with a trailing slash, and it enters no other
/// mounted filesystem. A tree may have any depth, and a large one is removed in parallel.
///
/// A recursive removal cannot be atomic. It removes all that it can, and reports the first
/// failure. Nothing is synced, so entries may be back after a power cut.
///
/// # Errors
///
/// - `InvalidInput` for an empty path, a filesystem root, or a path that ends in `.` or `..`.
/// - `PermissionDenied` if, on Unix, a directory is read-only. [`RemoveAll::force`] goes through
///   your own. On Windows the read-only attribute is always overridden.
/// - `ResourceBusy` if a filesystem is mounted in the tree.
///
/// # Security
///
/// Each step is relative to an open directory. So another user who replaces a directory with a
/// symlink during the removal cannot make it remove anything outside the tree.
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
#[doc(alias("remove_dir_all", "rm", "rmtree", "delete"))]
pub fn remove_all(path: impl AsRef<Path>) -> Result<()> {
    RemoveAll::new(path).run()
}

/// [`remove_all`] with options.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let modules = dir.path().join("modules");
/// # std::fs::create_dir(&modules)?;
/// surefoot_tree::RemoveAll::new(&modules)
///     .force(true)
///     .progress(|progress| eprint!("\r{} entries removed", progress.done()))
///     .run()?;
/// assert!(!modules.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RemoveAll {
    path: PathBuf,
    read_only: ReadOnly,
    watch: Watch,
}

impl RemoveAll {
    /// Starts from the entry to remove.
    pub fn new(path: impl AsRef<Path>) -> RemoveAll {
        let path = path.as_ref().to_owned();
        RemoveAll { path, read_only: ReadOnly::Respect, watch: Watch::default() }
    }

    /// Whether to empty your own read-only directories too, by making them writable. Off by
    /// default. The permissions of anything outside the tree, its parent included, never change.
    pub fn force(self, force: bool) -> RemoveAll {
        RemoveAll { read_only: if force { ReadOnly::Override } else { ReadOnly::Respect }, ..self }
    }

    /// Reports the number of entries removed, after each one. The total is not known.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> RemoveAll {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires. What has been removed by then stays removed.
    pub fn cancel(mut self, cancel: &Cancel) -> RemoveAll {
        self.watch.set_cancel(cancel);
        self
    }

    /// Removes it.
    pub fn run(&self) -> Result<()> {
        let meter = self.watch.meter(None);
        meter.check().at("remove", &self.path)?;
        let place = match Place::of(&self.path) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(());
            }
            place => place.at("remove", &self.path)?,
        };
        remove_watched(&place, self.read_only, &meter).map_err(|error| {
            let is_inside = error.path().is_some_and(|path| path != place.path());
            match (error.kind(), self.read_only) {
                (ErrorKind::PermissionDenied, ReadOnly::Respect) if cfg!(unix) && is_inside => {
                    error.hint("if its directory is your own and read-only, use `RemoveAll::force`")
                }
                _ => error,
            }
        })
    }
}
