//! Copying a directory.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use surefoot_disk::{
    Candidate, Destination, Dir, Durability, Fallback, Kind, Links, Parents, StagedTree, Transfer,
    TreeCopy, refuse_inside,
};
use surefoot_io::internal::Watch;

use crate::git_ignore::Trail;
use crate::remedy::Ends;
use crate::threads::lock;
use crate::{Cancel, CopyReport, Entry, FileType, Filter, Link, Merge, Progress, Result};

/// Copies a directory to a new path, where it appears complete or not at all.
///
/// The copy is recursive and parallel. It is made in a hidden directory beside `to`, which is then
/// synced and renamed. It keeps permissions, ACLs, modification times, symlinks, hard links within
/// the tree, FIFOs and the holes of sparse files. Hard links become separate files on a filesystem
/// that has none. An entry that vanishes during the copy is left out.
///
/// The copy belongs to the caller, so a file loses setuid and setgid if its owner changes.
///
/// # Errors
///
/// - `AlreadyExists` if the target exists. [`CopyDir::merge`] copies into it.
/// - `NotFound` if the source or the target's parent directory is missing. The message says which.
/// - `InvalidInput` if the target is inside the source.
///
/// # Security
///
/// An entry inherits from the directory that it lands in: its group if that directory is setgid,
/// and its default ACL. Apart from that, nobody can read a copy who could not read the original.
/// If the original's group decides who may read it, the copy gets that group, or narrower
/// permissions where the caller is not a member.
///
/// On Windows, as is usual there, a copy inherits its ACL from its new directory and keeps none of
/// the original's. So the copy of a private file can be read by whoever may read that directory.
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
#[doc(alias("cp", "copytree", "copy_dir_all", "CopyFS"))]
pub fn copy_dir(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<()> {
    CopyDir::new(from).to(to)
}

/// Copies a directory as [`copy_dir`] does, or a file as [`surefoot_file::copy_file`] does.
///
/// If the target exists, a directory is refused, but a file replaces it.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let (notes, copy) = (dir.path().join("notes"), dir.path().join("copy"));
/// std::fs::write(&notes, "milk")?;
/// surefoot_tree::copy(&notes, &copy)?;
/// assert_eq!(std::fs::read_to_string(&copy)?, "milk");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("cp", "CopyTo"))]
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
    git_ignore: bool,
    links: Links,
    merge: Option<Merge>,
    link: Option<Link>,
    fallback: Fallback,
    create_parents: bool,
    durability: Durability,
    watch: Watch,
}

impl CopyDir {
    /// Starts from the directory to copy, which may be named through a symlink.
    pub fn new(from: impl AsRef<Path>) -> CopyDir {
        CopyDir {
            from: from.as_ref().to_owned(),
            filter: None,
            enter: None,
            git_ignore: false,
            links: Links::Keep,
            merge: None,
            link: None,
            fallback: Fallback::Copy,
            create_parents: false,
            durability: Durability::default(),
            watch: Watch::default(),
        }
    }

    /// Copies only the files and symlinks that `filter` accepts. **It does not apply to
    /// directories**: to leave one out, use [`enter`](CopyDir::enter).
    ///
    /// If you call this again, an entry must pass both filters.
    pub fn filter(mut self, filter: Filter) -> CopyDir {
        self.filter = Some(self.filter.unwrap_or_default().and(filter));
        self
    }

    /// Copies only the directories that `filter` accepts. A directory that it rejects is left out
    /// with all that it holds.
    #[doc(alias("exclude", "prune"))]
    pub fn enter(mut self, filter: Filter) -> CopyDir {
        self.enter = Some(self.enter.unwrap_or_default().and(filter));
        self
    }

    /// Leaves out `.git`, and everything that git's ignore rules exclude. Off by default.
    ///
    /// This needs the `gitignore` feature. [`Walk::git_ignore`](crate::Walk::git_ignore) describes
    /// the rules. The index is not read, so a tracked file that matches a rule is not copied. If
    /// the source directory itself is ignored, the copy is empty. If a file of rules cannot be
    /// read, the copy fails and the target is left as it was.
    #[cfg(feature = "gitignore")]
    #[doc(alias = "gitignore")]
    pub fn git_ignore(self, git_ignore: bool) -> CopyDir {
        CopyDir { git_ignore, ..self }
    }

