//! Making a symlink, or replacing one in one step.

use std::io::{self, ErrorKind};
use std::path::Path;

use crate::choices::Kind;
use crate::durability::Durability;
use crate::place::Place;
use crate::staged::Staged;

/// Makes `link` a symlink to `original`. Anything at `link` that is not a symlink is refused.
pub fn symlink(original: &Path, link: &Place, durability: Durability) -> io::Result<()> {
    let Place { dir, name, .. } = link;
    // What cannot be examined, or does not exist yet, is taken for a file.
    let is_dir = cfg!(windows) && link.sibling(original).path().is_dir();
    let kind = if is_dir { Kind::Dir } else { Kind::File };
    if let Err(error) = dir.symlink(original, name, kind) {
        match link.kind()? {
            None => return Err(error),
            Some(Kind::Link) => {
                let (staged, ()) =
                    Staged::new(link, |dir, name| dir.symlink(original, name, kind))?;
                // A power cut must not leave the name on a symlink whose content is not stored.
                durability.sync_dir(dir)?;
                dir.replace_link(&staged.place().name, name)?;
                staged.keep();
            }
            Some(_) => {
                let why = "something that is not a symlink has that name; remove it, or move it \
                           out of the way with `preserve`";
                return Err(io::Error::new(ErrorKind::AlreadyExists, why));
            }
        }
    }
    durability.sync_dir(dir)
}
