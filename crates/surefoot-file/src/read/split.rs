//! Cutting a file into lines, without decoding them.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::buffer::Buffer;
use super::input::{BLOCK, Input};
use crate::limit;
use crate::text::{CR, Encoding, Format, LF, LineEnds, Place, SAMPLE, mixed};

/// Before holding more of a line than this, look ahead for its end.
const LONG_LINE: usize = 1 << 20;

pub(super) struct Splitter {
    input: Input,
    ends: LineEnds,
    max_line_size: u64,
    buf: Buffer,
    /// Where `buf` starts in the file.
    base: u64,
    /// The part of `buf` that has been read and not yet handed out.
    pending: Range<usize>,
    at_end: bool,
    /// The last line ended at a CR, so an LF that comes next is part of the same line end.
    after_cr: bool,
    /// Code units are bytes, only LF ends a line, and the encoding is not in doubt.
    plain: bool,
    /// The lines handed out.
    lines: u64,
    /// Whether those began at the top of the file, so that they can be numbered.
    from_top: bool,
}

impl Splitter {
    pub(super) fn new(input: Input, max_line_size: u64) -> Splitter {
        Splitter {
            input,
            ends: LineEnds::default(),
            max_line_size,
            buf: Buffer::default(),
            base: 0,
            pending: 0..0,
            at_end: false,
            after_cr: false,
            plain: false,
            lines: 0,
            from_top: true,
        }
    }

    /// Reads enough to know the format, and steps over the byte-order mark. Call it first.
    pub(super) fn begin(&mut self, named: Option<Encoding>) -> io::Result<Format> {
        loop {
            self.fill()?;
            let start = &self.buf[self.pending.clone()];
            let format = Format::detect(start, named);
            let ends = LineEnds::detect(format.encoding, start);
            // An LF settles both questions, and the writer of a pipe may have no more to say.
            let settled =
                self.input.stored_len().is_none() && !ends.lone_cr() && ends.first(start).is_some();
            if settled || self.at_end || start.len() >= SAMPLE {
                (self.ends, self.pending.start) = (ends, format.bom);
                self.plain = ends.are_plain() && format.check().is_ok();
                return Ok(format);
            }
        }
    }

    /// A short cut for [`next`](Self::next): the next line of a plain file, if it is buffered.
    #[inline]
    pub(super) fn next_plain(&mut self) -> Option<Range<usize>> {
        if !self.plain {
            return None;
        }
        let (start, pending) = (self.pending.start, &self.buf[self.pending.clone()]);
        let len = memchr::memchr(LF, pending).filter(|&len| len as u64 <= self.max_line_size)?;
        let cr = usize::from(pending[..len].last() == Some(&CR));
        self.pending.start += len + 1;
        self.lines += 1;
        Some(start..start + len - cr)
    }

    /// Where the next line is in [`buffer`](Self::buffer), without its line end.
    pub(super) fn next(&mut self) -> io::Result<Option<Range<usize>>> {
        let width = self.ends.width();
        if std::mem::take(&mut self.after_cr) {
            while self.pending.len() < width && !self.at_end {
                self.fill()?;
            }
            if self.ends.is(LF, self.buffer(), self.pending.start) {
                self.pending.start += width;
            }
        }
        let (mut searched, mut measured) = (0, self.input.stored_len().is_none());
        loop {
            let pending = &self.buf[self.pending.clone()];
            if let Some(len) = self.ends.first(&pending[searched..]) {
                return self.cut(searched + len, width).map(Some);
            }
            if self.at_end {
                return (!pending.is_empty())
                    .then_some(pending.len())
                    .map(|len| self.cut(len, 0))
                    .transpose();
            }
            searched = pending.len() - pending.len() % width;
            self.check_unfinished(searched as u64)?;
            if searched >= LONG_LINE && !measured {
                self.measure(searched as u64)?;
                measured = true;
            }
            self.fill()?;
        }
    }

    /// Hands out the first `len` pending bytes, and drops the `end` bytes that follow them.
    fn cut(&mut self, len: usize, end: usize) -> io::Result<Range<usize>> {
        let width = self.ends.width();
        let mut line = self.pending.start..self.pending.start + len;
        self.pending.start = line.end + end;
        if self.ends.lone_cr() {
            self.after_cr = self.ends.is(CR, self.buffer(), line.end);
        } else if len >= width
            && len.is_multiple_of(width)
            && self.ends.is(CR, &self.buf, line.end - width)
        {
            line.end -= width;
        }
        if line.len() as u64 > self.max_line_size {
            return Err(self.too_long(line.start));
        }
        self.lines += 1;
        Ok(line)
    }

