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

/// Each item is kept with its file's place in the walk.
#[derive(Default)]
pub(super) struct Log {
    changed: Mutex<Vec<(usize, (PathBuf, usize))>>,
    binary: Mutex<Vec<Name>>,
    failed: Mutex<Vec<(usize, Error)>>,
}

impl Log {
    pub(super) fn changed(&self, name: &Name, count: usize) {
        lock(&self.changed).push((name.order, (name.path.clone(), count)));
    }

    pub(super) fn binary(&self, name: Name) {
        lock(&self.binary).push(name);
    }

    /// A file that has vanished is no failure, and a cancellation is reported once, by the caller.
    pub(super) fn failed(&self, order: usize, error: Error) {
        // What is missing may be only the staged file, and then the edit was lost.
        let is_gone = |path: &Path| sys::metadata(path, true).is_err_and(|it| is_absent(it.kind()));
        let vanished = is_absent(error.kind()) && error.path().is_some_and(is_gone);
        if !vanished && !error.is_cancelled() {
            lock(&self.failed).push((order, error));
        }
    }

    pub(super) fn changed_count(&self) -> usize {
        lock(&self.changed).len()
    }

    /// The present stamps of the changed files, except for the first `skip` that were logged.
    pub(super) fn stamps_of_changed(&self, skip: usize) -> HashSet<Stamp> {
        lock(&self.changed)[skip..]
            .iter()
            .filter_map(|(_, (path, _))| Stamp::at(path).ok())
            .collect()
    }

    pub(super) fn into_report(self) -> ReplaceReport {
        let mut binary = Vec::new();
        for group in names::group(mem::take(&mut lock(&self.binary))) {
            let mut left = names::without_aliases(&group);
            while !left.is_empty() {
                let first = left.remove(0);
                left.retain(|other| !first.is_same_file(other));
                binary.push((first.order, first.path.clone()));
            }
        }
        ReplaceReport {
            changed: in_order(&mut lock(&self.changed)),
            binary: in_order(&mut binary),
            failed: in_order(&mut lock(&self.failed)),
        }
    }
}

fn in_order<T>(items: &mut Vec<(usize, T)>) -> Vec<T> {
    items.sort_by_key(|(order, _)| *order);
    mem::take(items).into_iter().map(|(_, item)| item).collect()
}
