//! The error for bytes that mean nothing in their encoding.

use std::fmt;
use std::io::{self, ErrorKind};
use std::ops::Range;

use super::Encoding;

/// Where some bytes start in their file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// Counted from 1, and unknown to a reader that came from the end.
    pub(crate) line: Option<u64>,
    pub(crate) offset: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}, ")?;
        }
        write!(f, "byte {}", self.offset)
    }
}

/// The error for the `bad` range of `bytes`, which is at `place` in the file.
///
/// `ends_file` says that nothing follows `bytes`.
pub(crate) fn undecodable(
    encoding: Encoding,
    bytes: &[u8],
    bad: Range<usize>,
    place: Place,
    ends_file: bool,
) -> io::Error {
    let feature = if cfg!(feature = "encodings") { "" } else { " and the `encodings` feature" };
    let name_it = format!("name the encoding with `ReadOptions::encoding`{feature}");
    let otherwise = "read lossily with `ReadOptions::lossy`, or read it as bytes";
    let advice = if ends_file && encoding.is_unfinished(&bytes[bad.start..]) {
        let cut = format!(
            ": the file ends partway through a character, so it was cut short or is still being \
             written; try again when it is complete, {otherwise}"
        );
        // The last letter of "café" in Latin-1 is also how a character of UTF-8 begins.
        let may_be_latin = encoding == Encoding::Utf8
            && matches!(bytes, [.., b'a'..=b'z' | b'A'..=b'Z', 0xC4..=0xFF])
            && bytes[..bad.start].is_ascii();
        if may_be_latin { format!("{cut}; if it is not meant to be UTF-8, {name_it}") } else { cut }
    } else {
        format!("; {name_it}, {otherwise}")
    };
    let shown: String = bytes[bad].iter().map(|byte| format!("\\x{byte:02X}")).collect();
    let message =
        format!("{shown} at {place} of the file is not valid {}{advice}", encoding.name());
    io::Error::new(ErrorKind::InvalidData, message)
}
