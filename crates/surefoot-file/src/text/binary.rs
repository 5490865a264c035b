//! Recognizing compressed data, which is not text even if it has no NUL byte.
//!
//! About half of all compressed files of 200 bytes have none, and git stores many that small.

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};

use super::SAMPLE;
use super::unmarked::is_control;

/// How the formats that have a signature begin. No text begins like any of them.
const SIGNATURES: [(&[u8], &str); 17] = [
    (b"\x1F\x8B", "gzip"),
    (b"\x1F\x9D", "compress"),
    (b"\x1F\xA0", "compress"),
    (b"\xFD7zXZ\0", "xz"),
    (b"\x5D\0\0\x80\0", "lzma"),
    (b"\x28\xB5\x2F\xFD", "zstd"),
    (b"\x04\x22\x4D\x18", "lz4"),
    (b"\x02\x21\x4C\x18", "lz4"),
    (b"LZIP\x01", "lzip"),
    (b"\x89LZO\0", "lzop"),
    (b"\xFF\x06\0\0sNaPpY", "snappy"),
    (b"PK\x03\x04", "zip"),
    (b"7z\xBC\xAF\x27\x1C", "7z"),
    (b"Rar!\x1A\x07", "rar"),
    (b"MSCF\0\0\0\0", "cab"),
    (b"\x89PNG\r\n\x1A\n", "PNG"),
    (b"\xFF\xD8\xFF", "JPEG"),
];

/// The name of the compressed format that a file is in, judged by its `start`.
pub(super) fn compression(start: &[u8]) -> Option<&'static str> {
    let sample = &start[..start.len().min(SAMPLE)];
    if let Some((_, name)) = SIGNATURES.iter().find(|(signature, _)| sample.starts_with(signature))
    {
        return Some(name);
    }
    match *sample {
        [b'B', b'Z', b'h', b'1'..=b'9', ref rest @ ..] if rest.starts_with(b"1AY&SY") => {
            Some("bzip2")
        }
        // Text can begin like zlib, as "x^2" does, so the rest has to decompress too.
        [method, flags, ..]
            if method & 0x8F == 8 && u16::from_be_bytes([method, flags]).is_multiple_of(31) =>
        {
            match inflate(sample, inflate_flags::TINFL_FLAG_PARSE_ZLIB_HEADER).0 {
                TINFLStatus::Done => Some("zlib"),
                TINFLStatus::HasMoreOutput if !is_utf8(sample) => Some("zlib"),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether a file looks compressed or encrypted in a format that has no signature, such as Brotli.
///
/// UTF-16 has every kind of byte too, so a file that `looks_wide` counts only if it decompresses.
pub(super) fn is_noise(start: &[u8], looks_wide: bool) -> bool {
    let sample = &start[..start.len().min(SAMPLE)];
    if is_utf8(sample) {
        return false;
    }
    // Text uses a few kinds of control character at most, however often it uses them.
    let controls = sample.iter().filter(|&&byte| is_control(byte.into()));
    let kinds = controls.fold(0u32, |seen, byte| seen | 1 << byte).count_ones() as usize;
    let invalid: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let is_random =
        kinds >= 8 || invalid * 5 >= sample.len() && kinds >= (sample.len() / 64).max(2);
    // Raw deflate has no checksum, and a few letters can be a whole stream by chance.
    let is_deflate = || {
        (kinds > 0 || sample.len() >= 16) && inflate(sample, 0) == (TINFLStatus::Done, sample.len())
    };
    is_random && !looks_wide || is_deflate()
}

/// Whether `sample` is UTF-8, apart from a last character that may have been cut.
pub(super) fn is_utf8(sample: &[u8]) -> bool {
    simdutf8::compat::from_utf8(sample).err().is_none_or(|error| error.error_len().is_none())
}

/// Decompresses the start of `sample`, and returns how that ended and how many bytes it took.
fn inflate(sample: &[u8], flags: u32) -> (TINFLStatus, usize) {
    let flags = flags | inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    let (status, taken, _) =
        decompress(&mut DecompressorOxide::new(), sample, &mut vec![0; SAMPLE], 0, flags);
    (status, taken)
}
