//! Creating and switching symlinks.

use std::io::{self, ErrorKind};
use std::path::Path;

use surefoot_disk::Place;
use surefoot_io::{Error, Result};

use crate::WriteOptions;

/// Creates a symlink at `link` that points to `original`, or replaces the symlink that is there.
///
/// The replacement is atomic and synced, so a reader of `link` always finds the old target or the
/// new one. Unlike `ln -sf`, it never removes the link first, and never creates the new link
/// inside a directory that the old one points to.
///
/// `original` is stored as it is written, and need not exist. A relative one is relative to the
/// directory of `link`, not to the working directory.
///
/// On Windows, a link to a directory must be made after the directory exists. If the user may not
/// create symlinks, that link becomes a junction, which stores an absolute path. Replacing a link
/// to a directory can take two steps there, between which the link is missing.
///
/// # Errors
///
/// `AlreadyExists` if `link` is a file, a directory or anything else that is not a symlink. It is
/// left as it is.
///
/// ```
/// # #[cfg(unix)] {
/// # let dir = tempfile::tempdir()?;
/// let current = dir.path().join("current");
/// surefoot_file::symlink("versions/1.0", &current)?;
/// surefoot_file::symlink("versions/1.1", &current)?;
/// assert_eq!(current.read_link()?, std::path::Path::new("versions/1.1"));
/// # }
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("ln", "soft_link", "symlink_dir", "symlink_file", "junction"))]
pub fn symlink(original: impl AsRef<Path>, link: impl AsRef<Path>) -> Result<()> {
    WriteOptions::new().symlink(original, link)
}

impl WriteOptions {
    /// [`symlink`] with these options, of which `durable` and `create_parents` matter.
    pub fn symlink(&self, original: impl AsRef<Path>, link: impl AsRef<Path>) -> Result<()> {
        let (original, link) = (original.as_ref(), link.as_ref());
        let failure = |cause: io::Error| Error::between("link", link, original, cause);
        if original.as_os_str().is_empty() {
            let why = "a symlink cannot point to an empty path";
            return Err(failure(io::Error::new(ErrorKind::InvalidInput, why)));
        }
        let place = Place::with_parents(link, self.rules.parents()).map_err(|cause| match cause
            .kind()
        {
            ErrorKind::NotFound => failure(cause).hint(
                "the link's directory does not exist; `WriteOptions::create_parents` makes it",
            ),
            _ => failure(cause),
        })?;
        surefoot_disk::symlink(original, &place, self.rules.durability).map_err(failure)
    }
}
