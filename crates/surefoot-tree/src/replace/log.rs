//! What the threads of a replacement have to report, gathered in any order.

use std::collections::HashSet;
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::ReplaceReport;
use super::names::{self, Name, Stamp};
use crate::absence::is_absent;
use crate::threads::lock;
use crate::{Error, sys};

#[derive(Default)]
pub(super) struct Log {
    changed: Mutex<Vec<(PathBuf, usize)>>,
    binary: Mutex<Vec<Name>>,
    /// Each with the path that gives it its place in the report.
    failed: Mutex<Vec<(PathBuf, Error)>>,
}

impl Log {
    pub(super) fn changed(&self, name: &Name, count: usize) {
        lock(&self.changed).push((name.path.clone(), count));
    }

    pub(super) fn binary(&self, name: Name) {
        lock(&self.binary).push(name);
    }

    pub(super) fn failed(&self, error: Error) {
        self.failed_for(error.path().map(Path::to_owned).unwrap_or_default(), error);
    }

    /// A file that has vanished is no failure, and a cancellation is reported once, by the caller.
    pub(super) fn failed_for(&self, place: PathBuf, error: Error) {
        // What is missing may be only the staged file, and then the edit was lost.
        let is_gone = |path: &Path| sys::metadata(path, true).is_err_and(|it| is_absent(it.kind()));
        let vanished = is_absent(error.kind()) && error.path().is_some_and(is_gone);
        if !vanished && !error.is_cancelled() {
            lock(&self.failed).push((place, error));
        }
    }

    pub(super) fn changed_count(&self) -> usize {
        lock(&self.changed).len()
    }

    /// The present stamps of the changed files, except for the first `skip` that were logged.
    pub(super) fn stamps_of_changed(&self, skip: usize) -> HashSet<Stamp> {
        lock(&self.changed)[skip..].iter().filter_map(|(path, _)| Stamp::at(path).ok()).collect()
    }

    pub(super) fn into_report(self) -> ReplaceReport {
        let mut binary = Vec::new();
        for group in names::group(mem::take(&mut lock(&self.binary))) {
            let mut left = names::without_aliases(&group);
            while !left.is_empty() {
                let first = left.remove(0);
                left.retain(|other| !first.is_same_file(other));
                binary.push(first.path.clone());
            }
        }
        let (mut changed, mut failed) =
            (mem::take(&mut *lock(&self.changed)), mem::take(&mut *lock(&self.failed)));
        // Paths are compared by their components, which gives the order of a sorted walk.
        changed.sort_unstable();
        binary.sort_unstable();
        failed.sort_by(|(a, _), (b, _)| a.cmp(b));
        let failed = failed.into_iter().map(|(_, error)| error).collect();
        ReplaceReport { changed, binary, failed }
    }
}
