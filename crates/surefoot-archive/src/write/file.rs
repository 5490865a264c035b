//! Writing one regular file, on any thread.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use surefoot_disk::{Dir, Durability, Flush, TreeDir, Writeback, set_modified};

use crate::failure::{Failure, InEntry, Stop};
use crate::sys;

/// Pieces are written in any order, but none lags this far behind another.
const LAG: u64 = 8 << 20;

/// A file whose name is settled, and that is still to be made.
#[derive(Debug)]
pub(crate) struct NewFile {
    /// Its name in the archive.
    pub(super) entry: Vec<u8>,
    pub(super) parent: (TreeDir, Arc<Dir>),
    pub(super) name: OsString,
    pub(crate) size: u64,
    pub(super) mode: u32,
    pub(super) modified: Option<SystemTime>,
    pub(super) flush: Arc<Flush>,
    pub(super) durability: Durability,
}

impl NewFile {
    pub(crate) fn dir(&self) -> TreeDir {
        self.parent.0
    }

    pub(crate) fn create(self) -> Result<OpenFile, Stop> {
        let created = self.parent.1.create_file(&self.name, self.mode & 0o777);
        let file = created.map_err(or_clash).in_entry(&self.entry)?;
        Ok(OpenFile { file, writeback: Mutex::new(Writeback::new(self.durability)), new: self })
    }
}

#[derive(Debug)]
pub(crate) struct OpenFile {
    file: File,
    writeback: Mutex<Writeback>,
    new: NewFile,
}

impl OpenFile {
    /// Gives it its full size, as a hole.
    pub(crate) fn extend(&self) -> Result<(), Stop> {
        self.file.set_len(self.new.size).in_entry(&self.new.entry)
    }

    pub(crate) fn write_at(&self, bytes: &[u8], offset: u64) -> Result<(), Stop> {
        sys::write_at(&self.file, bytes, offset).in_entry(&self.new.entry)?;
        if let Ok(mut writeback) = self.writeback.try_lock() {
            writeback.reach(&self.file, offset.saturating_sub(LAG));
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<(), Stop> {
        let OpenFile { file, new, .. } = self;
        let dated = new.modified.map_or(Ok(()), |time| set_modified(&file, time));
        dated.and_then(|()| new.flush.file(file)).in_entry(&new.entry)
    }
}

/// A name that no earlier entry had can only be taken if the filesystem confuses it with another.
pub(super) fn or_clash(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::AlreadyExists => Failure::NameClash.because(
            "this filesystem takes its name for that of another entry, \
             which may differ only in case or in Unicode form",
        ),
        _ => error,
    }
}
