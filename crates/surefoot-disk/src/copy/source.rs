//! Going through the tree that is being copied.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use surefoot_io::Result;
use surefoot_io::internal::Context;

use super::overlap::inside_source;
use crate::choices::{Kind, Links, Status};
use crate::descent::Descent;
use crate::place::below;
use crate::sys::{Dir, FileId};

/// An entry of the source that may be copied or left out.
#[derive(Debug)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// The directory that holds it.
    pub dir: &'a Dir,
    /// That directory's path below the root of the source.
    pub parent: &'a Path,
    /// Its name.
    pub name: &'a OsStr,
    /// How far below the root it is. The root's own entries have 1.
    pub depth: usize,
    /// What it would be copied as.
    pub kind: Kind,
    /// Whether it is a symlink that is being followed.
    pub followed: bool,
}

pub(super) type Choose<'a> = &'a (dyn Fn(&Candidate<'_>) -> io::Result<bool> + Sync);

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
    pub(super) links: Links,
    pub(super) choose: Option<Choose<'a>>,
    /// A directory whose entries are not wanted again.
    pub(super) skip: Option<Arc<Dir>>,
    /// The staged copy's name, which shows when a symlink or another mount leads into it.
    pub(super) staged: OsString,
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
            skip: self.skip.clone().map(Descent::new),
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
        if !self.ancestors.insert(id) {
            return Err(io::Error::other("it leads back to a directory above it, in a loop"));
        }
        let (mut dirs, mut leaves) = (Vec::new(), Vec::new());
        for (name, kind) in self.descent.dir().entries()? {
            match self.choose(&name, kind)? {
                Some(Kind::Dir) if name == self.source.staged => return Err(inside_source()),
                Some(Kind::Dir) => dirs.push(name),
                chosen => leaves.extend(chosen.map(|kind| (name, kind))),
            }
        }
        self.levels.push((id, dirs));
        Ok(leaves)
    }

    /// What to copy an entry as, if at all.
    fn choose(&self, name: &OsStr, listed: Kind) -> io::Result<Option<Kind>> {
        let (dir, mut kind) = (self.descent.dir(), listed);
        if listed == Kind::Link && self.source.links == Links::Follow {
            match dir.status(name, Links::Follow) {
                Err(error) if error.kind() == ErrorKind::NotADirectory => {}
                found => kind = found?.as_ref().map_or(listed, Status::kind),
            }
        }
        let (parent, depth, followed) = (&*self.path, self.descent.depth() + 1, kind != listed);
        let candidate = Candidate { dir, parent, name, depth, kind, followed };
        if !self.source.choose.map_or(Ok(true), |choose| choose(&candidate))? {
            return Ok(None);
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
        let child = self.descent.dir().open_dir(name, self.source.links)?;
        if self.already_there(name)?.is_some()
            && let Some(skip) = &mut self.skip
        {
            skip.enter(name)?;
        }
        self.descent.push(name, child)
    }
}