    /// Fails if a line that has not ended within `len` bytes is too long, even if a CR is last.
    fn check_unfinished(&self, len: u64) -> io::Result<()> {
        if len.saturating_sub(self.ends.width() as u64) > self.max_line_size {
            return Err(self.too_long(self.pending.start));
        }
        Ok(())
    }

    /// Looks on from `len` bytes into the pending line, keeping nothing, to see that it will fit.
    fn measure(&mut self, mut len: u64) -> io::Result<()> {
        self.input.seek(SeekFrom::Start(self.offset(self.pending.start) + len))?;
        let mut block = Vec::with_capacity(BLOCK);
        loop {
            block.clear();
            self.input.by_ref().take(BLOCK as u64).read_to_end(&mut block)?;
            let found = self.ends.first(&block);
            len += found.unwrap_or(block.len()) as u64;
            self.check_unfinished(len)?;
            if found.is_some() || block.len() < BLOCK {
                return self.input.seek(SeekFrom::Start(self.offset(self.pending.end))).map(drop);
            }
        }
    }

    #[cold]
    fn too_long(&self, start: usize) -> io::Error {
        let line = if self.from_top {
            format!("line {}", self.lines + 1)
        } else {
            format!("the line at byte {}", self.offset(start))
        };
        limit::line_too_long(&line, self.max_line_size)
    }

    /// Reads once more, after moving what is pending, and a little before it, to the front.
    fn fill(&mut self) -> io::Result<()> {
        let dropped = self.pending.start.saturating_sub(mixed::CONTEXT);
        if dropped > 0 {
            self.buf.edit().copy_within(dropped..self.pending.end, 0);
            self.base = self.offset(dropped);
            self.pending = self.pending.start - dropped..self.pending.end - dropped;
        }
        let (buf, kept) = (self.buf.edit(), self.pending.end);
        if let Some(missing) = (kept + BLOCK).checked_sub(buf.len()) {
            buf.try_reserve(missing)?;
            buf.resize(kept + BLOCK, 0);
        }
        let count = self.input.read(&mut buf[kept..kept + BLOCK])?;
        self.pending.end += count;
        self.at_end = count == 0;
        Ok(())
    }

    /// Goes on from the line whose offset `find` returns, if the file can be read out of order.
    ///
    /// `find` is given the offsets of the unread text, and may leave the file anywhere.
    pub(super) fn jump(
        &mut self,
        find: impl FnOnce(&mut Input, Range<u64>, LineEnds) -> io::Result<u64>,
    ) -> io::Result<()> {
        let Some(len) = self.input.stored_len() else { return Ok(()) };
        let here = self.offset(self.pending.start);
        let start = find(&mut self.input, here..len, self.ends)?;
        self.base = start.saturating_sub(mixed::CONTEXT as u64);
        self.input.seek(SeekFrom::Start(self.base))?;
        self.buf.edit().clear();
        let context = self.input.by_ref().take(start - self.base).read_to_end(self.buf.edit())?;
        (self.pending, self.at_end) = (context..context, false);
        self.from_top = start == here;
        Ok(())
    }

    /// Ends the lines early.
    pub(super) fn stop(&mut self) {
        (self.pending, self.at_end, self.buf) = (0..0, true, Buffer::default());
    }

    /// What has been read: the latest line, and whatever follows it.
    #[inline]
    pub(super) fn buffer(&self) -> &[u8] {
        &self.buf[..self.pending.end]
    }

    /// Validates the buffer as UTF-8 from `index` on, and returns the bytes that passed.
    pub(super) fn validate_from(&mut self, index: usize) -> &[u8] {
        self.buf.validate(index..self.pending.end)
    }

    /// Whether the latest `line` lies within what has been validated.
    #[inline]
    pub(super) fn is_validated(&self, line: &Range<usize>) -> bool {
        line.end < self.buf.valid_end()
    }

    /// The text of `line`, if it has been [validated](Self::validate_from).
    #[inline]
    pub(super) fn text(&self, line: Range<usize>) -> Option<&str> {
        self.buf.text(line)
    }

    /// Where `index` of the buffer is in the file.
    fn offset(&self, index: usize) -> u64 {
        self.base + index as u64
    }

    /// Where `index` of the buffer, which is in the latest line, is in the file.
    pub(super) fn place(&self, index: usize) -> Place {
        Place { line: self.from_top.then_some(self.lines), offset: self.offset(index) }
    }

    /// Whether the file ends with `line`, which has no line end.
    pub(super) fn ends_with(&self, line: &Range<usize>) -> bool {
        self.at_end && line.end == self.pending.end
    }
}
