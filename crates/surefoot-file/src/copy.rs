//! Copying one file.

use std::path::{Path, PathBuf};

use surefoot_disk::{Attributes, Keep, Route, Target, copy_content, copy_stream, open_source};
use surefoot_io::internal::{Context, Watch};
use surefoot_io::{Cancel, Progress, Result};

use crate::{AtomicFile, WriteOptions};

/// Copies a regular file atomically and durably, and returns its length.
///
/// The copy has the source's mode, less setuid and setgid if its owner differs, and on Unix the
/// source's holes. On Linux the kernel does the copying, and shares blocks where the filesystem
/// can. The target is treated as by [`overwrite`](crate::overwrite): an existing one is replaced
/// and keeps its owner. Copying a file onto itself is refused, under any name.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let (from, to) = (dir.path().join("a"), dir.path().join("b"));
/// surefoot_file::overwrite(&from, "hello")?;
/// assert_eq!(surefoot_file::copy_file(&from, &to)?, 5);
/// assert!(surefoot_file::copy_file(&from, &from).is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn copy_file(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<u64> {
    CopyFile::new(from).to(to)
}

/// [`copy_file`] with options.
///
/// ```
/// use surefoot_file::CopyFile;
///
/// # let dir = tempfile::tempdir()?;
/// # let video = dir.path().join("video.mp4");
/// # std::fs::write(&video, "frames")?;
/// CopyFile::new(&video)
///     .create_parents(true)
///     .progress(|progress| println!("{} bytes", progress.done()))
///     .to(dir.path().join("archive/video.mp4"))?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct CopyFile {
    from: PathBuf,
    options: WriteOptions,
    watch: Watch,
}

impl CopyFile {
    /// Starts from the file to copy.
    pub fn new(from: impl AsRef<Path>) -> CopyFile {
        let from = from.as_ref().to_owned();
        CopyFile { from, options: WriteOptions::new(), watch: Watch::default() }
    }

    /// See [`WriteOptions::durable`].
    pub fn durable(self, durable: bool) -> CopyFile {
        CopyFile { options: self.options.durable(durable), ..self }
    }

    /// See [`WriteOptions::create_parents`].
    pub fn create_parents(self, create_parents: bool) -> CopyFile {
        CopyFile { options: self.options.create_parents(create_parents), ..self }
    }

    /// See [`WriteOptions::private`].
    pub fn private(self, private: bool) -> CopyFile {
        CopyFile { options: self.options.private(private), ..self }
    }

    /// See [`WriteOptions::in_place`]. The target then keeps its own mode.
    pub fn in_place(self, in_place: bool) -> CopyFile {
        CopyFile { options: self.options.in_place(in_place), ..self }
    }

    /// Reports the bytes copied, at the start and every few megabytes.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> CopyFile {
        self.watch.set_progress(progress);
        self
    }

    /// Stops when `cancel` fires, leaving the target as it was.
    pub fn cancel(mut self, cancel: &Cancel) -> CopyFile {
        self.watch.set_cancel(cancel);
        self
    }

    /// Makes the copy, and returns its length.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<u64> {
        let (from, to) = (&*self.from, to.as_ref());
        let (source, meta) = open_source(from, to).between("copy", from, to)?;
        let meter = self.watch.meter(Some(meta.len()));
        meter.advance(0).between("copy", from, to)?;

        let mut target = Target::resolve(to, self.options.rules)?;
        if target.route() != Route::Rename {
            let mut file = AtomicFile::new(target, self.options.max_size)?;
            let copied = copy_stream(&source, &mut file, &meter);
            return copied.between("copy", from, to).and_then(|len| file.commit().map(|()| len));
        }
        let attributes = Attributes::of(&source, &meta, Keep::AsCopy).between("copy", from, to)?;
        let staged = target.stage_copy(&attributes)?;
        let len = copy_content(&source, &meta, staged.file(), &meter).between("copy", from, to)?;
        target.commit_copy(staged, attributes).map(|()| len)
    }
}
