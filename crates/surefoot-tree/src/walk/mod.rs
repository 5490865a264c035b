//! The options of a walk.

mod ancestor;
mod entries;

use std::path::{Path, PathBuf};

pub use entries::Entries;

use crate::listing_stack::MAX_OPEN;
use crate::{Entry, Error, Filter, Result, pool, threads};

/// A recursive walk through a directory tree. It follows no symlinks by default, **not even if the
/// root is one**: to walk the directory that such a root points to, call
/// [`follow_root_link`](Walk::follow_root_link).
///
/// Loop over a `Walk` to get its entries one at a time, or call
/// [`par_for_each`](Walk::par_for_each) to use several threads. By default the root comes first,
/// each directory comes just before its contents, names are sorted by their bytes, and hidden files
/// are included.
///
/// At any depth, a walk keeps at most a few dozen file descriptors open, and its memory holds only
/// the names in the directories that it is currently inside. Paths may be longer than `PATH_MAX`.
/// If the root is a relative path, the working directory must not change during the walk.
///
/// # Errors
///
/// Errors are items of the walk, and the walk continues after them. A directory that cannot be read
/// is returned as an entry first, and then as an error. A root that does not exist is an error.
///
/// An entry that is deleted during the walk is not an error. It may still be returned, because all
/// the names in a directory are read when the walk enters it.
///
/// # Security
///
/// Another process that can write to the tree may replace an entry with a symlink at any time. The
/// walk checks for this when it opens a directory, but your own use of [`Entry::path`] does not.
///
/// # Examples
///
/// ```
/// use std::path::Path;
/// use surefoot_tree::{Filter, Walk};
///
/// # let dir = tempfile::tempdir()?;
/// # let root = dir.path();
/// for path in ["src/bin", "target/debug"] {
///     std::fs::create_dir_all(root.join(path))?;
/// }
/// let mut found = Vec::new();
/// let walk = Walk::new(root).follow_root_link(true).min_depth(1);
/// for entry in walk.enter(!Filter::names(["target"])) {
///     found.push(entry?.relative_path().to_owned());
/// }
/// assert_eq!(found, ["src", "src/bin", "target"].map(Path::new));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(
    alias = "WalkDir",
    alias = "WalkBuilder",
    alias = "find",
    alias = "recursive",
    alias = "ScanDir"
)]
#[must_use]
pub struct Walk {
    root: PathBuf,
    min_depth: usize,
    max_depth: usize,
    follow_links: bool,
    follow_root_link: bool,
    contents_first: bool,
    sorted: bool,
    listed: Option<Filter>,
    entered: Option<Filter>,
    git_ignore: Option<GitIgnore>,
    threads: Option<usize>,
}

/// What a walk that uses git's ignore rules does after reporting that it cannot read some of them.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[cfg_attr(not(feature = "gitignore"), expect(dead_code, reason = "no option turns it on"))]
pub(crate) enum GitIgnore {
    /// It goes on with the other rules, as git does.
    GoOnIfUnsure,
    /// It leaves out the directory's contents, since its caller is going to change them.
    SkipIfUnsure,
}

impl Walk {
    /// Creates a walk of `root`. If `root` is a file, the walk returns only that file.
    pub fn new(root: impl AsRef<Path>) -> Walk {
        Walk {
            root: root.as_ref().to_owned(),
            min_depth: 0,
            max_depth: usize::MAX,
            follow_links: false,
            follow_root_link: false,
            contents_first: false,
            sorted: true,
            listed: None,
            entered: None,
            git_ignore: None,
            threads: None,
        }
    }

    /// Returns only entries at this depth or deeper. The default is 0, which is the root.
    ///
    /// Errors are reported at every depth.
    pub fn min_depth(self, min_depth: usize) -> Walk {
        Walk { min_depth, ..self }
    }

