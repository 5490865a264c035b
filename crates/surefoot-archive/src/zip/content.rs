//! Decompressing and verifying the content of one zip entry, on any thread.

use std::io::{self, BufRead, Read, Take};

use rawzip::{FileReader, RangeReader, ZipFileHeaderRecord};

use crate::decode::{Codec, Decoded, Input, PIECE};
use crate::failure::{Failure, Stop, damaged};
use crate::gauge::Gauge;
use crate::limits::Limits;

/// The fixed part of the header in front of the content.
const LOCAL_HEADER: usize = 30;
/// Room for the usual extra fields, so that one read gets a small entry with its header.
const USUAL_EXTRA: usize = 128;
/// The flag that says that an LZMA stream has an end marker.
const LZMA_MARKER: u16 = 2;

pub(super) struct Content<'a> {
    archive: &'a FileReader,
    limits: &'a Limits,
    gauge: &'a Gauge,
    raw_name: Vec<u8>,
    offset: u64,
    stored: u64,
    pub(super) size: u64,
    crc: u32,
    codec: Codec,
}

impl<'a> Content<'a> {
    pub(super) fn new(
        record: &ZipFileHeaderRecord<'_>,
        archive: &'a FileReader,
        limits: &'a Limits,
        gauge: &'a Gauge,
    ) -> io::Result<Content<'a>> {
        if record.flags().is_encrypted() {
            return Err(Failure::Encrypted.because("it is encrypted, which is not supported"));
        }
        let (stored, size) = (record.compressed_size_hint(), record.uncompressed_size_hint());
        let method = record.compression_method();
        let codec = match method.as_u16() {
            0 => Codec::Plain,
            8 | 9 | 12 | 14 | 93 | 95 if stored == 0 => Codec::Plain,
            8 => Codec::Deflate,
            9 => Codec::Deflate64,
            12 => Codec::Bzip2,
            14 => Codec::Lzma((record.flags().bits() & LZMA_MARKER == 0).then_some(size)),
            93 => Codec::Zstd,
            95 => Codec::Xz,
            number => {
                let name = method.name().unwrap_or("unknown");
                let why = format!("its compression method, {number} ({name}), is not supported");
                return Err(Failure::Unsupported.because(why));
            }
        };
        let (offset, crc) = (record.local_header_offset(), record.crc32());
        if offset > i64::MAX as u64 / 2 {
            return Err(damaged("its index points past its end"));
        }
        let raw_name = record.file_path().as_bytes().to_owned();
        Ok(Content { archive, limits, gauge, raw_name, offset, stored, size, crc, codec })
    }

    pub(super) fn read_into(&self, bytes: &mut Vec<u8>) -> Result<(), Stop> {
        self.read(|piece, _| {
            bytes.extend_from_slice(piece);
            Ok(())
        })
    }

    /// Gives `write` each piece with its offset, and never more than the stated size in all.
    pub(super) fn read(
        &self,
        mut write: impl FnMut(&[u8], u64) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let at_most_a_piece = |len: u64| len.min(PIECE as u64) as usize;
        let capacity =
            LOCAL_HEADER + self.raw_name.len() + USUAL_EXTRA + at_most_a_piece(self.stored);
        let input = Input::new(RangeReader::new(self.archive, self.offset..u64::MAX), self.gauge);
        let narrow = |input| self.skip_header(input);
        let mut decoded = Decoded::new(input, capacity, narrow, self.codec, self.limits)?;
        // One byte more than is expected, to notice an entry that goes on.
        let mut piece = vec![0; at_most_a_piece(self.size.saturating_add(1))];
        let (mut done, mut crc) = (0, crc32fast::Hasher::new());
        while let count @ 1.. = decoded.read(&mut piece)? {
            if count as u64 > self.size - done {
                return Err(damaged("an entry is larger than its index says").into());
            }
            crc.update(&piece[..count]);
            write(&piece[..count], done)?;
            done += count as u64;
        }
        if done != self.size || crc.finalize() != self.crc {
            return Err(damaged("an entry does not match its checksum").into());
        }
        Ok(())
    }

    /// A name has no checksum, so the copy in this header is compared with the one in the index.
    fn skip_header<R: BufRead>(&self, mut input: R) -> io::Result<Take<R>> {
        let mut header = [0; LOCAL_HEADER];
        input.read_exact(&mut header)?;
        let [b'P', b'K', 3, 4, .., name_0, name_1, extra_0, extra_1] = header else {
            return Err(damaged("an entry is not where its index says"));
        };
        let name_len = usize::from(u16::from_le_bytes([name_0, name_1]));
        let mut rest = vec![0; name_len + usize::from(u16::from_le_bytes([extra_0, extra_1]))];
        input.read_exact(&mut rest)?;
        let (own, indexed) = (&rest[..name_len], &self.raw_name[..]);
        // Some programs write the two in different code pages, or with different slashes.
        let slashed = |&byte: &u8| if byte == b'\\' { b'/' } else { byte };
        let is_same = own.iter().map(slashed).eq(indexed.iter().map(slashed));
        if !is_same && (own.is_ascii() || indexed.is_ascii()) {
            return Err(damaged("an entry has another name than its index says"));
        }
        Ok(input.take(self.stored))
    }
}
