//! New text, put together from the old and the replacements.

use std::io::{self, BufWriter, Write};
use std::ops::Range;

use memchr::{memchr, memrchr};

use super::guard::Guard;
use crate::limit;
use crate::text::{CR, LF, Newlines};

const BUFFER: usize = 256 << 10;

pub(super) struct Output<'a> {
    old: &'a [u8],
    newlines: &'a Newlines,
    guard: Guard,
    /// Checks the file and makes the guard. That waits for a match, which most files do not have.
    inspect: &'a dyn Fn() -> io::Result<Guard>,
    /// The latest match.
    found: Range<usize>,
    /// Where the latest match's line ends, and whether that line end has a CR.
    line: Option<(usize, bool)>,
    /// What was added last is old text that ends with a CR.
    after_cr: bool,
    new: BufWriter<&'a mut dyn Write>,
    count: usize,
}

impl<'a> Output<'a> {
    pub(super) fn new(
        old: &'a [u8],
        newlines: &'a Newlines,
        inspect: &'a dyn Fn() -> io::Result<Guard>,
        sink: &'a mut dyn Write,
    ) -> Output<'a> {
        let new = BufWriter::with_capacity(old.len().min(BUFFER), sink);
        let guard = Guard::default();
        Output {
            old,
            newlines,
            guard,
            inspect,
            found: 0..0,
            line: None,
            after_cr: false,
            new,
            count: 0,
        }
    }

    /// Copies the old text up to a match, and leaves the match out.
    #[inline]
    pub(super) fn skip(&mut self, found: Range<usize>) -> io::Result<()> {
        if self.count == 0 {
            self.guard = (self.inspect)()?;
        }
        self.guard.check(found.start).and_then(|()| self.guard.check(found.end))?;
        self.copy(self.found.end..found.start)?;
        (self.found, self.count) = (found, self.count + 1);
        Ok(())
    }

    /// Adds a part of the latest match.
    #[cfg(feature = "regex")]
    #[inline]
    pub(super) fn repeat(&mut self, group: Range<usize>) -> io::Result<()> {
        self.guard.check(group.start).and_then(|()| self.guard.check(group.end))?;
        self.copy(group)
    }

    /// Adds a part of the old text, with the line ends that it had.
    #[inline]
    fn copy(&mut self, range: Range<usize>) -> io::Result<()> {
        if self.newlines.is_empty() {
            self.after_cr =
                self.old[range.clone()].last().map_or(self.after_cr, |&last| last == CR);
            self.new.write_all(&self.old[range])
        } else {
            self.newlines.restore(self.old, range, &mut self.new)
        }
    }

    /// Adds new text, whose lines end as the latest match's does.
    #[inline]
    pub(super) fn insert(&mut self, text: &[u8]) -> io::Result<()> {
        if !(self.newlines.can_adapt() && self.line_has_cr()) {
            return self.insert_as_is(text);
        }
        // After the CR of a CRLF, as in `(\r?)\n` replaced with `$1\n`, an LF only completes it.
        let completes = self.after_cr && text.starts_with(&[LF]) && self.is_within_crlf();
        let (lf, rest) = text.split_at(completes.into());
        self.insert_as_is(lf)?;
        self.newlines.adapt(rest, &mut self.new)
    }

    /// Adds new text, with the line ends that it has.
    #[inline]
    pub(super) fn insert_as_is(&mut self, text: &[u8]) -> io::Result<()> {
        self.after_cr = false;
        self.new.write_all(text)
    }

    /// Adds the rest of the old text if there were matches, and returns how many.
    pub(super) fn finish(mut self) -> io::Result<usize> {
        if self.count > 0 {
            self.copy(self.found.end..self.old.len())?;
        }
        self.new.flush().map(|()| self.count)
    }

    /// Whether the latest match takes in the LF of a CRLF, or ends just before it.
    fn is_within_crlf(&self) -> bool {
        let end = self.old.len().min(self.found.end + 1);
        self.old[self.found.start..end].contains(&LF)
    }

    fn line_has_cr(&mut self) -> bool {
        let at = self.found.start;
        // Remembered, or many matches in one long line would each search through it.
        let line = self.line.filter(|&(end, _)| at <= end).unwrap_or_else(|| {
            let next = memchr(LF, &self.old[at..]).map(|len| at + len);
            // A last line with no line end goes by the one before it.
            let lf = next.or_else(|| memrchr(LF, self.old));
            (next.unwrap_or(self.old.len()), self.newlines.has_cr(self.old, lf))
        });
        self.line.insert(line).1
    }
}

/// A writer that fails as soon as the result is sure to be past the size limit.
pub(super) struct Bounded<'a> {
    sink: &'a mut dyn Write,
    len: u64,
    max_size: u64,
    /// The most bytes here that can become one byte of the file.
    shrinkage: u64,
}

impl<'a> Bounded<'a> {
    pub(super) fn new(sink: &'a mut dyn Write, max_size: u64) -> Bounded<'a> {
        Bounded { sink, len: 0, max_size, shrinkage: 1 }
    }

    /// For decoded text, whose longest characters may be stored as one byte.
    pub(super) fn before_encoding(self) -> Bounded<'a> {
        Bounded { shrinkage: 4, ..self }
    }
}

impl Write for Bounded<'_> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.len += buf.len() as u64;
        limit::check_size(self.len / self.shrinkage, self.max_size).map_err(|cause| {
            io::Error::new(cause.kind(), format!("the result would be {cause}"))
        })?;
        self.sink.write_all(buf).map(|()| buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
