//! Replacing text in every file of a tree.

mod file;
mod report;

use std::convert::Infallible;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use file::File;
pub use report::ReplaceReport;
use surefoot_disk::Durability;
use surefoot_file::{Replacer, WriteOptions, is_binary};
use surefoot_io::internal::Context;

use crate::absence::is_absent;
use crate::threads::{self, lock};
use crate::{Filter, Result, Walk, sys};

/// Applies `replacer` to every text file in a tree. [`ReplaceTree`] has the details and options.
///
/// ```
/// use surefoot_tree::{Replacer, replace_in_tree};
///
/// # let dir = tempfile::tempdir()?;
/// # let site = dir.path();
/// std::fs::write(site.join("index.html"), "© 2024")?;
/// let changed = replace_in_tree(site, &Replacer::literal("2024", "2025")?)?.into_result()?;
/// assert_eq!(changed, [(site.join("index.html"), 1)]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn replace_in_tree(root: impl AsRef<Path>, replacer: &Replacer) -> Result<ReplaceReport> {
    ReplaceTree::new(root).apply(replacer)
}

/// A replacement in many files, made in parallel.
///
/// Each file is changed as by [`surefoot_file::replace`]: atomically, under a lock, and not at all
/// if nothing matches. **The whole is not atomic.** A file that fails is reported and the others
/// are still edited, and a kill leaves some files old and some new.
///
/// A file is edited once, however many links lead to it. Its hard links that were found stay links
/// to it, and any others keep the old content. Binary files, files that vanish, anything that is
/// not a regular file, and what Surefoot has staged or partly downloaded are left alone. Hidden
/// files are not: keep out of `.git` with [`enter`](ReplaceTree::enter).
///
/// Memory holds the path of every chosen file. One that is longer than `PATH_MAX` fails.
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
    options: WriteOptions,
    durability: Durability,
    dry_run: bool,
}

impl ReplaceTree {
    /// A replacement under `root`, which may be a single file, or a link to follow.
    pub fn new(root: impl AsRef<Path>) -> ReplaceTree {
        ReplaceTree {
            root: root.as_ref().to_owned(),
            walk: Walk::new(root).follow_root_link(true),
            options: WriteOptions::new(),
            durability: Durability::new(true),
            dry_run: false,
        }
    }

    /// Edits only the files that `filter` accepts, as [`Walk::filter`] lists them.
    pub fn filter(self, filter: Filter) -> ReplaceTree {
        ReplaceTree { walk: self.walk.filter(filter), ..self }
    }

    /// Enters only the directories that `filter` accepts, as [`Walk::enter`] does.
    pub fn enter(self, filter: Filter) -> ReplaceTree {
        ReplaceTree { walk: self.walk.enter(filter), ..self }
    }

    /// Goes no deeper than this: 1 is the root's own files. By default there is no limit.
    pub fn max_depth(self, max_depth: usize) -> ReplaceTree {
        ReplaceTree { walk: self.walk.max_depth(max_depth), ..self }
    }

    /// Edits what links lead to, which may lie outside the tree. Off by default.
    pub fn follow_links(self, follow_links: bool) -> ReplaceTree {
        ReplaceTree { walk: self.walk.follow_links(follow_links), ..self }
    }

    /// Only reports what would change. Off by default. It does not tell if writing would succeed.
    pub fn dry_run(self, dry_run: bool) -> ReplaceTree {
        ReplaceTree { dry_run, ..self }
    }

    /// Whether each change is synced to disk. On by default.
    pub fn durable(self, durable: bool) -> ReplaceTree {
        let (options, durability) = (self.options.durable(durable), Durability::new(durable));
        ReplaceTree { options, durability, ..self }
    }

    /// Whether to take each file's lock, as [`WriteOptions::lock`] says. On by default.
    pub fn lock(self, lock: bool) -> ReplaceTree {
        ReplaceTree { options: self.options.lock(lock), ..self }
    }

    /// The most bytes of one file, which is edited in memory. The default is 1 GiB.
    pub fn max_size(self, max_size: u64) -> ReplaceTree {
        ReplaceTree { options: self.options.max_size(max_size), ..self }
    }

    /// Applies `replacer` to each file.
    ///
    /// # Errors
    ///
    /// Only if the root cannot be found. Every other failure is in the report.
    pub fn apply(&self, replacer: &Replacer) -> Result<ReplaceReport> {
        self.run(&|path| match self.dry_run {
            true => self.options.would_replace(path, replacer),
            false => self.options.replace(path, replacer),
        })
    }

    /// Like [`apply`](ReplaceTree::apply), with a closure from a file's path and text to its new
    /// text, which counts as one replacement if it differs.
    ///
    /// The text is as [`Replacer::from_fn`] describes it. A panic stops the work after the files
    /// that are being edited, and continues in the caller.
    ///
    /// ```
    /// # let dir = tempfile::tempdir()?;
    /// # let notes = dir.path();
    /// std::fs::write(notes.join("plans.md"), "None.\n")?;
    /// let report = surefoot_tree::ReplaceTree::new(notes).apply_fn(|path, text| {
    ///     format!("# {}\n{text}", path.file_stem().unwrap().display())
    /// })?;
    /// assert_eq!(report.into_result()?.len(), 1);
    /// assert_eq!(std::fs::read_to_string(notes.join("plans.md"))?, "# plans\nNone.\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn apply_fn(&self, change: impl Fn(&Path, &str) -> String + Sync) -> Result<ReplaceReport> {
        self.run(&|path| {
            if !self.dry_run {
                return self.options.replace_with(path, |text| change(path, text)).map(usize::from);
            }
            let mut differs = false;
            self.options.clone().lock(false).replace_with(path, |text| {
                differs = change(path, text) != text;
                text.to_owned()
            })?;
            Ok(differs.into())
        })
    }

    fn run(&self, edit: &(dyn Fn(&Path) -> Result<usize> + Sync)) -> Result<ReplaceReport> {
        sys::metadata(&self.root, true).at("replace in", &self.root)?;
        let files = file::gather(self.walk.clone());
        // Threads spend much of their time waiting for the disk, so a few help even on one core.
        let count = threads::default_count().max(4).min(files.len());
        let waiting = Mutex::new(files.into_iter().enumerate());
        let take = || lock(&waiting).next();
        let reports = Mutex::new(Vec::new());
        let work = || -> Result<(), Infallible> {
            while let Some((index, file)) = take() {
                let report = self.visit(file, edit);
                if !report.is_empty() {
                    lock(&reports).push((index, report));
                }
            }
            Ok(())
        };
        let Ok(()) = threads::run(count, work, || lock(&waiting).by_ref().for_each(drop));

        let mut reports = lock(&reports);
        reports.sort_unstable_by_key(|(index, _)| *index);
        Ok(reports
            .drain(..)
            .map(|(_, report)| report)
            .fold(ReplaceReport::new(), ReplaceReport::and))
    }

    /// Edits one file, and returns the report on it alone.
    fn visit(&self, file: Result<File>, edit: &dyn Fn(&Path) -> Result<usize>) -> ReplaceReport {
        let mut report = ReplaceReport::new();
        let outcome = file.and_then(File::confirm).and_then(|file| {
            if is_binary(&file.path)? {
                report.binary.push(file.path);
            } else if let count @ 1.. = edit(&file.path)? {
                if !self.dry_run {
                    report.failed = file.relink(self.durability);
                }
                report.changed.push((file.path, count));
            }
            Ok(())
        });
        report.failed.extend(outcome.err().filter(|error| !is_absent(error.kind())));
        report
    }
}
