//! Going through the tree that is being copied.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surefoot_excl::internal::{Descent, Dir, FileId, Kind, Links};
use surefoot_io::internal::Context;

use crate::sys::node;
use crate::{Entry, FileType, Filter, Result};

/// Which entries are copied.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub(crate) filter: Option<Filter>,
    pub(crate) enter: Option<Filter>,
    pub(crate) links: Links,
}

/// One directory of the source, in pre-order.
pub(super) struct Visit<'a> {
    pub(super) dir: &'a Arc<Dir>,
    /// Its path below the root.
    pub(super) path: &'a Path,
    pub(super) depth: usize,
    /// The chosen entries that are not directories.
    pub(super) leaves: Vec<(OsString, Kind)>,
}

pub(super) struct Source<'a> {
    pub(super) root: Arc<Dir>,
    pub(super) path: &'a Path,
    pub(super) selection: &'a Selection,
    /// A directory whose entries are not wanted again.
    pub(super) skip: Option<&'a Arc<Dir>>,
    /// The staged copy, which a link or a bind mount could lead into.
    pub(super) staged: FileId,
}

/// A position in the source, and in the tree of entries to skip as far as that goes.
struct Cursor<'a> {
    source: &'a Source<'a>,
    descent: Descent,
    skip: Option<Descent>,
    path: PathBuf,
    /// For each directory on the way down, its identity and its unvisited subdirectories.
    levels: Vec<(FileId, Vec<OsString>)>,
    ancestors: HashSet<FileId>,
}

impl Source<'_> {
    /// Calls `visit` for every chosen directory, parents first.
    pub(super) fn each_dir(&self, mut visit: impl FnMut(Visit<'_>) -> Result<()>) -> Result<()> {
        let mut cursor = Cursor {
            source: self,
            descent: Descent::new(Arc::clone(&self.root)),
            skip: self.skip.cloned().map(Descent::new),
            path: PathBuf::new(),
            levels: Vec::new(),
            ancestors: HashSet::new(),
        };
        loop {
            let leaves = cursor.list().or_else(|cause| cursor.failure(cause))?;
            let Cursor { descent, path, .. } = &cursor;
            visit(Visit { dir: descent.dir(), path, depth: descent.depth(), leaves })?;
            if !cursor.advance().or_else(|cause| cursor.failure(cause))? {
                return Ok(());
            }
        }
    }
}

impl Cursor<'_> {
    fn failure<T>(&self, cause: io::Error) -> Result<T> {
        Err(cause).at("copy", below(self.source.path, &self.path))
    }

    /// Reads the current directory, notes its subdirectories and returns the rest.
    fn list(&mut self) -> io::Result<Vec<(OsString, Kind)>> {
        let id = self.descent.dir().id()?;
        if id == self.source.staged {
            return Err(inside_source());
        } else if !self.ancestors.insert(id) {
            return Err(io::Error::other("it leads back to a directory above it, in a loop"));
        }
        let (mut dirs, mut leaves) = (Vec::new(), Vec::new());
        for (name, kind) in self.descent.dir().entries()? {
            match self.choose(&name, kind)? {
                Some(Kind::Dir) => dirs.push(name),
                chosen => leaves.extend(chosen.map(|kind| (name, kind))),
            }
        }
        self.levels.push((id, dirs));
        Ok(leaves)
    }

    /// What to copy an entry as, if at all.
    fn choose(&self, name: &OsStr, listed: Kind) -> io::Result<Option<Kind>> {
        let Selection { filter, enter, links } = self.source.selection;
        let mut kind = listed;
        if listed == Kind::Link && *links == Links::Follow {
            match node::inspect(self.descent.dir(), name, Links::Follow) {
                Err(e) if matches!(e.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
                found => kind = found?.0,
            }
        }
        if let Some(filter) = if kind == Kind::Dir { enter } else { filter } {
            let path = self.source.path.join(&self.path).join(name);
            let entry = Entry::new(path, self.descent.depth() + 1, file_type(kind));
            if !filter.accepts(&entry.followed(kind != listed)) {
                return Ok(None);
            }
        }
        Ok(match self.already_there(name)? {
            Some(there) if there != Kind::Dir || kind != Kind::Dir => None,
            _ => Some(kind),
        })
    }

    fn already_there(&self, name: &OsStr) -> io::Result<Option<Kind>> {
        let level = self.skip.as_ref().filter(|skip| skip.depth() == self.descent.depth());
        level.map_or(Ok(None), |skip| skip.dir().kind(name))
    }

    /// Moves to the next directory, and says whether there was one.
    fn advance(&mut self) -> io::Result<bool> {
        while let Some((id, dirs)) = self.levels.last_mut() {
            if let Some(name) = dirs.pop() {
                self.path.push(&name);
                match self.enter(&name) {
                    Err(error) if error.kind() == ErrorKind::NotFound => {}
                    entered => return entered.map(|()| true),
                }
            } else {
                self.ancestors.remove(id);
                self.levels.pop();
                self.descent.leave()?;
                if let Some(skip) = &mut self.skip {
                    skip.rise_to(self.descent.depth())?;
                }
            }
            self.path.pop();
        }
        Ok(false)
    }

    fn enter(&mut self, name: &OsStr) -> io::Result<()> {
        let child = self.descent.dir().open_dir(name, self.source.selection.links)?;
        if self.already_there(name)?.is_some()
            && let Some(skip) = &mut self.skip
        {
            skip.enter(name)?;
        }
        self.descent.push(name, child)
    }
}

fn file_type(kind: Kind) -> FileType {
    match kind {
        Kind::File => FileType::FILE,
        Kind::Dir => FileType::DIR,
        Kind::Link => FileType::SYMLINK,
        Kind::Special => FileType::OTHER,
    }
}

/// Joins without the trailing separator that an empty `relative` would add.
pub(super) fn below(root: &Path, relative: &Path) -> PathBuf {
    if relative.as_os_str().is_empty() { root.to_owned() } else { root.join(relative) }
}

/// Opens the top of a source for listing.
pub(super) fn open_root(path: &Path) -> io::Result<Dir> {
    if path.as_os_str().is_empty() {
        return Err(io::Error::new(ErrorKind::NotFound, "the path is empty"));
    }
    Dir::open(path)?.open_dir(OsStr::new("."), Links::Keep)
}

/// Fails if `target`, which need not exist, is `source` or lies below it under any name.
pub(crate) fn refuse_inside(source: &Dir, target: &Path) -> io::Result<()> {
    let nearest = target.ancestors().chain([Path::new(".")]).find_map(|path| Dir::open(path).ok());
    let inside = nearest.map_or(Ok(false), |dir| contains(source, dir))?;
    if inside { Err(inside_source()) } else { Ok(()) }
}

/// Whether `dir` is `outer` or lies below it.
pub(crate) fn contains(outer: &Dir, mut dir: Dir) -> io::Result<bool> {
    let (outer, mut id) = (outer.id()?, dir.id()?);
    while id != outer {
        dir = match dir.parent() {
            // No way up means no way down to here either.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => return Ok(false),
            parent => parent?,
        };
        if std::mem::replace(&mut id, dir.id()?) == id {
            return Ok(false);
        }
    }
    Ok(true)
}

fn inside_source() -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, "the target is inside the source")
}
