//! A path taken apart into an open directory and a name.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use surefoot_io::Result;
use surefoot_io::internal::Context;

use crate::choices::{Kind, Links, Status};
use crate::durability::Durability;
use crate::sys::{self, Dir};

/// As many symlinks as Linux follows in one path.
const MAX_LINKS: usize = 40;

/// What to do if the directory that an entry belongs in is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parents {
    /// Fail with `NotFound`.
    Require,
    /// Make it as [`create_dirs`] does, with this mode.
    Create(u32, Durability),
}

impl Parents {
    /// The meaning of a builder's `.create_parents(..)`.
    pub fn new(create: bool, mode: u32, durability: Durability) -> Parents {
        if create { Parents::Create(mode, durability) } else { Parents::Require }
    }
}

/// Where an entry is, or will be.
#[derive(Clone, Debug)]
pub struct Place {
    /// The directory that holds the entry.
    pub dir: Arc<Dir>,
    /// The entry's name in it.
    pub name: OsString,
    /// The directory as the caller spelled it, for messages and returned paths.
    parent: PathBuf,
}

impl Place {
    /// The place of `name` in the directory `parent`.
    pub fn new(parent: &Path, name: &OsStr, parents: Parents) -> io::Result<Place> {
        let dir = Arc::new(open_parent(None, parent, parents)?);
        Ok(Place { dir, name: name.to_owned(), parent: parent.to_owned() })
    }

    /// The place of the last component of `path`. Trailing separators are ignored.
    pub fn of(path: &Path) -> io::Result<Place> {
        Place::with_parents(path, Parents::Require)
    }

    /// Like [`of`](Place::of), with a choice about missing parent directories.
    pub fn with_parents(path: &Path, parents: Parents) -> io::Result<Place> {
        let (parent, name) = split(path)?;
        Place::new(parent, name, parents)
    }

    /// Follows symlinks to where a file is, or to where it would be made.
    ///
    /// It stops at a symlink that stands for an open file, as `/proc/self/fd/1` does, and then
    /// returns [`Links::Follow`]: only the kernel can follow that one.
    pub fn follow(self, parents: Parents) -> io::Result<(Place, Links)> {
        self.follow_to_file(parents).map(|(place, links, _)| (place, links))
    }

    /// Like [`follow`](Place::follow), and also returns what it saw at the end, if anything.
    pub(crate) fn follow_to_file(
        self,
        parents: Parents,
    ) -> io::Result<(Place, Links, Option<Status>)> {
        self.follow_while(parents, Place::check_file_path)
    }

    /// Like [`follow`](Place::follow), for a directory, to which a symlink may point as `dir/`.
    pub fn follow_to_dir(self, parents: Parents) -> io::Result<Place> {
        Ok(self.follow_while(parents, |_| Ok(()))?.0)
    }

