//! Reading the entries of a tar in order.
//!
//! The tar crate decodes the fields of a header. Its own reader is not used, because that takes a
//! cut for the end, has no limit on a header's size, and does not know pax sparse files.

use std::io::{self, BufRead, ErrorKind};
use std::ops::Range;
use std::time::SystemTime;

use ::tar::Header;

use super::header::{BLOCK, has_checksum, is_zero, number, starts_archive};
use super::pax::Extensions;
use super::sparse;
use crate::entry::{Body, Entry, unix_time};
use crate::failure::{Failure, damaged, quoted, truncated};
use crate::limits::{Allowance, Limits};

/// Extended headers of this size for each entry are not held against the archive.
const USUAL_OVERHEAD: u64 = 8 << 10;

pub(super) struct Reader<R> {
    input: R,
    limits: Limits,
    overhead: Allowance,
    /// How much of the current entry has not been read, and the padding after that.
    unread: u64,
    padding: u64,
    /// From a global pax header.
    default_time: Option<SystemTime>,
}

/// An entry, and where the bytes that follow it belong in its file.
pub(super) type Member = (Entry, Vec<Range<u64>>);

impl<R: BufRead> Reader<R> {
    pub(super) fn new(input: R, limits: &Limits) -> Reader<R> {
        let overhead = limits.overhead();
        Reader { input, limits: *limits, overhead, unread: 0, padding: 0, default_time: None }
    }

