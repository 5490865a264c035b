//! The options of a walk.

mod ancestor;
mod entries;
mod parallel;

use std::path::{Path, PathBuf};

pub use entries::Entries;

use crate::listing_stack::MAX_OPEN;
use crate::{Entry, Error, Filter, Result, threads};

/// A visit to everything in a tree: loop over it, or call [`par_for_each`](Walk::par_for_each).
///
/// By default the root comes first, each directory comes just before its contents, names are in
/// byte order, nothing is hidden and no link is followed.
///
/// A directory that cannot be read is listed, then reported as an error, and the walk goes on. A
/// root that does not exist is an error too. An entry that vanishes meanwhile is not: it may still
/// be listed, as a directory is read whole when it is entered.
///
/// At any depth a walk holds at most a few dozen descriptors, and in memory only the names of the
/// directories that it is inside. Paths may be longer than `PATH_MAX`. The working directory must
/// not change during a walk from a relative root.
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
/// for entry in Walk::new(root).min_depth(1).enter(!Filter::names(["target"])) {
///     found.push(entry?.relative_path().to_owned());
/// }
/// assert_eq!(found, ["src", "src/bin", "target"].map(Path::new));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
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
    /// A walk of `root`, which may also be a single file.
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

    /// Lists nothing above this depth, though errors there are reported. The default, 0, is the root.
    pub fn min_depth(self, min_depth: usize) -> Walk {
        Walk { min_depth, ..self }
    }

    /// Lists the directories at this depth without reading them. By default there is no limit.
    pub fn max_depth(self, max_depth: usize) -> Walk {
        Walk { max_depth, ..self }
    }

    /// Treats each link as what it leads to. Off by default.
    ///
    /// A dangling link is listed as a link. One that leads to a directory that it lies within is
    /// listed, then reported as a loop, and not entered. A directory that can be reached in
    /// several other ways is listed once for each.
    pub fn follow_links(self, follow_links: bool) -> Walk {
        Walk { follow_links, ..self }
    }

    /// Follows the root if it is a link, even when other links are not followed. Off by default.
    pub fn follow_root_link(self, follow_root_link: bool) -> Walk {
        Walk { follow_root_link, ..self }
    }

    /// Lists each directory after its contents, so the root comes last. Off by default.
    pub fn contents_first(self, contents_first: bool) -> Walk {
        Walk { contents_first, ..self }
    }

    /// Sorts each directory's names by their bytes. On by default; the system's order is faster.
    pub fn sorted(self, sorted: bool) -> Walk {
        Walk { sorted, ..self }
    }

    /// Lists only what `filter` accepts, and what any earlier call's filter does.
    ///
    /// A directory that is not listed is still entered, and errors are never filtered out.
    pub fn filter(self, filter: Filter) -> Walk {
        Walk { listed: Some(self.listed.unwrap_or_default().and(filter)), ..self }
    }

    /// Enters only the directories that `filter` accepts, and that any earlier call's filter does.
    ///
    /// A directory that is not entered is still listed. The root is entered without being tested.
    pub fn enter(self, filter: Filter) -> Walk {
        Walk { entered: Some(self.entered.unwrap_or_default().and(filter)), ..self }
    }

    /// How many threads [`par_for_each`](Walk::par_for_each) uses, the caller's included.
    ///
    /// The default is one for each core, up to 12. The count is kept between 1 and 16, since each
    /// thread needs descriptors.
    pub fn threads(self, threads: usize) -> Walk {
        Walk { threads: Some(threads.clamp(1, 16)), ..self }
    }

    /// Calls `visit` from several threads, with everything that a loop over the walk would give.
    ///
    /// There is no order, except that the call for a directory returns before those for its
    /// contents start (or the reverse, with [`contents_first`](Walk::contents_first)).
    ///
    /// Once `visit` returns an error, each thread stops after the call it is in, and the first
    /// error is returned. A panic stops the walk in the same way and continues in the caller.
    ///
    /// ```
    /// use std::sync::atomic::{AtomicU64, Ordering};
    /// use surefoot_tree::{Filter, Walk};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let root = dir.path();
    /// std::fs::write(root.join("greeting"), "hello")?;
    /// let total = AtomicU64::new(0);
    /// Walk::new(root).filter(Filter::files()).par_for_each(|entry| {
    ///     total.fetch_add(entry?.metadata()?.len(), Ordering::Relaxed);
    ///     surefoot_tree::Result::<()>::Ok(())
    /// })?;
    /// assert_eq!(total.into_inner(), 5);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn par_for_each<E: From<Error> + Send>(
        self,
        visit: impl Fn(Result<Entry>) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let threads = self.threads.unwrap_or_else(threads::default_count);
        parallel::run(Entries::new(self.sorted(false), MAX_OPEN / threads), threads, visit)
    }
}

impl IntoIterator for Walk {
    type Item = Result<Entry>;
    type IntoIter = Entries;

    fn into_iter(self) -> Entries {
        Entries::new(self, MAX_OPEN)
    }
}
