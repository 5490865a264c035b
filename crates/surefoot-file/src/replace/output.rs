//! New text, put together from the old and the replacements.

use std::io;
use std::ops::Range;

use crate::limit;

pub(super) struct Output<'a> {
    old: &'a [u8],
    /// How much of `old` has been copied or skipped.
    done: usize,
    new: Vec<u8>,
    count: usize,
    max_size: u64,
    /// The most bytes here that can become one byte of the file.
    shrinkage: usize,
}

impl<'a> Output<'a> {
    pub(super) fn new(old: &'a [u8], max_size: u64, shrinkage: usize) -> Output<'a> {
        Output { old, done: 0, new: Vec::new(), count: 0, max_size, shrinkage }
    }

    /// Copies the old text up to a match, and leaves the match out.
    #[inline]
    pub(super) fn skip(&mut self, found: Range<usize>) -> io::Result<()> {
        if self.count == 0 {
            self.new.try_reserve(self.old.len())?;
        }
        self.push(&self.old[self.done..found.start])?;
        (self.done, self.count) = (found.end, self.count + 1);
        Ok(())
    }

    /// Checks as it goes, so that a result far past the limit is never held.
    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        let len = self.new.len() + bytes.len();
        if len as u64 > self.max_size {
            check_result((len / self.shrinkage) as u64, self.max_size)?;
        }
        self.new.try_reserve(bytes.len())?;
        self.new.extend_from_slice(bytes);
        Ok(())
    }

    /// The new text and the number of matches, if there were any.
    pub(super) fn finish(mut self) -> io::Result<Option<(Vec<u8>, usize)>> {
        if self.count == 0 {
            return Ok(None);
        }
        self.push(&self.old[self.done..])?;
        Ok(Some((self.new, self.count)))
    }
}

pub(super) fn check_result(size: u64, max_size: u64) -> io::Result<()> {
    limit::check_size(size, max_size)
        .map_err(|cause| io::Error::new(cause.kind(), format!("the result would be {cause}")))
}
