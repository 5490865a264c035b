//! Unix: a directory is a descriptor, and every call is relative to it.

use std::ffi::{OsStr, OsString};
use std::fs::{File, Permissions};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{self as at, AtFlags, FileType, Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};

use crate::disk::{IfTaken, Kind, Links};

/// Some filesystems count bytes and others characters, so only they can say.
pub(crate) const LONGEST_NAME: usize = usize::MAX;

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
pub struct Dir(File);

/// What tells one file or directory from every other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    /// Of what `path` leads to.
    pub fn at(path: &Path) -> io::Result<FileId> {
        path.metadata().map(|meta| FileId(meta.dev(), meta.ino()))
    }

    /// Of an open file.
    pub fn of(file: &File) -> io::Result<FileId> {
        file.metadata().map(|meta| FileId(meta.dev(), meta.ino()))
    }
}

impl Dir {
    /// Opens `path`, following links. It need not be readable.
    pub fn open(path: &Path) -> io::Result<Dir> {
        Dir::open_searchable(at::CWD, path)
    }

    /// Opens the directory above. At the root, that is the root.
    pub fn parent(&self) -> io::Result<Dir> {
        Dir::open_searchable(self.as_fd(), Path::new(".."))
    }

    fn open_searchable(base: BorrowedFd<'_>, path: &Path) -> io::Result<Dir> {
        match open(base, path, DIRECTORY, 0) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                open(base, path, DIRECTORY | SEARCH_ONLY, 0)
            }
            opened => opened,
        }
        .map(Dir)
    }

    /// Opens the directory `name` for listing.
    pub fn open_dir(&self, name: &OsStr, links: Links) -> io::Result<Dir> {
        open(self.as_fd(), name.as_ref(), DIRECTORY | follow(links), 0).map(Dir)
    }

    /// Opens `name` for reading, without waiting if it turns out to be a FIFO.
    pub fn open_file(&self, name: &OsStr, links: Links) -> io::Result<File> {
        let flags = OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC | follow(links);
        open(self.as_fd(), name.as_ref(), flags, 0)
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

    /// Gives the entry `name` a second name. A link is not followed.
    pub fn hard_link(&self, name: &OsStr, to: &Dir, new: &OsStr) -> io::Result<()> {
        match at::linkat(self, name, to, new, AtFlags::empty()) {
            // How FAT, and a file with all the links that it can have, say no.
            Err(Errno::PERM | Errno::MLINK) => Err(ErrorKind::Unsupported.into()),
            linked => Ok(linked?),
        }
    }

    /// What `name` is, if it is taken. A link is not followed.
    pub fn kind(&self, name: &OsStr) -> io::Result<Option<Kind>> {
        match at::statat(self, name, AtFlags::SYMLINK_NOFOLLOW) {
            Ok(stat) => Ok(Some(FileType::from_raw_mode(stat.st_mode).into())),
            Err(Errno::NOENT) => Ok(None),
            Err(errno) => Err(errno.into()),
        }
    }

    /// Every entry, in no order.
    pub fn entries(&self) -> io::Result<Vec<(OsString, Kind)>> {
        let mut listing = at::Dir::new(self.0.try_clone()?)?;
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
        Ok(at::unlinkat(self, name, AtFlags::REMOVEDIR)?)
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

    /// Renames `name` to `new` in `to`.
    pub fn rename(&self, name: &OsStr, to: &Dir, new: &OsStr, taken: IfTaken) -> io::Result<()> {
        if taken == IfTaken::Replace {
            return Ok(at::renameat(self, name, to, new)?);
        }
        #[cfg(any(target_os = "linux", target_vendor = "apple"))]
        if supported(at::renameat_with(self, name, to, new, at::RenameFlags::NOREPLACE))? {
            return Ok(());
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
        let Ok(Dir(moved)) = self.open_dir(name, Links::Keep) else { return Err(denied) };
        let mode = moved.metadata()?.permissions();
        self.grant_access(name)?;
        rename().and(moved.set_permissions(mode))
    }

    /// For filesystems, such as NFS, whose rename cannot be told to refuse.
    fn rename_new_by_steps(&self, name: &OsStr, to: &Dir, new: &OsStr) -> io::Result<()> {
        let rename = || self.rename(name, to, new, IfTaken::Replace);
        if self.kind(name)? == Some(Kind::Dir) {
            // At worst this replaces an empty directory that was made since the check.
            return if to.kind(new)?.is_some() { Err(Errno::EXIST.into()) } else { rename() };
        }
        let finished = if supported(self.hard_link(name, to, new))? {
            self.remove_file(name)
        } else {
            // An empty file holds the name meanwhile, so that no rival's file is replaced.
            to.create_file(new, 0o600)?;
            rename()
        };
        finished.inspect_err(|_| drop(to.remove_file(new)))
    }

    /// Swaps two entries in one step. Returns false where that cannot be done.
    pub fn exchange(&self, a: &OsStr, b: &OsStr) -> io::Result<bool> {
        #[cfg(any(target_os = "linux", target_vendor = "apple"))]
        return supported(at::renameat_with(self, a, self, b, at::RenameFlags::EXCHANGE));
        #[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
        Ok((a, b, false).2)
    }

    /// Makes changes to the directory's names durable.
    pub fn sync(&self) -> io::Result<()> {
        match sync_file(&self.0) {
            // A directory that may not be read cannot be synced alone.
            Err(error) if Errno::from_io_error(&error) == Some(Errno::BADF) => {
                at::sync();
                Ok(())
            }
            synced => synced,
        }
    }

    /// Its identity.
    pub fn id(&self) -> io::Result<FileId> {
        FileId::of(&self.0)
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
        Ok(own.0 != above.0 || own == above)
    }

    /// The descriptor, for reading and setting the directory's attributes.
    pub fn as_file(&self) -> &File {
        &self.0
    }
}

impl AsFd for Dir {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

fn open(base: BorrowedFd<'_>, path: &Path, flags: OFlags, mode: u32) -> io::Result<File> {
    let mode = Mode::from_bits_truncate(mode as _);
    Ok(retry_on_intr(|| at::openat(base, path, flags, mode))?.into())
}

fn follow(links: Links) -> OFlags {
    if links == Links::Follow { OFlags::empty() } else { OFlags::NOFOLLOW }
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

/// Makes a file durable, by a blunter call where the filesystem lacks the exact one.
pub fn sync_file(file: &File) -> io::Result<()> {
    if supported(file.sync_all())? {
        return Ok(());
    }
    #[cfg(target_os = "linux")]
    let blunter = at::syncfs(file);
    #[cfg(not(target_os = "linux"))]
    let blunter = at::fsync(file);
    // With neither, the filesystem has nothing more to offer.
    supported(blunter).map(drop)
}

/// Hints that `range` may go to the disk now, so that the last sync has little left to do.
#[cfg(target_os = "linux")]
pub(crate) fn start_writeback(file: &File, range: Range<u64>) {
    // On dirty pages this starts the write and leaves them cached. The sync reports any failure.
    let len = std::num::NonZeroU64::new(range.end - range.start);
    _ = rustix::fs::fadvise(file, range.start, len, rustix::fs::Advice::DontNeed);
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn start_writeback(_file: &File, _range: Range<u64>) {}

/// Whether `error` says that the kernel or the filesystem lacks a feature.
pub fn is_unsupported(error: &io::Error) -> bool {
    let lacking = [Errno::NOSYS, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::INVAL];
    error.kind() == ErrorKind::Unsupported
        || Errno::from_io_error(error).is_some_and(|errno| lacking.contains(&errno))
}

fn supported(attempt: Result<(), impl Into<io::Error>>) -> io::Result<bool> {
    match attempt.map_err(Into::into) {
        Err(error) if is_unsupported(&error) => Ok(false),
        other => other.map(|()| true),
    }
}

pub(crate) fn make_dirs_private(builder: &mut tempfile::Builder<'_, '_>) {
    builder.permissions(Permissions::from_mode(0o700));
}

/// A name as the code units that the system stores.
pub(crate) fn units(name: &OsStr) -> Vec<u8> {
    name.as_bytes().to_vec()
}

pub(crate) fn from_units(units: &[u8]) -> OsString {
    OsStr::from_bytes(units).to_owned()
}

pub(crate) fn continues_char(unit: u8) -> bool {
    unit & 0xC0 == 0x80
}