    /// Goes no deeper than this. By default there is no limit.
    ///
    /// Directories at this depth are returned, but they are not read.
    pub fn max_depth(self, max_depth: usize) -> Walk {
        Walk { max_depth, ..self }
    }

    /// Follows symlinks, treating each as the file or directory that it points to. Off by default.
    ///
    /// A broken symlink is returned as a symlink. A symlink to a directory that contains it is a
    /// loop: it is returned, then reported as an error, and not entered. A directory that can be
    /// reached through several paths is returned once for each path.
    #[doc(alias = "follow_symlinks", alias = "dereference")]
    pub fn follow_links(self, follow_links: bool) -> Walk {
        Walk { follow_links, ..self }
    }

    /// Follows the root if it is a symlink, even when no other symlinks are followed.
    ///
    /// Off by default, as in `find`: a root that is a symlink is then the only entry of the walk.
    /// Turn it on when the root comes from a user, who usually means the directory behind it.
    #[doc(alias = "follow_root_links")]
    pub fn follow_root_link(self, follow_root_link: bool) -> Walk {
        Walk { follow_root_link, ..self }
    }

    /// Returns each directory after its contents, so that the root comes last. Off by default.
    #[doc(alias = "postorder", alias = "topdown")]
    pub fn contents_first(self, contents_first: bool) -> Walk {
        Walk { contents_first, ..self }
    }

    /// Sorts the names in each directory by their bytes. On by default.
    ///
    /// Without sorting, names come in the order that the operating system gives, which is faster.
    #[doc(alias = "sort_by_file_name")]
    pub fn sorted(self, sorted: bool) -> Walk {
        Walk { sorted, ..self }
    }

    /// Returns only the entries that `filter` accepts. With several calls, all filters must accept.
    ///
    /// A directory that is rejected is still entered: to prevent that, use [`enter`](Walk::enter).
    /// Errors are never filtered out.
    pub fn filter(self, filter: Filter) -> Walk {
        Walk { listed: Some(self.listed.unwrap_or_default().and(filter)), ..self }
    }

    /// Enters only the directories that `filter` accepts. With several calls, all filters must
    /// accept.
    ///
    /// A directory that is rejected is still returned, without its contents. The root is always
    /// entered, and is not passed to the filter.
    #[doc(alias = "filter_entry", alias = "prune", alias = "exclude")]
    pub fn enter(self, filter: Filter) -> Walk {
        Walk { entered: Some(self.entered.unwrap_or_default().and(filter)), ..self }
    }

    /// Leaves out `.git`, and everything that git's ignore rules exclude. Off by default.
    ///
    /// This needs the `gitignore` feature. It does not run git, and git need not be installed.
    ///
    /// The rules come from the same files as in git, with the same priority:
    ///
    /// 1. The `.gitignore` files below the root, in the root, and above it up to the top of the
    ///    working tree. One that is a symlink is not read.
    /// 2. The repository's `info/exclude`. Linked worktrees and submodules are supported.
    /// 3. The user's global file: `core.excludesFile`, or else `~/.config/git/ignore`.
    ///
    /// `core.ignoreCase` applies too. Both settings are read from git's system, global, repository
    /// and worktree configuration, following `include` and `includeIf` (except for `hasconfig:`).
    /// The `GIT_CONFIG_*` variables that choose or add configuration apply, but `GIT_DIR` and
    /// `GIT_WORK_TREE` do not. Outside a repository, the root counts as the top of the working tree.
    ///
    /// The files that remain are those that `git ls-files --others --exclude-standard` would list
    /// if nothing were tracked. Note these points:
    ///
    /// - **The index is not read.** A tracked file that matches a rule is left out, although git
    ///   would keep tracking it.
    /// - A submodule or other nested repository is entered, and only its own rules apply inside it.
    /// - The root itself is always returned. If it is ignored, or is inside an ignored directory,
    ///   nothing in it is returned.
    /// - With [`follow_links`](Walk::follow_links), a rule such as `build/` also excludes a symlink
    ///   to a directory.
    /// - In a rule such as `a**/b`, the two stars act as one, as git's manual says. Some versions of
    ///   git, including 2.47, have a bug that lets them match across directories.
    ///
    /// An ignored directory is never read, and ignored entries are not passed to any filter.
    ///
    /// # Errors
    ///
    /// If a file of rules or of configuration exists but cannot be read, the walk returns an error
    /// for it and then continues without it. As in git, it is not an error if you have no permission
    /// to read the system's or the user's files.
    ///
    /// # Security
    ///
    /// Whoever can write a `.gitignore` can hide files from the walk. Unlike git, the search for
    /// the repository does not check who owns it, and does not stop at a mount point.
    ///
    /// # Examples
    ///
    /// ```
    /// use surefoot_tree::{Filter, Walk};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let project = dir.path();
    /// std::fs::write(project.join(".gitignore"), "*.log\n")?;
    /// std::fs::write(project.join("build.log"), "")?;
    /// let walk = Walk::new(project).follow_root_link(true).git_ignore(true);
    /// for entry in walk.filter(Filter::files()) {
    ///     assert_ne!(entry?.file_name(), "build.log");
    /// }
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[cfg(feature = "gitignore")]
    #[doc(alias = "gitignore", alias = "ignore", alias = "exclude_standard")]
    pub fn git_ignore(self, git_ignore: bool) -> Walk {
        self.git_ignore_as(git_ignore.then_some(GitIgnore::GoOnIfUnsure))
    }

