//! Replacing text in every file of a tree.
//!
//! The work goes in rounds: `search` reads files until it has found a few thousand that match, and
//! `edit` then changes those, sharing its syncs through `batch`.

mod allowance;
mod batch;
mod buffer;
mod change;
mod edit;
mod job;
mod log;
mod names;
mod report;
mod search;

use std::path::{Path, PathBuf};

use change::Change;
use job::{Job, Options};
use log::Log;
pub use report::ReplaceReport;
use search::Search;
use surefoot_disk::{Durability, Locking, is_staged};
use surefoot_io::internal::{Context, Watch};

use crate::root_error::root_error;
use crate::{Cancel, Entry, Filter, Progress, Replacer, Result, Walk, sys};

/// Replaces text in every text file under `root`, recursively, **including those inside `.git`**
/// and other hidden directories. In a repository, use [`ReplaceTree`] instead, and leave `.git` out
/// with [`enter`](ReplaceTree::enter) or with `git_ignore`.
///
/// [`ReplaceTree`] also describes which files are skipped, and what holds after a crash.
///
/// # Errors
///
/// Returns an error only if `root` cannot be found. Every other failure is in the report.
///
/// # Examples
///
/// ```
/// use surefoot_tree::{Filter, ReplaceTree, Replacer, replace_in_tree};
///
/// # let dir = tempfile::tempdir()?;
/// # let project = dir.path();
/// # let site = project.join("site");
/// # std::fs::create_dir(&site)?;
/// std::fs::write(site.join("index.html"), "© 2024")?;
/// let year = Replacer::literal("2024", "2025")?;
///
/// // A directory of generated pages, with no repository in it.
/// let changed = replace_in_tree(&site, &year)?.into_result()?;
/// assert_eq!(changed, [(site.join("index.html"), 1)]);
///
/// // A checkout.
/// ReplaceTree::new(project).enter(!Filter::names([".git"])).apply(&year)?.into_result()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "sed", alias = "fastmod", alias = "ReplaceDir", alias = "search_and_replace")]
pub fn replace_in_tree(root: impl AsRef<Path>, replacer: &Replacer) -> Result<ReplaceReport> {
    ReplaceTree::new(root).apply(replacer)
}

/// A recursive search and replace, on several threads. By default it also edits hidden files,
/// **including those inside `.git`**: leave that out with [`enter`](ReplaceTree::enter) or with
/// `git_ignore`.
///
/// Each file is changed as by [`surefoot_file::replace`]: with an atomic rename, and under the
/// file's lock. A file without a match is only read. **The replacement as a whole is not atomic.**
/// If one file fails, it is reported and the others are still edited. If the process is killed,
/// some files have the old content and some the new.
///
/// These are skipped: binary files, anything that is not a regular file, files that are deleted in
/// the meantime, and Surefoot's own staged files and partial downloads.
///
/// A file is edited once, however many symlinks or hard links lead to it. Its hard links that the
/// walk finds remain hard links to it. Any other hard links keep the old content.
///
/// # Resources
///
/// Each thread holds one file in memory, in its old and its new form. Paths are kept only for the
/// report and for the files that are waiting to be edited. A few thousand wait at a time, but a
/// file that may have other names waits until the search has ended. That is a file with hard links,
/// or any file with `follow_links`. A file whose path is longer than `PATH_MAX` is searched, but
/// editing it fails.
///
/// On Linux, many edits share one sync of the filesystem, and each keeps its lock until then. They
/// use at most a third of the file descriptors that the process has free. Two replacements can work on the
/// same files at the same time: they lose no edit, and cannot deadlock.
///
/// # Security
///
/// Someone who can write to the tree while the replacement runs can swap a file or a directory for
/// a symlink, and so redirect an edit to a file outside the tree. Do not run it with more
/// privileges than such users have.
///
/// # Examples
///
/// ```
/// use surefoot_tree::{Filter, ReplaceTree, Replacer};
///
/// # let dir = tempfile::tempdir()?;
/// # let project = dir.path();
/// std::fs::write(project.join("lib.rs"), "fn colour() -> u8 { colour::RED }")?;
/// let report = ReplaceTree::new(project)
///     .filter(Filter::glob_list("*.rs, *.md")?)
///     .enter(!Filter::hidden())
///     .dry_run(true)
///     .apply(&Replacer::literal("colour", "color")?)?;
/// assert_eq!(report.replacements(), 2);
/// assert!(report.failed().is_empty());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ReplaceTree {
    root: PathBuf,
    walk: Walk,
    options: Options,
    watch: Watch,
    cancel: Option<Cancel>,
}