    /// Fills `buffer` from the current entry's content.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        let left = self.unread.checked_sub(buffer.len() as u64);
        self.unread = left.ok_or_else(|| damaged("an entry is shorter than its headers say"))?;
        self.fill(buffer)
    }

    fn fill(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.input.read_exact(buffer).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => truncated(),
            _ => error,
        })
    }

    fn block(&mut self) -> io::Result<[u8; BLOCK]> {
        let mut block = [0; BLOCK];
        self.fill(&mut block).map(|()| block)
    }

    fn expect(&mut self, size: u64) {
        (self.unread, self.padding) = (size, size.wrapping_neg() % BLOCK as u64);
    }

    /// Passes over what is left of the current entry.
    pub(super) fn skip_rest(&mut self) -> io::Result<()> {
        let mut left = self.unread.saturating_add(self.padding);
        while left > 0 {
            let count = (self.input.fill_buf()?.len() as u64).min(left);
            if count == 0 {
                return Err(truncated());
            }
            self.input.consume(count as usize);
            left -= count;
        }
        self.expect(0);
        Ok(())
    }

    /// Returns `None` once the archive has been read to its very end.
    pub(super) fn next(&mut self) -> io::Result<Option<Member>> {
        self.overhead.raise(USUAL_OVERHEAD);
        let (mut allowance, mut pax) = (self.limits.one_header(), Extensions::default());
        let (mut long_name, mut long_link, mut awaits_entry) = (None, None, false);
        loop {
            self.skip_rest()?;
            let block = self.block()?;
            self.overhead.spend(BLOCK as u64)?;
            if is_zero(&block) && !awaits_entry {
                return self.read_padding().map(|()| None);
            }
            if !has_checksum(&block) {
                return Err(damaged("a header does not match its checksum"));
            }
            let header = Header::from_byte_slice(&block);
            let size = number(&header.as_old().size, header.entry_size())?;
            let kind = header.entry_type().as_byte();
            if !b"LKxXgV".contains(&kind) {
                pax.name = pax.sparse_name.take().or(pax.name).or(long_name);
                pax.link = pax.link.or(long_link);
                return self.member(header, size, pax, allowance).map(Some);
            }
            allowance.spend(size).and_then(|()| self.overhead.spend(size))?;
            let text = self.read_extension(size)?;
            let until_nul = || text.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
            match kind {
                b'L' => long_name = until_nul(),
                b'K' => long_link = until_nul(),
                b'x' | b'X' => pax.read(&text)?,
                b'g' => self.read_global(&text)?,
                // The label of a volume is no entry.
                _ => {}
            }
            awaits_entry |= !b"gV".contains(&kind);
        }
    }

    /// Takes memory only as the bytes arrive, since the limit on a header may have been lifted.
    fn read_extension(&mut self, size: u64) -> io::Result<Vec<u8>> {
        self.expect(size);
        let mut text = Vec::new();
        while self.unread > 0 {
            let start = text.len();
            text.resize(start + self.unread.min(1 << 16) as usize, 0);
            self.read(&mut text[start..])?;
        }
        Ok(text)
    }

    fn read_global(&mut self, records: &[u8]) -> io::Result<()> {
        let mut global = Extensions::default();
        global.read(records)?;
        if global.name.is_some() || global.link.is_some() || global.size.is_some() {
            let why = "a global pax header gives every entry the same name, link or size";
            return Err(Failure::Unsupported.because(why));
        }
        self.default_time = global.modified.or(self.default_time);
        Ok(())
    }

    fn member(
        &mut self,
        header: &Header,
        size: u64,
        mut pax: Extensions,
        allowance: Allowance,
    ) -> io::Result<Member> {
        let name = pax.name.take().unwrap_or_else(|| header.path_bytes().into_owned());
        let mut link = || {
            pax.link.take().unwrap_or_else(|| header.link_name_bytes().unwrap_or_default().into())
        };
        let kind = header.entry_type().as_byte();
        let mut body = match kind {
            // Before ustar, only the slash marked a directory.
            b'0' if name.ends_with(b"/") && pax.size.unwrap_or(size) == 0 => Body::Dir,
            b'0' | b'7' | b'S' => Body::File { size: 0 },
            b'1' => Body::HardLink(link()),
            b'2' => Body::Symlink(link()),
            b'3' | b'4' => Body::Device,
            b'5' | b'D' => Body::Dir,
            b'6' => Body::Fifo,
            _ => {
                let (name, kind) = (quoted(&name), kind.escape_ascii());
                let why = format!("{name} has the entry type '{kind}', which is not supported");
                return Err(Failure::Unsupported.because(why));
            }
        };
        // Some programs state a size for these two and store nothing.
        self.expect(if b"15".contains(&kind) { 0 } else { pax.size.unwrap_or(size) });
        let mut runs = Vec::new();
        match &mut body {
            Body::File { size } => (*size, runs) = self.layout(header, &pax, allowance)?,
            _ => self.overhead.spend(self.unread)?,
        }
        let fields = header.as_old();
        let modified = match pax.modified.or(self.default_time) {
            None => unix_time(number(&fields.mtime, header.mtime())?.cast_signed()),
            given => given,
        };
        Ok((Entry { name, body, mode: number(&fields.mode, header.mode())?, modified }, runs))
    }

    /// A file's size, and the parts of it that are stored.
    fn layout(
        &mut self,
        header: &Header,
        pax: &Extensions,
        mut allowance: Allowance,
    ) -> io::Result<(u64, Vec<Range<u64>>)> {
        let before = allowance.used();
        let (size, map) = match (pax.sparse_size, pax.sparse_version) {
            _ if header.entry_type().is_gnu_sparse() => {
                let gnu = header.as_gnu().ok_or_else(|| damaged("a sparse file has no map"))?;
                let next = || allowance.spend(BLOCK as u64).and_then(|()| self.block());
                (number(&gnu.realsize, gnu.real_size())?, sparse::read_gnu_map(gnu, next)?)
            }
            (None, 0) if pax.sparse_map.is_empty() => (self.unread, vec![0, self.unread]),
            (None, _) => return Err(damaged("a sparse file has no size")),
            (Some(size), 0) => (size, pax.sparse_map.clone()),
            (Some(size), 1) => {
                let next = || {
                    let mut block = [0; BLOCK];
                    allowance.spend(BLOCK as u64)?;
                    self.read(&mut block).map(|()| block)
                };
                (size, sparse::read_text_map(next)?)
            }
            _ => return Err(Failure::Unsupported.because("a sparse file has an unknown format")),
        };
        self.overhead.spend(allowance.used() - before)?;
        Ok((size, sparse::runs(&map, size, self.unread)?))
    }

    /// Reads on after the end marker, so that the decoder reaches its checksum.
    fn read_padding(&mut self) -> io::Result<()> {
        loop {
            let rest = self.input.fill_buf()?;
            match rest.len() {
                0 => return Ok(()),
                // It could be entries behind a header that was wiped, or a second archive.
                _ if !is_zero(rest) => return Err(damaged("there is data after its end marker")),
                count => {
                    self.input.consume(count);
                    self.overhead.spend(count as u64)?;
                }
            }
        }
    }
}

/// Fails unless `start`, the first block of the decompressed bytes, belongs to a tar.
pub(super) fn check_start(start: &[u8]) -> io::Result<()> {
    let why = "it is compressed, but what it holds is not a tar archive";
    if starts_archive(start) { Ok(()) } else { Err(Failure::NotAnArchive.because(why)) }
}