    fn follow_while(
        mut self,
        parents: Parents,
        check: fn(&Path) -> io::Result<()>,
    ) -> io::Result<(Place, Links, Option<Status>)> {
        for _ in 0..=MAX_LINKS {
            let seen = self.dir.status(&self.name, Links::Keep)?;
            if seen.is_none_or(|seen| seen.kind != Kind::Link) {
                return Ok((self, Links::Keep, seen));
            }
            // The kernel must agree to follow it. It refuses one that was planted in `/tmp`.
            self.dir.status(&self.name, Links::Follow)?;
            if sys::holds_descriptors(&self.dir, &self.parent) {
                return Ok((self, Links::Follow, None));
            }
            let link = self.dir.read_link(&self.name)?;
            check(&link)?;
            let (parent, name) = split(&link)?;
            let dir = Arc::new(open_parent(Some(&self.dir), parent, parents)?);
            self = Place { dir, name: name.to_owned(), parent: self.parent.join(parent) };
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    /// Fails if `path` can only mean a directory, as `a/` does.
    pub fn check_file_path(path: &Path) -> io::Result<()> {
        let text = path.as_os_str().as_encoded_bytes();
        if text.last().is_some_and(|&byte| path::is_separator(byte.into())) {
            let why = "a path that ends in a separator names a directory";
            return Err(io::Error::new(ErrorKind::IsADirectory, why));
        }
        split(path).map(drop)
    }

    /// Another name in the same directory.
    pub fn sibling(&self, name: impl Into<OsString>) -> Place {
        Place { name: name.into(), ..self.clone() }
    }

    /// The place of `name` in `dir`, which is at the path `parent`.
    pub fn within(dir: &Arc<Dir>, parent: &Path, name: &OsStr) -> Place {
        Place { dir: Arc::clone(dir), name: name.to_owned(), parent: parent.to_owned() }
    }

    /// The entry's path, relative if the caller's was.
    pub fn path(&self) -> PathBuf {
        self.parent.join(&self.name)
    }

    /// What the entry is like, if it exists, even while other writers keep replacing it.
    pub(crate) fn status(&self, links: Links) -> io::Result<Option<Status>> {
        let look = || self.dir.status(&self.name, links).transpose();
        let again = || (1..self.dir.filesystem().lookups_to_miss()).find_map(|_| look());
        look().or_else(again).transpose()
    }

    /// What is there, if anything. A link is not followed.
    pub fn kind(&self) -> io::Result<Option<Kind>> {
        self.dir.kind(&self.name)
    }

    /// Like [`kind`](Place::kind), but fails with `NotFound` if nothing is there.
    pub fn existing_kind(&self) -> io::Result<Kind> {
        self.kind()?.ok_or_else(|| io::Error::new(ErrorKind::NotFound, "no such file or directory"))
    }
}

/// Unlike `Path::file_name`, does not take `a/.` for `a`.
fn split(path: &Path) -> io::Result<(&Path, &OsStr)> {
    let mut parts = path.as_os_str().as_encoded_bytes().rsplit(|&b| path::is_separator(b.into()));
    let why = match (parts.find(|part| !part.is_empty()), path.parent(), path.file_name()) {
        (Some(last), Some(parent), Some(name)) if last != b"." => return Ok((parent, name)),
        _ if path.as_os_str().is_empty() => "the path is empty",
        (_, None, _) => "it is a filesystem root",
        _ => "the path ends in `.` or `..`, not in a name",
    };
    Err(io::Error::new(ErrorKind::InvalidInput, why))
}

fn or_dot(dir: &Path) -> &Path {
    if dir.as_os_str().is_empty() { Path::new(".") } else { dir }
}

/// Opens `dir`, which is relative to `base` or else to the working directory.
fn open(base: Option<&Dir>, dir: &Path) -> io::Result<Dir> {
    base.map_or_else(|| Dir::open(or_dot(dir)), |base| base.open_path(or_dot(dir)))
}

fn open_parent(base: Option<&Dir>, dir: &Path, parents: Parents) -> io::Result<Dir> {
    match (open(base, dir), parents) {
        (Err(missing), Parents::Create(mode, durability))
            if missing.kind() == ErrorKind::NotFound =>
        {
            create_dirs_in(base, dir, mode, durability).map_err(|error| match error.kind() {
                // A broken symlink has the name, which must not pass for an existing target.
                ErrorKind::AlreadyExists => missing,
                _ => error.into(),
            })
        }
        (opened, _) => opened,
    }
}

/// Opens `dir`, after making it and its missing parents with `mode` less the umask.
///
/// They stay if a later step fails, since another writer may already be using them.
pub fn create_dirs(dir: &Path, mode: u32, durability: Durability) -> Result<Dir> {
    create_dirs_in(None, dir, mode, durability)
}

fn create_dirs_in(
    base: Option<&Dir>,
    dir: &Path,
    mode: u32,
    durability: Durability,
) -> Result<Dir> {
    let (mut nearest, mut missing) = (dir, Vec::new());
    let mut reached = loop {
        match (open(base, nearest), nearest.parent()) {
            (Err(error), Some(parent))
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                missing.push(std::mem::replace(&mut nearest, parent));
            }
            (opened, _) => break opened.at("create the directory", dir)?,
        }
    };
    for path in missing.into_iter().rev() {
        let next = match path.file_name() {
            Some(name) => create_or_open(&reached, name, mode, durability),
            // `a/..` comes to exist with `a`.
            None => reached.parent(),
        };
        reached = next.at("create the directory", path)?;
    }
    Ok(reached)
}

fn create_or_open(dir: &Dir, name: &OsStr, mode: u32, durability: Durability) -> io::Result<Dir> {
    let child = match dir.create_dir(name, mode) {
        Ok(()) => dir.open_path(name.as_ref())?,
        // Another process may have got there first, and may not have synced it yet.
        Err(taken) if taken.kind() == ErrorKind::AlreadyExists => {
            dir.open_path(name.as_ref()).map_err(|_| taken)?
        }
        Err(error) => return Err(error),
    };
    durability.sync_dir(dir).map(|()| child)
}

/// Joins without the trailing separator that an empty `relative` would add.
pub(crate) fn below(root: &Path, relative: &Path) -> PathBuf {
    if relative.as_os_str().is_empty() { root.to_owned() } else { root.join(relative) }
}
