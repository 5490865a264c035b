//! Bytes that are validated as UTF-8 once, and then lent as text in many pieces.
//!
//! A `String` would need a copy of each block. That copy is usually cheap, but on AMD processors
//! it takes 25 times as long when the two allocations happen to lie a few bytes more than a whole
//! number of pages apart.

use std::ops::{Deref, Range};

#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    /// This part of `bytes` is UTF-8. Whatever can change the bytes empties it.
    valid: Range<usize>,
}

impl Buffer {
    pub(super) fn edit(&mut self) -> &mut Vec<u8> {
        self.valid = 0..0;
        &mut self.bytes
    }

    /// Validates `range` up to its first invalid or unfinished character, and returns those bytes.
    pub(super) fn validate(&mut self, range: Range<usize>) -> &[u8] {
        let bytes = &self.bytes[range.clone()];
        let len = simdutf8::compat::from_utf8(bytes).map_or_else(|e| e.valid_up_to(), str::len);
        self.valid = range.start..range.start + len;
        &bytes[..len]
    }

    /// Where the latest validation ended, or 0 if the bytes may have changed since.
    #[inline]
    pub(super) fn valid_end(&self) -> usize {
        self.valid.end
    }

    /// The text in `range`, if that is whole characters within what was last validated.
    #[inline]
    #[expect(unsafe_code, reason = "no safe type holds a vector together with a `str` in it")]
    pub(super) fn text(&self, range: Range<usize>) -> Option<&str> {
        let valid = self.bytes.get(self.valid.clone())?;
        // SAFETY: `validate` has checked these bytes, and `edit` has not been called since.
        let valid = unsafe { str::from_utf8_unchecked(valid) };
        let offset = |index: usize| index.wrapping_sub(self.valid.start);
        valid.get(offset(range.start)..offset(range.end))
    }
}

impl Deref for Buffer {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}
