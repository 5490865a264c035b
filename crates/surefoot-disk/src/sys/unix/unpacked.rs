//! Unix: giving entries the permissions and the times that an archive records.

use std::ffi::OsStr;
use std::fs::{File, FileTimes, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::time::{SystemTime, UNIX_EPOCH};

use rustix::fs::{self as at, AtFlags, Timespec, Timestamps};
use rustix::process::{getegid, geteuid, getgroups};

use super::dir::Dir;
use super::filesystem::where_permitted;
use super::node::follows_links;

const SETGID: u32 = 0o2000;
const STICKY: u32 = 0o1000;

/// Sets a file's modification time, where the filesystem permits that.
pub fn set_modified(file: &File, time: SystemTime) -> io::Result<()> {
    // libfuse 2 silently ignores a call that sets only one of the two times.
    let times = FileTimes::new().set_accessed(SystemTime::now()).set_modified(time);
    where_permitted(file.set_times(times)).map(drop)
}

impl Dir {
    /// Keeps other users out, and returns the mode that `reveal` is to give back.
    pub(crate) fn conceal(&self) -> io::Result<Option<u32>> {
        let meta = self.as_file().metadata()?;
        // A `chmod` by someone outside the group would stop it from handing its group down.
        if meta.mode() & SETGID != 0 && !geteuid().is_root() {
            let mut groups = getgroups()?.into_iter().chain([getegid()]);
            if !groups.any(|group| group.as_raw() == meta.gid()) {
                return Ok(None);
            }
        }
        self.chmod(meta.mode() & !0o077).map(|()| Some(meta.mode()))
    }

    pub(crate) fn reveal(&self, mode: u32) -> io::Result<()> {
        self.chmod(mode)
    }

    /// Takes away the permissions that `mode` lacks, adds its sticky bit, and sets the time.
    pub(crate) fn settle(&self, mode: u32, modified: Option<SystemTime>) -> io::Result<()> {
        modified.map_or(Ok(()), |time| set_modified(self.as_file(), time))?;
        let now = self.as_file().metadata()?.mode();
        let wanted = now & (mode | !0o777) | mode & STICKY;
        if wanted == now { Ok(()) } else { self.chmod(wanted) }
    }

    fn chmod(&self, mode: u32) -> io::Result<()> {
        let permissions = Permissions::from_mode(mode & 0o7777);
        where_permitted(self.as_file().set_permissions(permissions)).map(drop)
    }

    /// Sets the modification time of a symlink or a FIFO, where the filesystem can do that.
    pub fn set_modified_of(&self, name: &OsStr, time: SystemTime) -> io::Result<()> {
        if follows_links(self)? {
            return Ok(());
        }
        let since = match time.duration_since(UNIX_EPOCH) {
            Ok(after) => Timespec::try_from(after),
            Err(before) => Timespec::try_from(before.duration()).map(|before| -before),
        };
        let since = since.map_err(io::Error::other)?;
        let times = Timestamps { last_access: since, last_modification: since };
        where_permitted(at::utimensat(self, name, &times, AtFlags::SYMLINK_NOFOLLOW)).map(drop)
    }

    /// Makes a FIFO with `mode` less the umask, unless the name is taken.
    pub fn create_fifo(&self, name: &OsStr, mode: u32) -> io::Result<()> {
        let mode = at::Mode::from_bits_truncate(mode as _);
        #[cfg(not(target_vendor = "apple"))]
        return Ok(at::mknodat(self, name, at::FileType::Fifo, mode, 0)?);
        #[cfg(target_vendor = "apple")]
        super::node::mkfifo(self, name, mode)
    }
}
