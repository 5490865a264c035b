//! A file's content as plain text to edit, and the way back to how the file stores it.

use std::borrow::Cow;
use std::io::{self, ErrorKind};

use memchr::{memchr, memchr_iter};

use super::output::{Output, check_result};
use super::stand_in::StandIns;
use crate::text::{CR, Encoding, Format, LF};

/// What an edit needs to see.
#[derive(Clone, Copy, Default)]
pub(super) struct View<'a> {
    /// In a UTF-8 file, undecodable bytes are shown as they are, and not as stand-ins.
    pub(super) raw_bytes: bool,
    /// CRs are shown as they are, because the edit is about them or cannot tell the difference.
    pub(super) raw_line_ends: bool,
    /// The edit's own text, whose characters must not be taken for stand-ins.
    pub(super) reserved: &'a [&'a str],
}

pub(super) struct Document<'a> {
    bom: &'a [u8],
    /// The file without `bom` and `partial_unit`.
    stored: &'a [u8],
    /// The last bytes of a file that was cut within a code unit. They have to stay last.
    partial_unit: &'a [u8],
    encoding: Encoding,
    /// Present if `stored` had to be decoded.
    stand_ins: Option<StandIns>,
    /// The line end that `text` shows as LF, if it is something else.
    line_end: Option<&'static [u8]>,
    text: Cow<'a, [u8]>,
}

impl<'a> Document<'a> {
    pub(super) fn open(
        content: &'a [u8],
        named: Option<Encoding>,
        view: View<'_>,
    ) -> io::Result<Document<'a>> {
        let format = Format::detect(content, named).check()?;
        let encoding = format.encoding;
        let (bom, rest) = content.split_at(format.bom);
        let (stored, partial_unit) = rest.split_at(rest.len() - rest.len() % encoding.width());
        let usable = encoding == Encoding::Utf8
            && (view.raw_bytes || simdutf8::basic::from_utf8(stored).is_ok());
        let (mut text, stand_ins) = if usable {
            (Cow::Borrowed(stored), None)
        } else {
            let (text, stand_ins) = StandIns::decode(encoding, stored, view.reserved)?;
            (text.into_bytes().into(), Some(stand_ins))
        };
        let as_is = view.raw_line_ends || format.is_binary(content);
        let line_end = if as_is { None } else { uniform_line_end(&text) };
        if let Some(line_end) = line_end {
            text = with_lf(&text, line_end).into();
        }
        Ok(Document { bom, stored, partial_unit, encoding, stand_ins, line_end, text })
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.text
    }

    pub(super) fn text(&self) -> io::Result<&str> {
        as_text(&self.text)
    }

    /// The new content and the number of matches, if `find` tells its `Output` of any.
    pub(super) fn replace(
        &self,
        max_size: u64,
        find: impl FnOnce(&[u8], &mut Output<'_>) -> io::Result<()>,
    ) -> io::Result<Option<(Vec<u8>, usize)>> {
        let shrinkage = if self.stand_ins.is_some() { 4 } else { 1 };
        let mut output = Output::new(&self.text, max_size, shrinkage);
        find(&self.text, &mut output)?;
        output.finish()?.map(|(text, count)| Ok((self.save(text, max_size)?, count))).transpose()
    }

    /// The content of the file with `text` in place of its own.
    pub(super) fn save(&self, text: Vec<u8>, max_size: u64) -> io::Result<Vec<u8>> {
        if !self.encoding.is_unicode()
            && self.store(self.text.to_vec()).ok().as_deref() != Some(self.stored)
        {
            let name = self.encoding.name();
            let message = format!("writing it as {name} would change bytes that were not replaced");
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        let mut content = self.store(text)?;
        content.splice(..0, self.bom.iter().copied());
        content.extend_from_slice(self.partial_unit);
        check_result(content.len() as u64, max_size)?;
        Ok(content)
    }

    fn store(&self, mut text: Vec<u8>) -> io::Result<Vec<u8>> {
        if let Some(line_end) = self.line_end {
            text = with_line_end(&text, line_end);
        }
        match &self.stand_ins {
            Some(stand_ins) => stand_ins.encode(self.encoding, as_text(&text)?),
            None => Ok(text),
        }
    }
}

fn as_text(bytes: &[u8]) -> io::Result<&str> {
    simdutf8::basic::from_utf8(bytes)
        .map_err(|_| io::Error::new(ErrorKind::InvalidData, "a match splits a character"))
}

/// CRLF or CR, if `text` has line ends and they are all of that one kind.
fn uniform_line_end(text: &[u8]) -> Option<&'static [u8]> {
    if memchr(LF, text).is_none() {
        return memchr(CR, text).map(|_| &b"\r"[..]);
    }
    let after_crs = memchr_iter(CR, text).map(|cr| cr + 1);
    // The first LF settles it for most files, without a search through all of them for a CR.
    let first_has_cr = memchr(LF, text).is_some_and(|lf| text[..lf].ends_with(b"\r"));
    (first_has_cr && memchr_iter(LF, text).eq(after_crs)).then_some(b"\r\n")
}

/// Turns each `line_end` into LF.
fn with_lf(text: &[u8], line_end: &[u8]) -> Vec<u8> {
    swap(text, memchr_iter(CR, text), line_end.len(), b"\n")
}

/// Turns each LF into `line_end`, but for those that an edit has given a CR of their own.
fn with_line_end(text: &[u8], line_end: &[u8]) -> Vec<u8> {
    swap(text, memchr_iter(LF, text).filter(|&lf| !text[..lf].ends_with(b"\r")), 1, line_end)
}

/// Puts `new` in place of the `len` bytes at each of `places`.
fn swap(text: &[u8], places: impl Iterator<Item = usize>, len: usize, new: &[u8]) -> Vec<u8> {
    let (mut swapped, mut done) = (Vec::with_capacity(text.len()), 0);
    for place in places {
        swapped.extend_from_slice(&text[done..place]);
        swapped.extend_from_slice(new);
        done = place + len;
    }
    swapped.extend_from_slice(&text[done..]);
    swapped
}
