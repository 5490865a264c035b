//! The encodings, by name, and the way between their bytes and UTF-8.

use std::char::REPLACEMENT_CHARACTER;
use std::io::{self, ErrorKind};
use std::ops::Range;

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
}

impl Encoding {
    /// Looks up the name that the caller gave, if there is one.
    pub(crate) fn named(name: Option<&str>) -> io::Result<Option<Encoding>> {
        let Some(name) = name else { return Ok(None) };
        let bare = name.to_ascii_lowercase().replace(['-', '_', ' '], "");
        Ok(Some(match &*bare {
            "utf8" | "utf8sig" => Encoding::Utf8,
            "utf16" | "utf16le" => Encoding::Utf16(Order::Little),
            "utf16be" => Encoding::Utf16(Order::Big),
            "utf32" | "utf32le" => Encoding::Utf32(Order::Little),
            "utf32be" => Encoding::Utf32(Order::Big),
            _ => Encoding::legacy(name, &bare)?,
        }))
    }

    #[cfg(feature = "encodings")]
    fn legacy(name: &str, bare: &str) -> io::Result<Encoding> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        match find(name).or_else(|| find(bare)) {
            Some(found) if found == encoding_rs::UTF_8 => Ok(Encoding::Utf8),
            Some(found) if found == encoding_rs::UTF_16LE => Ok(Encoding::Utf16(Order::Little)),
            Some(found) if found == encoding_rs::UTF_16BE => Ok(Encoding::Utf16(Order::Big)),
            Some(found) => Ok(Encoding::Legacy(found)),
            None => Err(io::Error::new(
                ErrorKind::InvalidInput,
                format!(
                    "{name:?} is not a known encoding; use a label of the WHATWG Encoding \
                     Standard, such as \"windows-1252\" or \"shift_jis\""
                ),
            )),
        }
    }

    #[cfg(not(feature = "encodings"))]
    fn legacy(name: &str, _bare: &str) -> io::Result<Encoding> {
        Err(io::Error::new(
            ErrorKind::InvalidInput,
            format!(
                "{name:?} is not UTF-8, UTF-16 or UTF-32; for other encodings, turn on the \
                 `encodings` feature of surefoot-file"
            ),
        ))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Utf16(Order::Little) => "UTF-16LE",
            Encoding::Utf16(Order::Big) => "UTF-16BE",
            Encoding::Utf32(Order::Little) => "UTF-32LE",
            Encoding::Utf32(Order::Big) => "UTF-32BE",
            #[cfg(feature = "encodings")]
            Encoding::Legacy(encoding) => encoding.name(),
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

    /// Appends the decoded `bytes` to `text`.
    pub(crate) fn decode(
        self,
        bytes: &[u8],
        lossy: bool,
        text: &mut String,
    ) -> Result<(), Undecodable> {
        self.decode_with(bytes, text, |bad, text| {
            if !lossy {
                let (offset, bytes) = (bad.start, bytes[bad].to_vec());
                return Err(Undecodable { encoding: self, offset, bytes });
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
            Encoding::Legacy(encoding) => return encode_legacy(encoding, text, bytes),
        }
        Ok(())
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
) -> io::Result<()> {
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
            Unmappable(c) => {
                let message = format!("{c:?} cannot be written in {}", encoding.name());
                return Err(io::Error::new(ErrorKind::InvalidData, message));
            }
        }
    }
}

/// Where some bytes start in their file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// Counted from 1, and unknown to a reader that came from the end.
    pub(crate) line: Option<u64>,
    pub(crate) offset: u64,
}

/// Bytes that mean nothing in their encoding.
#[derive(Debug)]
pub(crate) struct Undecodable {
    encoding: Encoding,
    /// From the start of what was being decoded.
    pub(crate) offset: usize,
    bytes: Vec<u8>,
}

impl Undecodable {
    /// The error for the user, given where decoding began.
    pub(crate) fn report(self, start: Place) -> io::Error {
        let shown: String = self.bytes.iter().map(|byte| format!("\\x{byte:02X}")).collect();
        let line = start.line.map(|line| format!("line {line}, ")).unwrap_or_default();
        let (offset, name) = (start.offset + self.offset as u64, self.encoding.name());
        let feature = if cfg!(feature = "encodings") { "" } else { " and the `encodings` feature" };
        io::Error::new(
            ErrorKind::InvalidData,
            format!(
                "{shown} at {line}byte {offset} of the file is not valid {name}; name the encoding \
                 with `ReadOptions::encoding`{feature}, read lossily with `ReadOptions::lossy`, or \
                 read it as bytes"
            ),
        )
    }
}
