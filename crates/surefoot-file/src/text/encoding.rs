//! The encodings, and the way between their bytes and UTF-8.

use std::char::REPLACEMENT_CHARACTER;
use std::io;
use std::ops::Range;

#[cfg(feature = "encodings")]
use super::code_page::CodePage;

/// The order of the bytes in a code unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Little,
    Big,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf16(Order),
    Utf32(Order),
    #[cfg(feature = "encodings")]
    Legacy(&'static encoding_rs::Encoding),
    #[cfg(feature = "encodings")]
    CodePage(&'static CodePage),
}

impl Encoding {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Utf16(Order::Little) => "UTF-16LE",
            Encoding::Utf16(Order::Big) => "UTF-16BE",
            Encoding::Utf32(Order::Little) => "UTF-32LE",
            Encoding::Utf32(Order::Big) => "UTF-32BE",
            #[cfg(feature = "encodings")]
            Encoding::Legacy(encoding) => encoding.name(),
            #[cfg(feature = "encodings")]
            Encoding::CodePage(page) => page.name,
        }
    }

    /// The bytes in a code unit.
    #[inline]
    pub(crate) fn width(self) -> usize {
        match self {
            Encoding::Utf16(_) => 2,
            Encoding::Utf32(_) => 4,
            _ => 1,
        }
    }

    /// The value of the code unit that starts `bytes`, if it is all there.
    #[inline]
    pub(crate) fn unit(self, bytes: &[u8]) -> Option<u32> {
        Some(match (self, bytes) {
            (Encoding::Utf16(Order::Little), &[low, high, ..])
            | (Encoding::Utf16(Order::Big), &[high, low, ..]) => (high as u32) << 8 | low as u32,
            (Encoding::Utf32(Order::Little), &[d, c, b, a, ..])
            | (Encoding::Utf32(Order::Big), &[a, b, c, d, ..]) => u32::from_be_bytes([a, b, c, d]),
            (_, &[byte, ..]) if self.width() == 1 => byte.into(),
            _ => return None,
        })
    }

    /// The whole code units in `bytes`.
    pub(crate) fn units(self, bytes: &[u8]) -> impl DoubleEndedIterator<Item = u32> {
        bytes.chunks(self.width()).filter_map(move |bytes| self.unit(bytes))
    }

    /// Appends the decoded `bytes` to `text`, or returns the first range that cannot be decoded.
    pub(crate) fn decode(
        self,
        bytes: &[u8],
        lossy: bool,
        text: &mut String,
    ) -> Result<(), Range<usize>> {
        self.decode_with(bytes, text, |bad, text| {
            if !lossy {
                return Err(bad);
            }
            text.push(REPLACEMENT_CHARACTER);
            Ok(())
        })
    }

    /// Appends the decoded `bytes` to `text`, leaving each undecodable range to `on_bad`.
    pub(crate) fn decode_with<E>(
        self,
        bytes: &[u8],
        text: &mut String,
        mut on_bad: impl FnMut(Range<usize>, &mut String) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Encoding::Utf8 => decode_utf8(bytes, text, on_bad),
            #[cfg(feature = "encodings")]
            Encoding::Legacy(encoding) => decode_legacy(encoding, bytes, text, on_bad),
            #[cfg(feature = "encodings")]
            Encoding::CodePage(page) => page.decode(bytes, text, on_bad),
            Encoding::Utf16(_) | Encoding::Utf32(_) => {
                let (mut at, width) = (0, self.width());
                while at < bytes.len() {
                    if let Some((c, len)) = self.wide_char(&bytes[at..]) {
                        text.push(c);
                        at += len;
                    } else {
                        on_bad(at..bytes.len().min(at + width), text)?;
                        at += width;
                    }
                }
                Ok(())
            }
        }
    }

    /// Whether `rest`, which cannot be decoded, is the beginning of a character.
    pub(super) fn is_unfinished(self, rest: &[u8]) -> bool {
        match self {
            Encoding::Utf8 => str::from_utf8(rest).is_err_and(|error| error.error_len().is_none()),
            Encoding::Utf16(_) => {
                rest.len() < 4 && matches!(self.unit(rest), None | Some(0xD800..0xDC00))
            }
            Encoding::Utf32(_) => rest.len() < 4,
            #[cfg(feature = "encodings")]
            Encoding::Legacy(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                let (result, ..) =
                    decoder.decode_to_utf8_without_replacement(rest, &mut [0; 16], false);
                rest.len() < 4 && result == encoding_rs::DecoderResult::InputEmpty
            }
            #[cfg(feature = "encodings")]
            Encoding::CodePage(_) => false,
        }
    }

    /// Whether text always encodes to the very bytes that it was decoded from.
    pub(crate) fn is_unicode(self) -> bool {
        matches!(self, Encoding::Utf8 | Encoding::Utf16(_) | Encoding::Utf32(_))
    }

    /// Appends the encoded `text` to `bytes`.
    pub(crate) fn encode(self, text: &str, bytes: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Encoding::Utf8 => bytes.extend_from_slice(text.as_bytes()),
            Encoding::Utf16(_) => {
                text.encode_utf16().for_each(|unit| self.push_unit(unit.into(), bytes));
            }
            Encoding::Utf32(_) => text.chars().for_each(|c| self.push_unit(c.into(), bytes)),
            #[cfg(feature = "encodings")]
            Encoding::Legacy(encoding) => {
                encode_legacy(encoding, text, bytes).map_err(|c| self.lacks(c))?;
            }
            #[cfg(feature = "encodings")]
            Encoding::CodePage(page) => page.encode(text, bytes).map_err(|c| self.lacks(c))?,
        }
        Ok(())
    }

    #[cfg(feature = "encodings")]
    fn lacks(self, c: char) -> io::Error {
        let message = format!(
            "{c:?} cannot be written in {}; leave it out, or convert the file to UTF-8 first",
            self.name()
        );
        io::Error::new(io::ErrorKind::InvalidData, message)
    }

    /// Appends one code unit to `bytes`.
    #[inline]
    pub(crate) fn push_unit(self, unit: u32, bytes: &mut Vec<u8>) {
        let [a, b, c, d] = unit.to_be_bytes();
        match self {
            Encoding::Utf16(Order::Little) => bytes.extend_from_slice(&[d, c]),
            Encoding::Utf16(Order::Big) => bytes.extend_from_slice(&[c, d]),
            Encoding::Utf32(Order::Little) => bytes.extend_from_slice(&[d, c, b, a]),
            Encoding::Utf32(Order::Big) => bytes.extend_from_slice(&[a, b, c, d]),
            _ => bytes.push(d),
        }
    }

    /// The character that starts some UTF-16 or UTF-32, and its length in bytes.
    #[inline]
    fn wide_char(self, bytes: &[u8]) -> Option<(char, usize)> {
        let width = self.width();
        let first = self.unit(bytes)?;
        if width == 2 && matches!(first, 0xD800..0xDC00) {
            let pair = [first as u16, self.unit(&bytes[2..])? as u16];
            return Some((char::decode_utf16(pair).next()?.ok()?, 4));
        }
        Some((char::from_u32(first)?, width))
    }
}

