//! Changes that are made in the file itself: append, touch and truncate.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use surefoot_io::Result;
use surefoot_io::internal::Context;

use super::WriteOptions;
use super::lock::{Turn, WithoutLocks};
use super::target::{Route, Target};
use crate::sys;

/// Adds `bytes` to the end of a file, which is created if it is missing, and syncs it.
///
/// An append cannot be all-or-nothing: after a failure the old content is intact, but the first
/// part of `bytes` may follow it. It takes the lock of [`update`](crate::update) where the
/// filesystem has locks, so appends do not interleave and an update does not drop one.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let log = dir.path().join("app.log");
/// surefoot_file::append(&log, "started\n")?;
/// surefoot_file::append(&log, "stopped\n")?;
/// assert_eq!(std::fs::read_to_string(&log)?, "started\nstopped\n");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn append(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    WriteOptions::new().append(path, bytes)
}

/// Sets the times of a file or directory to now, or creates an empty file.
///
/// A new file is synced to disk; new times are not.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// let marker = dir.path().join("done");
/// surefoot_file::touch(&marker)?;
/// assert!(marker.is_file());
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn touch(path: impl AsRef<Path>) -> Result<()> {
    WriteOptions::new().touch(path)
}

/// Cuts an existing file to `len` bytes, or pads it with zeros, and syncs it.
///
/// The file itself changes, so its other links and its open handles see the new length.
///
/// ```
/// # let dir = tempfile::tempdir()?;
/// # let path = dir.path().join("word");
/// surefoot_file::overwrite(&path, "surefoot")?;
/// surefoot_file::truncate(&path, 4)?;
/// assert_eq!(std::fs::read_to_string(&path)?, "sure");
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn truncate(path: impl AsRef<Path>, len: u64) -> Result<()> {
    WriteOptions::new().truncate(path, len)
}

impl WriteOptions {
    /// [`append`] with these options.
    pub fn append(&self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
        let target = Target::resolve(path.as_ref(), self)?;
        append_to(&target, bytes.as_ref()).at("append to", path)
    }

    /// [`touch`] with these options.
    pub fn touch(&self, path: impl AsRef<Path>) -> Result<()> {
        match sys::set_times_to_now(path.as_ref()) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                append_to(&Target::resolve(path.as_ref(), self)?, b"")
            }
            touched => touched,
        }
        .at("touch", path)
    }

    /// [`truncate`] with these options.
    pub fn truncate(&self, path: impl AsRef<Path>, len: u64) -> Result<()> {
        let path = path.as_ref();
        self.change(path, File::options().write(true), |file| file.set_len(len))
            .at("truncate", path)
    }

    /// Opens a regular file in its turn, changes it and syncs it.
    fn change(
        &self,
        path: &Path,
        access: &OpenOptions,
        change: impl FnOnce(&File) -> io::Result<()>,
    ) -> io::Result<()> {
        let open = || sys::open_regular(path, access);
        let (_turn, file) = Turn::take(path, self, WithoutLocks::GoOn, open)?;
        change(&file)?;
        self.durability.sync_file(&file)
    }
}

fn append_to(target: &Target, bytes: &[u8]) -> io::Result<()> {
    let Target { path, options, .. } = target;
    if let Route::Stream = target.route {
        return sys::open_stream(path)?.write_all(bytes);
    }
    let mut access = File::options();
    sys::set_creation_mode(access.append(true).create(true), options.restrict(options.mode));
    options.change(path, &access, |mut file| {
        if options.private {
            sys::make_private(file)?;
        }
        file.write_all(bytes)
    })?;
    match target.place() {
        Some(place) if !target.exists() => options.durability.sync_dir(&place.dir),
        _ => Ok(()),
    }
}
