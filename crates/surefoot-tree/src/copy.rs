//! Copying a directory.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use surefoot_disk::{
    Candidate, Destination, Dir, Durability, Kind, Links, Parents, StagedTree, TreeCopy,
    refuse_inside,
};
use surefoot_io::internal::Watch;

use crate::remedy::Ends;
use crate::{Cancel, Entry, FileType, Filter, Merge, Progress, Result};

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
    filter: Option<Filter>,
    enter: Option<Filter>,
    links: Links,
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
            filter: None,
            enter: None,
            links: Links::Keep,
            merge: None,
            create_parents: false,
            durability: Durability::default(),
            watch: Watch::default(),
        }
    }

    /// Chooses among what is not a directory. A further call narrows the choice.
    pub fn filter(mut self, filter: Filter) -> CopyDir {
        self.filter = Some(self.filter.unwrap_or_default().and(filter));
        self
    }

    /// Chooses the directories to copy. One that is rejected is left out with all that it holds.
    pub fn enter(mut self, filter: Filter) -> CopyDir {
        self.enter = Some(self.enter.unwrap_or_default().and(filter));
        self
    }

    /// Whether to copy what links point to instead of the links. Off by default.
    ///
    /// A dangling link is still copied as a link, and a loop is an error.
    pub fn follow_links(mut self, follow_links: bool) -> CopyDir {
        self.links = if follow_links { Links::Follow } else { Links::Keep };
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
        let ends = Ends { action: "copy", from, to };
        let root = open_root(from).map_err(|cause| ends.at_source(cause))?;
        refuse_inside(&root, to).map_err(|cause| ends.error(cause))?;
        let parents = Parents::new(self.create_parents, 0o777, self.durability);
        let mut tree = Destination::find(to, self.merge.map(Merge::clash), parents)
            .and_then(|destination| StagedTree::new(to, destination, 0o700, self.durability))
            .map_err(|cause| ends.at_target(cause, IF_TAKEN))?;
        let choose = |candidate: &Candidate<'_>| Ok(self.accepts(candidate));
        TreeCopy::new(from, &self.watch).links(self.links).choose(&choose).fill(root, &mut tree)?;
        tree.commit()
    }

    fn accepts(&self, candidate: &Candidate<'_>) -> bool {
        let (filter, file_type) = match candidate.kind {
            Kind::Dir => (&self.enter, FileType::DIR),
            Kind::File => (&self.filter, FileType::FILE),
            Kind::Link => (&self.filter, FileType::SYMLINK),
            Kind::Special => (&self.filter, FileType::OTHER),
        };
        filter.as_ref().is_none_or(|filter| {
            let path = self.from.join(candidate.parent).join(candidate.name);
            filter
                .accepts(&Entry::new(path, candidate.depth, file_type).followed(candidate.followed))
        })
    }
}

const IF_TAKEN: &str = "`CopyDir::merge` copies into an existing directory, and `preserve` moves \
                        the old one out of the way";

/// Opens the top of a source for listing.
fn open_root(path: &Path) -> io::Result<Dir> {
    if path.as_os_str().is_empty() {
        return Err(io::Error::new(ErrorKind::NotFound, "the path is empty"));
    }
    Dir::open(path)?.open_dir(OsStr::new("."), Links::Keep)
}
