//! Keeping names that shared a file in the source sharing one in the copy.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io;
use std::sync::{Mutex, PoisonError};

use surefoot_excl::internal::{Dir, Place, Staged, is_unsupported};

use super::leaf::{Blank, Leaf};
use crate::Result;
use crate::sys::node::Shared;
use crate::threads::lock;

/// A second staged directory, with one more name for the first copy of each shared file.
///
/// Linking from there takes one call, however deep the first copy lies.
pub(super) struct HardLinks<'a> {
    beside: &'a Place,
    pool: Mutex<Option<Pool>>,
}

struct Pool {
    dir: Dir,
    staged: Staged,
    held: HashSet<Shared>,
}

impl<'a> HardLinks<'a> {
    pub(super) fn new(beside: &'a Place) -> HardLinks<'a> {
        HardLinks { beside, pool: Mutex::new(None) }
    }

    /// Creates the copy of `leaf`, or links to an earlier one and returns `None`.
    pub(super) fn create<'l>(
        &self,
        leaf: &'l Leaf,
        dir: &Dir,
        name: &OsStr,
    ) -> io::Result<Option<Blank<'l>>> {
        let Some(id) = leaf.shared()? else { return leaf.create(dir, name).map(Some) };
        let key = OsString::from(format!("{:x}-{:x}", id.0, id.1));
        let mut guard = lock(&self.pool);
        let pool = match &mut *guard {
            Some(pool) => pool,
            empty => {
                let (staged, dir) = Staged::dir(self.beside, 0o700)?;
                empty.insert(Pool { dir, staged, held: HashSet::new() })
            }
        };
        if pool.held.contains(&id) {
            if linked(pool.dir.hard_link(&key, dir, name))? {
                return Ok(None);
            }
            // That copy has all the names that it can have, so the next ones share a new one.
            pool.dir.remove_file(&key)?;
            pool.held.remove(&id);
        }
        let blank = leaf.create(dir, name)?;
        if linked(dir.hard_link(name, &pool.dir, &key))? {
            pool.held.insert(id);
        }
        Ok(Some(blank))
    }

    /// Removes the extra names.
    pub(super) fn finish(self) -> Result<()> {
        let pool = self.pool.into_inner().unwrap_or_else(PoisonError::into_inner);
        pool.map_or(Ok(()), |pool| pool.staged.remove())
    }
}

fn linked(attempt: io::Result<()>) -> io::Result<bool> {
    match attempt {
        Err(error) if is_unsupported(&error) => Ok(false),
        other => other.map(|()| true),
    }
}