impl ReplaceTree {
    /// Creates a replacement under `root`, which may also be a single file.
    ///
    /// If `root` is a symlink, it is followed.
    pub fn new(root: impl AsRef<Path>) -> ReplaceTree {
        ReplaceTree {
            root: root.as_ref().to_owned(),
            walk: Walk::new(root).follow_root_link(true),
            options: Options {
                durability: Durability::Synced,
                locking: Locking::Required,
                max_size: 1 << 30,
                follow_links: false,
                dry_run: false,
            },
            watch: Watch::default(),
            cancel: None,
        }
    }

    /// Edits only the files that `filter` accepts. With several calls, all filters must accept.
    ///
    /// The filter does not apply to directories. To leave one out, use [`enter`](ReplaceTree::enter).
    /// Filters are called from several threads, in no particular order.
    pub fn filter(self, filter: Filter) -> ReplaceTree {
        ReplaceTree { walk: self.walk.filter(filter), ..self }
    }

    /// Enters only the directories that `filter` accepts, as [`Walk::enter`] does.
    #[doc(alias = "exclude", alias = "prune")]
    pub fn enter(self, filter: Filter) -> ReplaceTree {
        ReplaceTree { walk: self.walk.enter(filter), ..self }
    }

    /// Leaves out `.git`, and everything that git's ignore rules exclude. Off by default.
    ///
    /// This needs the `gitignore` feature. [`Walk::git_ignore`] describes the rules. If a file of
    /// rules cannot be read, that is reported as a failure, and nothing is edited in the directory
    /// that it applies to.
    #[cfg(feature = "gitignore")]
    #[doc(alias = "gitignore")]
    pub fn git_ignore(self, git_ignore: bool) -> ReplaceTree {
        let mode = git_ignore.then_some(crate::walk::GitIgnore::SkipIfUnsure);
        ReplaceTree { walk: self.walk.git_ignore_as(mode), ..self }
    }

    /// Goes no deeper than this, where 1 means the files directly in the root. By default there is
    /// no limit.
    pub fn max_depth(self, max_depth: usize) -> ReplaceTree {
        ReplaceTree { walk: self.walk.max_depth(max_depth), ..self }
    }

    /// Follows symlinks and edits their targets, which may be outside the tree. Off by default.
    #[doc(alias = "follow_symlinks")]
    pub fn follow_links(self, follow_links: bool) -> ReplaceTree {
        let options = Options { follow_links, ..self.options };
        ReplaceTree { walk: self.walk.follow_links(follow_links), options, ..self }
    }

    /// Reports what would change, without writing anything. Off by default.
    ///
    /// A dry run does not find out whether the files could be written.
    pub fn dry_run(self, dry_run: bool) -> ReplaceTree {
        ReplaceTree { options: Options { dry_run, ..self.options }, ..self }
    }

    /// Sets whether the changes are synced to disk before the call returns. On by default.
    ///
    /// Without syncing, each edit is still atomic if the process dies, but not if the power fails.
    #[doc(alias = "fsync", alias = "sync")]
    pub fn durable(mut self, durable: bool) -> ReplaceTree {
        self.options.durability = Durability::new(durable);
        self
    }

    /// Sets whether each file is locked while it is edited. On by default.
    ///
    /// See [`WriteOptions::lock`](surefoot_file::WriteOptions::lock).
    #[doc(alias = "flock")]
    pub fn lock(mut self, lock: bool) -> ReplaceTree {
        self.options.locking = if lock { Locking::Required } else { Locking::Off };
        self
    }

    /// Sets the largest size of one text file in bytes, before or after its edit. The default is
    /// 1 GiB.
    ///
    /// Files are edited in memory. A larger one is reported as a failure.
    pub fn max_size(self, max_size: u64) -> ReplaceTree {
        ReplaceTree { options: Options { max_size, ..self.options }, ..self }
    }

    /// Calls `progress` after each file, with the total size of the files that are finished.
    ///
    /// Every chosen file counts, whether or not it has a match. Finding the total takes one more
    /// walk of the tree, so filters see each entry twice. The calls come from several threads, one
    /// at a time.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> ReplaceTree {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` is cancelled or reaches its deadline, even while waiting for a lock.
    ///
    /// Edits that have begun are completed, and changed files stay changed. If no file has been
    /// changed yet, the call returns an error for which
    /// [`is_cancelled`](crate::Error::is_cancelled) is true. Otherwise it returns the report, so
    /// that you know which files changed, and that error is the first of its failures. Calling
    /// [`into_result`](ReplaceReport::into_result) gives you the error in both cases.
    ///
    /// ```
    /// use std::time::Duration;
    /// use surefoot_tree::{Cancel, Filter, ReplaceTree, Replacer};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let project = dir.path();
    /// let changed = ReplaceTree::new(project)
    ///     .enter(!Filter::names([".git"]))
    ///     .cancel(&Cancel::after(Duration::from_secs(600)))
    ///     .progress(|progress| eprintln!("{} bytes done", progress.done()))
    ///     .apply(&Replacer::literal("colour", "color")?)?
    ///     .into_result()?;
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[doc(alias = "timeout", alias = "abort")]
    pub fn cancel(mut self, cancel: &Cancel) -> ReplaceTree {
        self.watch.set_cancel(cancel);
        ReplaceTree { cancel: Some(cancel.clone()), ..self }
    }

