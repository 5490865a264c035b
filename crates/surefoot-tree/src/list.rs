//! What one directory holds.

use std::ffi::OsString;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::{slice, vec};

use crate::absence::is_absent;
use crate::root_error::root_error;
use crate::{Error, PathList, Result};

/// Returns the names of the entries in a directory, sorted by their bytes.
///
/// Hidden files are included, but `.` and `..` are not. This is not recursive: for a whole tree,
/// use a [`Walk`](crate::Walk).
///
/// # Errors
///
/// Fails if `dir` does not exist, is not a directory, or cannot be read.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// for name in ["b", "a", "Z"] {
///     std::fs::write(dir.path().join(name), "")?;
/// }
/// assert_eq!(surefoot_tree::list_names(&dir)?, ["Z", "a", "b"]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "ls", alias = "listdir", alias = "Readdirnames")]
pub fn list_names(dir: impl AsRef<Path>) -> Result<Vec<OsString>> {
    let mut names = read(dir.as_ref(), |entry| Some(entry.file_name()))?;
    names.sort_unstable();
    Ok(names)
}

/// Returns the paths of the entries in a directory, sorted by their bytes.
///
/// Each path is `dir` joined with one of the names from [`list_names`].
///
/// # Errors
///
/// Fails if `dir` does not exist, is not a directory, or cannot be read.
///
/// # Examples
///
/// ```
/// use surefoot_tree::{Filter, list_dir};
///
/// # let dir = tempfile::tempdir()?;
/// for name in [".git", "src"] {
///     std::fs::create_dir(dir.path().join(name))?;
/// }
/// let mut paths = list_dir(&dir)?;
/// paths.retain(&!Filter::hidden())?;
/// assert_eq!(paths[..], [dir.path().join("src")]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "ls", alias = "read_dir", alias = "ReadDir")]
pub fn list_dir(dir: impl AsRef<Path>) -> Result<PathList> {
    let dir = dir.as_ref();
    Ok(list_names(dir)?.into_iter().map(|name| dir.join(name)).collect())
}

/// Returns the subdirectories of `dir` whose names are integers, such as `7` or `007`.
///
/// Files and symlinks are left out. [`surefoot_path::name_as_int`] defines which names are
/// integers.
///
/// # Errors
///
/// Fails if `dir` does not exist, is not a directory, or cannot be read.
///
/// # Examples
///
/// ```
/// # let runs = tempfile::tempdir()?;
/// for name in ["2", "10", "latest"] {
///     std::fs::create_dir(runs.path().join(name))?;
/// }
/// let found = surefoot_tree::int_dirs(&runs)?;
/// assert_eq!((found.lowest(), found.highest()), (Some(2), Some(10)));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn int_dirs(dir: impl AsRef<Path>) -> Result<IntDirs> {
    let numbered = |entry: DirEntry| {
        let number = surefoot_path::name_as_int(entry.file_name().as_os_str())?;
        Some((number, entry.path(), entry.file_type()))
    };
    let mut dirs = Vec::new();
    for (number, path, file_type) in read(dir.as_ref(), numbered)? {
        match file_type {
            Ok(file_type) if file_type.is_dir() => dirs.push((number, path)),
            Err(error) if !is_absent(error.kind()) => {
                return Err(Error::at("inspect", path, error));
            }
            _ => {}
        }
    }
    dirs.sort_unstable_by(|(_, a), (_, b)| a.as_os_str().cmp(b.as_os_str()));
    Ok(IntDirs(dirs))
}

fn read<T>(dir: &Path, keep: impl Fn(DirEntry) -> Option<T>) -> Result<Vec<T>> {
    let kept = |entry: io::Result<DirEntry>| entry.map(&keep).transpose();
    let all = fs::read_dir(dir).and_then(|all| all.filter_map(kept).collect());
    all.map_err(|cause| root_error("read directory", dir, cause))
}

/// The numbers and paths of the directories that [`int_dirs`] found.
///
/// They are sorted by the bytes of their names, so `10` comes before `2`. A number appears more
/// than once if it is written in several ways, such as `7` and `007`.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct IntDirs(Vec<(u64, PathBuf)>);

impl IntDirs {
    /// Returns the lowest number, or `None` if no directory was found.
    pub fn lowest(&self) -> Option<u64> {
        self.iter().map(|(number, _)| *number).min()
    }

    /// Returns the highest number, or `None` if no directory was found.
    pub fn highest(&self) -> Option<u64> {
        self.iter().map(|(number, _)| *number).max()
    }

    /// Returns an iterator over the numbers, each with the path of its directory.
    pub fn iter(&self) -> slice::Iter<'_, (u64, PathBuf)> {
        self.0.iter()
    }
}

impl IntoIterator for IntDirs {
    type Item = (u64, PathBuf);
    type IntoIter = vec::IntoIter<(u64, PathBuf)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a IntDirs {
    type Item = &'a (u64, PathBuf);
    type IntoIter = slice::Iter<'a, (u64, PathBuf)>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
