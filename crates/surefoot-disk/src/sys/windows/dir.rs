//! Windows: a directory, and the calls on its entries.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::io::{AsHandle, BorrowedHandle};
use std::path::{self, Path, PathBuf};
use std::sync::OnceLock;

use windows_sys::Wdk::Storage::FileSystem::FILE_NON_DIRECTORY_FILE;
use windows_sys::Win32::Foundation::{ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION};
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_GENERIC_READ, FILE_GENERIC_WRITE, FILE_READ_ATTRIBUTES, FILE_WRITE_DATA,
};

use super::file::{open_any, status_of, sync_file};
use super::filesystem::{Filesystem, is_one_of, is_unsupported};
use super::id::FileId;
use super::nt::{Open, Refusal, verbatim};
use crate::choices::{Access, Kind, Links, ReadOnly, Status};

/// An open directory.
///
/// Entries are opened, made, examined and removed through its handle, so a junction that takes
/// its place cannot lead those calls elsewhere. Listing, renaming and links go by its path.
/// Windows does not rename the directories above it while it is open.
#[derive(Debug)]
pub struct Dir {
    handle: File,
    path: PathBuf,
    filesystem: OnceLock<Filesystem>,
}

impl AsHandle for Dir {
    fn as_handle(&self) -> BorrowedHandle<'_> {
        self.handle.as_handle()
    }
}

impl Dir {
    /// Opens `path`, following links.
    pub fn open(path: &Path) -> io::Result<Dir> {
        Dir::new(open_any(path, FILE_READ_ATTRIBUTES, Links::Follow)?, path::absolute(path)?)
    }

    fn new(handle: File, path: PathBuf) -> io::Result<Dir> {
        if !handle.metadata()?.is_dir() {
            return Err(ErrorKind::NotADirectory.into());
        }
        Ok(Dir { handle, path, filesystem: OnceLock::new() })
    }

    pub(super) fn as_file(&self) -> &File {
        &self.handle
    }

    pub(super) fn open_entry(&self, name: &OsStr, open: Open<'_>) -> Result<File, Refusal> {
        open.entry(&self.handle, &self.path, name)
    }

    /// Opens the directory at `path` from here, following symlinks.
    pub fn open_path(&self, path: &Path) -> io::Result<Dir> {
        Dir::open(&self.path.join(path))
    }

    /// Opens the directory above. At a root, that is the root.
    pub fn parent(&self) -> io::Result<Dir> {
        // Some drivers cannot give a real path, and then the spelling has to serve.
        let real = fs::canonicalize(&self.path).unwrap_or_else(|_| self.path.clone());
        Dir::open(real.parent().unwrap_or(&real))
    }

    /// Opens the directory `name`.
    pub fn open_dir(&self, name: &OsStr, links: Links) -> io::Result<Dir> {
        // Names that are listed in it must be taken literally, even `nul` or one ending in a dot.
        let path = OsString::from_wide(&verbatim(&self.join(name))?);
        let handle = match name == "." {
            true => self.handle.try_clone()?,
            false => self.open_entry(name, Open::existing(0, links))?,
        };
        Dir::new(handle, path.into())
    }

    /// Opens `name` for reading.
    pub fn open_file(&self, name: &OsStr, links: Links) -> io::Result<File> {
        self.open_for(name, Access::Read, links)
    }

