//! The chain of directories that a walk is inside, which its threads share.

use std::sync::{Arc, OnceLock};
use std::{fmt, iter};

use surefoot_disk::FileId;

use crate::FileType;
use crate::git_ignore::Ignores;

/// An entry, short of the path that the stack holds for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub(super) path_len: usize,
    pub(super) depth: usize,
    pub(super) file_type: FileType,
    pub(super) followed: bool,
}

/// A directory that has been entered. Whoever lets go of it last has finished its contents.
pub(super) struct Ancestor {
    pub(super) found: Found,
    /// Known only when links are followed, as no loop is possible otherwise.
    pub(super) id: Option<FileId>,
    /// Set once the directory has been read, if git's ignore rules are in use.
    pub(super) ignores: OnceLock<Ignores>,
    pub(super) parent: Option<Arc<Ancestor>>,
}

impl Ancestor {
    /// This directory, then those above it.
    pub(super) fn lineage(&self) -> impl Iterator<Item = &Ancestor> {
        iter::successors(Some(self), |ancestor| ancestor.parent.as_deref())
    }
}

// Both would recurse along the chain if they were left to the compiler.
impl Drop for Ancestor {
    fn drop(&mut self) {
        while let Some(mut parent) = self.parent.take().and_then(Arc::into_inner) {
            self.parent = parent.parent.take();
        }
    }
}

impl fmt::Debug for Ancestor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.found.fmt(f)
    }
}
