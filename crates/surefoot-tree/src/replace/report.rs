//! What a replacement across a tree did.

use std::path::PathBuf;

use crate::{Error, Result};

/// The files that a replacement changed, skipped as binary, and failed on.
///
/// Each list is in the order of a [`Walk`](crate::Walk). One file that fails does not stop the
/// others, so check [`failed`](ReplaceReport::failed) or call
/// [`into_result`](ReplaceReport::into_result).
#[derive(Debug)]
#[must_use = "some files may have failed: look at `failed`, or call `into_result`"]
pub struct ReplaceReport {
    pub(super) changed: Vec<(PathBuf, usize)>,
    pub(super) binary: Vec<PathBuf>,
    pub(super) failed: Vec<Error>,
}

impl ReplaceReport {
    /// Returns each file that had a match, with its number of replacements.
    ///
    /// A file that was found under several names is listed once, under the first of them.
    pub fn changed(&self) -> &[(PathBuf, usize)] {
        &self.changed
    }

    /// Returns the total number of replacements in all files.
    pub fn replacements(&self) -> usize {
        self.changed.iter().map(|(_, count)| count).sum()
    }

    /// Returns the files that were skipped because they are [binary](surefoot_file::is_binary).
    pub fn binary(&self) -> &[PathBuf] {
        &self.binary
    }

    /// Returns an error for each file that could not be edited, and for each directory that could
    /// not be read.
    ///
    /// If the replacement was [cancelled](crate::ReplaceTree::cancel), the first error says so.
    pub fn failed(&self) -> &[Error] {
        &self.failed
    }

    /// Returns the [changed](ReplaceReport::changed) files, if nothing failed.
    ///
    /// # Errors
    ///
    /// Returns the first of the [failures](ReplaceReport::failed). Other files may have been
    /// changed even so.
    pub fn into_result(self) -> Result<Vec<(PathBuf, usize)>> {
        self.failed.into_iter().next().map_or(Ok(self.changed), Err)
    }
}
