//! Restoring a file by writing into it, where a rename would fail or would miss its other names.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind};

use surefoot_disk::{
    self as disk, Access, Attributes, Durability, FileId, Keep, Kind, Links, Locking, Place,
    Target, Wait, WriteRules,
};
use surefoot_io::internal::Meter;

use crate::sys;

/// A backup and its target, both open, with nothing changed yet.
pub(super) struct WriteBack {
    backup: File,
    file: File,
    /// Holds the lock that `update` and the replacers take.
    _target: Box<Target>,
}

impl WriteBack {
    pub(super) fn open(saved: &Place, target: &Place) -> io::Result<WriteBack> {
        let backup = saved.dir.open_file(&saved.name, Links::Keep)?;
        // A symlink there would be followed to a file that is not the target.
        if target.kind()? != Some(Kind::File) {
            return Err(io::Error::new(
                ErrorKind::ResourceBusy,
                "the target is not a regular file",
            ));
        }
        let mut rules = WriteRules::default();
        rules.in_place = true;
        let mut target = Target::locate(&target.path(), rules)?;
        let file = target.open_in_turn(Access::Write, Locking::IfPossible, Wait::Forever)?;
        if FileId::of(&backup)? == FileId::of(&file)? {
            return Err(io::Error::new(ErrorKind::InvalidInput, "they are the same file"));
        }
        Ok(WriteBack { backup, file, _target: Box::new(target) })
    }

    /// Copies the backup over the target. `finish` runs just before the sync.
    pub(super) fn run(self, durability: Durability, finish: impl FnOnce()) -> io::Result<()> {
        let (backup, file) = (&self.backup, &self.file);
        let meta = backup.metadata()?;
        let attributes = Attributes::of(backup, &meta, Keep::AsMove)?;
        // A backup that could not be given the owner or the group has narrowed permissions.
        let is_faithful = sys::same_owner(&meta, &file.metadata()?);
        let give_rights = || if is_faithful { attributes.give_all(file) } else { Ok(()) };

        file.set_len(0)?;
        // Before the content, which may be more private than the edit.
        give_rights()?;
        disk::copy_content(backup, &meta, file, &Meter::default())?;
        // And after it, since a write clears setuid.
        give_rights()?;
        attributes.give_times(file)?;
        finish();
        durability.finish_file(self.file)
    }
}

/// Whether two regular files hold the same bytes.
pub(super) fn same_content(a: &Place, b: &Place) -> io::Result<bool> {
    let open = |place: &Place| place.dir.open_file(&place.name, Links::Keep).map(BufReader::new);
    let (mut a, mut b) = (open(a)?, open(b)?);
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let len = left.len().min(right.len());
        if len == 0 || left[..len] != right[..len] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(len);
        b.consume(len);
    }
}
