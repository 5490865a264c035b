//! Unix: the clones of macOS, which are made under a new name and not in an open file.

use std::ffi::OsStr;
use std::fs::File;
use std::io;

use super::dir::Dir;

/// Whether [`Dir::clone_file`] can ever succeed.
pub(crate) const CLONES_BY_NAME: bool = cfg!(target_vendor = "apple");

impl Dir {
    /// Makes the private file `name` with the blocks and the extended attributes of `source`, and
    /// opens it for reading. `None` if that cannot be done.
    ///
    /// The file starts with the permissions of `source`, so this directory must be private.
    #[cfg(target_vendor = "apple")]
    pub(crate) fn clone_file(&self, source: &File, name: &OsStr) -> io::Result<Option<File>> {
        use std::os::darwin::fs::MetadataExt;
        use std::time::SystemTime;

        use rustix::fs::{CloneFlags, fclonefileat};

        let meta = source.metadata()?;
        // A clone has the source's flags too, and "locked" would stop its rename and its removal.
        let has_flags = meta.st_flags() & !(libc::UF_COMPRESSED | libc::UF_TRACKED) != 0;
        // Creating an empty file instead reports any real failure.
        if has_flags
            || meta.st_mode() & 0o400 == 0
            || fclonefileat(source, self, name, CloneFlags::NOOWNERCOPY).is_err()
        {
            return Ok(None);
        }
        let clone = self.open_file(name, crate::choices::Links::Keep)?;
        super::attributes::set_mode(&clone, 0o600)?;
        clone.set_modified(SystemTime::now()).map(|()| Some(clone))
    }

    #[cfg(not(target_vendor = "apple"))]
    pub(crate) fn clone_file(&self, _source: &File, _name: &OsStr) -> io::Result<Option<File>> {
        Ok(None)
    }
}
