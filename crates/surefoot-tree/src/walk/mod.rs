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
    threads: Option<usize>,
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
        pool::run(Entries::new(self.sorted(false), MAX_OPEN / threads), threads, visit)
    }
}

impl IntoIterator for Walk {
    type Item = Result<Entry>;
    type IntoIter = Entries;

    fn into_iter(self) -> Entries {
        Entries::new(self, MAX_OPEN)
    }
}
