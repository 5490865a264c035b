//! A directory tree that is built out of sight.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use surefoot_io::Result;
use surefoot_io::internal::Context;

use super::entry::{Prepared, Staged};
use super::merge::{Clash, Merger};
use super::outline::{Outline, ROOT};
use super::successor::{inherit, old_dir, stage_successor};
use crate::choices::Keep;
use crate::durability::Durability;
use crate::flush::Flush;
use crate::names::check_name;
use crate::place::{Parents, Place};
use crate::sys::{Attributes, Dir};

/// Where a tree is going, and what becomes of anything that is there.
#[derive(Clone, Debug)]
pub enum Destination {
    /// It takes a name that must be free.
    New(Place),
    /// It takes the place of whatever has the name.
    Over(Place),
    /// Its entries join those of the place's directory. The place's name is not used.
    Into(Place, Clash),
}

impl Destination {
    /// Refuses an existing `path`, unless it is a directory and `merge` says how to add to it.
    pub fn find(path: &Path, merge: Option<Clash>, parents: Parents) -> io::Result<Destination> {
        if let Some(clash) = merge.filter(|_| !path.as_os_str().is_empty()) {
            match Place::new(path, OsStr::new(""), Parents::Require) {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                inside => return Ok(Destination::Into(inside?, clash)),
            }
        }
        match Place::with_parents(path, parents) {
            Ok(place) if place.kind()?.is_none() => Ok(Destination::New(place)),
            // A path such as `.` names no entry, and exists all the same.
            Err(error) if !path.is_dir() => Err(error),
            _ => Err(io::Error::new(ErrorKind::AlreadyExists, "the target already exists")),
        }
    }

    /// The place that the staged tree lies beside, which is on the target's filesystem.
    pub fn beside(&self) -> &Place {
        let (Destination::New(place) | Destination::Over(place) | Destination::Into(place, _)) =
            self;
        place
    }
}

/// A directory of a [`StagedTree`]. It has a meaning only for the tree that returned it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TreeDir(Side, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Staged,
    /// The target of a merge has it already.
    Existing,
}

/// A hidden directory that is filled and then committed, or else removed on drop.
///
/// Entries may come in any order, and missing directories are made on the way. Nothing is ever
/// written through a symlink or outside the tree. It keeps only a few file descriptors open.
///
/// Paths are relative. They need not be UTF-8, since names in archives and on disks are not.
///
/// ```
/// use std::io::Write;
/// use surefoot_disk::{Destination, Durability, Parents, StagedTree};
///
/// # let dir = tempfile::tempdir()?;
/// let path = dir.path().join("site");
/// let destination = Destination::find(&path, None, Parents::Require)?;
/// let mut tree = StagedTree::new(&path, destination, 0o777, Durability::Synced)?;
/// for name in ["css/main.css", "index.html", "css/print.css"] {
///     let mut file = tree.create_file(name.as_ref(), 0o666)?;
///     file.write_all(b"content")?;
///     tree.flush().file(file)?;
/// }
/// tree.commit()?;
/// assert!(path.join("css/print.css").is_file());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct StagedTree {
    // The open directories are declared first, so that they are closed before the removal.
    outline: Outline,
    flush: Arc<Flush>,
    merger: Option<Merger>,
    staged: Staged,
    /// Directories get these only when nothing more goes into them.
    attributes: HashMap<usize, (Attributes, Keep)>,
    /// By number, the permissions and the times that were given to `set_mode_and_time`.
    recorded: Vec<Option<(u32, Option<SystemTime>)>>,
    /// The mode of the root, while that is closed to other users.
    concealed: Option<u32>,
    /// The root is to get the attributes of the directory that it replaces.
    succeeds: bool,
    dir_mode: u32,
    pub(crate) destination: Destination,
    pub(crate) path: PathBuf,
    pub(crate) durability: Durability,
}

impl StagedTree {
    /// Stages a tree for `path`, which `destination` describes. Its directories are made with
    /// `dir_mode` less the umask.
    pub fn new(
        path: &Path,
        destination: Destination,
        dir_mode: u32,
        durability: Durability,
    ) -> io::Result<StagedTree> {
        let merger = match &destination {
            Destination::Into(place, clash) => Some(Merger::new(&place.dir, path, *clash)),
            _ => None,
        };
        // What is merged into a directory is guarded by it, so it must be guarded meanwhile.
        let mode = if merger.is_some() { 0o700 } else { dir_mode };
        let (staged, root) = Staged::dir(destination.beside(), mode)?;
        let tree = StagedTree::within(path, destination, (staged, root), durability);
        Ok(StagedTree { merger, dir_mode, ..tree })
    }

