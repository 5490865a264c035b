//! Text as people save it: what a file's first bytes say about its encoding and its line ends.

mod encoding;
mod line_end;
mod unmarked;

use std::io::{self, ErrorKind};

pub(crate) use encoding::{Encoding, Order, Place};
pub(crate) use line_end::{CR, LF, LineEnds};

/// How much of the start of a file decides how all of it is read.
pub(crate) const SAMPLE: usize = 64 * 1024;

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
    /// What the file appears to be in, if that is too uncertain to act on unasked.
    suspected: Option<Encoding>,
}

impl Format {
    /// Judges by the `start` of a file. A byte-order mark overrules the caller's `named` encoding.
    pub(crate) fn detect(start: &[u8], named: Option<Encoding>) -> Format {
        let named_utf16 = matches!(named, Some(Encoding::Utf16(_)));
        let marked = MARKS
            .into_iter()
            .find(|(mark, _)| start.starts_with(mark) && !(named_utf16 && mark.len() == 4));
        match (marked, named) {
            // These four bytes could as well be UTF-16 that starts with a NUL.
            (Some((_, wide @ Encoding::Utf32(_))), None) => {
                Format { suspected: Some(wide), ..Format::default() }
            }
            (Some((mark, encoding)), _) => Format { encoding, bom: mark.len(), suspected: None },
            (None, Some(encoding)) => Format { encoding, ..Format::default() },
            (None, None) => Format { suspected: unmarked::guess(start), ..Format::default() },
        }
    }

    /// Whether the `start` of the file has a NUL character.
    pub(crate) fn is_binary(self, start: &[u8]) -> bool {
        let sample = &start[..start.len().min(SAMPLE)];
        let encoding = self.suspected.unwrap_or(self.encoding);
        memchr::memchr(0, sample).is_some() && encoding.units(sample).any(|unit| unit == 0)
    }

    /// Fails if reading the file as text would garble it.
    #[inline]
    pub(crate) fn check(self) -> io::Result<Format> {
        self.suspected.map_or(Ok(self), |encoding| Err(unconfirmed(encoding)))
    }
}

#[cold]
fn unconfirmed(encoding: Encoding) -> io::Error {
    let (name, label) = (encoding.name(), encoding.name().to_ascii_lowercase());
    let unmarked = if encoding.width() == 2 { " without a byte-order mark" } else { "" };
    let message = format!(
        "from byte 0 on, it looks like {name}{unmarked}; name its encoding with \
         `.encoding(\"{label}\")` (or \"utf-8\", if that is what it is), or read it as bytes"
    );
    io::Error::new(ErrorKind::InvalidData, message)
}

/// Decodes the whole content of a file.
pub(crate) fn decode(
    mut bytes: Vec<u8>,
    named: Option<Encoding>,
    lossy: bool,
) -> io::Result<String> {
    let Format { encoding, bom, .. } = Format::detect(&bytes, named).check()?;
    if encoding == Encoding::Utf8 && simdutf8::basic::from_utf8(&bytes).is_ok() {
        bytes.drain(..bom);
        return String::from_utf8(bytes).map_err(io::Error::other);
    }
    let mut text = String::with_capacity(bytes.len() / encoding.width());
    match encoding.decode(&bytes[bom..], lossy, &mut text) {
        Ok(()) => Ok(text),
        Err(bad) => {
            let before = LineEnds::detect(encoding, &bytes).count(&bytes[..bom + bad.offset]);
            Err(bad.report(Place { line: Some(before + 1), offset: bom as u64 }))
        }
    }
}
