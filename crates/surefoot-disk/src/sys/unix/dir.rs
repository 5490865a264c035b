//! Unix: an open directory, and the calls that look at, make and remove its entries.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

use rustix::fs::{self as at, AtFlags, FileType, Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};

use super::file::{WITHOUT_WAITING, sync_file};
use super::filesystem::{Filesystem, is};
use super::id::{FileId, at_flags, open_flags};
use crate::choices::{Access, Kind, Links, Status};

/// How long a write waits for a FIFO's reader to arrive.
const READER_WAIT: Duration = Duration::from_secs(3);

const DIRECTORY: OFlags = OFlags::DIRECTORY.union(OFlags::CLOEXEC);

/// Opens a directory that may be searched but not listed.
#[cfg(any(target_os = "linux", target_os = "android", target_os = "freebsd"))]
const SEARCH_ONLY: OFlags = OFlags::PATH;
#[cfg(target_vendor = "apple")]
const SEARCH_ONLY: OFlags = OFlags::from_bits_retain(0x4000_0000); // O_EXEC
#[cfg(not(any(
    target_os = "linux",
    target_os = "android",
    target_os = "freebsd",
    target_vendor = "apple"
)))]
const SEARCH_ONLY: OFlags = OFlags::RDONLY;

/// An open directory.
#[derive(Debug)]
pub struct Dir {
    file: File,
    filesystem: OnceLock<Filesystem>,
}

impl Dir {
    /// Opens `path`, following links. It need not be readable.
    pub fn open(path: &Path) -> io::Result<Dir> {
        Dir::open_searchable(at::CWD, path)
    }

    /// Opens the directory at `path` from here, following symlinks. It need not be readable.
    pub fn open_path(&self, path: &Path) -> io::Result<Dir> {
        Dir::open_searchable(self.as_fd(), path)
    }

    /// Opens the directory above. At the root, that is the root.
    pub fn parent(&self) -> io::Result<Dir> {
        self.open_path(Path::new(".."))
    }

