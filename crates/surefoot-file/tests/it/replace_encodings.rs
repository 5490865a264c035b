//! Replacing in files that are not UTF-8 damages no character.

use std::fs;
use std::io::ErrorKind::InvalidData;

use surefoot_file::{Replacer, replace, replace_with};
use surefoot_testkit::Scratch;

use crate::replace::assert_gives;
use crate::saved::{assert_fails, utf16le};

/// `表示 C:\data\ソフト` in Shift_JIS. The second byte of 表 and of ソ is a backslash.
const SHIFT_JIS: &[u8] = b"\x95\\\x8E\xA6 C:\\data\\\x83\\\x83t\x83g";

#[test]
fn an_edit_inside_a_double_byte_character_is_refused() {
    let dir = Scratch::new();
    let late = [&b"plain\\text\n".repeat(20_000), SHIFT_JIS].concat();
    let damaged = [SHIFT_JIS, b" \xFF \x83"].concat();
    let texts: [&[u8]; 7] = [
        SHIFT_JIS,
        &late,
        &damaged,
        b"\xD5\\",
        b"\xB3\\\xA5\\\xBB\\",
        b"\xE9\\\x93\xAA",
        b"\x1B$BK\\\x1B(B",
    ];
    for old in texts {
        let path = dir.file("f", old);
        for new in ["/", "", "\\\\"] {
            assert_fails(replace(&path, "\\", new), &path, InvalidData, &["Replacer::encoding"]);
            let by_closure = replace_with(&path, |text| text.replace('\\', new));
            assert_fails(by_closure, &path, InvalidData, &["WriteOptions::encoding"]);
        }
        assert_eq!((fs::read(&path).unwrap(), dir.names()), (old.into(), vec!["f".into()]));
    }
    let path = dir.file("f", SHIFT_JIS);
    assert_fails(replace_with(&path, str::to_uppercase), &path, InvalidData, &["encoding"]);
    #[cfg(feature = "regex")]
    for (pattern, new) in [(r"\\", "/"), ("^(.{3}).*", "$1"), ("^(.)(.*)", "$2$1"), (r"\b", "|")] {
        let result = surefoot_file::replace_regex(&path, pattern, new);
        assert_fails(result, &path, InvalidData, &["encoding"]);
    }
}

#[test]
fn an_edit_between_double_byte_characters_is_made() {
    let want = b"\x95\\\x8E\xA6 C:\\home\\\x83\\\x83t\x83g";
    assert_gives(&Replacer::literal("data", "home").unwrap(), SHIFT_JIS, want, 1);
    assert_gives(&Replacer::from_fn(|text| text.replace("data", "home")), SHIFT_JIS, want, 1);
    #[cfg(feature = "regex")]
    assert_gives(&Replacer::regex("^(.*)d..a(.*)$", "${1}home$2").unwrap(), SHIFT_JIS, want, 1);
    let as_bytes = Replacer::literal("\\", "/").unwrap().encoding("utf-8").unwrap();
    assert_gives(&as_bytes, b"\x95\\", b"\x95/", 1);
}

#[test]
fn latin_1_and_damaged_utf8_are_not_taken_for_double_byte_text() {
    let slash = Replacer::literal("\\", "/").unwrap();
    assert_gives(&slash, b"C:\\Jos\xE9\\M\xFCller\\", b"C:/Jos\xE9/M\xFCller/", 3);
    assert_gives(&slash, b"M\xFCller\\m\xB2\\", b"M\xFCller/m\xB2/", 2);
    let damaged = |end: &str| [&b"\xFF "[..], "日本語".as_bytes(), end.as_bytes()].concat();
    assert_gives(&slash, &damaged("\\"), &damaged("/"), 1);
}

#[test]
fn a_file_with_mixed_encodings_is_refused_but_a_program_is_not() {
    let dir = Scratch::new();
    let log = ["old line\r\n".repeat(50).into_bytes(), utf16le("old too\r\n")].concat();
    let path = dir.file("f", &log);
    assert_fails(replace(&path, "old", "newer"), &path, InvalidData, &["mixed", "line 51"]);
    let path = dir.file("f", [&b"\x7FELF\0\0\0\0"[..], &log].concat());
    assert_eq!(replace(&path, "old", "new").unwrap(), 50);
}

#[cfg(feature = "encodings")]
#[test]
fn every_character_keeps_its_own_bytes() {
    let cases: [(&str, &[u8]); 9] = [
        ("shift_jis", b"\xED\x40"),
        ("shift_jis", b"\xED\x40\xFA\x5C\xED\x40"),
        ("shift_jis", b"\x87\x90\x81\xE0\xFF\xF0\x40"),
        ("euc-jp", b"\x8F\xB0\xA1\xAD\xF0"),
        ("big5", b"\x87\x40\x88\x62\x88\x66\xA2\xCC\xA4\x51"),
        ("gbk", b"\xA2\xE3\x80\xA3\xA0\xA1\xA1"),
        ("gbk", b"\x94\x39\xFC\x36"),
        ("gb18030", b"\x80\xA2\xE3"),
        ("cp857", b"\xD5\x80"),
    ];
    for (name, odd) in cases {
        let with = |word: &[u8]| [odd, b" ", word, b" ", odd, b"\r\n"].concat();
        let replacers = [
            Replacer::literal("old", "newer").unwrap(),
            #[cfg(feature = "regex")]
            Replacer::regex("(.*)old([^\n]*)", "${1}newer$2").unwrap(),
            Replacer::from_fn(|text| text.replace("old", "newer")),
        ];
        for replacer in replacers {
            assert_gives(&replacer.encoding(name).unwrap(), &with(b"old"), &with(b"newer"), 1);
        }
    }
    let sjis = |search, new| Replacer::literal(search, new).unwrap().encoding("cp932").unwrap();
    assert_gives(&sjis("纊", "x"), b"\xED\x40\xFA\x5C", b"xx", 2);
    assert_gives(&sjis("a", "纊"), b"\xED\x40a", b"\xED\x40\xED\x40", 1);
    // With both spellings in the file, there is no telling which one is left.
    let error = sjis("纊a", "").apply(b"\xED\x40a\xFA\x5C", 99).unwrap_err();
    assert!(error.to_string().contains("bytes that were not replaced"), "{error}");
}

#[cfg(feature = "encodings")]
#[test]
fn any_bytes_survive_an_edit_in_a_named_encoding() {
    let mut rng = fastrand::Rng::with_seed(4);
    for name in ["shift_jis", "euc-jp", "big5", "gbk", "gb18030", "euc-kr", "cp1253", "cp869"] {
        let replacer = Replacer::literal("<>", "!").unwrap().encoding(name).unwrap();
        for _ in 0..300 {
            let noise: Vec<u8> = (0..rng.usize(..30)).map(|_| rng.u8(0x40..)).collect();
            let with = |mark: &[u8]| [mark, &noise, b" ", mark, &noise].concat();
            assert_gives(&replacer, &with(b"<>"), &with(b"!"), 2);
        }
    }
}
