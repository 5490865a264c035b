//! Several gzip members or bzip2 streams in a row, as parallel compressors write them.

use std::io::{self, BufRead, Read};

use super::padding::skip_padding;

pub(super) struct Members<R, D> {
    /// `None` at the end.
    current: Option<D>,
    start: fn(R) -> D,
    finish: fn(D) -> R,
}

impl<R, D> Members<R, D> {
    pub(super) fn new(input: R, start: fn(R) -> D, finish: fn(D) -> R) -> Members<R, D> {
        Members { current: Some(start(input)), start, finish }
    }
}

impl<R: BufRead, D: Read> Read for Members<R, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.current {
            let count = member.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            if let Some(mut input) = self.current.take().map(self.finish)
                && skip_padding(&mut input)?
            {
                self.current = Some((self.start)(input));
            }
        }
        Ok(0)
    }
}
