//! The ways in which people save text, and how to check an error.

use std::fmt::Debug;
use std::io::ErrorKind;
use std::path::Path;

use surefoot_file::Result;

/// The encodings that need no option, each with its mark.
pub(crate) const MARKED: [fn(&str) -> Vec<u8>; 4] = [
    |text| text.into(),
    |text| format!("\u{FEFF}{text}").into(),
    |text| utf16le(&format!("\u{FEFF}{text}")),
    |text| utf16be(&format!("\u{FEFF}{text}")),
];

pub(crate) fn utf16le(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub(crate) fn utf16be(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_be_bytes).collect()
}

pub(crate) fn utf32le(text: &str) -> Vec<u8> {
    text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()
}

pub(crate) fn utf32be(text: &str) -> Vec<u8> {
    text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect()
}

/// Checks that `result` is an error of `kind` about `path`, whose message has all of `words`.
#[track_caller]
pub(crate) fn assert_fails(
    result: Result<impl Debug>,
    path: &Path,
    kind: ErrorKind,
    words: &[&str],
) {
    let error = result.unwrap_err();
    let message = error.to_string();
    assert_eq!((error.kind(), error.path()), (kind, Some(path)), "{message}");
    for word in words {
        assert!(message.contains(word), "{message:?} lacks {word:?}");
    }
}
