//! Keeping names that shared a file in the source sharing one in the copy.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::hash::RandomState;
use std::io::{self, ErrorKind};
use std::sync::{Mutex, PoisonError};

use surefoot_io::Result;

use super::leaf::{Blank, Leaf};
use crate::flush::lock;
use crate::place::Place;
use crate::staged::Staged;
use crate::sys::{Dir, FileId};

/// A second staged directory, with one more name for the first copy of each shared file.
///
/// Linking from there takes one call, however deep the first copy lies.
pub(super) struct HardLinks {
    beside: Place,
    keys: RandomState,
    pool: Mutex<Option<Pool>>,
}

/// A file's identity, with a hash of its content where the identity alone proves nothing.
type Key = (FileId, Option<u64>);

struct Pool {
    dir: Dir,
    staged: Staged,
    names: HashMap<Key, OsString>,
    used: u64,
}

impl HardLinks {
    pub(super) fn new(beside: &Place) -> HardLinks {
        HardLinks { beside: beside.clone(), keys: RandomState::new(), pool: Mutex::new(None) }
    }

    /// Creates the copy of `leaf`, which lies in `from`, or links to an earlier one and returns
    /// `None`.
    pub(super) fn create<'l>(
        &self,
        leaf: &'l Leaf,
        from: &Dir,
        to: &Dir,
        name: &OsStr,
    ) -> io::Result<Option<Blank<'l>>> {
        let Some(id) = leaf.shared()? else { return leaf.create(to, name).map(Some) };
        let doubtful = !from.filesystem().has_reliable_inodes();
        let key = (id, doubtful.then(|| leaf.fingerprint(&self.keys)).transpose()?);
        let mut guard = lock(&self.pool);
        let pool = match &mut *guard {
            Some(pool) => pool,
            empty => {
                let (staged, dir) = Staged::dir(&self.beside, 0o700)?;
                empty.insert(Pool { dir, staged, names: HashMap::new(), used: 0 })
            }
        };
        // If that copy has all the names that it can have, the next ones share a new one.
        if let Some(first) = pool.names.get(&key)
            && linked(pool.dir.hard_link(first, to, name))?
        {
            return Ok(None);
        }
        let blank = leaf.create(to, name)?;
        pool.used += 1;
        let spare = OsString::from(pool.used.to_string());
        if linked(to.hard_link(name, &pool.dir, &spare))? {
            pool.names.insert(key, spare);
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
        Err(e) if matches!(e.kind(), ErrorKind::Unsupported | ErrorKind::CrossesDevices) => {
            Ok(false)
        }
        other => other.map(|()| true),
    }
}
