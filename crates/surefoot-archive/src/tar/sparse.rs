//! Where the stored bytes of a sparse file belong.

use std::io;
use std::ops::Range;

use ::tar::{GnuExtSparseHeader, GnuHeader, GnuSparseHeader};

use super::header::BLOCK;
use super::pax::decimal;
use crate::failure::damaged;

fn malformed() -> io::Error {
    damaged("the map of a sparse file is malformed")
}

/// The map of the GNU format, which starts in the header and goes on in blocks after it.
pub(super) fn read_gnu_map(
    header: &GnuHeader,
    mut next_block: impl FnMut() -> io::Result<[u8; BLOCK]>,
) -> io::Result<Vec<u64>> {
    let mut map = Vec::new();
    let mut add = |runs: &[GnuSparseHeader]| -> io::Result<()> {
        for run in runs.iter().filter(|run| !run.is_empty()) {
            map.extend([run.offset()?, run.length()?]);
        }
        Ok(())
    };
    add(&header.sparse).map_err(|_| malformed())?;
    let mut goes_on = header.is_extended();
    while goes_on {
        let mut more = GnuExtSparseHeader::new();
        *more.as_mut_bytes() = next_block()?;
        add(more.sparse()).map_err(|_| malformed())?;
        goes_on = more.is_extended();
    }
    Ok(map)
}

/// The map of version 1.0, in front of the content: a count and then the pairs, a number a line.
pub(super) fn read_text_map(
    mut next_block: impl FnMut() -> io::Result<[u8; BLOCK]>,
) -> io::Result<Vec<u64>> {
    let (mut pairs, mut map, mut line) = (None, Vec::new(), Vec::new());
    loop {
        for byte in next_block()? {
            if byte != b'\n' {
                line.push(byte);
                continue;
            }
            let number = decimal(&line).ok_or_else(malformed)?;
            line.clear();
            match pairs {
                None => pairs = Some(number),
                Some(_) => map.push(number),
            }
            if pairs == Some(map.len() as u64 / 2) {
                return Ok(map);
            }
        }
    }
}

/// Checks that the runs of `map` are in order, lie within `size` and add up to `stored` bytes.
pub(super) fn runs(map: &[u64], size: u64, stored: u64) -> io::Result<Vec<Range<u64>>> {
    let (pairs, []) = map.as_chunks() else { return Err(malformed()) };
    let (mut runs, mut reached, mut total) = (Vec::new(), 0, 0);
    for &[start, len] in pairs {
        let end = start.checked_add(len).filter(|&end| reached <= start && end <= size);
        reached = end.ok_or_else(malformed)?;
        total += len;
        runs.push(start..reached);
    }
    if total == stored { Ok(runs) } else { Err(malformed()) }
}
