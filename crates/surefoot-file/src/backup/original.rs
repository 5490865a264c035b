//! Remembering which hard-linked file a backup is a copy of.
//!
//! A target with other hard links must be written into, or those names would keep the edit. But
//! if it has since become a link to some other file, writing into it would destroy that file.

use std::fs::File;
use std::io;

use surefoot_disk::{Kind, Place, link_count};

use crate::sys;

/// The extended attribute in which a backup holds the identity, for a later run.
const NOTE: &str = "user.surefoot.original";

/// The identity of a file that had other hard links when it was copied.
#[derive(Debug)]
pub(super) struct Original(String);

impl Original {
    /// Identifies `file`, which is at `place`, if it has other names, and notes that on `copy`.
    pub(super) fn record(file: &File, place: &Place, copy: &File) -> io::Result<Option<Original>> {
        if link_count(file)? < 2 {
            return Ok(None);
        }
        let identity = identity(place)?;
        // Without the note a later run restores by renaming, which loses nothing.
        drop(sys::set_note(copy, NOTE, &identity));
        Ok(Some(Original(identity)))
    }

    /// What an earlier run noted on the backup at `saved`.
    pub(super) fn recall(saved: &Place) -> Option<Original> {
        sys::note(&saved.path(), NOTE).map(Original)
    }

    /// Whether it is still the file at `place`, and still has other names.
    pub(super) fn is_shared_at(&self, place: &Place) -> io::Result<bool> {
        let path = place.path();
        Ok(place.kind()? == Some(Kind::File)
            && sys::link_count(&path, &path.symlink_metadata()?)? > 1
            && self.0 == identity(place)?)
    }

    /// Takes the note off the file at `place`, which got it from the backup.
    pub(super) fn forget_at(&self, place: &Place) {
        // The content is back, and a note that stays does no harm.
        drop(sys::remove_note(&place.path(), NOTE));
    }
}

/// Unlike a `FileId`, this survives an edit on FUSE, and tells a file from a later one that reuses
/// its number.
fn identity(place: &Place) -> io::Result<String> {
    let lasting = place.dir.lasting_identity(&place.name)?;
    Ok(format!("{} {lasting}", sys::file_number(&place.path())?))
}