    fn open_searchable(base: BorrowedFd<'_>, path: &Path) -> io::Result<Dir> {
        match open(base, path, DIRECTORY, 0) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                open(base, path, DIRECTORY | SEARCH_ONLY, 0)
            }
            opened => opened,
        }
        .map(Dir::from)
    }

    /// Opens the directory `name` for listing.
    pub fn open_dir(&self, name: &OsStr, links: Links) -> io::Result<Dir> {
        open(self.as_fd(), name.as_ref(), DIRECTORY | open_flags(links), 0).map(Dir::from)
    }

    /// Opens `name` for reading, without waiting if it turns out to be a FIFO.
    pub fn open_file(&self, name: &OsStr, links: Links) -> io::Result<File> {
        self.open_for(name, Access::Read, links)
    }

    /// Opens `name`, without waiting if it turns out to be a FIFO.
    pub fn open_for(&self, name: &OsStr, access: Access, links: Links) -> io::Result<File> {
        let (flags, mode) = match access {
            Access::Read => (OFlags::RDONLY, 0),
            Access::Write => (OFlags::WRONLY, 0),
            Access::Append(mode) => (OFlags::WRONLY | OFlags::APPEND | OFlags::CREATE, mode),
        };
        let flags = flags | WITHOUT_WAITING | OFlags::CLOEXEC | open_flags(links);
        open(self.as_fd(), name.as_ref(), flags, mode)
    }

    /// Opens a device or a FIFO for writing, without waiting for ever for a reader.
    pub(crate) fn open_stream(&self, name: &OsStr, links: Links) -> io::Result<File> {
        let is_fifo = |stat: at::Stat| FileType::from_raw_mode(stat.st_mode) == FileType::Fifo;
        let start = Instant::now();
        loop {
            match self.open_for(name, Access::Write, links) {
                Ok(file) => {
                    at::fcntl_setfl(&file, at::fcntl_getfl(&file)? - OFlags::NONBLOCK)?;
                    return Ok(file);
                }
                Err(e) if !is(&e, Errno::NXIO) || !is_fifo(self.stat(name, links)?) => {
                    return Err(e);
                }
                Err(_) if start.elapsed() > READER_WAIT => {
                    return Err(io::Error::new(
                        ErrorKind::TimedOut,
                        "nothing reads from this FIFO",
                    ));
                }
                Err(_) => thread::sleep(Duration::from_millis(5)),
            }
        }
    }

    /// Makes and opens a file, unless the name is taken.
    pub fn create_file(&self, name: &OsStr, mode: u32) -> io::Result<File> {
        let flags = OFlags::RDWR | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        open(self.as_fd(), name.as_ref(), flags, mode)
    }

    /// Makes a directory, unless the name is taken.
    pub fn create_dir(&self, name: &OsStr, mode: u32) -> io::Result<()> {
        Ok(at::mkdirat(self, name, Mode::from_bits_truncate(mode as _))?)
    }

    /// Gives the entry `name` a second name. A symlink is not followed.
    ///
    /// # Errors
    ///
    /// `Unsupported` if the filesystem has no hard links, or the file can have no more.
    pub fn hard_link(&self, name: &OsStr, to: &Dir, new: &OsStr) -> io::Result<()> {
        at::linkat(self, name, to, new, AtFlags::empty()).map_err(|errno| match errno {
            // How FAT, and a file with all the links that it can have, say no.
            Errno::PERM | Errno::MLINK => ErrorKind::Unsupported.into(),
            _ if Filesystem::lacks_extra(self, &errno.into()) => ErrorKind::Unsupported.into(),
            _ => errno.into(),
        })
    }

    /// What `name` is, if it is taken. A symlink is not followed.
    pub fn kind(&self, name: &OsStr) -> io::Result<Option<Kind>> {
        Ok(self.status(name, Links::Keep)?.map(|status| status.kind))
    }

    /// What `name` is like, if it leads to anything.
    #[allow(clippy::unnecessary_cast, reason = "the fields' types differ between systems")]
    pub fn status(&self, name: &OsStr, links: Links) -> io::Result<Option<Status>> {
        match self.stat(name, links) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
            Ok(stat) => Ok(Some(Status {
                kind: FileType::from_raw_mode(stat.st_mode).into(),
                len: stat.st_size as u64,
                inode: stat.st_ino as u64,
                modified: (stat.st_mtime as i64, stat.st_mtime_nsec as i64),
                changed: (stat.st_ctime as i64, stat.st_ctime_nsec as i64),
            })),
        }
    }

    pub(super) fn stat(&self, name: &OsStr, links: Links) -> io::Result<at::Stat> {
        Ok(at::statat(self, name, at_flags(links))?)
    }

    /// What the symlink `name` points to.
    pub fn read_link(&self, name: &OsStr) -> io::Result<PathBuf> {
        Ok(OsString::from_vec(at::readlinkat(self, name, Vec::new())?.into_bytes()).into())
    }

    /// Every entry, in no order.
    pub fn entries(&self) -> io::Result<Vec<(OsString, Kind)>> {
        let mut listing = at::Dir::new(self.file.try_clone()?)?;
        listing.rewind();
        let mut entries = Vec::new();
        for entry in listing {
            let entry = entry?;
            let name = OsStr::from_bytes(entry.file_name().to_bytes());
            let kind = match entry.file_type() {
                _ if name == "." || name == ".." => None,
                FileType::Unknown => self.kind(name)?,
                known => Some(known.into()),
            };
            entries.extend(kind.map(|kind| (name.to_owned(), kind)));
        }
        Ok(entries)
    }

    /// Removes anything but a directory.
    pub fn remove_file(&self, name: &OsStr) -> io::Result<()> {
        Ok(at::unlinkat(self, name, AtFlags::empty())?)
    }

    /// Removes an empty directory.
    pub fn remove_dir(&self, name: &OsStr) -> io::Result<()> {
        let mut pauses = (0..10).map(|doublings| Duration::from_millis(1 << doublings));
        loop {
            match (at::unlinkat(self, name, AtFlags::REMOVEDIR), pauses.next()) {
                (Err(Errno::NOTEMPTY), Some(pause)) if self.is_emptying(name) => {
                    thread::sleep(pause);
                }
                (removed, _) => return Ok(removed?),
            }
        }
    }

    /// Whether all that is left in the directory `name` is what a FUSE program keeps of removed
    /// files until it hears, in the background, that they were closed.
    fn is_emptying(&self, name: &OsStr) -> bool {
        let is_kept = |(name, _): &(OsString, Kind)| {
            [&b".fuse_hidden"[..], b".ghost-ntfs-3g-"]
                .iter()
                .any(|it| name.as_bytes().starts_with(it))
        };
        let left = || self.open_dir(name, Links::Keep)?.entries();
        self.filesystem().is_fuse() && left().is_ok_and(|left| left.iter().all(is_kept))
    }

    /// Calls `fsync` on it. Writers use [`Durability::sync_dir`](crate::Durability::sync_dir).
    pub(crate) fn sync(&self) -> io::Result<()> {
        match sync_file(&self.file) {
            // A directory that may not be read cannot be synced alone.
            Err(error) if is(&error, Errno::BADF) => {
                at::sync();
                Ok(())
            }
            synced => synced,
        }
    }

    /// Syncs everything on a filesystem that [honours that](Filesystem::honours_syncfs).
    pub(crate) fn sync_filesystem(&self) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        match at::syncfs(self) {
            // It may not be read.
            Err(Errno::BADF) => {}
            synced if super::filesystem::supported(synced)? => return Ok(()),
            _ => {}
        }
        at::sync();
        self.sync()
    }

    /// FUSE tells its program about a `close` in the background, and the program hides a file
    /// that seems to be open instead of removing it. One more request lets it catch up.
    pub(crate) fn await_closes(&self) {
        if self.filesystem().is_fuse() {
            Filesystem::of(self);
        }
    }

    /// The filesystem that it is on.
    pub fn filesystem(&self) -> Filesystem {
        *self.filesystem.get_or_init(|| Filesystem::of(self))
    }

    /// Its identity.
    pub fn id(&self) -> io::Result<FileId> {
        FileId::of(self)
    }

    /// The identity of its entry `name`.
    pub fn id_of(&self, name: &OsStr, links: Links) -> io::Result<FileId> {
        FileId::within(self.as_fd(), name.as_ref(), links)
    }

    /// What tells the entry `name` from others even after a restart, as far as anything does.
    pub fn lasting_identity(&self, name: &OsStr) -> io::Result<String> {
        let stat = self.stat(name, Links::Keep)?;
        let inode = if self.filesystem().has_reliable_inodes() { stat.st_ino } else { 0 };
        #[cfg(target_os = "linux")]
        let born = at::statx(self, name, AtFlags::SYMLINK_NOFOLLOW, at::StatxFlags::BTIME)
            .ok()
            .filter(|stat| stat.stx_mask & at::StatxFlags::BTIME.bits() != 0)
            .map_or((0, 0), |stat| (stat.stx_btime.tv_sec, stat.stx_btime.tv_nsec));
        #[cfg(target_vendor = "apple")]
        let born = (stat.st_birthtime, stat.st_birthtime_nsec);
        #[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
        let born = (0, 0);
        Ok(format!("{inode} {}.{:09}", born.0, born.1))
    }

    /// Whether a filesystem is mounted here.
    pub fn is_mount_point(&self) -> io::Result<bool> {
        // Unlike device numbers, this also knows a bind mount.
        #[cfg(target_os = "linux")]
        if let Ok(stat) = at::statx(self, "", AtFlags::EMPTY_PATH, at::StatxFlags::empty())
            && stat.stx_attributes_mask.contains(at::StatxAttributes::MOUNT_ROOT)
        {
            return Ok(stat.stx_attributes.contains(at::StatxAttributes::MOUNT_ROOT));
        }
        let (own, above) = (self.id()?, self.parent()?.id()?);
        Ok(own.device() != above.device() || own == above)
    }

    /// The descriptor, for reading and setting the directory's attributes.
    pub fn as_file(&self) -> &File {
        &self.file
    }
}

impl From<File> for Dir {
    fn from(file: File) -> Dir {
        Dir { file, filesystem: OnceLock::new() }
    }
}

impl AsFd for Dir {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

fn open(base: BorrowedFd<'_>, path: &Path, flags: OFlags, mode: u32) -> io::Result<File> {
    let mode = Mode::from_bits_truncate(mode as _);
    Ok(retry_on_intr(|| at::openat(base, path, flags, mode))?.into())
}

impl From<FileType> for Kind {
    fn from(file_type: FileType) -> Kind {
        match file_type {
            FileType::RegularFile => Kind::File,
            FileType::Directory => Kind::Dir,
            FileType::Symlink => Kind::Link,
            _ => Kind::Special,
        }
    }
}

/// Whether the symlinks in `dir`, which is at `path`, stand for open files.
#[cfg(any(target_os = "linux", target_os = "android"))]
pub(crate) fn holds_descriptors(dir: &Dir, _path: &Path) -> bool {
    at::fstatfs(dir).is_ok_and(|stat| stat.f_type == at::PROC_SUPER_MAGIC)
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub(crate) fn holds_descriptors(_dir: &Dir, path: &Path) -> bool {
    path.starts_with("/dev/fd")
}
