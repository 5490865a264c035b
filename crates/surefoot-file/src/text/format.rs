//! Deciding how a file is to be read.

use std::io::{self, ErrorKind};

use super::{Encoding, LF, LineEnds, Order, Place, SAMPLE, binary, mixed, undecodable, unmarked};

/// The byte-order marks. UTF-32's come first, since one of them starts with one of UTF-16's.
const MARKS: [(&[u8], Encoding); 5] = [
    (b"\xFF\xFE\0\0", Encoding::Utf32(Order::Little)),
    (b"\0\0\xFE\xFF", Encoding::Utf32(Order::Big)),
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE", Encoding::Utf16(Order::Little)),
    (b"\xFE\xFF", Encoding::Utf16(Order::Big)),
];

/// How a file's text is stored.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Format {
    pub(crate) encoding: Encoding,
    /// The length of the byte-order mark.
    pub(crate) bom: usize,
    /// The caller named UTF-8 or UTF-16, and so answers for whatever the file holds.
    pub(crate) vouched_for: bool,
    /// The format that the file is compressed in.
    compression: Option<&'static str>,
    /// What the file appears to be in, if that is too uncertain to act on unasked.
    suspected: Option<Encoding>,
    /// The suspected text seems to start only after some lines of 8-bit text.
    starts_narrow: bool,
}

impl Format {
    /// Judges by the `start` of a file. A byte-order mark overrules the caller's `named` encoding.
    pub(crate) fn detect(start: &[u8], named: Option<Encoding>) -> Format {
        let named_utf16 = matches!(named, Some(Encoding::Utf16(_)));
        let marked = MARKS
            .into_iter()
            .find(|(mark, _)| start.starts_with(mark) && !(named_utf16 && mark.len() == 4));
        let vouched_for = named.is_some_and(Encoding::is_unicode);
        let plain = Format { vouched_for, ..Format::default() };
        match (marked, named) {
            // These four bytes could as well be UTF-16 that starts with a NUL.
            (Some((_, wide @ Encoding::Utf32(_))), None) => {
                Format { suspected: Some(wide), ..plain }
            }
            (Some((mark, encoding)), _) => Format { encoding, bom: mark.len(), ..plain },
            (None, Some(encoding)) => Format { encoding, ..plain },
            (None, None) => match binary::compression(start) {
                None => {
                    let suspected = unmarked::guess(start);
                    let starts_narrow = suspected.is_some() && starts_narrow(start);
                    Format { suspected, starts_narrow, ..plain }
                }
                compression => Format { compression, ..plain },
            },
        }
    }

    /// Whether the `start` of the file has a NUL character.
    pub(crate) fn has_nul(self, start: &[u8]) -> bool {
        let sample = &start[..start.len().min(SAMPLE)];
        let encoding = self.suspected.unwrap_or(self.encoding);
        memchr::memchr(0, sample).is_some() && encoding.units(sample).any(|unit| unit == 0)
    }

    /// Whether the `start` of a file shows that it is not text.
    pub(crate) fn is_binary(start: &[u8]) -> bool {
        let sample = &start[..start.len().min(SAMPLE)];
        // For most text, this saves the search for signs of UTF-16.
        if memchr::memchr(0, sample).is_none() && binary::is_utf8(sample) {
            return binary::compression(start).is_some();
        }
        let format = Format::detect(start, None);
        let is_wide = || format.suspected.is_some_and(|wide| unmarked::is_convincing(wide, start));
        format.compression.is_some()
            || format.has_nul(start)
            || format.bom == 0 && binary::is_noise(start, is_wide())
    }

    /// Fails if reading the file as text would garble it.
    #[inline]
    pub(crate) fn check(self) -> io::Result<Format> {
        self.suspected.map_or(Ok(self), |encoding| Err(self.unconfirmed(encoding)))
    }

    /// Fails if the file is compressed.
    pub(crate) fn check_uncompressed(self) -> io::Result<()> {
        let Some(name) = self.compression else { return Ok(()) };
        let how = if name == "gzip" { " with `gunzip`" } else { "" };
        let message = format!(
            "it holds compressed data ({name}), not text; decompress it first{how}, or work on its \
             bytes"
        );
        Err(io::Error::new(ErrorKind::InvalidData, message))
    }

    /// Fails if a part of the file's `content` is in another encoding.
    pub(crate) fn check_unmixed(self, content: &[u8]) -> io::Result<()> {
        if self.vouched_for {
            return Ok(());
        }
        match mixed::find(self.encoding, content, self.bom..content.len()) {
            Some(at) => Err(mixed::error(self.encoding, self.place(content, at))),
            None => Ok(()),
        }
    }

    fn place(self, content: &[u8], at: usize) -> Place {
        let before = LineEnds::detect(self.encoding, content).count(&content[..at]);
        Place { line: Some(before + 1), offset: at as u64 }
    }

    #[cold]
    fn unconfirmed(self, encoding: Encoding) -> io::Error {
        let (name, label) = (encoding.name(), encoding.name().to_ascii_lowercase());
        let unmarked = if encoding.width() == 2 { " without a byte-order mark" } else { "" };
        let message = if self.starts_narrow {
            format!(
                "it seems to have mixed encodings: it starts as UTF-8 and goes on as UTF-16, as \
                 happens when `>>` in PowerShell and another program write to one file; save it in \
                 one encoding, or read it as bytes (if all of it is {name}, name that with \
                 `.encoding(\"{label}\")`)"
            )
        } else {
            format!(
                "from byte 0 on, it looks like {name}{unmarked}; name its encoding with \
                 `.encoding(\"{label}\")` (or \"utf-8\", if that is what it is), or read it as bytes"
            )
        };
        io::Error::new(ErrorKind::InvalidData, message)
    }
}

/// Whether a line of 8-bit text comes before the UTF-16 in `start`.
fn starts_narrow(start: &[u8]) -> bool {
    let Some(lf) = memchr::memchr(LF, start) else { return false };
    lf > 0
        && !start[..lf].iter().any(|&byte| unmarked::is_control(byte.into()))
        && mixed::find(Encoding::Utf8, start, 0..start.len()).is_some_and(|wide| wide > lf)
}

/// Decodes the whole content of a file.
pub(crate) fn decode(
    mut bytes: Vec<u8>,
    named: Option<Encoding>,
    lossy: bool,
) -> io::Result<String> {
    let format @ Format { encoding, bom, .. } = Format::detect(&bytes, named).check()?;
    if !lossy {
        format.check_uncompressed()?;
        format.check_unmixed(&bytes)?;
    }
    if encoding == Encoding::Utf8 && simdutf8::basic::from_utf8(&bytes).is_ok() {
        bytes.drain(..bom);
        return String::from_utf8(bytes).map_err(io::Error::other);
    }
    let (stored, mut text) = (&bytes[bom..], String::with_capacity(bytes.len() / encoding.width()));
    encoding.decode(stored, lossy, &mut text).map_err(|bad| {
        let place = format.place(&bytes, bom + bad.start);
        undecodable(encoding, stored, bad, place, true)
    })?;
    Ok(text)
}
