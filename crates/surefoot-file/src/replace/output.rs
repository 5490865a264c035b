//! New text, put together from the old and the replacements.

use std::io;
use std::ops::Range;

use memchr::{memchr, memrchr};

use super::newlines::Newlines;
use crate::limit;
use crate::text::LF;

pub(super) struct Output<'a> {
    old: &'a [u8],
    newlines: &'a Newlines,
    /// The latest match.
    found: Range<usize>,
    /// Where the latest match's line ends, and whether that is a line end that was converted.
    line: Option<(usize, bool)>,
    new: Vec<u8>,
    count: usize,
    /// Checked along the way, so that a result far past the limit is never held.
    max_size: u64,
    /// The most bytes here that can become one byte of the file.
    shrinkage: usize,
}

impl<'a> Output<'a> {
    pub(super) fn new(
        old: &'a [u8],
        newlines: &'a Newlines,
        max_size: u64,
        shrinkage: usize,
    ) -> Output<'a> {
        Output {
            old,
            newlines,
            found: 0..0,
            line: None,
            new: Vec::new(),
            count: 0,
            max_size,
            shrinkage,
        }
    }

    /// Copies the old text up to a match, and leaves the match out.
    #[inline]
    pub(super) fn skip(&mut self, found: Range<usize>) -> io::Result<()> {
        if self.count == 0 {
            self.new.try_reserve(self.old.len())?;
        }
        self.copy(self.found.end..found.start)?;
        (self.found, self.count) = (found, self.count + 1);
        Ok(())
    }

    /// Adds a part of the old text, with the line ends that it had.
    #[inline]
    pub(super) fn copy(&mut self, range: Range<usize>) -> io::Result<()> {
        self.make_room(range.len())?;
        if self.newlines.is_empty() {
            self.new.extend_from_slice(&self.old[range]);
        } else {
            self.newlines.restore(self.old, range, &mut self.new);
        }
        Ok(())
    }

    /// Adds new text, whose lines end as the latest match's does.
    #[inline]
    pub(super) fn insert(&mut self, text: &[u8]) -> io::Result<()> {
        self.make_room(text.len())?;
        if !self.newlines.is_empty() && self.line_was_converted() {
            self.newlines.adapt(text, &mut self.new);
        } else {
            self.new.extend_from_slice(text);
        }
        Ok(())
    }

    /// The new text and the number of matches, if there were any.
    pub(super) fn finish(mut self) -> io::Result<Option<(Vec<u8>, usize)>> {
        if self.count == 0 {
            return Ok(None);
        }
        self.copy(self.found.end..self.old.len())?;
        Ok(Some((self.new, self.count)))
    }

    fn line_was_converted(&mut self) -> bool {
        let at = self.found.start;
        // Remembered, or many matches in one long line would each search through it.
        let line = self.line.filter(|&(end, _)| at <= end).unwrap_or_else(|| {
            let next = memchr(LF, &self.old[at..]).map(|len| at + len);
            // A last line with no line end goes by the one before it.
            let lf = next.or_else(|| memrchr(LF, self.old));
            (next.unwrap_or(self.old.len()), lf.is_some_and(|lf| self.newlines.contains(lf)))
        });
        self.line.insert(line).1
    }

    #[inline]
    fn make_room(&mut self, more: usize) -> io::Result<()> {
        let len = self.new.len() + more;
        if len as u64 > self.max_size {
            check_result((len / self.shrinkage) as u64, self.max_size)?;
        }
        Ok(self.new.try_reserve(more)?)
    }
}

pub(super) fn check_result(size: u64, max_size: u64) -> io::Result<()> {
    limit::check_size(size, max_size)
        .map_err(|cause| io::Error::new(cause.kind(), format!("the result would be {cause}")))
}
