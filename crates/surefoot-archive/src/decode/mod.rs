//! Decompressing a stream to its end, and saying exactly why that failed.

#[cfg(any(feature = "gzip", feature = "bzip2"))]
mod members;
#[cfg(any(feature = "gzip", feature = "bzip2", feature = "zstd"))]
mod padding;
#[cfg(feature = "xz")]
mod xz;
#[cfg(feature = "zstd")]
mod zstd;

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::rc::Rc;

use crate::failure::{Cause, Failure, damaged, truncated};
use crate::gauge::Gauge;
use crate::limits::Limits;

/// How much is read, decoded or written at a time.
pub(crate) const PIECE: usize = 128 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "zip"), allow(dead_code))]
pub(crate) enum Codec {
    Plain,
    Gzip,
    Xz,
    Zstd,
    Bzip2,
    Deflate,
    Deflate64,
    /// As in a zip. The stream has an end marker unless its size is given.
    Lzma(Option<u64>),
}

#[allow(dead_code, reason = "every feature may be on")]
pub(crate) fn needs_feature(feature: &str) -> io::Error {
    let why = format!("it needs the `{feature}` feature of surefoot-archive, which is off");
    Failure::Unsupported.because(why)
}

/// What the archive's own reader has met. Decoders hide that inside errors of their own.
#[derive(Default)]
struct Seen {
    error: Cell<Option<io::Error>>,
    end: Cell<bool>,
}

/// The archive's bytes, counted as they are read.
pub(crate) struct Input<'a, R> {
    reader: R,
    gauge: &'a Gauge,
    seen: Rc<Seen>,
}

impl<'a, R: Read> Input<'a, R> {
    pub(crate) fn new(reader: R, gauge: &'a Gauge) -> Input<'a, R> {
        Input { reader, gauge, seen: Rc::default() }
    }
}

impl<R: Read> Read for Input<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = loop {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                read => break read.and_then(|n| self.gauge.advance(n as u64).map(|()| n)),
            }
        };
        self.seen.end.set(matches!(outcome, Ok(0)));
        outcome.map_err(|error| {
            self.seen.error.set(Some(error));
            ErrorKind::Other.into()
        })
    }
}

/// Decompressed bytes. An error is the archive's reader's own, a cancel or a [`Failure`].
pub(crate) struct Decoded<'a> {
    decoder: Box<dyn Read + 'a>,
    gauge: &'a Gauge,
    seen: Rc<Seen>,
}

impl<'a> Decoded<'a> {
    /// Reads `input` through a buffer of `capacity`. `narrow` finds the compressed bytes in it.
    pub(crate) fn new<R: Read, B: BufRead + 'a>(
        input: Input<'a, R>,
        capacity: usize,
        narrow: impl FnOnce(BufReader<Input<'a, R>>) -> io::Result<B>,
        codec: Codec,
        limits: &Limits,
    ) -> io::Result<Decoded<'a>> {
        let (gauge, seen) = (input.gauge, Rc::clone(&input.seen));
        let compressed = narrow(BufReader::with_capacity(capacity, input));
        match compressed.and_then(|compressed| decoder(compressed, codec, limits)) {
            Ok(decoder) => Ok(Decoded { decoder, gauge, seen }),
            Err(error) => Err(seen.explain(error)),
        }
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        // A little input can decode to a great deal.
        self.gauge.check()?;
        self.decoder.read(buffer).map_err(|error| self.seen.explain(error))
    }
}

impl Seen {
    fn explain(&self, error: io::Error) -> io::Error {
        match self.error.take() {
            Some(own) => own,
            None if error.get_ref().is_some_and(|inner| inner.is::<Cause>()) => error,
            None if self.end.get() => truncated(),
            None => damaged(error),
        }
    }
}

#[cfg_attr(not(any(feature = "xz", feature = "zstd")), allow(unused_variables))]
fn decoder<'a>(
    input: impl BufRead + 'a,
    codec: Codec,
    limits: &Limits,
) -> io::Result<Box<dyn Read + 'a>> {
    Ok(match codec {
        Codec::Plain => Box::new(input),
        #[cfg(feature = "gzip")]
        Codec::Gzip => {
            use flate2::bufread::GzDecoder;
            Box::new(members::Members::new(input, GzDecoder::new, GzDecoder::into_inner))
        }
        #[cfg(not(feature = "gzip"))]
        Codec::Gzip => return Err(needs_feature("gzip")),
        #[cfg(feature = "bzip2")]
        Codec::Bzip2 => {
            use bzip2::bufread::BzDecoder;
            Box::new(members::Members::new(input, BzDecoder::new, BzDecoder::into_inner))
        }
        #[cfg(not(feature = "bzip2"))]
        Codec::Bzip2 => return Err(needs_feature("bzip2")),
        #[cfg(feature = "xz")]
        Codec::Xz => Box::new(xz::Xz::new(input, limits)),
        #[cfg(feature = "xz")]
        Codec::Lzma(size) => Box::new(xz::lzma(input, size, limits)?),
        #[cfg(not(feature = "xz"))]
        Codec::Xz | Codec::Lzma(_) => return Err(needs_feature("xz")),
        #[cfg(feature = "zstd")]
        Codec::Zstd => Box::new(zstd::Zstd::new(input, limits)),
        #[cfg(not(feature = "zstd"))]
        Codec::Zstd => return Err(needs_feature("zstd")),
        #[cfg(feature = "zip")]
        Codec::Deflate => Box::new(flate2::bufread::DeflateDecoder::new(input)),
        #[cfg(feature = "zip")]
        Codec::Deflate64 => Box::new(deflate64::Deflate64Decoder::with_buffer(input)),
        #[cfg(not(feature = "zip"))]
        Codec::Deflate | Codec::Deflate64 => return Err(needs_feature("zip")),
    })
}
