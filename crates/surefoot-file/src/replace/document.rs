//! A file's content as plain text to edit, and the way back to how the file stores it.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Write};

use super::newlines::Newlines;
use super::output::{Bounded, Output};
use super::stand_in::StandIns;
use crate::text::{Encoding, Format};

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
    text: Cow<'a, [u8]>,
    /// `text` with LF for every line end, if that differs and is wanted.
    converted: Option<(Vec<u8>, Newlines)>,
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
        let (text, stand_ins) = if usable {
            (Cow::Borrowed(stored), None)
        } else {
            let (text, stand_ins) = StandIns::decode(encoding, stored, view.reserved)?;
            (text.into_bytes().into(), Some(stand_ins))
        };
        let as_is = view.raw_line_ends || format.is_binary(content);
        let converted = if as_is { None } else { Newlines::convert(&text) };
        Ok(Document { bom, stored, partial_unit, encoding, stand_ins, text, converted })
    }

    /// Writes the new content if `find` tells its `Output` of any matches, and returns how many.
    pub(super) fn replace(
        &self,
        new: &mut dyn Write,
        max_size: u64,
        find: impl FnOnce(&[u8], &mut Output<'_>) -> io::Result<()>,
    ) -> io::Result<usize> {
        let (text, newlines) = match &self.converted {
            Some((text, newlines)) => (&**text, newlines),
            None => (&*self.text, &Newlines::default()),
        };
        let run = |mut sink: Bounded<'_>| {
            let mut output = Output::new(text, newlines, &mut sink);
            find(text, &mut output).and_then(|()| output.finish())
        };
        if self.stand_ins.is_none() {
            // Nothing has to be encoded, so the result is passed on as it is made.
            let mut new = Bounded::new(new, max_size);
            new.write_all(self.bom)?;
            return run(new);
        }
        let mut edited = Vec::new();
        let count = run(Bounded::new(&mut edited, max_size).before_encoding())?;
        if count > 0 {
            self.save(&edited, new, max_size)?;
        }
        Ok(count)
    }

    /// Writes the new content if `change` changes the text, which counts as one replacement.
    pub(super) fn rewrite(
        &self,
        new: &mut dyn Write,
        max_size: u64,
        change: impl FnOnce(&str) -> String,
    ) -> io::Result<usize> {
        // Which of the new lines were the old ones cannot be told, so a mixture is left as it is.
        let edited =
            match self.converted.as_ref().filter(|(text, newlines)| newlines.are_uniform(text)) {
                Some((text, newlines)) => {
                    let mut adapted = Vec::new();
                    newlines.adapt(change(as_text(text)?).as_bytes(), &mut adapted)?;
                    adapted
                }
                None => change(as_text(&self.text)?).into_bytes(),
            };
        if edited == *self.text { Ok(0) } else { self.save(&edited, new, max_size).map(|()| 1) }
    }

    /// Writes the content of the file with `text` in place of its own.
    fn save(&self, text: &[u8], new: &mut dyn Write, max_size: u64) -> io::Result<()> {
        let encoded = self.stand_ins.as_ref().map(|own| self.encode(own, text)).transpose()?;
        let mut new = Bounded::new(new, max_size);
        let parts = [self.bom, encoded.as_deref().unwrap_or(text), self.partial_unit];
        parts.iter().try_for_each(|part| new.write_all(part))
    }

    fn encode(&self, stand_ins: &StandIns, text: &[u8]) -> io::Result<Vec<u8>> {
        let encode = |text| stand_ins.encode(self.encoding, as_text(text)?);
        if !self.encoding.is_unicode() && !encode(&self.text).is_ok_and(|old| old == self.stored) {
            let name = self.encoding.name();
            let message = format!("writing it as {name} would change bytes that were not replaced");
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        encode(text)
    }
}

fn as_text(bytes: &[u8]) -> io::Result<&str> {
    simdutf8::basic::from_utf8(bytes)
        .map_err(|_| io::Error::new(ErrorKind::InvalidData, "a match splits a character"))
}
