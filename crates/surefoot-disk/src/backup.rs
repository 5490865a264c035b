//! Moving an entry out of the way to a backup's name, and deleting it from there.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};

use surefoot_io::Result;
use surefoot_io::internal::{Context, Quoted, Watch};

use crate::choices::{IfTaken, Kind, Links, ReadOnly};
use crate::copy::{Manifest, TreeCopy};
use crate::durability::Durability;
use crate::names::Names;
use crate::place::Place;
use crate::remove::{check_removable, remove_tree};
use crate::staged::{Destination, Staged, StagedTree};

/// Renames `entry` to `name~YYYYMMDDhhmmss`, and returns that place. The caller syncs the directory.
///
/// overlayfs cannot rename a directory of a lower layer. Such a directory is copied to the new
/// name, and the original is removed only when the copy is complete and synced.
pub fn set_aside(entry: &Place) -> io::Result<Place> {
    let Place { dir, name: own, .. } = entry;
    // Asked first, because a rename on a read-only filesystem would not say "not found".
    let kind = entry.existing_kind()?;
    let rename = |name: &OsStr| dir.rename(own, dir, name, IfTaken::Refuse);
    match Names::of_backup(own).claim(dir, rename) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices && kind == Kind::Dir => {
            copy_aside(entry)
        }
        renamed => renamed.map(|(name, ())| entry.sibling(name)),
    }
}

fn copy_aside(entry: &Place) -> io::Result<Place> {
    check_removable(entry)?;
    let (path, manifest) = (entry.path(), Manifest::new(&entry.dir));
    // Whatever the caller asked for, the only other copy is about to go.
    let durability = Durability::Synced;
    let mut tree = StagedTree::new(&path, Destination::New(entry.clone()), 0o700, durability)?;
    let root = entry.dir.open_dir(&entry.name, Links::Keep)?;
    TreeCopy::new(&path, &Watch::default()).for_move(&manifest).fill(root, &mut tree)?;
    let prepared = tree.prepare()?;
    manifest.verify(entry)?;
    let backup = prepared.publish_new(Names::of_backup(&entry.name), durability)?;
    match manifest.remove_copied(entry) {
        Ok(()) => Ok(backup),
        Err(error) => {
            Err(error.hint(format!("it was copied to {}", Quoted(&backup.path()))).into())
        }
    }
}

/// Deletes a backup of any kind. One that is missing is fine.
pub fn discard(backup: &Place, durability: Durability) -> Result<()> {
    let unlist = || -> io::Result<Option<Staged>> {
        let hidden = match backup.kind()? {
            // Half a directory must not be left under a name that says it is a backup.
            Some(Kind::Dir) => match Staged::condemn(backup) {
                Err(error) if error.kind() == ErrorKind::CrossesDevices => {
                    remove_tree(backup, ReadOnly::Override).map(|()| None)?
                }
                hidden => Some(hidden?),
            },
            Some(_) => backup.dir.remove_file(&backup.name).map(|()| None)?,
            None => None,
        };
        durability.sync_dir(&backup.dir).map(|()| hidden)
    };
    unlist().at("remove", backup.path())?.map_or(Ok(()), Staged::remove)
}
