//! Unix: symlinks, clones, and files that have no name yet.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::path::Path;

use rustix::fs as at;

use super::dir::Dir;
use crate::choices::{IfTaken, Kind};

impl Dir {
    /// Makes the symlink `name`, unless the name is taken. `kind` is what `original` is, which
    /// only Windows needs to know.
    pub fn symlink(&self, original: &Path, name: &OsStr, _kind: Kind) -> io::Result<()> {
        Ok(at::symlinkat(original, self, name)?)
    }

    /// Renames the symlink `name` over the symlink `old`.
    pub(crate) fn replace_link(&self, name: &OsStr, old: &OsStr) -> io::Result<()> {
        self.rename(name, self, old, IfTaken::Replace)
    }
}

#[cfg(target_os = "linux")]
impl Dir {
    /// Makes a file that vanishes with its process, if that is safe here.
    pub(crate) fn create_unnamed(&self, mode: u32) -> Option<File> {
        use std::os::unix::fs::MetadataExt;

        // Naming it takes `/proc`.
        let in_proc = super::filesystem::in_proc("fd", self);
        in_proc.filter(|path| self.filesystem().is_local() && path.is_symlink())?;
        let flags = at::OFlags::TMPFILE | at::OFlags::RDWR | at::OFlags::CLOEXEC;
        // Creating a named file instead reports any real failure.
        let file =
            File::from(at::openat(self, ".", flags, at::Mode::from_bits_truncate(mode)).ok()?);
        // Before Linux 6.0 the umask was skipped on a filesystem without ACLs.
        (mode & 0o077 == 0 || file.metadata().ok()?.mode() & 0o7777 != mode).then_some(file)
    }

    /// Gives a file from `create_unnamed` its first name. `Unsupported` if that is not allowed.
    pub(crate) fn name_file(&self, file: &File, name: &OsStr) -> io::Result<()> {
        use rustix::io::Errno;

        let path = super::filesystem::in_proc("fd", file).unwrap_or_default();
        match at::linkat(at::CWD, path, self, name, at::AtFlags::SYMLINK_FOLLOW) {
            Err(Errno::PERM | Errno::ACCESS | Errno::MLINK | Errno::XDEV | Errno::NOTSUP) => {
                Err(io::ErrorKind::Unsupported.into())
            }
            linked => Ok(linked?),
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Dir {
    pub(crate) fn create_unnamed(&self, _mode: u32) -> Option<File> {
        None
    }

    pub(crate) fn name_file(&self, _file: &File, _name: &OsStr) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Makes the empty file `to` share the blocks of `from`. Returns false where that cannot be done.
#[cfg(all(target_os = "linux", not(any(target_arch = "sparc", target_arch = "sparc64"))))]
pub(crate) fn clone_content(from: &File, to: &File) -> io::Result<bool> {
    use rustix::io::Errno;

    match at::ioctl_ficlone(to, from) {
        Err(Errno::XDEV | Errno::PERM | Errno::BADF) => Ok(false),
        cloned => super::filesystem::supported(cloned),
    }
}

#[cfg(not(all(target_os = "linux", not(any(target_arch = "sparc", target_arch = "sparc64")))))]
pub(crate) fn clone_content(_from: &File, _to: &File) -> io::Result<bool> {
    Ok(false)
}
