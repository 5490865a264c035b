//! Go's patterns and the globs that extend them, which must agree where their syntax is shared.

#![no_main]

use std::ffi::OsStr;

use surefoot_path::Style;
use surefoot_tree::{Filter, PathList};

#[cfg(unix)]
fn os_str(bytes: &[u8]) -> &OsStr {
    std::os::unix::ffi::OsStrExt::from_bytes(bytes)
}

/// Only Unix takes any bytes for a name.
#[cfg(not(unix))]
fn os_str(bytes: &[u8]) -> &OsStr {
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()).as_ref()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut halves = bytes.splitn(2, |&byte| byte == b'\n').map(os_str);
    let (pattern, name) = (halves.next().unwrap_or_default(), halves.next().unwrap_or_default());
    let windows = Style::Windows.matches(pattern, name).ok();
    let posix = Style::Posix.matches(pattern, name).ok();
    if !bytes.iter().any(|byte| b"/\\".contains(byte)) {
        assert_eq!(posix, windows);
    }

    let escape = |&byte: &u8| if byte.is_ascii() { vec![b'\\', byte] } else { vec![byte] };
    let literal: Vec<u8> = name.as_encoded_bytes().iter().flat_map(escape).collect();
    assert!(Style::Posix.matches(os_str(&literal), name).unwrap());

    let accepts = |filter: Filter| {
        let mut list = PathList::from_iter([name]);
        list.retain(&filter).ok().map(|()| !list.is_empty())
    };
    let (globbed, listed) = (Filter::glob(pattern).ok(), Filter::glob_list(pattern).ok());
    let (globbed, _) = (globbed.and_then(accepts), listed.and_then(accepts));
    let is_plain = |text: &OsStr| {
        !matches!(text.as_encoded_bytes(), b"" | b"." | b"..") && text.to_str().is_some()
    };
    if is_plain(name) && is_plain(pattern) && !bytes.iter().any(|byte| b"/{}!\\".contains(byte)) {
        assert_eq!(globbed, posix);
    }
});
