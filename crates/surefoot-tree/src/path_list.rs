//! A list of paths.

use std::collections::HashSet;
use std::ops::{Deref, DerefMut};
use std::path::{Component, Path, PathBuf};
use std::{iter, mem, slice, vec};

use surefoot_disk::FileId;
use surefoot_file::absolute;
use surefoot_io::internal::Context;

use crate::absence::if_present;
use crate::sys;
use crate::{Entry, FileType, Filter, Result};

/// A list of paths, with methods to filter and sort them and to avoid duplicates.
///
/// It dereferences to a slice of [`PathBuf`], so all the methods of a slice work too.
///
/// # Errors
///
/// The methods that return a `Result` may access the disk. They fail if a path cannot be inspected,
/// for example for lack of permission, and then leave the list unchanged. They follow symlinks. A
/// path that does not exist is not an error: it counts as neither a file nor a directory.
///
/// # Examples
///
/// ```
/// use surefoot_tree::{Filter, PathList};
///
/// let mut list = PathList::from_iter(["b.rs", "notes.txt"]);
/// list.add_all_missing(["a.rs", "b.rs"]);
/// list.retain(&Filter::extensions(["rs"]))?;
/// list.sort();
/// assert_eq!(list, PathList::from_iter(["a.rs", "b.rs"]));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default, Eq, Hash, PartialEq)]
pub struct PathList(Vec<PathBuf>);

impl PathList {
    /// Creates an empty list.
    pub fn new() -> PathList {
        PathList::default()
    }

    /// Adds a path at the end.
    pub fn push(&mut self, path: impl Into<PathBuf>) {
        self.0.push(path.into());
    }

    /// Adds a path at the end, unless the list already [contains](PathList::contains) it.
    ///
    /// Returns `true` if the path was added.
    pub fn add_if_missing(&mut self, path: impl AsRef<Path>) -> bool {
        let missing = !self.contains(&path);
        if missing {
            self.push(path.as_ref());
        }
        missing
    }

    /// Adds each path as [`add_if_missing`](PathList::add_if_missing) does, but in linear time.
    pub fn add_all_missing(&mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) {
        let mut present: HashSet<PathBuf> = self.iter().cloned().collect();
        self.0
            .extend(paths.into_iter().map(Into::into).filter(|path| present.insert(path.clone())));
    }

    /// Returns `true` if the list contains a path that is equal to `path`.
    ///
    /// Paths are compared as [`Path`] compares them: `a/b/` equals `a//b`, but not `./a/b`.
    pub fn contains(&self, path: impl AsRef<Path>) -> bool {
        self.iter().any(|listed| listed == path.as_ref())
    }

    /// Returns `true` if a path in the list refers to the same file as `path`, even through a
    /// different spelling, a symlink or a hard link.
    ///
    /// Two paths that do not exist are equivalent if they are equal after being made absolute and
    /// normalized.
    #[doc(alias = "same_file", alias = "SameFile")]
    pub fn contains_equivalent(&self, path: impl AsRef<Path>) -> Result<bool> {
        if self.contains(&path) {
            return Ok(true);
        }
        let wanted = Place::of(path.as_ref())?;
        let mut doubt = None;
        for listed in self {
            match Place::of(listed) {
                Ok(place) if place == wanted => return Ok(true),
                Ok(_) => {}
                Err(error) => doubt = doubt.or(Some(error)),
            }
        }
        doubt.map_or(Ok(false), Err)
    }

    /// Keeps only the paths that `filter` accepts.
    ///
    /// A filter that looks only at names does not access the disk. For the filter, the
    /// [relative path](Entry::relative_path) is the path in the list without a leading root or `.`.
    pub fn retain(&mut self, filter: &Filter) -> Result<()> {
        let needs_type = filter.needs_type();
        let accepted = self.try_map(|path| {
            let (file_type, followed) =
                if needs_type { type_of(path)? } else { (FileType::OTHER, false) };
            let is_name = |c: &Component| matches!(c, Component::Normal(_) | Component::ParentDir);
            let depth = path.components().filter(is_name).count();
            Ok(filter.accepts(&Entry::new(path.to_owned(), depth, file_type).followed(followed)))
        })?;
        let judged = iter::zip(accepted, mem::take(&mut self.0));
        self.0.extend(judged.filter_map(|(accepted, path)| accepted.then_some(path)));
        Ok(())
    }