fn decode_utf8<E>(
    bytes: &[u8],
    text: &mut String,
    mut on_bad: impl FnMut(Range<usize>, &mut String) -> Result<(), E>,
) -> Result<(), E> {
    let mut at = 0;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let start = at + chunk.valid().len();
        at = start + chunk.invalid().len();
        if at > start {
            on_bad(start..at, text)?;
        }
    }
    Ok(())
}

#[cfg(feature = "encodings")]
fn decode_legacy<E>(
    encoding: &'static encoding_rs::Encoding,
    bytes: &[u8],
    text: &mut String,
    mut on_bad: impl FnMut(Range<usize>, &mut String) -> Result<(), E>,
) -> Result<(), E> {
    use encoding_rs::DecoderResult::{InputEmpty, Malformed, OutputFull};

    let mut decoder = encoding.new_decoder_without_bom_handling();
    // Decoding straight into `text` would touch all of its spare capacity after every bad byte.
    let mut piece = String::with_capacity(1024);
    let mut at = 0;
    loop {
        piece.clear();
        let (result, read) =
            decoder.decode_to_string_without_replacement(&bytes[at..], &mut piece, true);
        text.push_str(&piece);
        at += read;
        match result {
            InputEmpty => return Ok(()),
            OutputFull => {}
            Malformed(len, read_after) => {
                let end = at - usize::from(read_after);
                on_bad(end - usize::from(len)..end, text)?;
            }
        }
    }
}

#[cfg(feature = "encodings")]
fn encode_legacy(
    encoding: &'static encoding_rs::Encoding,
    mut text: &str,
    bytes: &mut Vec<u8>,
) -> Result<(), char> {
    use encoding_rs::EncoderResult::{InputEmpty, OutputFull, Unmappable};

    let (mut encoder, mut piece) = (encoding.new_encoder(), [0; 1024]);
    loop {
        let (result, read, written) =
            encoder.encode_from_utf8_without_replacement(text, &mut piece, true);
        bytes.extend_from_slice(&piece[..written]);
        text = &text[read..];
        match result {
            InputEmpty => return Ok(()),
            OutputFull => {}
            Unmappable(c) => return Err(c),
        }
    }
}
