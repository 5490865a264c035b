//! What depends on the host: its style, and the way from bytes back to an `OsStr`.

use std::ffi::{OsStr, OsString};
use std::ops::Range;

use crate::Style;

pub(crate) const STYLE: Style = if cfg!(windows) { Style::Windows } else { Style::Posix };

#[cfg(unix)]
pub(crate) fn slice(text: &OsStr, range: Range<usize>) -> &OsStr {
    std::os::unix::ffi::OsStrExt::from_bytes(&text.as_encoded_bytes()[range])
}

#[cfg(unix)]
pub(crate) fn os_string(bytes: crate::text::Spliced) -> OsString {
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
pub(crate) fn os_string(bytes: crate::text::Spliced) -> OsString {
    // SAFETY: `Spliced` holds pieces of `OsStr`s that were cut and joined only beside ASCII.
    unsafe { OsString::from_encoded_bytes_unchecked(bytes.into_vec()) }
}
