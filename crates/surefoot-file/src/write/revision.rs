//! A file's new content, which reaches the disk only if it differs from the old.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use surefoot_disk::Target;
use surefoot_io::Result;
use surefoot_io::internal::Context;

use super::AtomicFile;

pub(super) struct Revision<'a> {
    path: &'a Path,
    old: &'a [u8],
    /// How much of `old` was written again before anything differed.
    same: usize,
    max_size: u64,
    /// Given up for `file` at the first difference.
    target: Option<Target>,
    file: Option<Result<AtomicFile>>,
}

impl<'a> Revision<'a> {
    pub(super) fn new(
        path: &'a Path,
        target: Target,
        old: &'a [u8],
        max_size: u64,
    ) -> Revision<'a> {
        Revision { path, old, same: 0, max_size, target: Some(target), file: None }
    }

    /// Makes what was written the file's content, if the writer reports any `changes`.
    pub(super) fn commit(mut self, changes: io::Result<usize>) -> Result<usize> {
        if matches!(changes, Ok(1..)) && self.same < self.old.len() {
            self.stage();
        }
        // A failed write is the cause of the writer's own failure, so it is reported first.
        let file = self.file.transpose()?;
        let changes = changes.at("update", self.path)?;
        file.filter(|_| changes > 0).map_or(Ok(()), AtomicFile::commit).map(|()| changes)
    }

    fn stage(&mut self) {
        if let Some(mut target) = self.target.take() {
            target.expect_size(Some(self.old.len() as u64));
            let file = AtomicFile::new(target, self.max_size);
            self.file = Some(file.and_then(|file| file.put(&self.old[..self.same])));
        }
    }
}

impl Write for Revision<'_> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        if self.file.is_none() && self.old[self.same..].starts_with(buf) {
            self.same += buf.len();
            return Ok(buf.len());
        }
        self.stage();
        self.file = self.file.take().map(|file| file?.put(buf));
        if matches!(self.file, Some(Ok(_))) { Ok(buf.len()) } else { Err(ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
