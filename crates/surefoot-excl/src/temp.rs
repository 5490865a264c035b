//! Private temporary files and directories.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::{env, mem};

use surefoot_disk::{Parents, Place, ReadOnly, check_name, close, remove_tree, split_at_last};
use surefoot_io::Result;
use surefoot_io::internal::Context;
use tempfile::{Builder, NamedTempFile};

use crate::advice::{CREATE_IT, failure};
use crate::sys;

/// A temporary file that is removed when it is dropped, unless you [keep](TempFile::keep) it.
///
/// Its name comes from a pattern. Random characters replace the last `*`, or are added at the end
/// if there is none. A pattern that contains a separator is refused. Nothing is flushed to disk
/// with fsync.
///
/// # Security
///
/// The name is random and the file is always new, so it is safe to create in a shared directory. On
/// Unix its permissions are 0600, and on Windows its ACL names only the calling user (tested only
/// under Wine). The file is left behind if the program is killed. A cleaner of old temporary files
/// can remove it, and someone else can then take its name, so prefer the open file to the path.
///
/// # Examples
///
/// ```
/// use std::io::Write;
///
/// let mut file = surefoot_excl::TempFile::new("upload-*.json")?;
/// file.write_all(b"{}")?;
/// let path = file.path().to_owned();
/// assert_eq!(std::fs::read(&path)?, b"{}");
///
/// drop(file);
/// assert!(!path.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("NamedTempFile", "CreateTemp", "mkstemp", "mktemp"))]
#[derive(Debug)]
pub struct TempFile(NamedTempFile);

impl TempFile {
    /// Creates a file in the system's temporary directory.
    pub fn new(pattern: impl AsRef<OsStr>) -> Result<TempFile> {
        TempFile::new_in(env::temp_dir(), pattern)
    }

    /// Creates a file in `dir`, which must exist.
    pub fn new_in(dir: impl AsRef<Path>, pattern: impl AsRef<OsStr>) -> Result<TempFile> {
        make(dir.as_ref(), pattern.as_ref(), sys::private_file).map(TempFile)
    }

    /// Returns the absolute path of the file.
    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Returns the open file.
    pub fn as_file(&self) -> &File {
        self.0.as_file()
    }

    /// Leaves the file on disk, and returns it with its path.
    #[doc(alias = "persist")]
    pub fn keep(self) -> Result<(File, PathBuf)> {
        let path = self.path().to_owned();
        self.0.keep().at("keep", path)
    }

    /// Removes the file. Unlike dropping it, this reports a failure.
    #[doc(alias = "close")]
    pub fn discard(self) -> Result<()> {
        let path = self.path().to_owned();
        self.0.close().at("remove", path)
    }
}

impl AsRef<Path> for TempFile {
    fn as_ref(&self) -> &Path {
        self.path()
    }
}

impl Read for TempFile {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }
}

impl Write for TempFile {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0.write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for TempFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

/// Creates a [`TempFile`] that contains `bytes`, positioned at its start for reading.
///
/// ```
/// let file = surefoot_excl::write_temp("query-*.sql", "select 1")?;
/// assert_eq!(std::fs::read_to_string(&file)?, "select 1");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_temp(pattern: impl AsRef<OsStr>, bytes: impl AsRef<[u8]>) -> Result<TempFile> {
    write_temp_in(env::temp_dir(), pattern, bytes)
}

/// Like [`write_temp`], but creates the file in `dir`.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let (_, path) = surefoot_excl::write_temp_in(&dir, "crash-*.log", "oops")?.keep()?;
/// assert_eq!(std::fs::read_to_string(path)?, "oops");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_temp_in(
    dir: impl AsRef<Path>,
    pattern: impl AsRef<OsStr>,
    bytes: impl AsRef<[u8]>,
) -> Result<TempFile> {
    let temp = TempFile::new_in(dir, pattern)?;
    let mut file = temp.as_file();
    file.write_all(bytes.as_ref())
        .and_then(|()| close(file.try_clone()?))
        .and_then(|()| file.rewind())
        .at("write", &temp)?;
    Ok(temp)
}

/// A temporary directory that is removed recursively when it is dropped, unless you
/// [keep](TempDir::keep) it.
///
/// It is named in the same way as a [`TempFile`], and is as private (0700 on Unix). Read-only
/// directories inside it are removed too.
///
/// ```
/// let dir = surefoot_excl::TempDir::new("build-*")?;
/// let output = dir.path().join("a.out");
/// std::fs::write(&output, "")?;
///
/// dir.discard()?;
/// assert!(!output.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[doc(alias("tempdir", "MkdirTemp", "mkdtemp"))]
#[derive(Debug)]
pub struct TempDir {
    /// Empty once it is no longer ours to remove.
    path: PathBuf,
}

impl TempDir {
    /// Creates a directory in the system's temporary directory.
    pub fn new(pattern: impl AsRef<OsStr>) -> Result<TempDir> {
        TempDir::new_in(env::temp_dir(), pattern)
    }

    /// Creates a directory in `dir`, which must exist.
    pub fn new_in(dir: impl AsRef<Path>, pattern: impl AsRef<OsStr>) -> Result<TempDir> {
        make(dir.as_ref(), pattern.as_ref(), sys::private_dir).map(|path| TempDir { path })
    }

    /// Returns the absolute path of the directory.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves the directory on disk, and returns its path.
    #[doc(alias = "into_path")]
    pub fn keep(mut self) -> PathBuf {
        mem::take(&mut self.path)
    }

    /// Removes the directory and everything in it. Unlike dropping it, this reports a failure.
    #[doc(alias = "close")]
    pub fn discard(self) -> Result<()> {
        remove(&self.keep())
    }
}

impl AsRef<Path> for TempDir {
    fn as_ref(&self) -> &Path {
        self.path()
    }
}

impl Drop for TempDir {
    fn drop(&mut self) {
        if !self.path.as_os_str().is_empty() {
            let _ = remove(&self.path);
        }
    }
}

fn remove(path: &Path) -> Result<()> {
    match Place::of(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        place => remove_tree(&place.at("remove", path)?, ReadOnly::Override),
    }
}

fn make<T>(
    dir: &Path,
    pattern: &OsStr,
    create: impl FnOnce(&mut Builder<'_, '_>, &Path) -> io::Result<T>,
) -> Result<T> {
    let (prefix, suffix) =
        split_at_last(pattern, b'*').unwrap_or((pattern.into(), OsString::new()));
    check_name(&[&*prefix, &*suffix].join(OsStr::new("*")))
        // tempfile's own errors lose the system's code, so meet the usual ones first.
        .and_then(|()| Place::new(dir, pattern, Parents::Require))
        .and_then(|_| create(Builder::new().prefix(&prefix).suffix(&suffix).rand_bytes(10), dir))
        .map_err(|cause| failure("create", &dir.join(pattern), cause, CREATE_IT))
}
