//! Readers and writers that can be stopped or measured.

use std::io::{self, BufReader, Read, Write};

use crate::Cancel;

/// Copies all of `reader` to `writer` unless it is cancelled, and returns the number of bytes
/// copied.
///
/// `cancel` is checked before each read. So a copy that is already cancelled copies nothing, and
/// everything that was read is also written. A read or a write that blocks is not interrupted. To
/// find out how much a failed copy wrote, pass a [`CountingWriter`].
///
/// # Errors
///
/// Fails if the reader or the writer fails, or with [`Cancelled`](crate::Cancelled) inside the
/// [`io::Error`].
///
/// ```
/// let cancel = surefoot_io::Cancel::new();
/// let mut out = Vec::new();
/// assert_eq!(surefoot_io::copy(&b"abc"[..], &mut out, &cancel)?, 3);
///
/// cancel.cancel();
/// let error = surefoot_io::copy(&b"def"[..], &mut out, &cancel).unwrap_err();
/// assert_eq!(error.to_string(), "cancelled");
/// assert_eq!(out, b"abc");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn copy(reader: impl Read, mut writer: impl Write, cancel: &Cancel) -> io::Result<u64> {
    io::copy(&mut BufReader::with_capacity(64 << 10, cancel.reader(reader)), &mut writer)
}

/// A reader or a writer that fails with [`Cancelled`](crate::Cancelled) once its [`Cancel`] is
/// cancelled.
///
/// It checks the token before each read or write. It does not interrupt one that blocks.
///
/// ```
/// use std::io::{Read, Write};
///
/// let cancel = surefoot_io::Cancel::new();
/// let mut reader = cancel.reader(std::io::repeat(0));
/// let mut writer = cancel.writer(Vec::new());
/// writer.write_all(b"kept")?;
///
/// cancel.cancel();
/// assert_eq!(reader.read_to_end(&mut Vec::new()).unwrap_err().to_string(), "cancelled");
/// assert_eq!(writer.write_all(b"refused").unwrap_err().to_string(), "cancelled");
/// assert_eq!(writer.into_inner(), b"kept");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Cancellable<T> {
    inner: T,
    cancel: Cancel,
}

impl Cancel {
    /// Wraps `reader` so that reads fail once this token is cancelled.
    pub fn reader<R: Read>(&self, reader: R) -> Cancellable<R> {
        Cancellable { inner: reader, cancel: self.clone() }
    }

    /// Wraps `writer` so that writes fail once this token is cancelled.
    pub fn writer<W: Write>(&self, writer: W) -> Cancellable<W> {
        Cancellable { inner: writer, cancel: self.clone() }
    }
}

impl<T> Cancellable<T> {
    /// Returns the wrapped reader or writer.
    pub fn into_inner(self) -> T {
        self.inner
    }
}

impl<R: Read> Read for Cancellable<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.cancel.check()?;
        self.inner.read(buf)
    }
}

impl<W: Write> Write for Cancellable<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.cancel.check()?;
        self.inner.write(buf)
    }

    /// Flushes even after a cancellation, so that the bytes accepted before it are not lost.
    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// A writer that counts the bytes that its inner writer accepts.
///
/// ```
/// use std::io::Write;
///
/// let mut counter = surefoot_io::CountingWriter::new(std::io::sink());
/// write!(counter, "{}", 12345)?;
/// assert_eq!(counter.count(), 5);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct CountingWriter<W> {
    inner: W,
    count: u64,
}

impl<W> CountingWriter<W> {
    /// Counts the bytes that are written to `writer`. Pass [`io::sink`] to count them without
    /// storing them.
    pub fn new(writer: W) -> CountingWriter<W> {
        CountingWriter { inner: writer, count: 0 }
    }

    /// The number of bytes written so far.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Returns the wrapped writer.
    pub fn into_inner(self) -> W {
        self.inner
    }
}

impl<W: Write> Write for CountingWriter<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(buf)?;
        self.count += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
