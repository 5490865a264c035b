//! xz and LZMA, within the limit on the window.

use std::io::{self, ErrorKind, Read};

use lzma_rust2::{LzmaReader, XzReader, lzma2_get_memory_usage};

use crate::limits::Limits;

pub(super) struct Xz<R: Read> {
    reader: XzReader<R>,
    limits: Limits,
}

impl<R: Read> Xz<R> {
    pub(super) fn new(input: R, limits: &Limits) -> Xz<R> {
        let kibibytes = u32::try_from(limits.window).map_or(u32::MAX, lzma2_get_memory_usage);
        Xz { reader: XzReader::new_mem_limit(input, true, kibibytes), limits: *limits }
    }
}

impl<R: Read> Read for Xz<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::OutOfMemory => self.limits.one_window().passed(),
            _ => error,
        })
    }
}

/// In a zip the stream starts with a version, a length, the properties and the window's size.
pub(super) fn lzma<R: Read>(
    mut input: R,
    size: Option<u64>,
    limits: &Limits,
) -> io::Result<LzmaReader<R>> {
    let mut start = [0; 9];
    input.read_exact(&mut start)?;
    let [_, _, _, _, properties, window @ ..] = start;
    let window = u32::from_le_bytes(window);
    limits.one_window().spend(window.into())?;
    LzmaReader::new_with_props(input, size.unwrap_or(u64::MAX), properties, window, None)
}
