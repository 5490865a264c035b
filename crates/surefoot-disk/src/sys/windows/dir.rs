//! Windows: a directory, and the calls on its entries.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::os::windows::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{self, Component, Path, PathBuf, Prefix};
use std::thread;
use std::time::Duration;

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_LOCK_VIOLATION, ERROR_SHARING_VIOLATION,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_WRITE_DATA, MoveFileExW,
};

use super::file::{open_any, status_of, sync_file};
use super::filesystem::{Filesystem, is_one_of, is_unsupported};
use super::id::FileId;
use crate::choices::{Access, IfTaken, Kind, Links, ReadOnly, Status};

/// A directory that was found to exist.
#[derive(Debug)]
pub struct Dir(PathBuf);

impl Dir {
    /// Opens `path`, following links.
    pub fn open(path: &Path) -> io::Result<Dir> {
        if !fs::metadata(path)?.is_dir() {
            return Err(ErrorKind::NotADirectory.into());
        }
        path::absolute(path).map(Dir)
    }

    /// Opens the directory at `path` from here, following symlinks.
    pub fn open_path(&self, path: &Path) -> io::Result<Dir> {
        Dir::open(&self.0.join(path))
    }

    /// Opens the directory above. At a root, that is the root.
    pub fn parent(&self) -> io::Result<Dir> {
        // Some drivers cannot give a real path, and then the spelling has to serve.
        let real = fs::canonicalize(&self.0).unwrap_or_else(|_| self.0.clone());
        Ok(Dir(real.parent().unwrap_or(&real).to_owned()))
    }

    /// Opens the directory `name`.
    pub fn open_dir(&self, name: &OsStr, links: Links) -> io::Result<Dir> {
        if links == Links::Keep && self.kind(name)? == Some(Kind::Link) {
            return Err(ErrorKind::NotADirectory.into());
        }
        // Names that are listed in it must be taken literally, even `nul` or one ending in a dot.
        Dir::open(OsString::from_wide(&verbatim(&self.join(name))?).as_ref())
    }

    /// Opens `name` for reading.
    pub fn open_file(&self, name: &OsStr, links: Links) -> io::Result<File> {
        self.open_for(name, Access::Read, links)
    }

    /// Opens `name`.
    pub fn open_for(&self, name: &OsStr, access: Access, links: Links) -> io::Result<File> {
        if links == Links::Keep && self.kind(name)? == Some(Kind::Link) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is a link"));
        }
        let mut options = File::options();
        match access {
            Access::Read => options.read(true),
            Access::Write => options.write(true),
            Access::Append(_) => options.append(true).create(true),
        };
        options.open(self.join(name))
    }

    pub(crate) fn open_stream(&self, name: &OsStr, links: Links) -> io::Result<File> {
        self.open_for(name, Access::Write, links)
    }

    /// Makes and opens a file, unless the name is taken.
    pub fn create_file(&self, name: &OsStr, _mode: u32) -> io::Result<File> {
        File::create_new(self.join(name)).map_err(|error| self.or_taken(name, error))
    }

    /// Makes a directory, unless the name is taken.
    pub fn create_dir(&self, name: &OsStr, _mode: u32) -> io::Result<()> {
        fs::create_dir(self.join(name))
    }

    /// Windows says "access denied" of a name that a directory holds.
    fn or_taken(&self, name: &OsStr, error: io::Error) -> io::Error {
        if matches!(self.kind(name), Ok(Some(_))) { ErrorKind::AlreadyExists.into() } else { error }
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
        let path = self.join(name);
        match if links == Links::Follow { fs::metadata(path) } else { fs::symlink_metadata(path) } {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            found => Ok(Some(status_of(&found?))),
        }
    }

    /// What the symlink `name` points to.
    pub fn read_link(&self, name: &OsStr) -> io::Result<PathBuf> {
        fs::read_link(self.join(name))
    }

    /// Every entry, in no order.
    pub fn entries(&self) -> io::Result<Vec<(OsString, Kind)>> {
        fs::read_dir(&self.0)?
            .map(|entry| entry.and_then(|entry| Ok((entry.file_name(), entry.file_type()?.into()))))
            .collect()
    }

    /// Removes anything but a directory, even if it is marked read-only.
    pub fn remove_file(&self, name: &OsStr) -> io::Result<()> {
        let path = self.join(name);
        if fs::symlink_metadata(&path)?.file_type().is_symlink_dir() {
            return self.remove_dir(name);
        }
        despite_read_only(&path, || fs::remove_file(&path))
    }

    /// Removes an empty directory, even if it is marked read-only.
    pub fn remove_dir(&self, name: &OsStr) -> io::Result<()> {
        let path = self.join(name);
        despite_read_only(&path, || fs::remove_dir(&path))
    }

    /// Does nothing: no attribute stops a directory from being emptied.
    pub fn grant_access(&self, _name: &OsStr) -> io::Result<()> {
        Ok(())
    }

    /// Renames `name` to `new` in `to`.
    pub fn rename(&self, name: &OsStr, to: &Dir, new: &OsStr, taken: IfTaken) -> io::Result<()> {
        let (from, target) = (self.join(name), to.join(new));
        if taken == IfTaken::Replace && to.kind(new)? == Some(Kind::Dir) {
            // No wait would change this refusal.
            return fs::rename(&from, &target);
        }
        patiently(|| match taken {
            IfTaken::Replace => despite_read_only(&target, || fs::rename(&from, &target)),
            IfTaken::Refuse => rename_new(&from, &target).map_err(|error| to.or_taken(new, error)),
        })
    }

    /// Renames something that we made. No mark stops that here.
    pub fn rename_own(&self, name: &OsStr, new: &OsStr, taken: IfTaken) -> io::Result<()> {
        self.rename(name, self, new, taken)
    }

    /// Returns false: two entries cannot be swapped in one step.
    pub fn exchange(&self, _name: &OsStr, _to: &Dir, _other: &OsStr) -> io::Result<bool> {
        Ok(false)
    }

    /// Makes changes to the directory's names durable, where the filesystem lets us ask.
    pub(crate) fn sync(&self) -> io::Result<()> {
        let mut options = OpenOptions::new();
        options.write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
        match options.open(&self.0).and_then(|dir| sync_file(&dir)) {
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
        Filesystem(())
    }

    /// Fails unless the caller may write to the file `name`.
    pub fn check_writable(&self, name: &OsStr) -> io::Result<()> {
        if self.join(name).metadata()?.permissions().readonly() {
            return Err(ErrorKind::PermissionDenied.into());
        }
        check_access(&self.join(name), FILE_WRITE_DATA)
    }

    /// The right to remove an entry is the entry's own here.
    pub(crate) fn check_changeable(&self, _read_only: ReadOnly) -> io::Result<()> {
        Ok(())
    }

    /// Fails if the caller may not remove or replace the entry `name`.
    pub(crate) fn check_detachable(&self, name: &OsStr) -> io::Result<()> {
        const DELETE: u32 = 0x0001_0000;
        match fs::symlink_metadata(self.join(name))?.permissions().readonly() {
            // The mark is taken off first.
            true => Ok(()),
            false => check_access(&self.join(name), DELETE),
        }
    }

    /// The identity of its entry `name`.
    pub fn id_of(&self, name: &OsStr, links: Links) -> io::Result<FileId> {
        FileId::of(open_any(&self.join(name), 0, links)?)
    }

    /// Nothing is swapped here, so nothing needs to be known again.
    pub fn lasting_identity(&self, _name: &OsStr) -> io::Result<String> {
        Ok("unknown".to_owned())
    }

    /// Its identity.
    pub fn id(&self) -> io::Result<FileId> {
        FileId::at(&self.0)
    }

    /// Whether it is the root of a volume. One that is mounted on a folder counts as a link.
    pub fn is_mount_point(&self) -> io::Result<bool> {
        Ok(self.0.parent().is_none())
    }

    /// Its absolute path.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The absolute path of `name`.
    pub fn join(&self, name: &OsStr) -> PathBuf {
        self.0.join(name)
    }
}