    /// Applies `replacer` to each file.
    ///
    /// # Errors
    ///
    /// Returns an error only if the root cannot be found, or if the work is
    /// [cancelled](ReplaceTree::cancel) before the first change. So after an error, no file has
    /// changed. Every other failure is in the report.
    pub fn apply(&self, replacer: &Replacer) -> Result<ReplaceReport> {
        self.run(Change::Replacer(replacer))
    }

    /// Replaces the text of each file with what `change` returns for its path and its text.
    ///
    /// A file whose text changes counts as one replacement. [`Replacer::from_fn`] describes the text
    /// that `change` gets. If `change` panics, the edits that have begun are completed, and the
    /// panic then continues in the calling thread.
    ///
    /// # Errors
    ///
    /// The same as for [`apply`](ReplaceTree::apply).
    ///
    /// # Examples
    ///
    /// ```
    /// use surefoot_tree::{Filter, ReplaceTree};
    ///
    /// # let dir = tempfile::tempdir()?;
    /// # let notes = dir.path();
    /// std::fs::write(notes.join("plans.md"), "None.\n")?;
    /// let report = ReplaceTree::new(notes).enter(!Filter::hidden()).apply_fn(|path, text| {
    ///     format!("# {}\n{text}", path.file_stem().unwrap().display())
    /// })?;
    /// assert_eq!(report.into_result()?.len(), 1);
    /// assert_eq!(std::fs::read_to_string(notes.join("plans.md"))?, "# plans\nNone.\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn apply_fn(&self, change: impl Fn(&Path, &str) -> String + Sync) -> Result<ReplaceReport> {
        self.run(Change::Closure(&change))
    }

    fn run(&self, change: Change<'_>) -> Result<ReplaceReport> {
        let root = &self.root;
        sys::metadata(root, true).map_err(|cause| root_error("replace in", root, cause))?;
        let meter = self.watch.meter(self.watch.wants_progress().then(|| self.total_size()));
        let (options, cancel) = (self.options, self.cancel.as_ref());
        let job = Job { options, change, cancel, meter, log: Log::default() };
        let mut search = Search::new(self.files());
        while !search.is_done() && job.meter.check().is_ok() {
            let earlier = job.log.changed_count();
            edit::edit_all(&job, search.round(&job));
            if !search.is_done() && !options.dry_run {
                search.made.extend(job.log.stamps_of_changed(earlier));
            }
        }
        let (outcome, mut report) =
            (job.meter.check().at("replace in", root), job.log.into_report());
        match outcome {
            Err(cancelled) if report.changed.is_empty() => return Err(cancelled),
            Err(cancelled) => report.failed.insert(0, cancelled),
            Ok(()) => {}
        }
        Ok(report)
    }

    fn files(&self) -> Walk {
        let cancel = self.watch.cancel().clone();
        let goes_on = Filter::from_fn(move |dir| !is_surefoots(dir) && !cancel.is_cancelled());
        self.walk.clone().filter(Filter::files().and(!Filter::from_fn(is_surefoots))).enter(goes_on)
    }

    /// What cannot be read is left out here, and reported by the search.
    fn total_size(&self) -> u64 {
        let files = self.files().sorted(false).into_iter();
        let files = files.take_while(|_| !self.watch.cancel().is_cancelled());
        files
            .filter_map(|file| file.ok()?.metadata().ok())
            .map(|it| it.len())
            .fold(0, u64::saturating_add)
    }
}

/// Whether a writer has staged this, or a download keeps its state in it.
fn is_surefoots(entry: &Entry) -> bool {
    let name = entry.file_name();
    let of_download = |rest: &[u8]| {
        [".part", ".resume", ".validator"].iter().any(|end| rest.ends_with(end.as_bytes()))
    };
    is_staged(name) || name.as_encoded_bytes().strip_prefix(b".surefoot-").is_some_and(of_download)
}
