//! Showing every line end as LF, and giving each its own form back.

use std::io::{self, Write};
use std::ops::Range;

use memchr::{memchr, memchr_iter};

use super::{CR, LF};

/// The line ends that were turned into LF.
#[derive(Default)]
pub(crate) struct Newlines {
    /// CRLF, or CR if the text had no LF.
    stored: &'static [u8],
    /// Where they are in the converted text, in order.
    places: Vec<usize>,
}

impl Newlines {
    /// `text` with LF for every line end, unless it is so already.
    pub(crate) fn convert(text: &[u8]) -> Option<(Vec<u8>, Newlines)> {
        let stored = Newlines::like(text).stored;
        let mut ends =
            memchr_iter(CR, text).filter(|&cr| text[cr..].starts_with(stored)).peekable();
        ends.peek()?;
        let (mut converted, mut places, mut done) = (Vec::with_capacity(text.len()), Vec::new(), 0);
        for end in ends {
            converted.extend_from_slice(&text[done..end]);
            places.push(converted.len());
            converted.push(LF);
            done = end + stored.len();
        }
        converted.extend_from_slice(&text[done..]);
        Some((converted, Newlines { stored, places }))
    }

    /// For adapting new text to `text`, which is not converted.
    pub(crate) fn like(text: &[u8]) -> Newlines {
        let stored: &[u8] = if memchr(LF, text).is_some() { b"\r\n" } else { b"\r" };
        Newlines { stored, places: Vec::new() }
    }

    /// Whether every line end of the converted `text` had the same form.
    pub(crate) fn are_uniform(&self, text: &[u8]) -> bool {
        let lines = self.places.len();
        memchr_iter(LF, text).count() == lines && memchr(CR, text).is_none()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Whether new text has to be adapted for any line.
    #[inline]
    pub(crate) fn can_adapt(&self) -> bool {
        !self.stored.is_empty()
    }

    /// Writes a `range` of the converted `text` as it was.
    pub(crate) fn restore(
        &self,
        text: &[u8],
        range: Range<usize>,
        out: impl Write,
    ) -> io::Result<()> {
        let [first, last] =
            [range.start, range.end].map(|at| self.places.partition_point(|&lf| lf < at));
        let places = self.places[first..last].iter().map(|lf| lf - range.start);
        self.put_back(&text[range.clone()], places, out)
    }

    /// Writes `new` text with the converted form for each LF that has no CR of its own.
    pub(crate) fn adapt(&self, new: &[u8], out: impl Write) -> io::Result<()> {
        self.put_back(new, memchr_iter(LF, new).filter(|&lf| !new[..lf].ends_with(b"\r")), out)
    }

    /// Whether the file has a CR in the line end at `lf` of `text`. With no LF, lines end in CR.
    pub(crate) fn has_cr(&self, text: &[u8], lf: Option<usize>) -> bool {
        match lf {
            Some(lf) if self.is_empty() => text[..lf].ends_with(&[CR]),
            Some(lf) => self.places.binary_search(&lf).is_ok(),
            None => memchr(CR, text).is_some(),
        }
    }

    fn put_back(
        &self,
        text: &[u8],
        places: impl Iterator<Item = usize>,
        mut out: impl Write,
    ) -> io::Result<()> {
        let mut done = 0;
        for lf in places {
            out.write_all(&text[done..lf])?;
            out.write_all(self.stored)?;
            done = lf + 1;
        }
        out.write_all(&text[done..])
    }
}
