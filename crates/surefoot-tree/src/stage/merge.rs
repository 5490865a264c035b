//! Moving a staged tree's entries into a directory that exists.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;

use surefoot_excl::internal::{Descent, Dir, Durability, IfTaken, Kind, Links, Place, Staged};
use surefoot_io::internal::Context;

use super::Flush;
use crate::Result;
use crate::copy::Keep;
use crate::sys::node;

/// What a merge does with a name that the target already has.
///
/// Directories of one name are merged, and keep their own modes. A link in the target is never
/// followed, and a filesystem that is mounted inside it is not written to.
///
/// A merge cannot be all-or-nothing. Everything is first staged in full and checked for clashes,
/// and a failure until then changes nothing. Then each file, and each new directory, is renamed
/// into place whole.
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
    /// Leaves what is there.
    Skip,
    /// Replaces it, even if it is read-only. A directory against anything else is an error.
    Replace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Check,
    Apply,
}

struct Merger<'a> {
    from: Descent,
    to: Descent,
    target: &'a Place,
    how: Merge,
    pass: Pass,
    flush: &'a Flush,
}

/// Moves the entries of `staged` into the directory of `target`, whose path is `path`.
pub(super) fn merge(
    staged: &Arc<Dir>,
    target: &Place,
    path: &Path,
    how: Merge,
    flush: &Flush,
) -> Result<()> {
    [Pass::Check, Pass::Apply].into_iter().try_for_each(|pass| {
        let (from, to) = (Descent::new(Arc::clone(staged)), Descent::new(Arc::clone(&target.dir)));
        Merger { from, to, target, how, pass, flush }.run(path)
    })
}

impl Merger<'_> {
    fn run(mut self, root: &Path) -> Result<()> {
        let mut path = root.to_owned();
        let mut pending = vec![self.from.dir().entries().at("merge into", &path)?];
        while let Some(entries) = pending.last_mut() {
            if let Some((name, kind)) = entries.pop() {
                path.push(&name);
                if let Some(entries) = self.place(&name, kind).at("merge into", &path)? {
                    pending.push(entries);
                    continue;
                }
            } else {
                pending.pop();
                self.leave().at("merge into", &path)?;
            }
            path.pop();
        }
        Ok(())
    }

    /// Deals with one entry. If both sides have a directory, enters it and returns its entries.
    fn place(&mut self, name: &OsStr, kind: Kind) -> io::Result<Option<Vec<(OsString, Kind)>>> {
        let (from, to) = (self.from.dir(), self.to.dir());
        let taken = match (kind, to.kind(name)?, self.how) {
            (Kind::Dir, Some(Kind::Dir), _) => return self.enter(name).map(Some),
            (_, None, _) => IfTaken::Refuse,
            (_, Some(_), Merge::Skip) => return Ok(None),
            (Kind::Dir, ..) => return Err(ErrorKind::NotADirectory.into()),
            (_, Some(Kind::Dir), _) => return Err(ErrorKind::IsADirectory.into()),
            (_, Some(_), Merge::Replace) => IfTaken::Replace,
        };
        if self.pass == Pass::Apply {
            match from.rename(name, to, name, taken) {
                Err(error) if kind == Kind::Dir && error.kind() == ErrorKind::PermissionDenied => {
                    self.place_read_only(name)?;
                }
                renamed => renamed?,
            }
        }
        Ok(None)
    }

    /// A directory must be writable to change its parent. So it crosses over under a hidden name,
    /// and gets its own only once it has its mode back.
    fn place_read_only(&self, name: &OsStr) -> io::Result<()> {
        let from = self.from.dir();
        let attributes = node::dir_attributes(&from.open_dir(name, Links::Keep)?, Keep::AsCopy)?;
        from.grant_access(name)?;

        let mut place = self.target.sibling(name);
        place.dir = Arc::clone(self.to.dir());
        let cross = |to: &Dir, hidden: &OsStr| from.rename(name, to, hidden, IfTaken::Refuse);
        let (staged, ()) = Staged::new(&place, cross)?;
        let dir = place.dir.open_dir(&staged.place().name, Links::Keep)?;
        node::give_dir_attributes(&dir, &attributes, Keep::AsCopy)?;
        self.flush.durability.sync_dir(&dir)?;
        // The parent is synced on the way out of it.
        staged.publish(name, IfTaken::Refuse, Durability::Unsynced)
    }

    fn enter(&mut self, name: &OsStr) -> io::Result<Vec<(OsString, Kind)>> {
        self.from.dir().grant_access(name)?;
        self.from.enter(name)?;
        self.to.enter(name)?;
        let entries = self.from.dir().entries()?;
        if !entries.is_empty() && self.to.dir().is_mount_point()? {
            let why = "another filesystem is mounted there; merge into it separately";
            return Err(io::Error::new(ErrorKind::CrossesDevices, why));
        }
        Ok(entries)
    }

    fn leave(&mut self) -> io::Result<()> {
        if self.pass == Pass::Apply {
            self.flush.dir(self.to.dir())?;
        }
        self.from.leave().and(self.to.leave()).map(drop)
    }
}
