//! The shapes that a sound zip can have.

use surefoot_archive::Unpack;

use crate::build::{Zipped, zip, zipped};
use crate::{contents, streamed};

#[test]
fn names_from_windows_are_decoded() {
    let raw = b"\x8f\xe0";
    let crc = crc32fast::hash(raw).to_le_bytes();
    let extra = [&[0x75, 0x70, 9, 0, 1][..], &crc, "Пр".as_bytes()].concat();
    let archive = zip(&[
        zipped(r"a\b", "1"),
        zipped(r"c\", ""),
        Zipped { attributes: 0x10, ..zipped("d", "") },
        zipped(b"stra\xe1e", "2"),
        Zipped { extra, ..zipped(raw, "3") },
        Zipped { flags: 1 << 11, ..zipped("日本", "4") },
    ]);
    assert_eq!(contents(&archive, |u| u), ["a/b=1", "c/", "d/", "straße=2", "Пр=3", "日本=4"]);
}

#[test]
fn a_zip_from_macos_has_utf8_without_the_flag_and_keeps_its_resource_forks() {
    let file = |name: &str| zipped(name, "1").unix(0o100_644);
    let archive =
        zip(&[file("日本"), zipped("__MACOSX/", "").unix(0o040_755), file("__MACOSX/._a")]);
    assert_eq!(contents(&archive, |u| u), ["__MACOSX/._a=1", "日本=1"]);
}

#[test]
fn each_method_is_read_and_the_last_of_a_name_wins() {
    let text = "text".repeat(100_000);
    for method in [0, 8, 9] {
        let archive = zip(&[zipped("a", "first"), Zipped { method, ..zipped("a", &text) }]);
        assert!(contents(&archive, |u| u) == [format!("a={text}")], "{method}");
    }
    assert_eq!(contents(&zip(&[]), |u| u), [""; 0]);
}

#[test]
fn a_zip_may_come_from_a_reader_or_follow_a_program() {
    let archive = zip(&[zipped("a", "1")]);
    assert_eq!(streamed(Unpack::from_reader(&archive[..])), ["a=1"]);
    assert_eq!(contents(&[b"#!/bin/sh\nexit\n", &archive[..]].concat(), |u| u), ["a=1"]);
}
