//! A result put together from ranges of its source, which allocates only once it has a gap.

use std::borrow::Cow;
use std::ops::Range;

pub(crate) struct Splice<'a> {
    source: &'a [u8],
    kept: Kept,
}

enum Kept {
    Range(Range<usize>),
    Copy(Vec<u8>),
}

impl<'a> Splice<'a> {
    pub(crate) fn new(source: &'a [u8]) -> Self {
        Self { source, kept: Kept::Range(0..0) }
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> &[u8] {
        match &self.kept {
            Kept::Range(range) => &self.source[range.clone()],
            Kept::Copy(copy) => copy,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.as_slice().len()
    }

    #[inline]
    pub(crate) fn push(&mut self, next: Range<usize>) {
        match &mut self.kept {
            Kept::Range(range) if range.start == range.end => *range = next,
            Kept::Range(range) if range.end == next.start => range.end = next.end,
            Kept::Range(range) => {
                let mut copy = Vec::with_capacity(self.source.len());
                copy.extend_from_slice(&self.source[range.clone()]);
                copy.extend_from_slice(&self.source[next]);
                self.kept = Kept::Copy(copy);
            }
            Kept::Copy(copy) => copy.extend_from_slice(&self.source[next]),
        }
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        match &mut self.kept {
            Kept::Range(range) => range.end = range.start + len,
            Kept::Copy(copy) => copy.truncate(len),
        }
    }

    #[inline]
    pub(crate) fn finish(self) -> Cow<'a, [u8]> {
        match self.kept {
            Kept::Range(range) => Cow::Borrowed(&self.source[range]),
            Kept::Copy(copy) => Cow::Owned(copy),
        }
    }
}
