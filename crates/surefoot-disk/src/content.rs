//! Opening a file to copy, and moving its bytes to another.

use std::fs::{self, File, Metadata};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use surefoot_io::internal::Meter;

use crate::choices::{Data, Kind};
use crate::sys::{self, FileId};

/// The most that the kernel copies between two looks at the meter.
const KERNEL_STEP: u64 = 8 << 20;

/// Opens a regular file for reading, and refuses anything else without waiting on it.
pub fn open_regular(path: &Path) -> io::Result<File> {
    let check = |meta: Metadata| Kind::from(meta.file_type()).require_file();
    // Asked before opening too, since merely opening a device or a FIFO has effects.
    fs::metadata(path).map_or(Ok(()), check)?;
    let file = sys::open_without_waiting(path)?;
    check(file.metadata()?).map(|()| file)
}

/// Opens `from`, which must be a regular file and not the file at `to`.
pub fn open_source(from: &Path, to: &Path) -> io::Result<(File, Metadata)> {
    let source = open_regular(from)?;
    refuse_same_file(from, to)?;
    let meta = source.metadata()?;
    Ok((source, meta))
}

/// Fails if writing `target` would replace `source`.
pub fn refuse_same_file(source: &Path, target: &Path) -> io::Result<()> {
    // A target that cannot be examined cannot be written either, and that is reported then.
    match (FileId::at(source), FileId::at(target)) {
        (Ok(source), Ok(target)) if source == target => {
            Err(io::Error::new(ErrorKind::InvalidInput, "they are the same file"))
        }
        _ => Ok(()),
    }
}

/// Copies all of `from` into the empty file `to`, keeping holes, and returns the length.
pub fn copy_content(from: &File, meta: &Metadata, to: &File, meter: &Meter) -> io::Result<u64> {
    let len = meta.len();
    if len == 0 {
        // So say the files in /proc, which have content all the same.
        return copy_stream(from, to, meter);
    }
    if !sys::may_have_holes(meta) {
        let is_done = sys::copy_whole(from, meta, to, meter)?;
        return if is_done { Ok(len) } else { copy_range(from, to, 0..len, meter) };
    }
    sys::allow_holes(to)?;
    let mut at = 0;
    loop {
        let data = match sys::next_data(from, at..len)? {
            Data::At(data) => data,
            Data::None => break,
            Data::Unknown => return copy_skipping_zeros(from, to, at..len, meter),
        };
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

/// Like [`copy_range`], where only reading can tell a hole from data.
fn copy_skipping_zeros(
    mut from: &File,
    mut to: &File,
    range: Range<u64>,
    meter: &Meter,
) -> io::Result<u64> {
    from.seek(SeekFrom::Start(range.start))?;
    to.seek(SeekFrom::Start(range.start))?;
    let end = range.start + copy_stream(from.take(range.end - range.start), Sparse(to), meter)?;
    to.set_len(end).map(|()| end)
}

/// Seeks over whole blocks of zeros instead of writing them.
struct Sparse<'a>(&'a File);

impl Write for Sparse<'_> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        static ZEROS: [u8; 4096] = [0; 4096];
        let is_hole = buf.starts_with(&ZEROS);
        let run = buf.chunks(ZEROS.len()).take_while(|block| (*block == ZEROS) == is_hole);
        let len = run.map(<[u8]>::len).sum();
        if is_hole {
            self.0.seek_relative(len as i64).map(|()| len)
        } else {
            self.0.write(&buf[..len])
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Copies through a buffer, to the end of `from`.
pub fn copy_stream(from: impl Read, mut to: impl Write, meter: &Meter) -> io::Result<u64> {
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
