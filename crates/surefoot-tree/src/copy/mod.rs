//! Copying a directory.

mod hard_links;
pub(crate) mod leaf;
pub(crate) mod manifest;
pub(crate) mod source;
pub(crate) mod tree;

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use surefoot_excl::internal::{Durability, Links, create_parents};
use surefoot_file::internal::Attributes;
use surefoot_io::internal::{Context, Watch};

use self::source::Selection;
use crate::stage::{Destination, Merge};
use crate::{Cancel, Filter, Progress, Result};

/// Copies a directory to a new path, where it appears whole or not at all.
///
/// The copy is made in parallel in a hidden directory beside `to`, synced, and renamed. It keeps
/// modes, modification times, symbolic links, hard links within the tree, holes and FIFOs. It
/// belongs to the caller, so a file loses setuid and setgid if its owner changes. Hard links
/// become separate files on a filesystem that has none. An entry that vanishes meanwhile is left
/// out.
///
/// An existing target is refused (see [`CopyDir::merge`]), and so is one inside the source.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (site, copy) = (dir.path().join("site"), dir.path().join("copy"));
/// # std::fs::create_dir(&site)?;
/// std::fs::write(site.join("index.html"), "<p>Hello")?;
/// surefoot_tree::copy_dir(&site, &copy)?;
/// assert!(copy.join("index.html").is_file());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn copy_dir(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    CopyDir::new(from).to(to)
}

/// Copies a directory as [`copy_dir`] does, or a file as [`surefoot_file::copy_file`] does.
///
/// So an existing target is refused for a directory, and replaced for a file.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (notes, copy) = (dir.path().join("notes"), dir.path().join("copy"));
/// std::fs::write(&notes, "milk")?;
/// surefoot_tree::copy(&notes, &copy)?;
/// assert_eq!(std::fs::read_to_string(&copy)?, "milk");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn copy(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    if from.as_ref().is_dir() {
        copy_dir(from, to)
    } else {
        surefoot_file::copy_file(from, to).map(drop)
    }
}

/// [`copy_dir`] with options.
///
/// ```
/// use surefoot_tree::{CopyDir, Filter};
///
/// # let dir = tempfile::tempdir()?;
/// # let (project, export) = (dir.path().join("project"), dir.path().join("export"));
/// # std::fs::create_dir_all(project.join(".git"))?;
/// CopyDir::new(&project)
///     .enter(!Filter::names([".git", "target"]))
///     .filter(!Filter::suffixes(["~"]))
///     .to(&export)?;
/// assert!(!export.join(".git").exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CopyDir {
    from: PathBuf,
    selection: Selection,
    merge: Option<Merge>,
    create_parents: bool,
    durability: Durability,
    watch: Watch,
}

impl CopyDir {
    /// Starts from the directory to copy, which may be named through a link.
    pub fn new(from: impl AsRef<Path>) -> CopyDir {
        CopyDir {
            from: from.as_ref().to_owned(),
            selection: Selection { filter: None, enter: None, links: Links::Keep },
            merge: None,
            create_parents: false,
            durability: Durability::default(),
            watch: Watch::default(),
        }
    }

    /// Chooses among what is not a directory. A further call narrows the choice.
    pub fn filter(mut self, filter: Filter) -> CopyDir {
        self.selection.filter = Some(self.selection.filter.unwrap_or_default().and(filter));
        self
    }

    /// Chooses the directories to copy. One that is rejected is left out with all that it holds.
    pub fn enter(mut self, filter: Filter) -> CopyDir {
        self.selection.enter = Some(self.selection.enter.unwrap_or_default().and(filter));
        self
    }

    /// Whether to copy what links point to instead of the links. Off by default.
    ///
    /// A dangling link is still copied as a link, and a loop is an error.
    pub fn follow_links(mut self, follow_links: bool) -> CopyDir {
        self.selection.links = if follow_links { Links::Follow } else { Links::Keep };
        self
    }

    /// Merges into the target if it is an existing directory, which is otherwise refused.
    pub fn merge(self, merge: Merge) -> CopyDir {
        CopyDir { merge: Some(merge), ..self }
    }

    /// Whether to make the target's missing parents, which stay after a failure. Off by default.
    pub fn create_parents(self, create_parents: bool) -> CopyDir {
        CopyDir { create_parents, ..self }
    }

    /// Whether the copy is synced to disk before it appears. On by default.
    ///
    /// On Linux, all but a small tree is synced by one call for the target's whole filesystem.
    pub fn durable(self, durable: bool) -> CopyDir {
        CopyDir { durability: Durability::new(durable), ..self }
    }

    /// Reports the bytes copied. Their total costs one more pass over the source.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> CopyDir {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, leaving the target as it was.
    pub fn cancel(mut self, cancel: &Cancel) -> CopyDir {
        self.watch.set_cancel(cancel);
        self
    }

    /// Makes the copy.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<()> {
        let (from, to) = (&*self.from, to.as_ref());
        let prepare = || -> io::Result<_> {
            let root = source::open_root(from)?;
            source::refuse_inside(&root, to)?;
            if self.create_parents {
                create_parents(to, 0o777, self.durability)?;
            }
            Ok((root, Destination::find(to, self.merge)?))
        };
        let (root, destination) = prepare().between("copy", from, to)?;
        let CopyDir { selection, watch, durability, .. } = self;
        let job = tree::Job { from, to, selection, watch, durability: *durability, manifest: None };
        job.run(root, destination)
    }
}

/// How much of an entry's attributes its copy gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// The mode and the times.
    AsCopy,
    /// The owner and the extended attributes too.
    AsMove,
}

impl Keep {
    pub(crate) fn read(self, file: &File, meta: &Metadata) -> io::Result<Attributes> {
        match self {
            Keep::AsCopy => Ok(Attributes::new(meta)),
            Keep::AsMove => Attributes::new(meta).with_extended_of(file),
        }
    }

    pub(crate) fn give(self, attributes: &Attributes, file: &File) -> io::Result<()> {
        attributes.give_times(file)?;
        match self {
            Keep::AsCopy => attributes.give_mode(file),
            Keep::AsMove => attributes.give_all(file),
        }
    }
}
