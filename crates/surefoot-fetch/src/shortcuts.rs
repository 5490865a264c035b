//! The common jobs, each as one call.

use std::io;
use std::path::Path;

use surefoot_disk::{copy_content, open_source};
use surefoot_io::Result;
use surefoot_io::internal::{Context, Meter};

use crate::destination::{Goal, Storage};
use crate::fetch::Fetch;
use crate::fetched::Fetched;

/// Downloads `url` to the file at `path`, which changes only once the whole download has arrived.
///
/// It follows redirects, retries, and resumes a download that was interrupted. This is
/// [`Fetch::to`] with the default options.
///
/// # Errors
///
/// See [`Fetch::to`]. A status such as 404 is an error, and its page is never saved.
///
/// # Examples
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (url, dir) = (serve(), tempfile::tempdir()?);
/// let fetched = surefoot_fetch::fetch(url, dir.path().join("hello.txt"))?;
/// assert_eq!(fetched.size(), 5);
/// # Ok(()) }
/// ```
#[doc(alias("download", "download_file", "curl", "wget", "urlretrieve"))]
pub fn fetch(url: impl AsRef<str>, path: impl AsRef<Path>) -> Result<Fetched> {
    Fetch::new(url).to(path)
}

/// Downloads `url` over the existing file at `path`, which may be read-only or a running program.
///
/// The file keeps its permissions. This is [`Fetch::replace`] with the default options.
///
/// # Errors
///
/// See [`Fetch::to`]. It fails with `NotFound` if there is no file at `path`.
///
/// # Security
///
/// Nothing checks what the server sends. To update a program, use [`Fetch::replace`] with a
/// [checksum](Fetch::checksum).
///
/// # Examples
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (url, dir) = (serve(), tempfile::tempdir()?);
/// # let program = dir.path().join("program");
/// # std::fs::write(&program, "old")?;
/// surefoot_fetch::replace_from_url(url, &program)?;
/// assert_eq!(std::fs::read(program)?, b"hello");
/// # Ok(()) }
/// ```
#[doc(alias("self_update", "ReplaceFromURL"))]
pub fn replace_from_url(url: impl AsRef<str>, path: impl AsRef<Path>) -> Result<Fetched> {
    Fetch::new(url).replace(path)
}

/// Replaces the existing file at `path` with a copy of the file `from`, and returns its size.
///
/// The target may be read-only or a running program. It is replaced by an atomic rename, and keeps
/// its own permissions. The file `from` is not changed.
///
/// # Errors
///
/// It fails if either file is missing or is not a regular file, or if both are the same file.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let (update, program) = (dir.path().join("update"), dir.path().join("program"));
/// std::fs::write(&program, "old")?;
/// std::fs::write(&update, "new")?;
/// surefoot_fetch::replace_from_file(&update, &program)?;
/// assert_eq!(std::fs::read(program)?, b"new");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("self_replace", "ReplaceFromFile"))]
pub fn replace_from_file(from: impl AsRef<Path>, path: impl AsRef<Path>) -> Result<u64> {
    let (from, path) = (from.as_ref(), path.as_ref());
    copy_over(from, path).between("copy", from, path)
}

fn copy_over(from: &Path, path: &Path) -> io::Result<u64> {
    let (source, meta) = open_source(from, path)?;
    let destination = Storage::default().open(Goal::Replace, path, "")?;
    destination.write(|staged| copy_content(&source, &meta, staged, &Meter::default()))
}
