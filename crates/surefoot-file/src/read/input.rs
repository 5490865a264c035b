//! An open file, pipe or device, and what can be assumed about it.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use crate::{limit, sys};

/// How much is read at a time.
pub(super) const BLOCK: usize = 64 * 1024;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// A regular file that can be read again from any place. Under `/sys`, `len` overstates.
    Stored { len: u64 },
    /// A pipe, or a file that states no size as those under `/proc` do. A read may have to wait.
    Stream,
    /// Might never end, so only `max_size` bytes are taken from it.
    Device { max_size: u64, taken: u64 },
}

#[derive(Debug)]
pub(crate) struct Input {
    file: File,
    kind: Kind,
}

impl Input {
    pub(crate) fn open(path: &Path, max_size: u64) -> io::Result<Input> {
        let (mut file, metadata) = open_file(path)?;
        let kind = match (metadata.is_file(), file.stream_position()) {
            (true, Ok(0)) if metadata.len() > 0 => Kind::Stored { len: metadata.len() },
            (false, Ok(_)) => Kind::Device { max_size, taken: 0 },
            _ => Kind::Stream,
        };
        Ok(Input { file, kind })
    }

    /// The stated size, if this is a file that can be read again from any place.
    pub(crate) fn stored_len(&self) -> Option<u64> {
        match self.kind {
            Kind::Stored { len } => Some(len),
            Kind::Stream | Kind::Device { .. } => None,
        }
    }

    /// All of the content, which must fit in `max_size`.
    pub(crate) fn read_all(&mut self, max_size: u64) -> io::Result<Vec<u8>> {
        let stated = self.stored_len().unwrap_or(0);
        read_within(self, stated, max_size)
    }
}

impl Read for Input {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let count = read_once(&mut self.file, buf)?;
        if let Kind::Device { max_size, taken } = &mut self.kind {
            // What was within the limit is handed over first: it may be all that is wanted.
            if count > 0 {
                limit::check_size(taken.saturating_add(1), *max_size)?;
            }
            *taken += count as u64;
        }
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

/// Opens anything but a directory.
pub(crate) fn open_file(path: &Path) -> io::Result<(File, Metadata)> {
    // Windows reports a directory as a matter of permissions.
    let explain = |error| if path.is_dir() { ErrorKind::IsADirectory.into() } else { error };
    let file = File::open(path).map_err(explain)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() { Err(ErrorKind::IsADirectory.into()) } else { Ok((file, metadata)) }
}

/// One read, tried again if a signal interrupts it.
pub(crate) fn read_once(reader: &mut impl Read, buf: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buf) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Reads to the end, where `expected` bytes are likely and more than `max_size` are an error.
pub(crate) fn read_within(reader: impl Read, expected: u64, max_size: u64) -> io::Result<Vec<u8>> {
    // A small file may overstate its size, and is cheap to measure by reading it.
    if expected > BLOCK as u64 {
        limit::check_size(expected, max_size)?;
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(expected).unwrap_or(usize::MAX))?;
    sys::expect_writes(bytes.spare_capacity_mut());
    reader.take(max_size.saturating_add(1)).read_to_end(&mut bytes)?;
    limit::check_size(bytes.len() as u64, max_size)?;
    Ok(bytes)
}
