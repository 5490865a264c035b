//! Zstandard frames in a row. The decoder reads only one, and leaves its checks to the caller.

use std::io::{self, BufRead, ErrorKind, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::padding::skip_padding;
use crate::failure::Failure;
use crate::limits::Limits;

pub(super) struct Zstd<R> {
    input: R,
    frame: FrameDecoder,
    /// How much the current frame has given. `None` between frames.
    given: Option<u64>,
    limits: Limits,
}

impl<R: BufRead> Zstd<R> {
    pub(super) fn new(input: R, limits: &Limits) -> Zstd<R> {
        let mut frame = FrameDecoder::new();
        frame.set_max_window_size(limits.window);
        Zstd { input, frame, given: None, limits: *limits }
    }

    /// Returns false if there is no further frame.
    fn start_frame(&mut self) -> io::Result<bool> {
        while skip_padding(&mut self.input)? {
            match self.frame.reset(&mut self.input) {
                Ok(()) => return Ok(true),
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    let mut skipped = (&mut self.input).take(length.into());
                    if io::copy(&mut skipped, &mut io::sink())? < length.into() {
                        return Err(ErrorKind::UnexpectedEof.into());
                    }
                }
                Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                    return Err(self.limits.one_window().passed());
                }
                Err(FrameDecoderError::DictNotProvided { .. }) => {
                    return Err(Failure::Unsupported.because("it needs a Zstandard dictionary"));
                }
                Err(error) => return Err(io::Error::other(error)),
            }
        }
        Ok(false)
    }

    fn check_frame(&self, given: u64) -> io::Result<()> {
        let stated = self.frame.get_checksum_from_data();
        if stated.is_some() && stated != self.frame.get_calculated_checksum() {
            return Err(io::Error::other("a Zstandard frame does not match its checksum"));
        }
        // Zero stands for a size that is not stated.
        if ![0, given].contains(&self.frame.content_size()) {
            return Err(io::Error::other("a Zstandard frame does not have its stated size"));
        }
        Ok(())
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.given.is_some() || self.start_frame()? {
            while self.frame.can_collect() == 0 && !self.frame.is_finished() {
                let one = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.input, one).map_err(io::Error::other)?;
            }
            let (given, count) = (self.given.take().unwrap_or(0), self.frame.read(buffer)?);
            if count > 0 {
                self.given = Some(given + count as u64);
                return Ok(count);
            }
            self.check_frame(given)?;
        }
        Ok(0)
    }
}