    /// Opens `name`.
    pub fn open_for(&self, name: &OsStr, access: Access, links: Links) -> io::Result<File> {
        // Opening the reparse point itself would bypass the drivers of cloud and deduplicated files.
        if links == Links::Keep && self.kind(name)? == Some(Kind::Link) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is a link"));
        }
        let rights = match access {
            Access::Read => FILE_GENERIC_READ,
            Access::Write => FILE_GENERIC_WRITE,
            Access::Append(mode) => return self.open_to_append(name, mode),
        };
        let open = Open::existing(rights, Links::Follow);
        Ok(self.open_entry(name, Open { options: FILE_NON_DIRECTORY_FILE, ..open })?)
    }

    pub(crate) fn open_stream(&self, name: &OsStr, links: Links) -> io::Result<File> {
        self.open_for(name, Access::Write, links)
    }

    /// Windows says "access denied" of a name that a directory holds.
    pub(super) fn or_taken(&self, name: &OsStr, error: io::Error) -> io::Error {
        match error.kind() {
            ErrorKind::AlreadyExists => error,
            _ if matches!(self.kind(name), Ok(Some(_))) => ErrorKind::AlreadyExists.into(),
            _ => error,
        }
    }

    /// Gives the entry `name` a second name.
    pub fn hard_link(&self, name: &OsStr, to: &Dir, new: &OsStr) -> io::Result<()> {
        fs::hard_link(self.join(name), to.join(new)).map_err(|error| {
            if is_unsupported(&error) { ErrorKind::Unsupported.into() } else { error }
        })
    }

    /// What `name` is, if it is taken. A symlink is not followed.
    pub fn kind(&self, name: &OsStr) -> io::Result<Option<Kind>> {
        Ok(self.status(name, Links::Keep)?.map(|status| status.kind))
    }

    /// What `name` is like, if it leads to anything.
    pub fn status(&self, name: &OsStr, links: Links) -> io::Result<Option<Status>> {
        match self.metadata(name, links) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            found => Ok(Some(status_of(&found?))),
        }
    }

    pub(super) fn metadata(&self, name: &OsStr, links: Links) -> io::Result<Metadata> {
        match self.open_entry(name, Open::existing(0, links)).map_err(io::Error::from) {
            // std can learn from the directory's listing about a file that cannot be opened.
            Err(error) if error.kind() != ErrorKind::NotFound => match links {
                Links::Follow => fs::metadata(self.join(name)),
                Links::Keep => fs::symlink_metadata(self.join(name)),
            },
            opened => opened?.metadata(),
        }
    }

    /// What the symlink `name` points to.
    pub fn read_link(&self, name: &OsStr) -> io::Result<PathBuf> {
        fs::read_link(self.join(name))
    }

    /// Every entry, in no order.
    pub fn entries(&self) -> io::Result<Vec<(OsString, Kind)>> {
        fs::read_dir(&self.path)?
            .map(|entry| entry.and_then(|entry| Ok((entry.file_name(), entry.file_type()?.into()))))
            .collect()
    }

    /// Does nothing: no attribute stops a directory from being emptied.
    pub fn grant_access(&self, _name: &OsStr) -> io::Result<()> {
        Ok(())
    }

    /// Makes changes to the directory's names durable, where the filesystem lets us ask.
    pub(crate) fn sync(&self) -> io::Result<()> {
        let writable = Open::existing(FILE_GENERIC_WRITE, Links::Keep).again(&self.handle);
        match writable.map_err(io::Error::from).and_then(|dir| sync_file(&dir)) {
            Err(error) if is_one_of(&error, &[ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION]) => {
                Ok(())
            }
            synced => synced,
        }
    }

    pub(crate) fn sync_filesystem(&self) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }

    pub(crate) fn await_closes(&self) {}

    /// The filesystem that it is on.
    pub fn filesystem(&self) -> Filesystem {
        *self.filesystem.get_or_init(|| Filesystem::of(&self.handle))
    }

    /// Fails unless the caller may write to the file `name`, and may replace it.
    pub fn check_writable(&self, name: &OsStr) -> io::Result<()> {
        if self.metadata(name, Links::Follow)?.permissions().readonly() {
            return Err(ErrorKind::PermissionDenied.into());
        } else if self.denies(name, FILE_WRITE_DATA) {
            return Err(Refusal::DENIED.into());
        } else if self.denies(name, DELETE) {
            // A staged file with the same ACL could be neither renamed nor removed.
            let why =
                "its ACL does not let you replace it, but the `in_place` option writes into it";
            return Err(io::Error::new(ErrorKind::PermissionDenied, why));
        }
        Ok(())
    }

    /// The right to remove an entry is the entry's own here.
    pub(crate) fn check_changeable(&self, _read_only: ReadOnly) -> io::Result<()> {
        Ok(())
    }

    /// Fails if the caller may not remove or replace the entry `name`.
    pub(crate) fn check_detachable(&self, name: &OsStr) -> io::Result<()> {
        // A read-only mark is taken off first.
        let is_marked = self.metadata(name, Links::Keep)?.permissions().readonly();
        if !is_marked && self.denies(name, DELETE) { Err(Refusal::DENIED.into()) } else { Ok(()) }
    }

    /// The identity of its entry `name`.
    pub fn id_of(&self, name: &OsStr, links: Links) -> io::Result<FileId> {
        FileId::of(self.open_entry(name, Open::existing(0, links))?)
    }

    /// Nothing is swapped here, so nothing needs to be known again.
    pub fn lasting_identity(&self, _name: &OsStr) -> io::Result<String> {
        Ok("unknown".to_owned())
    }

    /// Its identity.
    pub fn id(&self) -> io::Result<FileId> {
        FileId::of(self)
    }

    /// Whether it is the root of a volume. One that is mounted on a folder counts as a link.
    pub fn is_mount_point(&self) -> io::Result<bool> {
        Ok(self.path.parent().is_none())
    }

    /// The absolute path at which it was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The absolute path of `name`.
    pub fn join(&self, name: &OsStr) -> PathBuf {
        self.path.join(name)
    }
}

pub(crate) fn holds_descriptors(_dir: &Dir, _path: &Path) -> bool {
    false
}
