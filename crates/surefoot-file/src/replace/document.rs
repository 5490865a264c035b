//! A file's content as plain text to edit, and the way back to how the file stores it.

use std::borrow::Cow;
use std::io::{self, ErrorKind, Write};

use super::guard::{self, Guard};
use super::output::{Bounded, Output};
use super::spelling::respell;
use super::stand_in::StandIns;
use crate::text::{Encoding, Format, Newlines};

/// What an edit needs to see.
#[derive(Clone, Copy, Default)]
pub(super) struct View<'a> {
    /// In a UTF-8 file, undecodable bytes are shown as they are, and not as stand-ins.
    pub(super) raw_bytes: bool,
    pub(super) line_ends: LineEndView,
    /// The edit's own text, whose characters must not be taken for stand-ins.
    pub(super) reserved: [&'a str; 2],
}

/// How an edit sees line ends, and what becomes of an LF that it writes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum LineEndView {
    /// It sees LF for each, and its own follow the file.
    #[default]
    AsLf,
    /// It sees them as they are, and its own follow the file.
    #[cfg(feature = "regex")]
    Shown,
    /// It sees them as they are and writes its own as they are, to convert them or having none.
    Ignored,
}

pub(super) struct Document<'a> {
    content: &'a [u8],
    format: Format,
    /// Nothing says that the file is UTF-8. It is only taken to be.
    assumed_utf8: bool,
    /// `text` has not been validated, and may hold any bytes.
    raw_bytes: bool,
    /// The content without the byte-order mark and `partial_unit`.
    stored: &'a [u8],
    /// The last bytes of a file that was cut within a code unit. They have to stay last.
    partial_unit: &'a [u8],
    /// Present if `stored` had to be decoded.
    stand_ins: Option<StandIns>,
    text: Cow<'a, [u8]>,
    /// `text` with LF for every line end, if that differs and is wanted.
    converted: Option<Vec<u8>>,
    newlines: Newlines,
}

impl<'a> Document<'a> {
    pub(super) fn open(
        content: &'a [u8],
        named: Option<Encoding>,
        view: View<'_>,
    ) -> io::Result<Document<'a>> {
        let format = Format::detect(content, named).check()?;
        let encoding = format.encoding;
        let rest = &content[format.bom..];
        let (stored, partial_unit) = rest.split_at(rest.len() - rest.len() % encoding.width());
        let usable = encoding == Encoding::Utf8
            && (view.raw_bytes || simdutf8::basic::from_utf8(stored).is_ok());
        let (text, stand_ins) = if usable {
            (Cow::Borrowed(stored), None)
        } else {
            let (text, stand_ins) = StandIns::decode(encoding, stored, &view.reserved)?;
            (text.into_bytes().into(), Some(stand_ins))
        };
        let (converted, newlines) = match view.line_ends {
            LineEndView::AsLf if !format.has_nul(content) => Newlines::convert(&text).unzip(),
            #[cfg(feature = "regex")]
            LineEndView::Shown if !format.has_nul(content) => (None, Some(Newlines::like(&text))),
            _ => (None, None),
        };
        let (assumed_utf8, newlines) =
            (named.is_none() && format.bom == 0, newlines.unwrap_or_default());
        Ok(Document {
            content,
            format,
            assumed_utf8,
            raw_bytes: view.raw_bytes,
            stored,
            partial_unit,
            stand_ins,
            text,
            converted,
            newlines,
        })
    }

    /// The text that a search is to look through.
    pub(super) fn searched(&self) -> &[u8] {
        self.converted.as_deref().unwrap_or(&self.text)
    }

    /// Writes the new content if `find` tells its `Output` of any matches, and returns how many.
    pub(super) fn replace(
        &self,
        new: &mut dyn Write,
        max_size: u64,
        find: impl FnOnce(&[u8], &mut Output<'_>) -> io::Result<()>,
    ) -> io::Result<usize> {
        let (text, inspect) = (self.searched(), || self.check().and_then(|()| self.guard()));
        let run = |mut sink: Bounded<'_>| {
            let mut output = Output::new(text, &self.newlines, &inspect, &mut sink);
            find(text, &mut output).and_then(|()| output.finish())
        };
        if self.stand_ins.is_none() {
            // Nothing has to be encoded, so the result is passed on as it is made.
            let mut new = Bounded::new(new, max_size);
            new.write_all(self.bom())?;
            return run(new);
        }
        let mut edited = Vec::new();
        let count = run(Bounded::new(&mut edited, max_size).before_encoding())?;
        if count > 0 {
            self.save(&self.encode(&edited)?, new, max_size)?;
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
        let edited = match self.converted.as_ref().filter(|text| self.newlines.are_uniform(text)) {
            Some(text) => {
                let mut adapted = Vec::new();
                self.newlines.adapt(change(as_text(text)?).as_bytes(), &mut adapted)?;
                adapted
            }
            None => change(as_text(&self.text)?).into_bytes(),
        };
        if edited == *self.text {
            return Ok(0);
        }
        self.check()?;
        let encoded = self.encode(&edited)?;
        if self.assumed_utf8 {
            guard::check_rewrite(self.stored, &encoded)?;
        }
        self.save(&encoded, new, max_size).map(|()| 1)
    }

    /// Fails if the file cannot be changed as text.
    fn check(&self) -> io::Result<()> {
        self.format.check_uncompressed()?;
        // A program may hold strings in both encodings. Unlike text, it also has runs of NULs.
        self.format
            .check_unmixed(self.content)
            .or_else(|mixed| memchr::memmem::find(self.content, &[0; 3]).map(drop).ok_or(mixed))
    }

    fn guard(&self) -> io::Result<Guard> {
        Ok(match &self.stand_ins {
            _ if !self.assumed_utf8 => Guard::default(),
            None if self.raw_bytes => Guard::new(self.searched()),
            None => Guard::for_utf8(self.searched()),
            Some(stand_ins) => {
                let text = as_text(self.searched())?;
                let lens =
                    |c: char| (if stand_ins.contains(c) { 1 } else { c.len_utf8() }, c.len_utf8());
                Guard::new(&self.encode(text.as_bytes())?).decoded(text.chars().map(lens))
            }
        })
    }

    fn bom(&self) -> &[u8] {
        &self.content[..self.format.bom]
    }

    /// Writes the content of the file with `encoded` in place of its text.
    fn save(&self, encoded: &[u8], new: &mut dyn Write, max_size: u64) -> io::Result<()> {
        let mut new = Bounded::new(new, max_size);
        [self.bom(), encoded, self.partial_unit].iter().try_for_each(|part| new.write_all(part))
    }

    fn encode<'t>(&self, text: &'t [u8]) -> io::Result<Cow<'t, [u8]>> {
        let Some(stand_ins) = &self.stand_ins else { return Ok(text.into()) };
        let encoding = self.format.encoding;
        let encode = |text: &[u8]| {
            let mut bytes = Vec::with_capacity(text.len() * encoding.width());
            stand_ins.encode(encoding, as_text(text)?, &mut bytes).map(|()| bytes)
        };
        if encoding.is_unicode() || encode(&self.text).is_ok_and(|old| old == self.stored) {
            return encode(text).map(Cow::Owned);
        }
        respell(encoding, stand_ins, self.stored, as_text(&self.text)?, as_text(text)?)
            .map(Cow::Owned)
    }
}

fn as_text(bytes: &[u8]) -> io::Result<&str> {
    simdutf8::basic::from_utf8(bytes).map_err(|_| {
        io::Error::new(
            ErrorKind::InvalidData,
            "a match splits a character; match whole characters, without `(?-u)`",
        )
    })
}