    /// Sorts by the bytes of the whole path, so `B` comes before `a`, and `a-1` before `a/z`.
    pub fn sort(&mut self) {
        self.0.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    }

    /// Puts the directories before the other paths, and [sorts](PathList::sort) each group.
    pub fn sort_dirs_first(&mut self) -> Result<()> {
        let mut keyed = self.try_map(|path| Ok((!is_dir(path)?, path.as_os_str().to_owned())))?;
        keyed.sort_unstable();
        *self = keyed.into_iter().map(|(_, path)| path).collect();
        Ok(())
    }

    /// Adds a trailing separator to each path that is a directory.
    pub fn mark_dirs(&mut self) -> Result<()> {
        self.0 =
            self.try_map(|path| Ok(if is_dir(path)? { path.join("") } else { path.into() }))?;
        Ok(())
    }

    /// Makes each path absolute and normalizes it, with [`surefoot_file::absolute`].
    ///
    /// Symlinks are not resolved.
    pub fn make_absolute(&mut self) -> Result<()> {
        self.0 = self.try_map(|path| absolute(path))?;
        Ok(())
    }

    fn try_map<T>(&self, map: impl Fn(&Path) -> Result<T>) -> Result<Vec<T>> {
        self.iter().map(|path| map(path)).collect()
    }
}

/// Where a path leads.
#[derive(PartialEq)]
enum Place {
    File(FileId),
    Missing(PathBuf),
}

impl Place {
    fn of(path: &Path) -> Result<Place> {
        Ok(match if_present(FileId::at(path)).at("inspect", path)? {
            Some(id) => Place::File(id),
            None if path.as_os_str().is_empty() => Place::Missing(PathBuf::new()),
            None => Place::Missing(absolute(path)?),
        })
    }
}

fn is_dir(path: &Path) -> Result<bool> {
    Ok(type_of(path)?.0.is_dir())
}

/// The type of what `path` leads to, and whether a link was followed to get there.
fn type_of(path: &Path) -> Result<(FileType, bool)> {
    let look = |follow_link: bool| {
        let file_type = sys::metadata(path, follow_link).map(|found| found.file_type().into());
        if_present::<FileType>(file_type).at("inspect", path)
    };
    Ok(match look(false)? {
        Some(FileType::SYMLINK) => look(true)?.map_or((FileType::SYMLINK, false), |to| (to, true)),
        own => (own.unwrap_or(FileType::OTHER), false),
    })
}

impl Deref for PathList {
    type Target = [PathBuf];

    fn deref(&self) -> &[PathBuf] {
        &self.0
    }
}

impl DerefMut for PathList {
    fn deref_mut(&mut self) -> &mut [PathBuf] {
        &mut self.0
    }
}

impl From<Vec<PathBuf>> for PathList {
    fn from(paths: Vec<PathBuf>) -> PathList {
        PathList(paths)
    }
}

impl From<PathList> for Vec<PathBuf> {
    fn from(list: PathList) -> Vec<PathBuf> {
        list.0
    }
}

impl<P: Into<PathBuf>> FromIterator<P> for PathList {
    fn from_iter<I: IntoIterator<Item = P>>(paths: I) -> PathList {
        PathList(paths.into_iter().map(Into::into).collect())
    }
}

impl<P: Into<PathBuf>> Extend<P> for PathList {
    fn extend<I: IntoIterator<Item = P>>(&mut self, paths: I) {
        self.0.extend(paths.into_iter().map(Into::into));
    }
}

impl IntoIterator for PathList {
    type Item = PathBuf;
    type IntoIter = vec::IntoIter<PathBuf>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a PathList {
    type Item = &'a PathBuf;
    type IntoIter = slice::Iter<'a, PathBuf>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
