//! Questions about a whole tree.

use std::fs::Metadata;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use surefoot_io::internal::Context;

use crate::absence::is_absent;
use crate::{Entry, Error, Result, Walk};

/// The most recently modified entry in a tree, and when that was.
///
/// Directories and the root count, so a removal is a change too. Of entries with the same time,
/// the first in a [`Walk`] wins. The root may be a file, and is the only link that is followed.
///
/// # Errors
///
/// If the root is missing, or any part of the tree cannot be read.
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

/// Whether a tree holds anything but directories and empty files.
///
/// Links, pipes and devices count as data, so `false` means that removing the tree would lose
/// nothing but names. The root may be a file, and is the only link that is followed.
///
/// # Errors
///
/// If the root is missing, or if no data was found and part of the tree cannot be read.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// std::fs::write(dir.path().join(".keep"), "")?;
/// assert!(!surefoot_tree::has_data(&dir)?);
/// std::fs::write(dir.path().join("notes"), "text")?;
/// assert!(surefoot_tree::has_data(&dir)?);
/// # Ok::<(), std::io::Error>(())
/// ```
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
