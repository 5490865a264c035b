//! Questions about a whole tree.

use std::fs::Metadata;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use surefoot_io::internal::Context;

use crate::absence::is_absent;
use crate::{Entry, Error, Result, Walk};

/// Returns the path and modification time of the most recently modified entry in a tree.
///
/// The search is recursive. Directories count too, including the root, so deleting a file is also
/// seen as a change. If several entries have the same time, the first one in the order of a
/// [`Walk`] is returned. The root may be a file. If the root is a symlink it is followed, but no
/// other symlinks are.
///
/// # Errors
///
/// Fails if the root does not exist, or if any part of the tree cannot be read.
///
/// # Examples
///
/// ```
/// use std::time::{Duration, SystemTime};
///
/// # let dir = tempfile::tempdir()?;
/// let draft = dir.path().join("draft.txt");
/// std::fs::File::create(&draft)?.set_modified(SystemTime::now() + Duration::from_secs(60))?;
/// let (path, _time) = surefoot_tree::latest_change(&dir)?;
/// assert_eq!(path, draft);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "mtime", alias = "newest", alias = "last_modified")]
pub fn latest_change(root: impl AsRef<Path>) -> Result<(PathBuf, SystemTime)> {
    let mut latest: Option<(PathBuf, SystemTime)> = None;
    for entry in Walk::new(&root).follow_root_link(true) {
        let entry = entry?;
        let Some(metadata) = metadata_unless_gone(&entry)? else { continue };
        let time = metadata.modified().at("read the modification time of", &entry)?;
        if latest.as_ref().is_none_or(|(_, best)| time > *best) {
            latest = Some((entry.into_path(), time));
        }
    }
    latest.ok_or_else(|| Error::at("walk", root, ErrorKind::NotFound))
}

/// Returns `true` if a tree contains anything other than directories and empty files.
///
/// Symlinks, named pipes and devices count as data, so `false` means that deleting the tree would
/// lose nothing but names. The root may be a file. If the root is a symlink it is followed, but no
/// other symlinks are.
///
/// # Errors
///
/// Fails if the root does not exist, or if no data was found and part of the tree cannot be read.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// std::fs::write(dir.path().join(".keep"), "")?;
/// assert!(!surefoot_tree::has_data(&dir)?);
/// std::fs::write(dir.path().join("notes"), "text")?;
/// assert!(surefoot_tree::has_data(&dir)?);
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias = "is_empty")]
pub fn has_data(root: impl AsRef<Path>) -> Result<bool> {
    let mut doubt = None;
    for entry in Walk::new(root).follow_root_link(true).sorted(false) {
        match entry.and_then(|entry| is_data(&entry)) {
            Ok(true) => return Ok(true),
            Ok(false) => {}
            Err(error) => doubt = doubt.or(Some(error)),
        }
    }
    doubt.map_or(Ok(false), Err)
}

fn is_data(entry: &Entry) -> Result<bool> {
    if !entry.file_type().is_file() {
        return Ok(!entry.file_type().is_dir());
    }
    Ok(metadata_unless_gone(entry)?.is_some_and(|metadata| metadata.len() > 0))
}

fn metadata_unless_gone(entry: &Entry) -> Result<Option<Metadata>> {
    match entry.metadata() {
        Err(error) if is_absent(error.kind()) => Ok(None),
        outcome => outcome.map(Some),
    }
}
