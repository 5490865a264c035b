//! Picks the operating system. Both sides export the same names.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

pub use os::{Dir, FileId, is_unsupported, sync_file};
pub(crate) use os::{
    LONGEST_NAME, continues_char, from_units, make_dirs_private, start_writeback, units,
};
