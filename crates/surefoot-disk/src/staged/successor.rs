//! Staging a directory that is to take the place of another.

use std::io::{self, ErrorKind};

use super::entry::Staged;
use crate::choices::{Keep, Kind, Links};
use crate::place::Place;
use crate::sys::Dir;

/// Stages a directory for `target`, with the owner, the permissions and the ACLs of the one that
/// is there, if there is one.
pub(crate) fn stage_successor(target: &Place) -> io::Result<(Staged, Dir)> {
    let old = old_dir(target)?;
    let (staged, root) = Staged::dir(target, if old.is_some() { 0o700 } else { 0o777 })?;
    if let Some(old) = old {
        // Given now, so that the new entries inherit what the old ones did.
        inherit(&root, &old)?;
        target.dir.grant_access(&staged.place().name)?;
    }
    Ok((staged, root))
}

/// Gives `new` the attributes of `old`, except for the times.
pub(crate) fn inherit(new: &Dir, old: &Dir) -> io::Result<()> {
    new.give(&old.attributes(Keep::AsMove)?.without_times(), Keep::AsMove)
}

/// The directory that is to be replaced, if there is one.
pub(crate) fn old_dir(target: &Place) -> io::Result<Option<Dir>> {
    match target.kind()? {
        None => Ok(None),
        Some(Kind::Dir) => {
            target.dir.check_detachable(&target.name)?;
            match target.dir.open_dir(&target.name, Links::Keep) {
                // Where nothing can swap, another writer sets it aside for a moment.
                Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
                old => old.map(Some),
            }
        }
        Some(_) => Err(io::Error::new(
            ErrorKind::NotADirectory,
            "it is not a directory; remove it, or move it out of the way with `preserve`",
        )),
    }
}
