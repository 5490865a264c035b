//! Reading one file after another into the same memory.

use std::fs::File;
use std::io::{self, ErrorKind, Read};

use surefoot_file::is_binary_content;
use surefoot_io::ByteSize;

/// As much as `is_binary_content` looks at.
const SAMPLE: usize = 64 << 10;

#[derive(Default)]
pub(super) struct Buffer(Vec<u8>);

impl Buffer {
    /// The content of a file whose stated size is `len`, or `None` if it is binary.
    pub(super) fn text(
        &mut self,
        file: &File,
        len: u64,
        max_size: u64,
    ) -> io::Result<Option<&[u8]>> {
        let mut filled = self.fill(file, len, 0, SAMPLE)?;
        if is_binary_content(&self.0[..filled]) {
            return Ok(None);
        }
        let mut asked = SAMPLE;
        loop {
            if len.max(filled as u64) > max_size {
                return Err(too_large(max_size));
            } else if filled < asked {
                return Ok(Some(&self.0[..filled]));
            }
            // One byte more than the size shows whether the size is right.
            let expected = if len >= filled as u64 { len } else { filled as u64 * 2 };
            asked = usize::try_from(expected.min(max_size).saturating_add(1)).unwrap_or(usize::MAX);
            filled = self.fill(file, len, filled, asked)?;
        }
    }

    /// Reads on from `filled` to `end` or to the end of the file, and returns how far it got.
    fn fill(
        &mut self,
        mut file: &File,
        len: u64,
        mut filled: usize,
        end: usize,
    ) -> io::Result<usize> {
        if let Some(more @ 1..) = end.checked_sub(self.0.len()) {
            self.0.try_reserve_exact(more)?;
            self.0.resize(end, 0);
        }
        while filled < end {
            match file.read(&mut self.0[filled..end]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            }
            // A short read that ends at the stated size needs no other to confirm the end.
            if filled as u64 == len {
                break;
            }
        }
        Ok(filled)
    }
}

fn too_large(max_size: u64) -> io::Error {
    let rounded =
        if max_size < 1024 { String::new() } else { format!(" ({})", ByteSize::new(max_size)) };
    let why = format!("more than the limit of {max_size} bytes{rounded}; raise it with `max_size`");
    io::Error::new(ErrorKind::FileTooLarge, why)
}
