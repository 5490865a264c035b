//! A line is appended in the file's own encoding and line end.

use std::fs;
use std::io::ErrorKind::{InvalidData, InvalidInput};

use surefoot_file::{WriteOptions, append_line, lines_after, tail};
use surefoot_testkit::{Child, Scratch};

use crate::saved::{MARKED, assert_fails, utf16le};

fn quick() -> WriteOptions {
    WriteOptions::new().durable(false)
}

#[test]
fn the_line_follows_the_file() {
    let cases = [
        ("", "é", "é\n"),
        ("a", "é", "a\né\n"),
        ("a\n", "", "a\n\n"),
        ("a\r\n", "上", "a\r\n上\r\n"),
        ("a\r\nb", "c", "a\r\nb\r\nc\r\n"),
        ("a\r\nb\r", "c", "a\r\nb\r\nc\r\n"),
        ("a\rb", "c", "a\rb\rc\r"),
        ("a\r", "b", "a\rb\r"),
        ("a\r\nb\n", "c", "a\r\nb\nc\n"),
        ("a\r\n", "b\nc\r\n\nd\n", "a\r\nb\r\nc\r\n\r\nd\r\n"),
        ("a\r\n上", "ਊ", "a\r\n上\r\nਊ\r\n"),
    ];
    let dir = Scratch::new();
    for (old, line, want) in cases {
        for save in MARKED {
            let path = dir.file("f", save(old));
            quick().append_line(&path, line).unwrap();
            assert_eq!(fs::read(&path).unwrap(), save(want), "{old:?} and {line:?}");
        }
    }
    append_line(dir.join("new"), "first").unwrap();
    assert_eq!((dir.read("new"), dir.names().len()), ("first\n".into(), 2));
}

#[test]
fn a_large_file_is_judged_by_its_two_ends() {
    let dir = Scratch::new();
    for save in MARKED {
        for len in [21_845, 21_846, 70_001] {
            let old = format!("a\r\n{}", "上".repeat(len));
            let path = dir.file("f", save(&old));
            quick().append_line(&path, "é").unwrap();
            assert!(fs::read(&path).unwrap() == save(&format!("{old}\r\né\r\n")));
        }
    }
}

#[test]
fn a_line_that_would_not_be_read_back_is_refused() {
    let dir = Scratch::new();
    let mixed = ["first line\n".repeat(9).into_bytes(), utf16le("second\r\n")].concat();
    let cases: [(&[u8], &str); 6] = [
        (b"caf\xE9\n", "WriteOptions::encoding"),
        (b"\x1B$BF|K\\\x1B(B\n", "WriteOptions::encoding"),
        (&utf16le("no mark\n"), "utf-16le"),
        (b"\xFF\xFEa\0b", "partway"),
        (b"\x1F\x8B\x08\0", "compressed"),
        (&mixed, "mixed encodings"),
    ];
    for (old, cause) in cases {
        let path = dir.file("f", old);
        assert_fails(append_line(&path, "é"), &path, InvalidData, &[cause]);
        assert_eq!(fs::read(&path).unwrap(), old);
    }
    let path = dir.file("f", b"caf\xE9");
    append_line(&path, "tea").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"caf\xE9\ntea\n");

    let new = dir.join("new");
    assert_fails(
        quick().encoding("klingon").append_line(&new, "a"),
        &new,
        InvalidInput,
        &["klingon"],
    );
    #[cfg(feature = "encodings")]
    assert_fails(quick().encoding("cp1252").append_line(&new, "上"), &new, InvalidData, &["'上'"]);
    assert_eq!(dir.names(), ["f"]);
}

#[test]
fn the_encoding_can_be_named() {
    let dir = Scratch::new();
    let (wide, path) = (quick().encoding("utf-16le"), dir.file("f", utf16le("a\r\n")));
    wide.append_line(&path, "é").and_then(|()| wide.append_line(dir.join("new"), "é")).unwrap();
    assert_eq!(fs::read(&path).unwrap(), utf16le("a\r\né\r\n"));
    assert_eq!(tail(dir.join("new"), 9).unwrap(), ["é"]);
    #[cfg(feature = "encodings")]
    {
        let (sjis, path) = (quick().encoding("shift_jis"), dir.file("f", b"\x95\\"));
        sjis.append_line(&path, "ソ\\").unwrap();
        assert!(sjis.replace_with(&path, |text| text.replace('\\', "/")).unwrap());
        let replacer = surefoot_file::Replacer::literal("表", "能").unwrap();
        assert_eq!(sjis.would_replace(&path, &replacer).unwrap(), 1);
        assert_eq!(sjis.replace(&path, &replacer).unwrap(), 1);
        assert_eq!(fs::read(&path).unwrap(), b"\x94\\\n\x83\\/\n");
    }
}

#[test]
fn racing_processes_end_an_unfinished_line_once() {
    if let Some(path) = Child::argument() {
        return (0..25).for_each(|_| quick().append_line(&path, "line").unwrap());
    }
    let dir = Scratch::new();
    let path = dir.file("log", utf16le("\u{FEFF}first\r\nline"));
    let children: Vec<Child> = (0..4).map(|_| Child::spawn(&path)).collect();
    children.into_iter().for_each(Child::join);
    assert_eq!(lines_after(&path, 1).unwrap(), ["line"; 101]);
}
