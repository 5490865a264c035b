//! One thing found in a tree.

use std::ffi::OsStr;
use std::fmt;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use surefoot_io::internal::Context;

use crate::{Result, sys};

/// A file, directory or symlink that a [`Walk`](crate::Walk) has found.
///
/// An entry holds no file descriptor, so you can keep any number of them. Only
/// [`metadata`](Entry::metadata) accesses the disk.
///
/// ```
/// use std::path::Path;
///
/// # let dir = tempfile::tempdir()?;
/// # let root = dir.path();
/// std::fs::create_dir_all(root.join("a/b"))?;
/// let entry = surefoot_tree::Walk::new(root).into_iter().last().unwrap()?;
/// assert_eq!(entry.path(), root.join("a/b"));
/// assert_eq!(entry.relative_path(), Path::new("a/b"));
/// assert_eq!(entry.file_name(), "b");
/// assert_eq!(entry.depth(), 2);
/// assert!(entry.file_type().is_dir());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "DirEntry")]
pub struct Entry {
    path: PathBuf,
    depth: usize,
    file_type: FileType,
    followed: bool,
}

impl Entry {
    /// An entry whose relative path is the last `depth` components of `path`.
    pub(crate) fn new(path: PathBuf, depth: usize, file_type: FileType) -> Entry {
        Entry { path, depth, file_type, followed: false }
    }

    /// Says whether the path names a link, and the type is that of its target.
    pub(crate) fn followed(self, followed: bool) -> Entry {
        Entry { followed, ..self }
    }

    /// Returns the full path: the root of the walk as it was given, joined with the relative path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Converts the entry into its [`path`](Entry::path), without copying it.
    pub fn into_path(self) -> PathBuf {
        self.path
    }

    /// Returns the path relative to the root of the walk. For the root itself, it is empty.
    pub fn relative_path(&self) -> &Path {
        let mut components = self.path.components();
        for _ in self.depth..components.clone().count() {
            components.next();
        }
        components.as_path()
    }

    /// Returns the last component of the path.
    ///
    /// For a root that has no name, such as `.` or `/`, this is the whole path.
    pub fn file_name(&self) -> &OsStr {
        self.path.file_name().unwrap_or(self.path.as_os_str())
    }

    /// Returns the depth below the root: 0 for the root, 1 for the entries directly in it, and so on.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Returns the type that the entry had when it was found.
    ///
    /// A symlink that was followed has the type of its target.
    pub fn file_type(&self) -> FileType {
        self.file_type
    }

    /// Returns `true` if the path is a symlink, whether or not the walk followed it.
    pub fn path_is_symlink(&self) -> bool {
        self.followed || self.file_type.is_symlink()
    }

    /// Returns `true` if the name starts with a dot. A root of `.` or `..` is not hidden.
    ///
    /// The rule is the same on every system, so the hidden attribute of Windows is not used.
    pub fn is_hidden(&self) -> bool {
        self.path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    }

    /// Reads the current metadata from the disk. If the entry is a symlink that was followed, this
    /// is the metadata of its target.
    ///
    /// # Errors
    ///
    /// Fails if the entry has been deleted since it was found, or if its directory may not be
    /// searched.
    ///
    /// The path may be longer than `PATH_MAX`. On Unix systems other than Linux, such a path only
    /// works for files and directories that you have permission to open for reading.
    #[doc(alias = "stat", alias = "lstat", alias = "Info")]
    pub fn metadata(&self) -> Result<Metadata> {
        sys::metadata(&self.path, self.followed).at("inspect", &self.path)
    }
}

impl AsRef<Path> for Entry {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

impl From<Entry> for PathBuf {
    fn from(entry: Entry) -> PathBuf {
        entry.path
    }
}

/// The type of an [`Entry`].
///
/// For a named pipe (FIFO), a socket or a device, all three methods return `false`.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub struct FileType(Kind);

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
enum Kind {
    File,
    Dir,
    Symlink,
    Other,
}

impl FileType {
    pub(crate) const FILE: FileType = FileType(Kind::File);
    pub(crate) const DIR: FileType = FileType(Kind::Dir);
    pub(crate) const SYMLINK: FileType = FileType(Kind::Symlink);
    pub(crate) const OTHER: FileType = FileType(Kind::Other);

    pub(crate) fn listed(listed: walkdir::FileType) -> FileType {
        FileType::passing(listed.is_file(), listed.is_dir(), listed.is_symlink())
    }

    fn passing(is_file: bool, is_dir: bool, is_symlink: bool) -> FileType {
        match (is_file, is_dir, is_symlink) {
            (true, _, _) => FileType::FILE,
            (_, true, _) => FileType::DIR,
            (_, _, true) => FileType::SYMLINK,
            _ => FileType::OTHER,
        }
    }

    /// Returns `true` for a regular file.
    pub fn is_file(&self) -> bool {
        *self == FileType::FILE
    }

    /// Returns `true` for a directory.
    pub fn is_dir(&self) -> bool {
        *self == FileType::DIR
    }

    /// Returns `true` for a symlink, and on Windows also for a junction.
    pub fn is_symlink(&self) -> bool {
        *self == FileType::SYMLINK
    }
}

impl From<fs::FileType> for FileType {
    fn from(file_type: fs::FileType) -> FileType {
        FileType::passing(file_type.is_file(), file_type.is_dir(), file_type.is_symlink())
    }
}

impl fmt::Debug for FileType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
