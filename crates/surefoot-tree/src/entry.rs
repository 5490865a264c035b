//! One thing found in a tree.

use std::ffi::OsStr;
use std::fmt;
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use surefoot_io::internal::Context;

use crate::{Result, sys};

/// A file, directory or link that a [`Walk`](crate::Walk) has found.
///
/// It holds no descriptor, so any number may be kept. Only [`metadata`](Entry::metadata) touches
/// the disk.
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

    /// The root as it was given, joined with the names that lead here.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Takes the [`path`](Entry::path) without copying it.
    pub fn into_path(self) -> PathBuf {
        self.path
    }

    /// The path from the root, which is empty for the root itself.
    pub fn relative_path(&self) -> &Path {
        let mut components = self.path.components();
        for _ in self.depth..components.clone().count() {
            components.next();
        }
        components.as_path()
    }

    /// The last component, or the whole path for a root such as `.` or `/` that has no name.
    pub fn file_name(&self) -> &OsStr {
        self.path.file_name().unwrap_or(self.path.as_os_str())
    }

    /// How far below the root this is: 0 for the root, 1 for what the root holds.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// What this was when it was found. A link that was followed has the type of its target.
    pub fn file_type(&self) -> FileType {
        self.file_type
    }

    /// Whether the path names a symbolic link, followed or not.
    pub fn path_is_symlink(&self) -> bool {
        self.followed || self.file_type.is_symlink()
    }

    /// Whether the name starts with a dot, on every system. A root of `.` or `..` is not hidden.
    pub fn is_hidden(&self) -> bool {
        self.path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    }

    /// Reads the metadata afresh: that of a link's target if the link was followed.
    ///
    /// The path may be of any length. Past `PATH_MAX`, a Unix other than Linux can only tell of
    /// files and directories that may be opened for reading.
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

/// What an [`Entry`] is. A pipe, a socket or a device passes none of the three tests.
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

    /// Whether this is a regular file.
    pub fn is_file(&self) -> bool {
        *self == FileType::FILE
    }

    /// Whether this is a directory.
    pub fn is_dir(&self) -> bool {
        *self == FileType::DIR
    }

    /// Whether this is a symbolic link, or on Windows a junction.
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
