//! Copying one file.

use std::path::{Path, PathBuf};

use surefoot_disk::{Attributes, Keep, Route, Target, copy_content, copy_stream, open_source};
use surefoot_io::internal::{Context, Watch};
use surefoot_io::{Cancel, Progress, Result};

use crate::advice::{Advise, Role};
use crate::write::explain_staging;
use crate::{AtomicFile, WriteOptions};

/// Copies a regular file atomically and durably, and returns its size.
///
/// The copy gets the source's permissions, without setuid and setgid if its owner differs. A sparse
/// file stays sparse. On Linux the kernel does the copying, and makes a reflink where the
/// filesystem can. The target is written as [`overwrite`](crate::overwrite) writes it: an existing
/// file is replaced, and keeps its owner.
///
/// On Windows, a new copy inherits its ACL from its directory, and an existing target keeps its
/// own. Blocks are cloned on ReFS. On macOS, a file of 1 MiB or more is cloned on APFS, and then
/// has the source's extended attributes too. Clones and sparse files have been tested only on Linux.
///
/// # Errors
///
/// `to` is the path of the new file, so an existing directory there is an error. Copying a file
/// onto itself, under any name, is an error of kind `InvalidInput`.
///
/// # Examples
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let (from, to) = (dir.path().join("a"), dir.path().join("b"));
/// surefoot_file::overwrite(&from, "hello")?;
/// assert_eq!(surefoot_file::copy_file(&from, &to)?, 5);
/// assert_eq!(std::fs::read_to_string(&to)?, "hello");
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("cp", "copy", "CopyFile"))]
pub fn copy_file(from: impl AsRef<Path>, to: impl AsRef<Path>) -> Result<u64> {
    CopyFile::new(from).to(to)
}

/// A builder for [`copy_file`] with options.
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
    /// Creates a builder that copies the file at `from`.
    pub fn new(from: impl AsRef<Path>) -> CopyFile {
        let from = from.as_ref().to_owned();
        CopyFile { from, options: WriteOptions::new(), watch: Watch::default() }
    }

    /// Sets whether the target is fsynced. See [`WriteOptions::durable`].
    pub fn durable(self, durable: bool) -> CopyFile {
        CopyFile { options: self.options.durable(durable), ..self }
    }

    /// Sets whether the target's missing parent directories are created. See
    /// [`WriteOptions::create_parents`].
    pub fn create_parents(self, create_parents: bool) -> CopyFile {
        CopyFile { options: self.options.create_parents(create_parents), ..self }
    }

    /// Sets whether only the owner may use the target. See [`WriteOptions::private`].
    pub fn private(self, private: bool) -> CopyFile {
        CopyFile { options: self.options.private(private), ..self }
    }

    /// Sets whether to write into an existing target, which then keeps its own permissions. See
    /// [`WriteOptions::in_place`].
    pub fn in_place(self, in_place: bool) -> CopyFile {
        CopyFile { options: self.options.in_place(in_place), ..self }
    }

    /// Sets a callback that is told the number of bytes copied, at the start and every few
    /// megabytes.
    pub fn progress(mut self, progress: impl FnMut(Progress) + Send + 'static) -> CopyFile {
        self.watch.set_progress(progress);
        self
    }

    /// Stops the work when `cancel` is cancelled. The target is then unchanged.
    pub fn cancel(mut self, cancel: &Cancel) -> CopyFile {
        self.watch.set_cancel(cancel);
        self
    }

    /// Copies the file to `to`, and returns its size.
    pub fn to(&self, to: impl AsRef<Path>) -> Result<u64> {
        let (from, to) = (&*self.from, to.as_ref());
        let (source, meta) =
            open_source(from, to).between("copy", from, to).advise(Role::Source, from)?;
        let meter = self.watch.meter(Some(meta.len()));
        meter.advance(0).between("copy", from, to)?;

        let mut target = Target::resolve(to, self.options.rules).advise(Role::Target, to)?;
        if target.route() != Route::Rename {
            let mut file = AtomicFile::new(target, self.options.max_size)?;
            let copied = copy_stream(&source, &mut file, &meter);
            return copied.between("copy", from, to).and_then(|len| file.commit().map(|()| len));
        }
        let attributes = Attributes::of(&source, &meta, Keep::AsCopy).between("copy", from, to)?;
        target.expect_size(Some(meta.len()));
        if let Some(clone) = explain_staging(target.stage_clone(&source), &target, Role::Target)? {
            let len = clone.file().metadata().between("copy", from, to)?.len();
            meter.advance(len).between("copy", from, to)?;
            return target.commit_copy(clone, attributes).map(|()| len);
        }
        let staged = explain_staging(target.stage_copy(&attributes), &target, Role::Target)?;
        let len = copy_content(&source, &meta, staged.file(), &meter).between("copy", from, to)?;
        target.commit_copy(staged, attributes).map(|()| len)
    }
}
