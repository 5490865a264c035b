//! Windows: a directory is an absolute path, and modes are ignored.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, FileType, OpenOptions};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::os::windows::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{self, Component, Path, PathBuf, Prefix};
use std::thread;
use std::time::Duration;

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER, ERROR_LOCK_VIOLATION,
    ERROR_NOT_SUPPORTED, ERROR_SHARING_VIOLATION, ERROR_TOO_MANY_LINKS,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_FLAG_BACKUP_SEMANTICS, MoveFileExW};

use crate::disk::{IfTaken, Kind, Links};

/// Not every filesystem says that this is why it refuses a name.
pub(crate) const LONGEST_NAME: usize = 255;

/// A directory that was found to exist.
#[derive(Debug)]
pub struct Dir(PathBuf);

/// What tells one file or directory from every other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    /// Of what `path` leads to.
    pub fn at(path: &Path) -> io::Result<FileId> {
        FileId::of(
            &File::options().access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)?,
        )
    }

    /// Of an open file.
    pub fn of(file: &File) -> io::Result<FileId> {
        let info = winapi_util::file::information(file)?;
        Ok(FileId(info.volume_serial_number(), info.file_index()))
    }
}

impl Dir {
    /// Opens `path`, following links.
    pub fn open(path: &Path) -> io::Result<Dir> {
        if !fs::metadata(path)?.is_dir() {
            return Err(ErrorKind::NotADirectory.into());
        }
        path::absolute(path).map(Dir)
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
        if links == Links::Keep && self.kind(name)? == Some(Kind::Link) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is a link"));
        }
        File::open(self.join(name))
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
        fs::hard_link(self.join(name), to.join(new))
    }

    /// What `name` is, if it is taken. A link is not followed.
    pub fn kind(&self, name: &OsStr) -> io::Result<Option<Kind>> {
        match fs::symlink_metadata(self.join(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            found => Ok(Some(found?.file_type().into())),
        }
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
    pub fn exchange(&self, _a: &OsStr, _b: &OsStr) -> io::Result<bool> {
        Ok(false)
    }

    /// Makes changes to the directory's names durable, where the filesystem lets us ask.
    pub fn sync(&self) -> io::Result<()> {
        let mut options = OpenOptions::new();
        options.write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
        match options.open(&self.0).and_then(|dir| sync_file(&dir)) {
            Err(error) if is_one_of(&error, &[ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION]) => {
                Ok(())
            }
            synced => synced,
        }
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

impl From<FileType> for Kind {
    fn from(file_type: FileType) -> Kind {
        match (file_type.is_symlink(), file_type.is_dir()) {
            (true, _) => Kind::Link,
            (_, true) => Kind::Dir,
            _ => Kind::File,
        }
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

/// Makes a file durable, where the filesystem can.
pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// The system's lazy writer does this unasked.
pub(crate) fn start_writeback(_file: &File, _range: Range<u64>) {}

/// Whether `error` says that the system or the filesystem lacks a feature.
pub fn is_unsupported(error: &io::Error) -> bool {
    let lacking = [
        ERROR_INVALID_FUNCTION,
        ERROR_NOT_SUPPORTED,
        ERROR_INVALID_PARAMETER,
        ERROR_TOO_MANY_LINKS,
    ];
    error.kind() == ErrorKind::Unsupported || is_one_of(error, &lacking)
}

fn is_one_of(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code.cast_unsigned()))
}

pub(crate) fn make_dirs_private(_builder: &mut tempfile::Builder<'_, '_>) {}

/// A name as the code units that the system stores.
pub(crate) fn units(name: &OsStr) -> Vec<u16> {
    name.encode_wide().collect()
}

pub(crate) fn from_units(units: &[u16]) -> OsString {
    OsString::from_wide(units)
}

pub(crate) fn continues_char(unit: u16) -> bool {
    unit & 0xFC00 == 0xDC00
}
