//! What a fetch did.

use std::path::{Path, PathBuf};

/// A file that was fetched.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/doc_setup.rs"));
/// # fn main() -> std::io::Result<()> {
/// # let (url, dir) = (serve(), tempfile::tempdir()?);
/// let fetched = surefoot_fetch::fetch(url, dir.path().join("hello.txt"))?;
/// assert!(fetched.path().ends_with("hello.txt"));
/// assert_eq!((fetched.size(), fetched.received()), (5, 5));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fetched {
    pub(crate) path: PathBuf,
    pub(crate) size: u64,
    /// `None` if no request was needed.
    pub(crate) received: Option<u64>,
}

impl Fetched {
    /// Where it is: the path that was given, or the one chosen in the directory that was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The same path, owned.
    pub fn into_path(self) -> PathBuf {
        self.path
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The bytes of body that this call received: fewer than the size if it resumed an earlier
    /// call's work, and more if it had to start again.
    pub fn received(&self) -> u64 {
        self.received.unwrap_or(0)
    }

    /// Whether the target already had the expected checksum, so that nothing was requested.
    pub fn was_up_to_date(&self) -> bool {
        self.received.is_none()
    }
}