fn check_access(path: &Path, access: u32) -> io::Result<()> {
    match open_any(path, access, Links::Keep) {
        // Rights are checked first, so the caller has them; the file is only busy.
        Err(error) if is_one_of(&error, &[ERROR_SHARING_VIOLATION]) => Ok(()),
        opened => opened.map(drop),
    }
}

/// Virus scanners and indexers hold new files open for a moment, so try for about a second.
fn patiently(attempt: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let busy = [ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION, ERROR_ACCESS_DENIED];
    for doublings in 0..10 {
        match attempt() {
            Err(error) if is_one_of(&error, &busy) => {
                thread::sleep(Duration::from_millis(1 << doublings));
            }
            settled => return settled,
        }
    }
    attempt()
}

/// Runs `unlink`, and if the read-only mark on `path` stops it, runs it again without the mark.
fn despite_read_only(path: &Path, unlink: impl Fn() -> io::Result<()>) -> io::Result<()> {
    let Err(error) = unlink() else { return Ok(()) };
    let marked = fs::symlink_metadata(path).ok().map(|meta| meta.permissions());
    let denied = error.kind() == ErrorKind::PermissionDenied;
    let Some(marked) = marked.filter(|marked| denied && marked.readonly()) else {
        return Err(error);
    };
    let mut writable = marked.clone();
    #[expect(clippy::permissions_set_readonly_false, reason = "the lint is about Unix modes")]
    writable.set_readonly(false);
    fs::set_permissions(path, writable)?;
    unlink().inspect_err(|_| drop(fs::set_permissions(path, marked)))
}

#[expect(unsafe_code, reason = "std has no rename that refuses to replace")]
fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    let (mut from, mut to) = (verbatim(from)?, verbatim(to)?);
    if from.contains(&0) || to.contains(&0) {
        return Err(io::Error::new(ErrorKind::InvalidInput, "the name contains a NUL"));
    }
    from.push(0);
    to.push(0);
    // SAFETY: both are NUL-terminated and outlive the call.
    match unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// The `\\?\` form of `path`, which may be of any length.
fn verbatim(path: &Path) -> io::Result<Vec<u16>> {
    let path = path::absolute(path)?;
    let (lead, skip) = match path.components().next() {
        Some(Component::Prefix(prefix)) => match prefix.kind() {
            Prefix::Disk(_) => (r"\\?\", 0),
            Prefix::UNC(..) => (r"\\?\UNC\", 2),
            _ => ("", 0),
        },
        _ => ("", 0),
    };
    Ok(lead.encode_utf16().chain(path.as_os_str().encode_wide().skip(skip)).collect())
}

pub(crate) fn holds_descriptors(_dir: &Dir, _path: &Path) -> bool {
    false
}
