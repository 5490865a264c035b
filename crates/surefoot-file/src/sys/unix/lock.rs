//! Unix: the lock is `flock` on the file itself.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use rustix::io::Errno;
use surefoot_excl::internal::{FileId, is_unsupported};

pub(crate) struct Lock(File);

impl Lock {
    /// Waits for the lock, and returns it with the file. `None` if there are no locks here.
    pub(crate) fn take(
        path: &Path,
        open: impl Fn() -> io::Result<File>,
    ) -> io::Result<Option<(Lock, File)>> {
        loop {
            let file = open()?;
            let mut lock = Lock(file.try_clone()?);
            let mut locked = lock.0.lock();
            if locked.as_ref().is_err_and(|error| is(error, Errno::BADF)) {
                // NFS locks only what is open for writing.
                lock = Lock(File::options().write(true).open(path)?);
                locked = lock.0.lock();
            }
            match locked {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) if is_unsupported(&error) || is(&error, Errno::NOLCK) => {
                    return Ok(None);
                }
                locked => locked?,
            }
            // The last holder may have renamed a new file over the one that we waited for.
            match FileId::at(path) {
                Ok(id) if id == FileId::of(&file)? => return Ok(Some((lock, file))),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing would not release it while a forked child has a copy of the descriptor.
        let _ = self.0.unlock();
    }
}

fn is(error: &io::Error, errno: Errno) -> bool {
    Errno::from_io_error(error) == Some(errno)
}
