//! Picks the operating system. Both sides export the same names.

#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod os;

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::Path;

pub use os::Attributes;
#[cfg(feature = "gzip")]
pub(crate) use os::audience;
#[cfg(unix)]
pub use os::where_permitted;
pub(crate) use os::{
    Lock, changed, check_readable, check_writable, copy_in_kernel, is_descriptor_link, link_count,
    make_private, may_have_holes, names_device, next_data, open_stream, set_creation_mode,
    set_times, set_times_to_now,
};
pub(crate) use surefoot_excl::internal::FileId;

/// Opens a regular file, and refuses anything else without waiting on it.
pub(crate) fn open_regular(path: &Path, access: &OpenOptions) -> io::Result<File> {
    let check = |meta: fs::Metadata| match meta.file_type() {
        kind if kind.is_file() => Ok(()),
        kind if kind.is_dir() => Err(io::Error::from(ErrorKind::IsADirectory)),
        _ => Err(io::Error::new(ErrorKind::InvalidInput, "not a regular file")),
    };
    // Asked before opening too, since merely opening a device or a FIFO has effects.
    fs::metadata(path).map_or(Ok(()), check)?;
    let file = os::without_waiting(&mut access.clone()).open(path)?;
    check(file.metadata()?).map(|()| file)
}
