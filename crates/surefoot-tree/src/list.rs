//! What one directory holds.

use std::ffi::OsString;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::{slice, vec};

use surefoot_io::internal::Context;

use crate::absence::is_absent;
use crate::{Error, PathList, Result};

/// The names in `dir`, in byte order.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// for name in ["b", "a", "Z"] {
///     std::fs::write(dir.path().join(name), "")?;
/// }
/// assert_eq!(surefoot_tree::list_names(&dir)?, ["Z", "a", "b"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn list_names(dir: impl AsRef<Path>) -> Result<Vec<OsString>> {
    let mut names = read(dir.as_ref(), |entry| Some(entry.file_name()))?;
    names.sort_unstable();
    Ok(names)
}

/// The paths of what `dir` holds, in byte order. Each is `dir` joined with a name.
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
pub fn list_dir(dir: impl AsRef<Path>) -> Result<PathList> {
    let dir = dir.as_ref();
    Ok(list_names(dir)?.into_iter().map(|name| dir.join(name)).collect())
}

/// The directories in `dir` whose names are integers, such as `7` or `007`.
///
/// Files and links are left out. [`surefoot_path::name_as_int`] says what counts as an integer.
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
    fs::read_dir(dir).and_then(|all| all.filter_map(kept).collect()).at("read directory", dir)
}

/// What [`int_dirs`] finds: numbers and paths, in the byte order of the names (`10` before `2`).
///
/// A number repeats if it is spelled in several ways.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct IntDirs(Vec<(u64, PathBuf)>);

impl IntDirs {
    /// The lowest number, if there are any.
    pub fn lowest(&self) -> Option<u64> {
        self.iter().map(|(number, _)| *number).min()
    }

    /// The highest number, if there are any.
    pub fn highest(&self) -> Option<u64> {
        self.iter().map(|(number, _)| *number).max()
    }

    /// Each number, with its directory's path.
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
