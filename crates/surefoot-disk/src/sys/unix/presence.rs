//! Unix: showing that the writer of a staged entry is alive.
//!
//! The writer locks one byte of the *directory*, at an offset that the entry's name gives. This
//! works for every kind of entry, even one that cannot be opened, and begins before the entry
//! exists. The lock belongs to the open directory, and ends with it or with the process.

use std::io;

use super::dir::Dir;

/// Claims `ticket` in `dir`, and returns the ticket that was claimed. `None` if a sweep could not
/// be sure to see the claim.
pub(crate) fn announce(dir: &Dir, ticket: u32) -> Option<u32> {
    let visible = !dir.filesystem().may_be_remote();
    (visible && lock::claim(dir, ticket).is_ok()).then_some(ticket)
}

/// Whether a live writer has claimed `ticket` through another descriptor of `dir`.
pub(crate) fn is_announced(dir: &Dir, ticket: u32) -> io::Result<bool> {
    lock::is_claimed(dir, ticket)
}

#[cfg(any(
    target_os = "linux",
    target_vendor = "apple",
    all(target_os = "android", target_pointer_width = "64")
))]
mod lock {
    use std::io;
    use std::os::fd::{AsFd, AsRawFd};

    use libc::{F_OFD_GETLK, F_OFD_SETLK, F_RDLCK, F_UNLCK, F_WRLCK, c_int, c_short};

    pub(super) fn claim(dir: impl AsFd, ticket: u32) -> io::Result<()> {
        fcntl(dir, F_OFD_SETLK, F_RDLCK as _, ticket).map(drop)
    }

    pub(super) fn is_claimed(dir: impl AsFd, ticket: u32) -> io::Result<bool> {
        Ok(fcntl(dir, F_OFD_GETLK, F_WRLCK as _, ticket)? != F_UNLCK as c_short)
    }

    #[expect(unsafe_code, reason = "rustix has no locks that belong to an open file")]
    fn fcntl(dir: impl AsFd, command: c_int, kind: c_short, ticket: u32) -> io::Result<c_short> {
        // SAFETY: the structure holds only integers.
        let mut range: libc::flock = unsafe { std::mem::zeroed() };
        // Halved, so that it fits where an offset has 32 bits.
        (range.l_type, range.l_start, range.l_len) = (kind, (ticket >> 1) as _, 1);
        // SAFETY: the descriptor is open, and both commands take a pointer to this structure.
        match unsafe { libc::fcntl(dir.as_fd().as_raw_fd(), command, &raw mut range) } {
            -1 => Err(io::Error::last_os_error()),
            _ => Ok(range.l_type),
        }
    }
}

#[cfg(not(any(
    target_os = "linux",
    target_vendor = "apple",
    all(target_os = "android", target_pointer_width = "64")
)))]
mod lock {
    use std::io;

    pub(super) fn claim(_dir: &super::Dir, _ticket: u32) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn is_claimed(_dir: &super::Dir, _ticket: u32) -> io::Result<bool> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
