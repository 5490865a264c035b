//! What depends on the host, whichever system's rules are followed.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod host;

pub(crate) use host::*;
