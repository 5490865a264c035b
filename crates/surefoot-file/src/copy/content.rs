//! Moving bytes from one open file to another.

use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use surefoot_io::internal::Meter;

use crate::sys;

/// The most that the kernel copies between two looks at the meter.
const KERNEL_STEP: u64 = 8 << 20;

/// Copies all of `from` into the empty file `to`, keeping holes, and returns the length.
pub fn copy_content(from: &File, meta: &Metadata, to: &File, meter: &Meter) -> io::Result<u64> {
    let len = meta.len();
    if len == 0 {
        // So say the files in /proc, which have content all the same.
        return copy_stream(from, to, meter);
    }
    if !sys::may_have_holes(meta) {
        return copy_range(from, to, 0..len, meter);
    }
    let mut at = 0;
    while let Some(data) = sys::next_data(from, at..len)? {
        meter.advance(data.start - at)?;
        at = copy_range(from, to, data.clone(), meter)?;
        if at < data.end {
            // It is shorter than it said, as the files in /sys are.
            return Ok(at);
        }
    }
    meter.advance(len - at)?;
    to.set_len(len).map(|()| len)
}

/// Copies `range` to the same offsets, and returns the offset reached.
fn copy_range(mut from: &File, mut to: &File, range: Range<u64>, meter: &Meter) -> io::Result<u64> {
    let mut at = range.start;
    while at < range.end {
        let left = range.end - at;
        let Some(copied) = sys::copy_in_kernel(from, to, at, left.min(KERNEL_STEP))? else {
            from.seek(SeekFrom::Start(at))?;
            to.seek(SeekFrom::Start(at))?;
            return Ok(at + copy_stream(from.take(left), to, meter)?);
        };
        at += copied;
        meter.advance(copied)?;
    }
    Ok(at)
}

/// Copies through a buffer, to the end of `from`.
pub(super) fn copy_stream(from: impl Read, mut to: impl Write, meter: &Meter) -> io::Result<u64> {
    let mut from = BufReader::with_capacity(256 << 10, from);
    let mut copied = 0;
    loop {
        let len = match from.fill_buf() {
            Ok([]) => return Ok(copied),
            Ok(bytes) => to.write_all(bytes).map(|()| bytes.len())?,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        from.consume(len);
        copied += len as u64;
        meter.advance(len as u64)?;
    }
}
