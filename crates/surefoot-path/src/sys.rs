//! What depends on the host: the way from bytes back to an `OsStr`.

use std::ffi::{OsStr, OsString};
use std::ops::Range;

/// ASCII and pieces of paths of one type, with ASCII on one side of every cut and every joint,
/// so that the whole is as well encoded as the pieces were. Only this crate can make one.
#[derive(Debug)]
pub struct Spliced(Vec<u8>);

impl Spliced {
    pub(crate) fn new(bytes: Vec<u8>) -> Spliced {
        Spliced(bytes)
    }

    pub(crate) fn into_vec(self) -> Vec<u8> {
        self.0
    }
}

#[cfg(unix)]
pub(crate) fn slice(text: &OsStr, range: Range<usize>) -> &OsStr {
    std::os::unix::ffi::OsStrExt::from_bytes(&text.as_encoded_bytes()[range])
}

#[cfg(unix)]
pub(crate) fn os_string(bytes: Spliced) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.into_vec())
}

#[cfg(not(unix))]
#[allow(unsafe_code, reason = "std has no stable, safe way to slice an OsStr here")]
pub(crate) fn slice(text: &OsStr, range: Range<usize>) -> &OsStr {
    let bytes = text.as_encoded_bytes();
    let can_cut = |at: usize| {
        at == 0 || at == bytes.len() || bytes[at - 1].is_ascii() || bytes[at].is_ascii()
    };
    assert!(can_cut(range.start) && can_cut(range.end), "paths are cut only beside ASCII");
    // SAFETY: the bytes come from an `OsStr`, and each cut is at its end or beside valid UTF-8.
    unsafe { OsStr::from_encoded_bytes_unchecked(&bytes[range]) }
}

#[cfg(not(unix))]
#[allow(unsafe_code, reason = "std has no stable, safe way to edit an OsString here")]
pub(crate) fn os_string(bytes: Spliced) -> OsString {
    // SAFETY: `Spliced` holds pieces of `OsStr`s that were cut and joined only beside ASCII.
    unsafe { OsString::from_encoded_bytes_unchecked(bytes.into_vec()) }
}