    /// Stages a tree whose permissions are learned as it is filled, and keeps other users out of
    /// it until then. If it replaces a directory, it gets that one's owner, permissions and ACLs.
    ///
    /// # Errors
    ///
    /// `NotADirectory` if it would replace something else, and `InvalidInput` for a merge.
    pub fn concealed(
        path: &Path,
        destination: Destination,
        durability: Durability,
    ) -> io::Result<StagedTree> {
        let ((staged, root), succeeds) = match &destination {
            Destination::New(place) => (Staged::dir(place, 0o777)?, false),
            Destination::Over(place) => (stage_successor(place)?, true),
            Destination::Into(..) => return Err(ErrorKind::InvalidInput.into()),
        };
        let concealed = root.conceal()?;
        let tree = StagedTree::within(path, destination, (staged, root), durability);
        Ok(StagedTree { concealed, succeeds, ..tree })
    }

    fn within(
        path: &Path,
        destination: Destination,
        (staged, root): (Staged, Dir),
        durability: Durability,
    ) -> StagedTree {
        let root = Arc::new(root);
        StagedTree {
            flush: Arc::new(Flush::new(&root, durability)),
            outline: Outline::new(root),
            merger: None,
            staged,
            attributes: HashMap::new(),
            recorded: Vec::new(),
            concealed: None,
            succeeds: false,
            dir_mode: 0o777,
            destination,
            path: path.to_owned(),
            durability,
        }
    }

    /// Where the hidden directory is.
    pub fn place(&self) -> &Place {
        self.staged.place()
    }

    /// Takes every file that is made in the tree, once it is complete.
    pub fn flush(&self) -> &Arc<Flush> {
        &self.flush
    }

    /// The top of the tree.
    pub fn root(&self) -> TreeDir {
        TreeDir(if self.merger.is_some() { Side::Existing } else { Side::Staged }, ROOT)
    }

    /// The directory `name` in `parent`, which is made at first use.
    ///
    /// # Errors
    ///
    /// `AlreadyExists` if something else has the name, such as a symlink, or a directory whose
    /// name differs only in case on a filesystem that ignores case.
    pub fn subdir(&mut self, parent: TreeDir, name: &OsStr) -> io::Result<TreeDir> {
        if let (Some(merger), TreeDir(Side::Existing, parent)) = (&mut self.merger, parent)
            && let Some(existing) = merger.existing_dir(parent, name)?
        {
            return Ok(TreeDir(Side::Existing, existing));
        }
        let parent = self.staged_side(parent)?;
        if let Some(made) = self.outline.child(parent, name) {
            return Ok(TreeDir(Side::Staged, made));
        }
        self.outline.open(parent)?.create_dir(name, self.dir_mode)?;
        Ok(TreeDir(Side::Staged, self.outline.add(parent, name)))
    }

    /// The directory `name` in `parent`, if this tree has made both.
    pub fn made_subdir(&self, TreeDir(side, parent): TreeDir, name: &OsStr) -> Option<TreeDir> {
        let made = self.outline.child(parent, name).filter(|_| side == Side::Staged);
        made.map(|number| TreeDir(Side::Staged, number))
    }

    /// The path of `dir` below the staged root.
    pub fn path_of(&mut self, dir: TreeDir) -> io::Result<PathBuf> {
        self.staged_side(dir).map(|number| self.outline.path(number))
    }

    /// Removes an empty directory that this tree has made, so that its name can be used again.
    pub fn remove_dir(&mut self, dir: TreeDir) -> io::Result<()> {
        match dir {
            TreeDir(Side::Staged, number) if number != ROOT => self.outline.remove(number),
            _ => Err(ErrorKind::InvalidInput.into()),
        }
    }

