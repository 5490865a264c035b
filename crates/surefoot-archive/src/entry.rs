//! One member of an archive, whatever the format.

use std::ffi::OsStr;
use std::io;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::failure::{Failure, damaged};
use crate::sys;

#[derive(Debug)]
pub(crate) struct Entry {
    /// Separated by slashes, and not yet checked.
    pub(crate) name: Vec<u8>,
    pub(crate) body: Body,
    pub(crate) mode: u32,
    pub(crate) modified: Option<SystemTime>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Body {
    /// The size includes any holes.
    File {
        size: u64,
    },
    Dir,
    Symlink(Vec<u8>),
    /// Another name for the earlier entry with this name.
    HardLink(Vec<u8>),
    Fifo,
    Device,
}

/// The components of a name, without empty ones and `.`.
pub(crate) fn components(name: &[u8]) -> io::Result<Vec<&OsStr>> {
    if name.contains(&0) {
        return Err(damaged("a name holds a NUL byte"));
    }
    let parts = name.split(|&byte| byte == b'/').filter(|part| !matches!(*part, b"" | b"."));
    if name.starts_with(b"/") || parts.clone().any(|part| part == b"..") {
        let why = "a name that is absolute or holds `..` could lead out of the directory";
        return Err(Failure::LeadsOut.because(why));
    }
    parts.map(sys::os_str).collect()
}

/// The time that is `seconds` from 1970, if this system can represent it.
pub(crate) fn unix_time(seconds: i64) -> Option<SystemTime> {
    let distance = Duration::from_secs(seconds.unsigned_abs());
    if seconds < 0 { UNIX_EPOCH.checked_sub(distance) } else { UNIX_EPOCH.checked_add(distance) }
}
