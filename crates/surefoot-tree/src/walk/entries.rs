//! A walk in progress.

use std::fs::{self, File, Metadata};
use std::iter::FusedIterator;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::task::Poll;
use std::{io, mem};

use surefoot_disk::FileId;
use surefoot_io::internal::{Context, Quoted};
use walkdir::cursor::Dir;

use super::ancestor::{Ancestor, Found};
use super::{GitIgnore, Walk};
use crate::absence::is_absent;
use crate::git_ignore::Ignores;
use crate::listing_stack::ListingStack;
use crate::pool::Job;
use crate::root_error::root_error;
use crate::sys;
use crate::{Entry, Error, FileType, Result};

/// An iterator over the entries of a [`Walk`].
#[derive(Debug)]
#[must_use = "a walk does nothing until it is iterated"]
pub struct Entries {
    plan: Arc<Plan>,
    stack: ListingStack<Arc<Ancestor>>,
    next: Next,
    /// The path of an entry that was not listed, kept for its memory.
    spare_path: PathBuf,
}

/// What the threads of a walk have in common.
#[derive(Debug)]
struct Plan {
    walk: Walk,
    above_root: OnceLock<Vec<(FileId, PathBuf)>>,
}

#[derive(Debug)]
enum Next {
    Root,
    /// Go into the current entry.
    Enter(Found),
    /// Go on from an entry that is no directory.
    Sibling,
    /// Go on from anything else.
    Advance,
    /// Let go of a directory.
    Release(Arc<Ancestor>),
}

impl Entries {
    pub(super) fn new(walk: Walk, max_open: usize) -> Entries {
        let stack = ListingStack::new(&walk.root, max_open);
        let plan = Arc::new(Plan { walk, above_root: OnceLock::new() });
        Entries { plan, stack, next: Next::Root, spare_path: PathBuf::new() }
    }

