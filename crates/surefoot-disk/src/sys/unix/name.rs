//! Unix: a name is any bytes.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

/// Some filesystems count bytes and others characters, so only they can say.
pub(crate) const LONGEST_NAME: usize = usize::MAX;

/// A name as the code units that the system stores.
pub(crate) fn units(name: &OsStr) -> Vec<u8> {
    name.as_bytes().to_vec()
}

pub(crate) fn from_units(units: &[u8]) -> OsString {
    OsStr::from_bytes(units).to_owned()
}

pub(crate) fn continues_char(unit: u8) -> bool {
    unit & 0xC0 == 0x80
}
