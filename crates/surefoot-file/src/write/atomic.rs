//! Replacing a file's content all at once.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use surefoot_disk::{Route, StagedFile, Target, Writeback, close};
use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use super::WriteOptions;
use super::in_place::InPlace;

/// Replaces the content of a file, or creates it, atomically and durably.
///
/// - A link is written through, even a dangling one.
/// - The file keeps its mode and its extended attributes, and its owner where that is permitted.
///   A new file follows the umask.
/// - A file that the caller may not write is refused, although a rename would succeed.
/// - **Other hard links keep the old content.** So do programs that have the file open.
/// - A device or a FIFO is written to and never replaced, so nothing is atomic or synced there.
///   A FIFO that has no reader within three seconds is an error.
/// - It takes no lock: of two racing writers, the last one wins whole. See [`update`](crate::update).
///
/// If only the final sync of the directory fails, the error comes with the new content in place.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let path = dir.path().join("motd");
/// surefoot_file::overwrite(&path, "hello")?;
/// assert_eq!(std::fs::read_to_string(&path)?, "hello");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn overwrite(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    WriteOptions::new().overwrite(path, bytes)
}

impl WriteOptions {
    /// [`overwrite`] with these options.
    pub fn overwrite(&self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.create(path)?.put(bytes.as_ref())?.commit()
    }

    /// [`AtomicFile::create`] with these options.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<AtomicFile> {
        AtomicFile::new(Target::resolve(path.as_ref(), self.rules)?, self.max_size)
    }
}

/// The streaming form of [`overwrite`]: write to it, then [`commit`](AtomicFile::commit).
///
/// The target does not change before the commit, and dropping this abandons the write. It is
/// buffered already. After any write has failed it refuses to commit, so an error that was
/// missed cannot publish half a file.
///
/// ```
/// use std::io::Write;
///
/// # let dir = tempfile::tempdir()?;
/// let path = dir.path().join("squares.csv");
/// let mut file = surefoot_file::AtomicFile::create(&path)?;
/// for n in 1..=3 {
///     writeln!(file, "{n},{}", n * n)?;
/// }
/// assert!(!path.exists());
/// file.commit()?;
/// assert_eq!(std::fs::read_to_string(&path)?, "1,1\n2,4\n3,9\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is written until `commit`"]
pub struct AtomicFile {
    writer: BufWriter<Sink>,
    target: Target,
    failure: Option<ErrorKind>,
}

impl AtomicFile {
    /// Starts on new content for `path`. [`WriteOptions::create`] takes options.
    pub fn create(path: impl AsRef<Path>) -> Result<AtomicFile> {
        WriteOptions::new().create(path)
    }

    pub(crate) fn new(mut target: Target, max_size: u64) -> Result<AtomicFile> {
        let sink = match target.route() {
            Route::Rename => Sink::Staged {
                staged: target.stage()?,
                written: 0,
                writeback: Writeback::new(target.rules().durability),
            },
            Route::InPlace => {
                Sink::InPlace(InPlace::open(&target, max_size).at("write", target.path())?)
            }
            Route::Stream => Sink::Stream(target.open_stream().at("write", target.path())?),
        };
        Ok(AtomicFile { writer: BufWriter::with_capacity(64 << 10, sink), target, failure: None })
    }

    /// The target's path.
    pub fn path(&self) -> &Path {
        self.target.path()
    }

    /// Makes what was written the target's content.
    pub fn commit(mut self) -> Result<()> {
        let path = self.target.path();
        if let Some(kind) = self.failure {
            let why = format!("an earlier write failed: {kind}");
            return Err(Error::at("write", path, io::Error::new(kind, why)));
        }
        match self.writer.into_inner().at("write", path)? {
            Sink::Staged { staged, .. } => self.target.commit(staged),
            Sink::InPlace(file) => file.commit().at("write", path),
            Sink::Stream(file) => close(file).at("write", path),
        }
    }

    /// Writes all of `bytes`, or abandons the file.
    pub(super) fn put(mut self, bytes: &[u8]) -> Result<AtomicFile> {
        self.writer.write_all(bytes).at("write", self.path()).map(|()| self)
    }

    /// Remembers a failure, and adds the path to it.
    fn noting<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.map_err(|cause| {
            if cause.kind() != ErrorKind::Interrupted {
                self.failure.get_or_insert(cause.kind());
            }
            Error::at("write", self.path(), cause).into()
        })
    }
}

impl Write for AtomicFile {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let outcome = self.writer.write(buf);
        self.noting(outcome)
    }

    fn flush(&mut self) -> io::Result<()> {
        let outcome = self.writer.flush();
        self.noting(outcome)
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        let moved = match self.writer.get_mut() {
            Sink::Staged { staged, .. } => staged.file().seek(position),
            Sink::InPlace(file) => file.seek(position),
            Sink::Stream(file) => file.seek(position),
        };
        Ok(moved.at("seek in", self.path())?)
    }
}

#[derive(Debug)]
enum Sink {
    Staged { staged: StagedFile, written: u64, writeback: Writeback },
    InPlace(InPlace),
    Stream(File),
}

impl Write for Sink {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        match self {
            Sink::Staged { staged, written, writeback } => {
                let count = staged.file().write(&buf[..buf.len().min(Writeback::STEP)])?;
                *written += count as u64;
                writeback.reach(staged.file(), *written);
                Ok(count)
            }
            Sink::InPlace(file) => file.write(buf),
            Sink::Stream(file) => file.write(buf),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
