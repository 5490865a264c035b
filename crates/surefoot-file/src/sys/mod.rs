//! Picks the operating system. Both sides export the same names.

mod memory;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod os;

pub(crate) use memory::expect_writes;
pub(crate) use os::{
    changed, check_executable, check_readable, check_writable, file_number, link_count,
    make_executable, note, remove_note, same_owner, set_note, set_times, set_times_to_now,
};
