//! Bytes by offset, from anything that can be read and may be able to seek.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::{Bound, RangeBounds};

use super::input::{BLOCK, read_once, read_within};
use crate::limit;

/// Offsets from `start` up to `end`, or to the end of the input. Wide enough for `..=u64::MAX`.
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: u128,
    end: Option<u128>,
}

impl Span {
    pub(super) fn of(range: impl RangeBounds<u64>) -> Span {
        let start = match range.start_bound() {
            Bound::Included(&start) => start.into(),
            Bound::Excluded(&start) => u128::from(start) + 1,
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&end) => Some(u128::from(end) + 1),
            Bound::Excluded(&end) => Some(end.into()),
            Bound::Unbounded => None,
        };
        Span { start, end }
    }
}

/// Reads `span` of a `reader` whose size may be `stated`.
pub(super) fn read_span(
    mut reader: impl Read + Seek,
    Span { start, end }: Span,
    stated: Option<u64>,
    max_size: u64,
) -> io::Result<Vec<u8>> {
    let narrow = |wide: u128| u64::try_from(wide).unwrap_or(u64::MAX);
    let wanted = match end {
        Some(end) if end < start => {
            let message = format!("the range {start}..{end} ends before it starts");
            return Err(io::Error::new(ErrorKind::InvalidInput, message));
        }
        Some(end) => narrow(end - start),
        None => u64::MAX,
    };
    let expected = match (stated, end) {
        (Some(len), _) => len.saturating_sub(narrow(start)).min(wanted),
        (None, Some(_)) => limit::check_size(wanted, max_size).map(|()| 0)?,
        (None, None) => 0,
    };
    let reachable = if go_to(&mut reader, narrow(start))? { wanted } else { 0 };
    let bytes = read_within(reader.take(reachable), expected, max_size)?;
    match end {
        Some(end) if (bytes.len() as u64) < wanted => {
            let message = format!(
                "the range {start}..{end} goes past the end; `{start}..` reads whatever is there"
            );
            Err(io::Error::new(ErrorKind::UnexpectedEof, message))
        }
        _ => Ok(bytes),
    }
}

/// The offset of the first `byte` at or after `from`, looking at no more than `max_size` bytes.
pub(super) fn find_byte(
    reader: impl Read + Seek,
    byte: u8,
    from: u64,
    max_size: u64,
) -> io::Result<Option<u64>> {
    let mut passed = 0;
    let found = scan(reader, byte, from, |block| {
        passed += block.len() as u64;
        limit::check_size(passed, max_size)
    })?;
    Ok(found.then(|| from + passed - 1))
}

/// The bytes from `from` through the first `byte`, or to the end.
///
/// A `rereadable` reader is measured first, so that too many bytes fail before they are held.
pub(super) fn read_until(
    mut reader: impl Read + Seek,
    byte: u8,
    from: u64,
    rereadable: bool,
    max_line_size: u64,
) -> io::Result<Vec<u8>> {
    let mut pass = |keep: &mut dyn FnMut(&[u8])| {
        let mut len = 0;
        scan(&mut reader, byte, from, |block| {
            len += block.strip_suffix(&[byte]).unwrap_or(block).len() as u64;
            if len > max_line_size {
                let run = format!("the run of bytes from offset {from}");
                return Err(limit::line_too_long(&run, max_line_size));
            }
            keep(block);
            Ok(())
        })
    };
    if rereadable {
        pass(&mut |_| {})?;
    }
    let mut bytes = Vec::new();
    pass(&mut |block| bytes.extend_from_slice(block))?;
    Ok(bytes)
}

/// Shows `visit` everything from `from` through the first `byte`, and says whether there was one.
fn scan(
    mut reader: impl Read + Seek,
    byte: u8,
    from: u64,
    mut visit: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<bool> {
    if !go_to(&mut reader, from)? {
        return Ok(false);
    }
    // The byte is usually near, so the first read is small.
    let mut buf = vec![0; 1024];
    loop {
        let block = match read_once(&mut reader, &mut buf)? {
            0 => return Ok(false),
            count => &buf[..count],
        };
        match memchr::memchr(byte, block) {
            Some(found) => return visit(&block[..=found]).map(|()| true),
            None => visit(block)?,
        }
        buf.resize((buf.len() * 4).min(BLOCK), 0);
    }
}

/// Moves to `offset`, or returns false if it is known that nothing is there.
fn go_to(reader: &mut (impl Read + Seek), offset: u64) -> io::Result<bool> {
    // Systems count offsets in an i64, and refuse a read whose end would overflow it.
    if offset > i64::MAX as u64 - u64::from(u32::MAX) {
        return Ok(false);
    }
    match reader.seek(SeekFrom::Start(offset)) {
        Ok(_) => Ok(true),
        // Past the largest file that the filesystem can hold.
        Err(error) if error.kind() == ErrorKind::InvalidInput && offset > 0 => Ok(false),
        Err(error) if error.kind() == ErrorKind::NotSeekable => {
            Ok(io::copy(&mut reader.take(offset), &mut io::sink())? == offset)
        }
        Err(error) => Err(error),
    }
}
