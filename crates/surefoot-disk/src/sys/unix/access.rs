//! Unix: finding out beforehand what the caller may change.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use rustix::fs::{self as at, Access, AtFlags, FileType, Mode};
use rustix::io::Errno;
use rustix::process::geteuid;

use super::dir::Dir;
use crate::choices::{Links, ReadOnly};

/// Android has no setuid programs, and no flag for them.
#[cfg(target_os = "android")]
const EFFECTIVE_USER: AtFlags = AtFlags::empty();
#[cfg(not(target_os = "android"))]
const EFFECTIVE_USER: AtFlags = AtFlags::EACCESS;

impl Dir {
    /// Fails unless the caller may write to the file `name`.
    pub fn check_writable(&self, name: &OsStr) -> io::Result<()> {
        Ok(at::accessat(self, name, Access::WRITE_OK, EFFECTIVE_USER)?)
    }

    /// Fails unless the caller may add and remove entries.
    pub(crate) fn check_changeable(&self, read_only: ReadOnly) -> io::Result<()> {
        match at::accessat(self, ".", Access::WRITE_OK | Access::EXEC_OK, EFFECTIVE_USER) {
            Err(Errno::ACCESS)
                if read_only == ReadOnly::Override
                    && at::fstat(self)?.st_uid == geteuid().as_raw() =>
            {
                Ok(())
            }
            checked => Ok(checked?),
        }
    }

    /// Fails if something about the entry `name` itself stops it from being removed or replaced.
    pub(crate) fn check_detachable(&self, name: &OsStr) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        if let Ok(stat) = at::statx(self, name, AtFlags::SYMLINK_NOFOLLOW, at::StatxFlags::empty())
        {
            use at::StatxAttributes as Flags;
            if stat.stx_attributes.contains(Flags::MOUNT_ROOT) {
                return Err(io::Error::new(ErrorKind::ResourceBusy, "it is a filesystem root"));
            } else if stat.stx_attributes.intersects(Flags::IMMUTABLE | Flags::APPEND) {
                let why = "it is marked immutable or append-only; see chattr(1)";
                return Err(io::Error::new(ErrorKind::PermissionDenied, why));
            }
        }
        let (dir, user) = (at::fstat(self)?, geteuid());
        if Mode::from_raw_mode(dir.st_mode).contains(Mode::SVTX)
            && !user.is_root()
            && ![dir.st_uid, self.stat(name, Links::Keep)?.st_uid].contains(&user.as_raw())
        {
            let why = "it belongs to another user, and its directory has the sticky bit";
            return Err(io::Error::new(ErrorKind::PermissionDenied, why));
        }
        Ok(())
    }

    /// Gives the owner full access to the directory `name`, if it may. Only a failing disk is an
    /// error here: the next step reports any other reason, and a lack of access.
    pub fn grant_access(&self, name: &OsStr) -> io::Result<()> {
        if let Ok(stat) = at::statat(self, name, AtFlags::SYMLINK_NOFOLLOW)
            && FileType::from_raw_mode(stat.st_mode) == FileType::Directory
            && stat.st_mode & 0o700 != 0o700
        {
            let mode = Mode::from_raw_mode(stat.st_mode) | Mode::RWXU;
            let granted = match self.open_dir(name, Links::Keep) {
                Ok(dir) => at::fchmod(dir, mode),
                Err(error) if error.kind() != ErrorKind::PermissionDenied => Ok(()),
                Err(_) => at::chmodat(self, name, mode, AtFlags::empty()),
            };
            if let Err(failure @ (Errno::IO | Errno::NOSPC | Errno::DQUOT)) = granted {
                return Err(failure.into());
            }
        }
        Ok(())
    }
}