    #[cfg(feature = "gitignore")]
    pub(crate) fn git_ignore_as(self, git_ignore: Option<GitIgnore>) -> Walk {
        Walk { git_ignore, ..self }
    }

    /// Sets how many threads [`par_for_each`](Walk::par_for_each) uses, counting the calling thread.
    ///
    /// The default is one for each core, up to 12. The number is limited to between 1 and 16,
    /// because each thread needs file descriptors.
    pub fn threads(self, threads: usize) -> Walk {
        Walk { threads: Some(threads.clamp(1, 16)), ..self }
    }

    /// Walks on several threads, and calls `visit` with each item that a loop would give.
    ///
    /// The calls come in no particular order, except that the call for a directory returns before
    /// the calls for its contents start. With [`contents_first`](Walk::contents_first), it is the
    /// other way round.
    ///
    /// # Errors
    ///
    /// When `visit` returns an error, each thread finishes its current call and stops, and the
    /// first error is returned. A panic in `visit` stops the walk in the same way, and then
    /// continues in the calling thread.
    ///
    /// # Examples
    ///
    /// ```
    /// use std::sync::atomic::{AtomicU64, Ordering};
    /// use surefoot_tree::{Filter, Walk};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let root = dir.path();
    /// std::fs::write(root.join("greeting"), "hello")?;
    /// let total = AtomicU64::new(0);
    /// Walk::new(root).follow_root_link(true).filter(Filter::files()).par_for_each(|entry| {
    ///     total.fetch_add(entry?.metadata()?.len(), Ordering::Relaxed);
    ///     surefoot_tree::Result::<()>::Ok(())
    /// })?;
    /// assert_eq!(total.into_inner(), 5);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias = "parallel", alias = "build_parallel", alias = "par_iter")]
    pub fn par_for_each<E: From<Error> + Send>(
        self,
        visit: impl Fn(Result<Entry>) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let threads = self.threads.unwrap_or_else(threads::default_count);
        pool::run(self.sorted(false).for_threads(threads), threads, visit)
    }

    /// Starts a walk that will be split among `threads`, which share its limit on descriptors.
    pub(crate) fn for_threads(self, threads: usize) -> Entries {
        Entries::new(self, MAX_OPEN / threads)
    }
}

impl IntoIterator for Walk {
    type Item = Result<Entry>;
    type IntoIter = Entries;

    fn into_iter(self) -> Entries {
        Entries::new(self, MAX_OPEN)
    }
}
