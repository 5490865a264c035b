//! Finding line ends in bytes that are still encoded.

use super::{Encoding, SAMPLE};

pub(crate) const CR: u8 = b'\r';
pub(crate) const LF: u8 = b'\n';

/// What ends a line in one file. Every slice given to it starts on a code unit.
///
/// No supported encoding uses the code unit of CR or LF within another character, so lines can
/// be found, in either direction, without decoding anything.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineEnds {
    encoding: Encoding,
    lone_cr: bool,
}

impl LineEnds {
    /// Judges by the `start` of a file.
    pub(crate) fn detect(encoding: Encoding, start: &[u8]) -> LineEnds {
        let sample = &start[..start.len().min(SAMPLE)];
        let [usual, with_cr] = [false, true].map(|lone_cr| LineEnds { encoding, lone_cr });
        if usual.first(sample).is_none() && with_cr.first(sample).is_some() {
            with_cr
        } else {
            usual
        }
    }

    /// Whether a CR ends a line by itself.
    #[inline]
    pub(crate) fn lone_cr(self) -> bool {
        self.lone_cr
    }

    #[inline]
    pub(crate) fn width(self) -> usize {
        self.encoding.width()
    }

    /// Whether `bytes` has the code unit `control` at `at`.
    #[inline]
    pub(crate) fn is(self, control: u8, bytes: &[u8], at: usize) -> bool {
        self.encoding.unit(&bytes[at..]) == Some(control.into())
    }

    /// Where the first LF is, or the first CR if one can end a line.
    #[inline]
    pub(crate) fn first(self, bytes: &[u8]) -> Option<usize> {
        if self.are_plain() {
            return memchr::memchr(LF, bytes);
        }
        self.all(bytes).next()
    }

    /// Where every LF is, and every CR if one can end a line.
    pub(crate) fn all(self, bytes: &[u8]) -> impl DoubleEndedIterator<Item = usize> {
        let other = if self.lone_cr { CR } else { LF };
        memchr::memchr2_iter(LF, other, bytes).filter_map(move |found| {
            let unit = found & !(self.width() - 1);
            self.is(bytes[found], bytes, unit).then_some(unit)
        })
    }

    /// How many lines end in `bytes`.
    pub(crate) fn count(self, bytes: &[u8]) -> u64 {
        let starts_crlf = |at| self.is(CR, bytes, at) && self.is(LF, bytes, at + self.width());
        self.all(bytes).filter(|&at| !starts_crlf(at)).count() as u64
    }

    /// The offset of the first line end and how many follow it, if every line end is one LF byte.
    pub(crate) fn count_after_first(self, bytes: &[u8]) -> Option<(usize, usize)> {
        let mut lfs = self.are_plain().then(|| memchr::memchr_iter(LF, bytes))?;
        Some((lfs.next()?, lfs.count()))
    }

    /// Whether code units are bytes, and only LF ends a line.
    #[inline]
    pub(crate) fn are_plain(self) -> bool {
        self.width() == 1 && !self.lone_cr
    }
}
