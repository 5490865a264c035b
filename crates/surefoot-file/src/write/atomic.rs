//! Replacing a file's content all at once.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use surefoot_disk::{Route, StagedFile, Target, Writeback, close};
use surefoot_io::internal::Context;
use surefoot_io::{Error, Result};

use super::WriteOptions;
use super::in_place::InPlace;
use crate::advice::{Advise, Role};

/// Replaces the content of a file, or creates the file, atomically and durably.
///
/// The bytes go to a temporary file in the same directory, which is fsynced and then renamed over
/// the target. Readers see the old content or the new content, and so does a restart after a crash.
///
/// - If `path` is a symlink, the file that it points to is written, even if the symlink is broken.
/// - The file keeps its permissions and its extended attributes (xattrs), and its owner where that
///   is permitted. A new file gets the permissions that the umask allows.
/// - On Windows it keeps its ACL (tested only under Wine) and its EFS encryption (not tested). If
///   another program has it open, as a virus scanner may, the rename is tried for ten seconds.
/// - **If the file has other hard links, they keep the old content.** So do programs that have the
///   file open. See [`WriteOptions::in_place`].
/// - A device or a FIFO is written to and never replaced, so that is neither atomic nor fsynced.
/// - No lock is taken. If two writers race, the file gets all the content of the one that finishes
///   last. To change a file based on its content, use [`update`](crate::update).
///
/// # Errors
///
/// A file that the caller may not write is refused, although a rename would succeed; see
/// [`WriteOptions::replace_read_only`]. The directory must be writable too. A FIFO that has no
/// reader within three seconds is an error of kind `TimedOut`.
///
/// After an error the file has its old content, with one exception: if only the final fsync of
/// the directory fails, the new content is already in place.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let path = dir.path().join("motd");
/// surefoot_file::overwrite(&path, "hello")?;
/// assert_eq!(std::fs::read_to_string(&path)?, "hello");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("write", "WriteFile", "PutContents", "atomic_write", "write_atomic"))]
pub fn overwrite(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    WriteOptions::new().overwrite(path, bytes)
}

impl WriteOptions {
    /// Like [`overwrite`], with these options.
    pub fn overwrite(&self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
        let bytes = bytes.as_ref();
        self.start(path.as_ref(), Some(bytes.len() as u64))?.put(bytes)?.commit()
    }

    /// Like [`AtomicFile::create`], with these options.
    pub fn create(&self, path: impl AsRef<Path>) -> Result<AtomicFile> {
        self.start(path.as_ref(), None)
    }

    fn start(&self, path: &Path, size: Option<u64>) -> Result<AtomicFile> {
        let mut target = Target::resolve(path, self.rules).advise(Role::Replace, path)?;
        target.expect_size(size);
        AtomicFile::new(target, self.max_size)
    }
}

/// A writer that replaces a file atomically. It is the streaming form of [`overwrite`]: write to
/// it, and then call [`commit`](AtomicFile::commit).
///
/// The target does not change before the commit. If you drop this without committing, what you
/// wrote is discarded. It is already buffered, so it needs no `BufWriter`. Once any write has
/// failed, it refuses to commit, so an error that you ignored cannot leave half a file.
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
#[doc(alias("AtomicWriteFile", "NamedTempFile"))]
#[derive(Debug)]
#[must_use = "nothing is written until `commit`"]
pub struct AtomicFile {
    writer: BufWriter<Sink>,
    target: Target,
    failure: Option<ErrorKind>,
}

impl AtomicFile {
    /// Starts writing new content for `path`. To set options, use [`WriteOptions::create`].
    pub fn create(path: impl AsRef<Path>) -> Result<AtomicFile> {
        WriteOptions::new().create(path)
    }

    pub(crate) fn new(mut target: Target, max_size: u64) -> Result<AtomicFile> {
        let sink = match target.route() {
            Route::Rename => Sink::Staged {
                staged: explain_staging(target.stage(), &target, Role::Replace)?,
                written: 0,
                writeback: Writeback::new(target.rules().durability),
            },
            Route::InPlace => Sink::InPlace(
                InPlace::open(&target, max_size)
                    .at("write", target.path())
                    .advise(Role::Change, target.path())?,
            ),
            Route::Stream => Sink::Stream(target.open_stream().at("write", target.path())?),
        };
        Ok(AtomicFile { writer: BufWriter::with_capacity(64 << 10, sink), target, failure: None })
    }

    /// Returns the path of the file that will be replaced.
    pub fn path(&self) -> &Path {
        self.target.path()
    }

    /// Fsyncs what was written and renames it over the target.
    ///
    /// # Errors
    ///
    /// It fails if any earlier write failed. The other errors are those of [`overwrite`].
    #[doc(alias("persist", "finish"))]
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

/// Adds advice to a failure to stage, unless the target has named the `in_place` option already.
pub(crate) fn explain_staging<T>(staged: Result<T>, target: &Target, role: Role) -> Result<T> {
    match staged {
        Err(_) if !target.exists() || target.check_writable().is_err() => {
            staged.advise(role, target.path())
        }
        _ => staged,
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
