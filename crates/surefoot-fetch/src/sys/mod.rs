//! What differs between systems in handling a partial file.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod imp;

pub(crate) use imp::{is_at, is_ours, open_to_write, try_lock, unlock, was_given_away, write_at};
