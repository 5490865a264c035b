//! Going down a tree of any depth on a few descriptors.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::choices::Links;
use crate::sys::{Dir, FileId};

/// How many of the nearest ancestors stay open.
const OPEN_ANCESTORS: usize = 4;

/// The chain of directories from a root down to the current one.
///
/// Distant ancestors are closed. On the way back up each is opened again and checked to be the
/// same directory, so that a concurrent rename cannot lead the caller out of the tree.
#[derive(Debug)]
pub struct Descent {
    root: Arc<Dir>,
    current: Arc<Dir>,
    /// Each ancestor, with the name in it that leads down.
    steps: Vec<(Ancestor, OsString)>,
}

#[derive(Debug)]
enum Ancestor {
    Open(Arc<Dir>),
    Closed(FileId),
}

impl Descent {
    /// Starts at `root`.
    pub fn new(root: Arc<Dir>) -> Descent {
        Descent { current: Arc::clone(&root), root, steps: Vec::new() }
    }

    /// The current directory.
    pub fn dir(&self) -> &Arc<Dir> {
        &self.current
    }

    /// How far below the root the current directory is.
    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    /// The current directory's path, given the root's.
    pub fn path(&self, root: &Path) -> PathBuf {
        let mut path = root.to_owned();
        path.extend(self.steps.iter().map(|(_, name)| name));
        path
    }

    /// Goes down into `child`, which is `name` in the current directory.
    pub fn push(&mut self, name: &OsStr, child: Dir) -> io::Result<()> {
        if let Some((distant, _)) = self.steps.iter_mut().nth_back(OPEN_ANCESTORS - 1)
            && let Ancestor::Open(dir) = distant
        {
            *distant = Ancestor::Closed(dir.id()?);
        }
        let parent = std::mem::replace(&mut self.current, Arc::new(child));
        self.steps.push((Ancestor::Open(parent), name.to_owned()));
        Ok(())
    }

    /// Opens the directory `name`, which must not be a link, and goes down into it.
    pub fn enter(&mut self, name: &OsStr) -> io::Result<()> {
        self.push(name, self.current.open_dir(name, Links::Keep)?)
    }

    /// Goes up, and returns the directory that was left with its name, or `None` at the root.
    /// After an error the descent is of no further use.
    pub fn leave(&mut self) -> io::Result<Option<(OsString, Arc<Dir>)>> {
        let Some((parent, name)) = self.steps.pop() else { return Ok(None) };
        let parent = match parent {
            Ancestor::Open(dir) => dir,
            Ancestor::Closed(id) => self.reopen(id)?,
        };
        Ok(Some((name, std::mem::replace(&mut self.current, parent))))
    }

    /// Goes up until it is no deeper than `depth`.
    pub fn rise_to(&mut self, depth: usize) -> io::Result<()> {
        (depth..self.depth()).try_for_each(|_| self.leave().map(drop))
    }

    fn reopen(&self, id: FileId) -> io::Result<Arc<Dir>> {
        if let Ok(above) = self.current.parent()
            && above.id()? == id
        {
            return Ok(Arc::new(above));
        }
        // The way down went through a link, or something has moved: retrace it from the root.
        let dir = self.steps.iter().try_fold(Arc::clone(&self.root), |dir, (_, name)| {
            dir.open_dir(name, Links::Follow).map(Arc::new)
        })?;
        if dir.id()? != id {
            return Err(io::Error::other("the directory was moved while it was in use"));
        }
        Ok(dir)
    }
}
