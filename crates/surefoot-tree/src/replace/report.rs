//! What a replacement across a tree did.

use std::path::PathBuf;

use crate::{Error, Result};

/// What a replacement across a tree changed, skipped and failed on, each in the order of a walk.
#[derive(Debug)]
#[must_use = "some files may have failed: look at `failed`, or call `into_result`"]
pub struct ReplaceReport {
    pub(super) changed: Vec<(PathBuf, usize)>,
    pub(super) binary: Vec<PathBuf>,
    pub(super) failed: Vec<Error>,
}

impl ReplaceReport {
    pub(super) fn new() -> ReplaceReport {
        ReplaceReport { changed: Vec::new(), binary: Vec::new(), failed: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.changed.is_empty() && self.binary.is_empty() && self.failed.is_empty()
    }

    pub(super) fn and(mut self, later: ReplaceReport) -> ReplaceReport {
        self.changed.extend(later.changed);
        self.binary.extend(later.binary);
        self.failed.extend(later.failed);
        self
    }

    /// Each file that had a match, with its number of replacements.
    ///
    /// A file with several names is listed once, by the first.
    pub fn changed(&self) -> &[(PathBuf, usize)] {
        &self.changed
    }

    /// The number of replacements in all the files.
    pub fn replacements(&self) -> usize {
        self.changed.iter().map(|(_, count)| count).sum()
    }

    /// The files that were skipped for being [binary](surefoot_file::is_binary).
    pub fn binary(&self) -> &[PathBuf] {
        &self.binary
    }

    /// An error for each file that could not be edited, and each directory that could not be read.
    pub fn failed(&self) -> &[Error] {
        &self.failed
    }

    /// The [changed](ReplaceReport::changed) files if nothing failed, or else the first failure.
    pub fn into_result(self) -> Result<Vec<(PathBuf, usize)>> {
        self.failed.into_iter().next().map_or(Ok(self.changed), Err)
    }
}
