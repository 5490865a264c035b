//! A file's new content, which reaches the disk only if it differs from the old.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use surefoot_io::Result;
use surefoot_io::internal::Context;

use super::{AtomicFile, WriteOptions};

pub(super) struct Revision<'a> {
    path: &'a Path,
    options: &'a WriteOptions,
    old: &'a [u8],
    /// How much of `old` was written again before anything differed.
    same: usize,
    /// Made at the first difference.
    file: Option<Result<AtomicFile>>,
}

impl<'a> Revision<'a> {
    pub(super) fn new(path: &'a Path, options: &'a WriteOptions, old: &'a [u8]) -> Revision<'a> {
        Revision { path, options, old, same: 0, file: None }
    }

    /// Makes what was written the file's content, if the writer reports any `changes`.
    pub(super) fn commit(mut self, changes: io::Result<usize>) -> Result<usize> {
        // A failed write is the cause of the writer's own failure, so it is reported first.
        let file = self.file.take().transpose()?;
        let changes = changes.at("update", self.path)?;
        if changes > 0 && (file.is_some() || self.same < self.old.len()) {
            file.map_or_else(|| self.stage(), Ok)?.commit()?;
        }
        Ok(changes)
    }

    fn stage(&self) -> Result<AtomicFile> {
        self.options.create(self.path)?.put(&self.old[..self.same])
    }
}

impl Write for Revision<'_> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.file.is_none() && self.old[self.same..].starts_with(buf) {
            self.same += buf.len();
            return Ok(buf.len());
        }
        let file = self.file.take().unwrap_or_else(|| self.stage()).and_then(|file| file.put(buf));
        if self.file.insert(file).is_ok() { Ok(buf.len()) } else { Err(ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
