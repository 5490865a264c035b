//! Picks the operating system. Both sides export the same names.

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod os;

pub use os::attributes::{Attributes, make_private, narrow_acl, private_mode};
pub(crate) use os::attributes::{has_mode, set_mode};
pub(crate) use os::clone::CLONES_BY_NAME;
pub use os::dir::Dir;
pub(crate) use os::dir::holds_descriptors;
pub use os::file::close;
pub(crate) use os::file::{
    allow_holes, copy_in_kernel, copy_whole, may_have_holes, modified, names_device, next_data,
    open_without_waiting, start_writeback, status_of, sync_file, unsynced_bytes,
};
pub use os::filesystem::Filesystem;
pub(crate) use os::filesystem::loses_replacements;
pub(crate) use os::id::id_if_shared;
pub use os::id::{FileId, link_count};
pub(crate) use os::link::clone_content;
pub(crate) use os::lock::EditLock;
pub(crate) use os::name::{LONGEST_NAME, continues_char, from_units, units};
pub(crate) use os::node::Node;
pub(crate) use os::presence::{announce, is_announced};
pub use os::unpacked::set_modified;