    /// The directory at `path`, which is made with its parents at first use.
    pub fn dir_at(&mut self, path: &Path) -> io::Result<TreeDir> {
        path.components().try_fold(self.root(), |dir, component| match component {
            Component::CurDir => Ok(dir),
            Component::Normal(name) => check_name(name).and_then(|()| self.subdir(dir, name)),
            _ => Err(io::Error::new(ErrorKind::InvalidInput, "it leads out of the directory")),
        })
    }

    /// Opens the directory in which the entries of `dir` are to be made.
    pub fn open(&mut self, dir: TreeDir) -> io::Result<Arc<Dir>> {
        let dir = self.staged_side(dir)?;
        self.outline.open(dir).cloned()
    }

    /// Where the entry at `path` is to be made. Its parents are made at first use.
    pub fn place_of(&mut self, path: &Path) -> io::Result<Place> {
        let (parent, name) = (path.parent().unwrap_or(path), path.file_name().unwrap_or_default());
        let dir = check_name(name).and_then(|()| self.dir_at(parent))?;
        Ok(Place::within(&self.open(dir)?, parent, name))
    }

    /// Makes an empty file with `mode` less the umask. Give it to [`flush`](StagedTree::flush)
    /// when it is complete.
    pub fn create_file(&mut self, path: &Path, mode: u32) -> io::Result<File> {
        let Place { dir, name, .. } = self.place_of(path)?;
        dir.create_file(&name, mode)
    }

    /// Has a new directory get `attributes` at the end, when being read-only does no harm.
    /// A directory that the target of a merge has already keeps its own.
    pub fn set_attributes(&mut self, dir: TreeDir, attributes: Attributes, keep: Keep) {
        if let TreeDir(Side::Staged, number) = dir {
            self.attributes.insert(number, (attributes, keep));
        }
    }

    /// Has a new directory get `mode` less the umask, and a modification time, at the end.
    /// Setuid and setgid are ignored.
    pub fn set_mode_and_time(&mut self, dir: TreeDir, mode: u32, modified: Option<SystemTime>) {
        if let TreeDir(Side::Staged, number) = dir {
            self.recorded.resize(self.outline.len(), None);
            self.recorded[number] = Some((mode, modified));
        }
    }

    fn staged_side(&mut self, TreeDir(side, number): TreeDir) -> io::Result<usize> {
        match (side, &mut self.merger) {
            (Side::Existing, Some(merger)) => merger.pocket(number, &mut self.outline),
            _ => Ok(number),
        }
    }

    /// Gives the directories their attributes, children first, and syncs everything.
    fn finish(&mut self) -> io::Result<()> {
        for number in (0..self.outline.len()).rev() {
            // In a merge, the root and the pockets in it are thrown away.
            if self.merger.is_some() && self.outline.depth(number) < 2 {
                continue;
            }
            if self.outline.is_removed(number) {
                continue;
            }
            let dir = self.outline.take_leave_of(number)?;
            if let (ROOT, Some(mode)) = (number, self.concealed) {
                // Straight to no more than it will have, so that it is never open for a moment.
                let last = self.recorded.first().copied().flatten().map_or(!0, |(last, _)| last);
                dir.reveal(mode & (last | !0o077))?;
            }
            if let Some(&Some((mode, modified))) = self.recorded.get(number) {
                dir.settle(mode, modified)?;
            }
            if number == ROOT
                && self.succeeds
                && let Some(old) = old_dir(self.destination.beside())?
            {
                inherit(&dir, &old)?;
            }
            if let Some((attributes, keep)) = self.attributes.get(&number) {
                dir.give(attributes, *keep)?;
            }
            self.flush.staged_dir(&dir)?;
        }
        self.flush.finish()
    }

    /// Removes the tree, and reports a failure where a drop could not.
    pub fn discard(self) -> Result<()> {
        drop((self.outline, self.flush));
        self.staged.place().dir.await_closes();
        self.staged.remove()
    }

    /// Makes the tree ready to be renamed as a whole.
    pub(crate) fn prepare(mut self) -> io::Result<Prepared> {
        self.finish()?;
        Ok(self.staged.prepared())
    }

    /// Moves the entries into the existing directories that they belong in.
    pub(crate) fn merge(mut self) -> Result<()> {
        self.finish().at("write", &self.path)?;
        if let Some(merger) = self.merger.take() {
            merger.apply(&mut self.outline, &self.flush, self.durability)?;
        }
        drop((self.outline, self.flush));
        self.staged.remove()
    }
}
