//! Unix: renaming and swapping, on filesystems that lack some of the ways to.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use rustix::fs as at;
use rustix::io::Errno;

use super::dir::Dir;
use super::filesystem::{loses_replacements, supported};
use crate::choices::{IfTaken, Kind, Links};
use crate::hidden::is_staged;

impl Dir {
    /// Renames `name` to `new` in `to`.
    pub fn rename(&self, name: &OsStr, to: &Dir, new: &OsStr, taken: IfTaken) -> io::Result<()> {
        if taken == IfTaken::Replace {
            return match at::renameat(self, name, to, new) {
                // How mergerfs says that a directory with entries is in the way.
                Err(Errno::XDEV)
                    if self.filesystem().is_fuse()
                        && self.id()?.device() == to.id()?.device()
                        && to.kind(new)? == Some(Kind::Dir) =>
                {
                    Err(Errno::NOTEMPTY.into())
                }
                renamed => Ok(renamed?),
            };
        }
        #[cfg(any(target_os = "linux", target_vendor = "apple"))]
        match supported(at::renameat_with(self, name, to, new, at::RenameFlags::NOREPLACE)) {
            Ok(false) => {}
            // fuse-overlayfs takes its own record of a removed entry for an entry.
            Err(e)
                if e.kind() == ErrorKind::AlreadyExists
                    && to.filesystem().is_fuse()
                    && to.kind(new)?.is_none() => {}
            settled => return settled.map(drop),
        }
        self.rename_new_by_steps(name, to, new)
    }

    /// Renames something that we made, even a read-only directory, which macOS refuses to.
    pub fn rename_own(&self, name: &OsStr, new: &OsStr, taken: IfTaken) -> io::Result<()> {
        let rename = || self.rename(name, self, new, taken);
        let denied = match rename() {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => error,
            settled => return settled,
        };
        let Ok(moved) = self.open_dir(name, Links::Keep) else { return Err(denied) };
        let mode = moved.as_file().metadata()?.permissions();
        self.grant_access(name)?;
        rename().and(moved.as_file().set_permissions(mode))
    }

    /// For filesystems, such as NFS, whose rename cannot be told to refuse.
    fn rename_new_by_steps(&self, name: &OsStr, to: &Dir, new: &OsStr) -> io::Result<()> {
        let rename = || self.rename(name, to, new, IfTaken::Replace);
        // A staged file was just written, so it is in the cache that could hide another.
        if self.kind(name)? == Some(Kind::Dir) || (!is_staged(name) && loses_replacements(to)) {
            // This can replace a file or an empty directory that was made since the check.
            return if to.kind(new)?.is_some() { Err(Errno::EXIST.into()) } else { rename() };
        }
        let finished = if supported(self.hard_link(name, to, new))? {
            self.await_closes();
            self.remove_file(name)
        } else {
            // An empty file holds the name meanwhile, so that no rival's file is replaced.
            to.create_file(new, 0o600)?;
            self.await_closes();
            rename()
        };
        // A network filesystem can report a failure for a call that it carried out. If the old
        // name is gone, the new one is all that the file has.
        if finished.is_err() && matches!(self.kind(name), Ok(Some(_))) {
            let _ = to.remove_file(new);
        }
        finished
    }

    /// Swaps `name` with `other` in `to`, in one step. Returns false where that cannot be done.
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    pub fn exchange(&self, name: &OsStr, to: &Dir, other: &OsStr) -> io::Result<bool> {
        match at::renameat_with(self, name, to, other, at::RenameFlags::EXCHANGE) {
            // overlayfs says this of a directory in a lower layer.
            Err(Errno::XDEV) => Ok(false),
            swapped => supported(swapped),
        }
    }

    /// Returns false: two entries cannot be swapped in one step.
    #[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
    pub fn exchange(&self, _name: &OsStr, _to: &Dir, _other: &OsStr) -> io::Result<bool> {
        Ok(false)
    }
}
