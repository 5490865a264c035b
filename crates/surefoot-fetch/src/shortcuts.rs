//! The common jobs, each as one call.

use std::io;
use std::path::Path;

use surefoot_disk::{copy_content, open_source};
use surefoot_io::Result;
use surefoot_io::internal::{Context, Meter};

use crate::destination::{Goal, Storage};
use crate::{Fetch, Fetched};

/// Downloads `url` into the file at `path`: [`Fetch::to`] with no options.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (url, dir) = (serve(), tempfile::tempdir()?);
/// let fetched = surefoot_fetch::fetch(url, dir.path().join("hello.txt"))?;
/// assert_eq!(fetched.size(), 5);
/// # Ok(()) }
/// ```
pub fn fetch(url: impl AsRef<str>, path: impl AsRef<Path>) -> Result<Fetched> {
    Fetch::new(url).to(path)
}

/// Downloads `url` over the existing file at `path`: [`Fetch::replace`] with no options.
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
pub fn replace_from_url(url: impl AsRef<str>, path: impl AsRef<Path>) -> Result<Fetched> {
    Fetch::new(url).replace(path)
}

/// Like [`replace_from_url`], with the content of the file `from`. Returns its size.
///
/// The target keeps its own mode, and `from` stays as it is.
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
pub fn replace_from_file(from: impl AsRef<Path>, path: impl AsRef<Path>) -> Result<u64> {
    let (from, path) = (from.as_ref(), path.as_ref());
    copy_over(from, path).between("copy", from, path)
}

fn copy_over(from: &Path, path: &Path) -> io::Result<u64> {
    let (source, meta) = open_source(from, path)?;
    let mut destination = Storage::default().open(Goal::Replace, path, "")?;
    let staged = destination.stage()?;
    let size = copy_content(&source, &meta, staged.file(), &Meter::default())?;
    destination.publish(staged, None).map(|_| size)
}
