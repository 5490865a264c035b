//! Sharing files with the source instead of copying their bytes.

use surefoot_disk::{Tally, Transfer};

/// How a [`CopyDir`](crate::CopyDir) shares regular files with its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// Each file gets a hard link, as with `cp -al`. **The two names are then one file**: writing
    /// into either, or changing its permissions, changes both. Both must be on one filesystem.
    #[doc(alias = "hard_link")]
    Hard,
    /// Each file is cloned, as with `cp --reflink`. The copy is a separate file that shares disk
    /// blocks until either changes. It needs a filesystem such as btrfs or XFS. APFS on macOS and
    /// ReFS on Windows are supported too, but have not been tested.
    #[doc(alias("reflink", "clonefile", "copy-on-write"))]
    Clone,
}

impl Link {
    pub(crate) fn transfer(self) -> Transfer {
        match self {
            Link::Hard => Transfer::HardLink,
            Link::Clone => Transfer::Clone,
        }
    }
}

/// How many regular files a [`CopyDir`](crate::CopyDir) linked, cloned and copied.
///
/// A file that has several names in the source is cloned or copied once, and counts once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CopyReport(pub(crate) Tally);

impl CopyReport {
    /// The number of hard links to the source's files, for [`Link::Hard`].
    pub fn hard_linked(&self) -> usize {
        self.0.count(Transfer::HardLink)
    }

    /// The number of clones, for [`Link::Clone`].
    pub fn cloned(&self) -> usize {
        self.0.count(Transfer::Clone)
    }

    /// The number of ordinary copies. The system may have chosen to share their blocks too.
    pub fn copied(&self) -> usize {
        self.0.count(Transfer::Copy)
    }
}
