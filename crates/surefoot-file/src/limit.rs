//! The limits on what is held in memory, and their errors.

use std::io::{self, ErrorKind};

use surefoot_io::ByteSize;

pub(crate) const MAX_SIZE: u64 = 1 << 30;
pub(crate) const MAX_LINE_SIZE: u64 = 64 << 20;

pub(crate) fn check_size(size: u64, max_size: u64) -> io::Result<()> {
    if size <= max_size {
        return Ok(());
    }
    let limit = describe(max_size);
    let message = format!("more than the limit of {limit}; raise it with `max_size`");
    Err(io::Error::new(ErrorKind::FileTooLarge, message))
}

/// `line` says which, as in "line 3".
pub(crate) fn line_too_long(line: &str, max_line_size: u64) -> io::Error {
    let limit = describe(max_line_size);
    let remedy = "raise it with `ReadOptions::max_line_size`";
    let message = format!("{line} is longer than the limit of {limit}; {remedy}");
    io::Error::new(ErrorKind::InvalidData, message)
}

fn describe(limit: u64) -> String {
    match limit {
        0..1024 => format!("{limit} bytes"),
        _ => format!("{limit} bytes ({})", ByteSize::new(limit)),
    }
}