    /// Skips the contents of the directory that was just returned. If the last entry was not a
    /// directory, skips the rest of the directory that contains it.
    ///
    /// This does nothing after an error, or after a directory that was returned after its contents
    /// because of [`contents_first`](Walk::contents_first).
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// # let root = dir.path();
    /// std::fs::create_dir_all(root.join("vendor/left-pad"))?;
    /// let mut entries = surefoot_tree::Walk::new(root).into_iter();
    /// while let Some(entry) = entries.next() {
    ///     let entry = entry?;
    ///     assert_ne!(entry.file_name(), "left-pad");
    ///     if entry.file_name() == "vendor" {
    ///         entries.skip_current_dir();
    ///     }
    /// }
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias = "SkipDir", alias = "prune")]
    pub fn skip_current_dir(&mut self) {
        match self.next {
            Next::Enter(_) => self.next = Next::Advance,
            Next::Sibling => self.stack.skip_rest(),
            Next::Root | Next::Advance | Next::Release(_) => {}
        }
    }

    /// Opens `entry`, which was just returned, through its directory. `None` if it is not a regular
    /// file.
    pub(crate) fn open_regular(&mut self, entry: &Entry) -> io::Result<Option<(File, Metadata)>> {
        let (path, follow_link) = (entry.path(), entry.path_is_symlink());
        match self.stack.within_parent()? {
            Some((parent, name)) => sys::open_regular_in(parent, &name, path, follow_link),
            None => sys::open_regular(path, follow_link),
        }
    }

    fn root(&mut self) -> Result<Option<Entry>> {
        let Walk { root, follow_links, follow_root_link, .. } = &self.plan.walk;
        let metadata =
            sys::metadata(root, false).map_err(|cause| root_error("walk", root, cause))?;
        self.visit(0, metadata.file_type().into(), *follow_links || *follow_root_link)
    }

    fn child(&mut self, file_type: FileType) -> Result<Option<Entry>> {
        if self.is_ignored(file_type) {
            return Ok(None);
        }
        let depth = self.stack.state().map_or(0, |parent| parent.found.depth + 1);
        self.visit(depth, file_type, self.plan.walk.follow_links)
    }

    /// Whether git's rules are in use and exclude the current entry.
    fn is_ignored(&self, file_type: FileType) -> bool {
        let ignores = self.stack.state().and_then(|parent| parent.ignores.get());
        ignores.is_some_and(|ignores| ignores.exclude(self.stack.name(), file_type.is_dir()))
    }

    /// Decides whether the current entry is to be entered, and returns it if it is listed now.
    fn visit(&mut self, depth: usize, file_type: FileType, follow: bool) -> Result<Option<Entry>> {
        let path_len = self.stack.path_len();
        let mut found = Found { path_len, depth, file_type, followed: false };
        if follow && file_type.is_symlink() {
            match self.stack.target_type() {
                Ok(file_type) if self.is_ignored(file_type) => return Ok(None),
                Ok(file_type) => found = Found { file_type, followed: true, ..found },
                Err(error) if is_absent(error.kind()) => {}
                Err(error) => return Err(Error::at("follow", self.stack.path(), error)),
            }
        }
        let entry = self.entry(found);
        let Walk { max_depth, entered, contents_first, .. } = &self.plan.walk;
        if !found.file_type.is_dir() {
            self.next = Next::Sibling;
        } else if depth < *max_depth
            && (depth == 0 || entered.as_ref().is_none_or(|filter| filter.accepts(&entry)))
        {
            self.next = Next::Enter(found);
            if *contents_first {
                return Ok(None);
            }
        }
        Ok(self.list(entry))
    }

    fn entry(&mut self, found: Found) -> Entry {
        let text = self.stack.path_at(found.path_len);
        let path = if self.spare_path.capacity() == 0 {
            text.into_owned()
        } else {
            let mut path = mem::take(&mut self.spare_path).into_os_string();
            path.clear();
            path.push(text);
            path
        };
        Entry::new(path.into(), found.depth, found.file_type).followed(found.followed)
    }

    fn list(&mut self, entry: Entry) -> Option<Entry> {
        let Walk { min_depth, listed, .. } = &self.plan.walk;
        if entry.depth() >= *min_depth && listed.as_ref().is_none_or(|test| test.accepts(&entry)) {
            return Some(entry);
        }
        self.spare_path = entry.into_path();
        None
    }

    /// Goes into the current entry. If that fails, it counts as an empty directory.
    fn enter(&mut self, found: Found) -> Result<()> {
        let opened = self.open(found);
        let id = opened.as_ref().ok().and_then(|(_, id)| *id);
        let parent = self.stack.state().cloned();
        self.stack.enter(Arc::new(Ancestor { found, id, ignores: OnceLock::new(), parent }));
        let outcome = opened.and_then(|(dir, _)| self.stack.read(dir));
        if self.plan.walk.sorted {
            self.stack.sort();
        }
        let rules = self.read_ignore_rules();
        match outcome {
            Err(error) if found.depth > 0 && is_absent(error.kind()) => Ok(()),
            outcome => outcome.at("read directory", self.stack.path_at(found.path_len)).and(rules),
        }
    }

    /// Works out git's rules for the directory just entered, if they are in use.
    fn read_ignore_rules(&mut self) -> Result<()> {
        let Some(git_ignore) = self.plan.walk.git_ignore else { return Ok(()) };
        let Some((dir, listing)) = self.stack.innermost() else { return Ok(()) };
        let above = dir.parent.as_ref().and_then(|parent| parent.ignores.get());
        let path = self.stack.path_at(dir.found.path_len);
        let (ignores, outcome) = Ignores::enter(above, path.as_ref(), listing.iter());
        dir.ignores.get_or_init(|| ignores);
        if outcome.is_err() && git_ignore == GitIgnore::SkipIfUnsure {
            self.stack.skip_rest();
        }
        outcome
    }

    fn open(&mut self, found: Found) -> io::Result<(Dir, Option<FileId>)> {
        let dir = self.stack.open(found.followed)?;
        if !self.plan.walk.follow_links {
            return Ok((dir, None));
        }
        let id = FileId::of(&dir)?;
        match self.enclosing_path(id, found) {
            Some(path) => {
                let why = format!("with `follow_links` on, it is a loop back to {}", Quoted(&path));
                Err(io::Error::new(sys::link_loop().kind(), why))
            }
            None => Ok((dir, Some(id))),
        }
    }

    /// The path of the directory `id`, if `found` lies within it.
    fn enclosing_path(&self, id: FileId, found: Found) -> Option<PathBuf> {
        if let Some(same) = self.stack.state()?.lineage().find(|above| above.id == Some(id)) {
            return Some(self.stack.path_at(same.found.path_len).into_owned().into());
        }
        if !found.followed {
            return None;
        }
        let above_root = self.plan.above_root.get_or_init(|| dirs_above(&self.plan.walk.root));
        above_root.iter().find(|(above, _)| *above == id).map(|(_, path)| path.clone())
    }

    /// Returns the directory if its contents came first and are now all done.
    fn release(&mut self, ancestor: Arc<Ancestor>) -> Option<Entry> {
        if !self.plan.walk.contents_first {
            return None;
        }
        let mut finished = Arc::into_inner(ancestor)?;
        // The parent is held until the next step, so no other thread lists it before this one.
        self.next = finished.parent.take().map_or(Next::Advance, Next::Release);
        let entry = self.entry(finished.found);
        self.list(entry)
    }
}

/// The directories that hold `root`. A loop through one that is missed ends on reaching the root.
fn dirs_above(root: &Path) -> Vec<(FileId, PathBuf)> {
    let Ok(root) = fs::canonicalize(root) else { return Vec::new() };
    root.ancestors()
        .skip(1)
        .filter_map(|path| Some((FileId::at(path).ok()?, path.into())))
        .collect()
}

impl Job for Entries {
    type Found = Result<Entry>;

    fn step(&mut self) -> Poll<Option<Result<Entry>>> {
        let outcome = match mem::replace(&mut self.next, Next::Advance) {
            Next::Root => self.root(),
            Next::Enter(found) => self.enter(found).map(|()| None),
            Next::Release(ancestor) => Ok(self.release(ancestor)),
            Next::Sibling | Next::Advance => match self.stack.advance() {
                Some(file_type) => self.child(file_type),
                None => match self.stack.leave() {
                    Some(ancestor) => Ok(self.release(ancestor)),
                    None => return Poll::Ready(None),
                },
            },
        };
        outcome.transpose().map_or(Poll::Pending, |item| Poll::Ready(Some(item)))
    }

    fn split(&mut self) -> Option<Entries> {
        let stack = self.stack.split()?;
        let plan = Arc::clone(&self.plan);
        Some(Entries { plan, stack, next: Next::Advance, spare_path: PathBuf::new() })
    }
}

impl Iterator for Entries {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        self.find_next()
    }
}

impl FusedIterator for Entries {}
