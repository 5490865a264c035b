//! Telling an archive's format from its first bytes.

use std::io;

use crate::decode::Codec;
use crate::failure::{Failure, truncated};
use crate::tar::header;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Tar(Codec),
    Zip,
    /// A program, which may have a zip appended to it.
    Program,
}

const KNOWN: [(&[u8], Format); 11] = [
    (b"\x1f\x8b", Format::Tar(Codec::Gzip)),
    (b"\xfd7zXZ\0", Format::Tar(Codec::Xz)),
    (b"\x28\xb5\x2f\xfd", Format::Tar(Codec::Zstd)),
    (b"BZh", Format::Tar(Codec::Bzip2)),
    (b"PK\x03\x04", Format::Zip),
    (b"PK\x05\x06", Format::Zip),
    (b"PK\x07\x08", Format::Zip),
    (b"PK00", Format::Zip),
    (b"MZ", Format::Program),
    (b"#!", Format::Program),
    (b"\x7fELF", Format::Program),
];

const FOREIGN: [(&[u8], &str); 6] = [
    (b"7z\xbc\xaf\x27\x1c", "7z"),
    (b"Rar!\x1a\x07", "RAR"),
    (b"\x04\x22\x4d\x18", "LZ4"),
    (b"LZIP", "lzip"),
    (b"\x1f\x9d", "compress"),
    (b"!<arch>\n", "ar"),
];

impl Format {
    /// `start` is the first block, or all that there is.
    pub(crate) fn of(start: &[u8]) -> io::Result<Format> {
        // First, since a tar starts with a file's name, which could be any of the signatures.
        if header::starts_archive(start) {
            return Ok(Format::Tar(Codec::Plain));
        }
        if let Some((_, format)) = KNOWN.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Ok(*format);
        }
        // pzstd starts with a skippable frame.
        if matches!(start, [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]) {
            return Ok(Format::Tar(Codec::Zstd));
        }
        if let Some((_, name)) = FOREIGN.iter().find(|(magic, _)| start.starts_with(magic)) {
            let why = format!("it is in the {name} format, which is not supported");
            return Err(Failure::Unsupported.because(why));
        }
        if !start.is_empty() && KNOWN.iter().any(|(magic, _)| magic.starts_with(start)) {
            return Err(truncated());
        }
        let text = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
        Err(Failure::NotAnArchive.because(match text.first() {
            _ if start.is_empty() => "it is empty",
            Some(b'<') => "it is HTML or XML, not an archive; a server may have sent an error page",
            Some(b'{') => "it is JSON, not an archive; a server may have sent an error message",
            _ => "it is not a tar or zip archive",
        }))
    }
}
