//! Unix: what a filesystem can do, and how it says that it cannot.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd};
use std::path::PathBuf;

use rustix::io::Errno;

/// What is known about a filesystem. One that is not known is trusted with no shortcut.
///
/// Whether it can swap two names or make hard links is learned by trying, with
/// [`Dir::exchange`](crate::Dir::exchange) and [`Dir::hard_link`](crate::Dir::hard_link).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filesystem(Family);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Family {
    /// A native filesystem on this machine's own disk or memory.
    #[cfg_attr(not(any(target_os = "linux", target_os = "android")), allow(dead_code))]
    Local,
    /// A program serves it, and passes on only some of the calls.
    #[cfg_attr(not(any(target_os = "linux", target_os = "android")), allow(dead_code))]
    Fuse,
    /// Layers that are merged, as in a container.
    #[cfg_attr(not(any(target_os = "linux", target_os = "android")), allow(dead_code))]
    Overlay,
    Other,
}

impl Filesystem {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    pub(super) fn of(file: impl AsFd) -> Filesystem {
        const EXT: u32 = 0xEF53;
        const XFS: u32 = 0x5846_5342;
        const BTRFS: u32 = 0x9123_683E;
        const F2FS: u32 = 0xF2F5_2010;
        const ZFS: u32 = 0x2FC1_2FC1;
        const TMPFS: u32 = 0x0102_1994;
        const OVERLAY: u32 = 0x794C_7630;
        const FUSE: u32 = 0x6573_5546;
        #[allow(clippy::unnecessary_cast, reason = "the field's type differs between systems")]
        Filesystem(match rustix::fs::fstatfs(file).map(|stat| stat.f_type as u32) {
            Ok(EXT | XFS | BTRFS | F2FS | ZFS | TMPFS) => Family::Local,
            Ok(OVERLAY) => Family::Overlay,
            Ok(FUSE) => Family::Fuse,
            _ => Family::Other,
        })
    }

    #[cfg(target_vendor = "apple")]
    pub(super) fn of(file: impl AsFd) -> Filesystem {
        let name = rustix::fs::fstatfs(file).map(|stat| stat.f_fstypename.map(i8::cast_unsigned));
        let is_native = |name: [u8; 16]| name.starts_with(b"apfs\0") || name.starts_with(b"hfs\0");
        Filesystem(if name.is_ok_and(is_native) { Family::Local } else { Family::Other })
    }

    #[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple")))]
    pub(super) fn of(_file: impl AsFd) -> Filesystem {
        Filesystem(Family::Other)
    }

    /// Whether it is known to be on this machine alone, so that its locks exclude every writer.
    pub fn is_local(self) -> bool {
        self.0 == Family::Local
    }

    /// Whether one `syncfs` stores every file and reports a failure. FUSE ignores the call, and
    /// overlayfs does not report the failures of its upper layer.
    pub fn honours_syncfs(self) -> bool {
        cfg!(target_os = "linux") && self.is_local()
    }

    /// Whether a file keeps its inode number while it is closed, and no other file has the same.
    pub fn has_reliable_inodes(self) -> bool {
        self.is_local()
    }

    /// Whether `fsync` on a directory does something. Most FUSE programs only say that it did.
    pub fn syncs_directories(self) -> bool {
        !self.is_fuse()
    }

    /// Whether it may be NFS or the like, on which several machines commonly write.
    pub(super) fn may_be_remote(self) -> bool {
        self.0 == Family::Other
    }

    /// How many lookups in a row must miss a name before it is known to be missing. FUSE finds a
    /// file and examines it in two steps, and reports it missing if it is replaced in between.
    pub(crate) fn lookups_to_miss(self) -> usize {
        if self.is_fuse() { 4 } else { 1 }
    }

    pub(super) fn is_fuse(self) -> bool {
        self.0 == Family::Fuse
    }

    /// Whether `error`, from asking for a hard link or an extended attribute, means that there is
    /// no such thing here. Some FUSE programs, such as rclone, say so with `EIO`.
    pub(super) fn lacks_extra(file: impl AsFd, error: &io::Error) -> bool {
        is_unsupported(error) || (is(error, Errno::IO) && Filesystem::of(file).is_fuse())
    }
}

/// Whether renaming over a file in `dir` can lose the renamed file.
///
/// rclone keeps a file that was just written in a cache, under its name. If a file that is not in
/// the cache is renamed over it, rclone later uploads the old content over the new.
pub(crate) fn loses_replacements(dir: impl AsFd) -> bool {
    let is_rclone = || -> io::Result<bool> {
        let device = rustix::fs::fstat(&dir)?.st_dev;
        let number = format!("{}:{}", rustix::fs::major(device), rustix::fs::minor(device));
        let mounts = std::fs::read("/proc/self/mountinfo")?;
        Ok(String::from_utf8_lossy(&mounts).lines().any(|mount| {
            mount.split(' ').nth(2) == Some(&number) && mount.contains(" - fuse.rclone ")
        }))
    };
    Filesystem::of(&dir).is_fuse() && is_rclone().unwrap_or(false)
}

/// Whether `error` says that the kernel or the filesystem lacks a feature.
pub(super) fn is_unsupported(error: &io::Error) -> bool {
    let lacking = [Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::INVAL, Errno::NOTTY];
    error.kind() == ErrorKind::Unsupported || lacking.iter().any(|&errno| is(error, errno))
}

pub(super) fn is(error: &io::Error, errno: Errno) -> bool {
    Errno::from_io_error(error) == Some(errno)
}

/// Whether the call was made. A failing disk stays an error.
pub(super) fn supported(attempt: Result<(), impl Into<io::Error>>) -> io::Result<bool> {
    match attempt.map_err(Into::into) {
        Err(error) if is_unsupported(&error) => Ok(false),
        other => other.map(|()| true),
    }
}

/// Turns "you may not" and "this filesystem cannot" into `None`. A failing disk stays an error.
pub(super) fn where_permitted<T>(
    attempt: Result<T, impl Into<io::Error>>,
) -> io::Result<Option<T>> {
    match attempt.map_err(Into::into) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied || is_unsupported(&error) => {
            Ok(None)
        }
        other => other.map(Some),
    }
}

/// Where Linux shows an open file in `/proc`. `table` is `fd` or `fdinfo`.
pub(super) fn in_proc(table: &str, file: impl AsFd) -> Option<PathBuf> {
    cfg!(any(target_os = "linux", target_os = "android"))
        .then(|| format!("/proc/thread-self/{table}/{}", file.as_fd().as_raw_fd()).into())
}
