//! Windows: a name is UTF-16, which need not be well formed.

use std::ffi::{OsStr, OsString};
use std::os::windows::ffi::{OsStrExt, OsStringExt};

/// Not every filesystem says that this is why it refuses a name.
pub(crate) const LONGEST_NAME: usize = 255;

/// A name as the code units that the system stores.
pub(crate) fn units(name: &OsStr) -> Vec<u16> {
    name.encode_wide().collect()
}

pub(crate) fn from_units(units: &[u16]) -> OsString {
    OsString::from_wide(units)
}

pub(crate) fn continues_char(unit: u16) -> bool {
    unit & 0xFC00 == 0xDC00
}
