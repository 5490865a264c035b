//! Changes that are made in the file itself: append, touch and truncate.

use std::io::{self, ErrorKind, Write};
use std::path::Path;

use surefoot_disk::{Access, Locking, Route, Target, Wait, close, make_private};
use surefoot_io::Result;
use surefoot_io::internal::Context;

use super::WriteOptions;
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
        self.append_to(path.as_ref(), bytes.as_ref()).at("append to", path)
    }

    /// [`touch`] with these options.
    pub fn touch(&self, path: impl AsRef<Path>) -> Result<()> {
        match sys::set_times_to_now(path.as_ref()) {
            Err(error) if error.kind() == ErrorKind::NotFound => self.append_to(path.as_ref(), b""),
            touched => touched,
        }
        .at("touch", path)
    }

    /// [`truncate`] with these options.
    pub fn truncate(&self, path: impl AsRef<Path>, len: u64) -> Result<()> {
        let truncate = |mut target: Target| {
            let locking = self.locking(Locking::IfPossible);
            let file = target.open_in_turn(Access::Write, locking, Wait::Forever)?;
            file.set_len(len)?;
            self.rules.durability.finish_file(file)
        };
        Target::locate(path.as_ref(), self.rules_for_existing())
            .and_then(truncate)
            .at("truncate", path)
    }

    fn append_to(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut target = Target::locate(path, self.rules)?;
        if target.route() == Route::Stream {
            let mut stream = target.open_stream()?;
            return stream.write_all(bytes).and_then(|()| close(stream));
        }
        let access = Access::Append(self.rules.restrict(self.rules.mode));
        let mut file =
            target.open_in_turn(access, self.locking(Locking::IfPossible), Wait::Forever)?;
        // An empty one may have been made by a call that was killed before it synced the name.
        let is_new = !target.exists() || file.metadata()?.len() == 0;
        if self.rules.private {
            make_private(&file)?;
        }
        file.write_all(bytes)?;
        self.rules.durability.finish_file(file)?;
        if is_new { target.sync_name() } else { Ok(()) }
    }
}