    /// Whether to copy what symlinks point to, instead of the symlinks. Off by default.
    ///
    /// A broken symlink is still copied as a symlink, and a loop of symlinks is an error.
    #[doc(alias("dereference", "follow_symlinks"))]
    pub fn follow_links(mut self, follow_links: bool) -> CopyDir {
        self.links = if follow_links { Links::Follow } else { Links::Keep };
        self
    }

    /// Copies into the target if it is an existing directory. Without this, that is an error.
    #[doc(alias("overwrite", "dirs_exist_ok"))]
    pub fn merge(self, merge: Merge) -> CopyDir {
        CopyDir { merge: Some(merge), ..self }
    }

    /// Makes hard links to the source's files, or clones of them, instead of copying their bytes.
    ///
    /// A file for which that is impossible is copied, unless [`fall_back`](CopyDir::fall_back) is
    /// off. [`to_with_report`](CopyDir::to_with_report) says how many files went each way.
    ///
    /// ```
    /// use surefoot_tree::{CopyDir, Link};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let (cache, project) = (dir.path().join("cache"), dir.path().join("project"));
    /// # std::fs::create_dir(&cache)?;
    /// std::fs::write(cache.join("lib.js"), "")?;
    /// let report = CopyDir::new(&cache).link(Link::Hard).to_with_report(&project)?;
    /// assert_eq!(report.hard_linked() + report.copied(), 1);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn link(self, link: Link) -> CopyDir {
        CopyDir { link: Some(link), ..self }
    }

    /// Whether a file that cannot be [linked](CopyDir::link) is copied instead. On by default.
    ///
    /// Without it the call fails with `Unsupported` or `CrossesDevices`, and changes nothing.
    pub fn fall_back(self, fall_back: bool) -> CopyDir {
        CopyDir { fallback: if fall_back { Fallback::Copy } else { Fallback::Fail }, ..self }
    }

    /// Whether to create the target's missing parent directories. Off by default.
    ///
    /// They stay if the call then fails.
    #[doc(alias("mkdir", "create_dir_all", "MkdirAll"))]
    pub fn create_parents(self, create_parents: bool) -> CopyDir {
        CopyDir { create_parents, ..self }
    }

    /// Whether the copy is synced to disk before it appears. On by default.
    ///
    /// Without it, a power cut can leave the target with files that are empty or incomplete.
    #[doc(alias("fsync", "sync"))]
    pub fn durable(self, durable: bool) -> CopyDir {
        CopyDir { durability: Durability::new(durable), ..self }
    }

    /// Reports the bytes copied. To know their total, the source is listed one more time.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> CopyDir {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, and leaves the target as it was.
    pub fn cancel(mut self, cancel: &Cancel) -> CopyDir {
        self.watch.set_cancel(cancel);
        self
    }

    /// Copies the directory to the path `to`. [`copy_dir`] lists the errors.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<()> {
        self.to_with_report(to).map(drop)
    }

    /// Like [`to`](CopyDir::to), and says how many files were linked, cloned and copied.
    pub fn to_with_report(&self, to: impl AsRef<Path>) -> Result<CopyReport> {
        let (from, to) = (&*self.from, to.as_ref());
        let ends = Ends { action: "copy", from, to };
        let root = open_root(from).map_err(|cause| ends.at_source(cause))?;
        refuse_inside(&root, to).map_err(|cause| ends.error(cause))?;
        let parents = Parents::new(self.create_parents, 0o777, self.durability);
        let mut tree = Destination::find(to, self.merge.map(Merge::clash), parents)
            .and_then(|destination| StagedTree::new(to, destination, 0o700, self.durability))
            .map_err(|cause| ends.at_target(cause, IF_TAKEN))?;
        let trail = Mutex::new(Trail::default());
        let choose = |candidate: &Candidate<'_>| {
            let ignored = self.git_ignore && lock(&trail).excludes(from, candidate)?;
            Ok(!ignored && self.accepts(candidate))
        };
        let tally = TreeCopy::new(from, &self.watch)
            .links(self.links)
            .choose(&choose)
            .transfer(self.link.map_or(Transfer::Copy, Link::transfer), self.fallback)
            .fill(root, &mut tree)?;
        tree.commit().map(|()| CopyReport(tally))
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
