//! The choice that a merge leaves to the caller.

use surefoot_disk::Clash;

/// What a merge does with a name that the target already has.
///
/// Directories that have the same name are merged, and keep their own permissions. A new entry
/// inherits its group and its ACL from the directory that it lands in. A symlink in the target is
/// never followed, and a filesystem that is mounted inside the target is not written to.
///
/// A merge cannot be atomic as a whole. Everything is first copied to a hidden directory, and the
/// target is checked for anything that would stop a rename, such as a read-only directory. A
/// failure up to that point changes nothing. Then each file, and each new directory, is renamed
/// into place.
///
/// ```
/// use surefoot_tree::{CopyDir, Merge};
///
/// # let dir = tempfile::tempdir()?;
/// # let (defaults, config) = (dir.path().join("defaults"), dir.path().join("config"));
/// # for (dir, text) in [(&defaults, "light"), (&config, "dark")] {
/// #     std::fs::create_dir(dir)?;
/// #     std::fs::write(dir.join("theme"), text)?;
/// # }
/// CopyDir::new(&defaults).merge(Merge::Skip).to(&config)?;
/// assert_eq!(std::fs::read_to_string(config.join("theme"))?, "dark");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Merge {
    /// The existing entry is kept.
    Skip,
    /// The existing entry is replaced, even if it is read-only. It is an error if one of the two
    /// is a directory and the other is not.
    Replace,
}

impl Merge {
    pub(crate) fn clash(self) -> Clash {
        match self {
            Merge::Skip => Clash::Skip,
            Merge::Replace => Clash::Replace,
        }
    }
}
