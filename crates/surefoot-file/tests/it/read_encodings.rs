//! Text that is not plain UTF-8 is decoded or refused, never garbled.

use std::io::ErrorKind::{InvalidData, InvalidInput};

use surefoot_file::{Lines, ReadOptions, head, lines_after, read_text, tail};
use surefoot_testkit::Scratch;

use crate::read_lines::assert_lines;
use crate::saved::{assert_fails, utf16be, utf16le, utf32be, utf32le};

#[test]
fn a_bad_byte_is_reported_with_its_place_and_the_remedies() {
    let dir = Scratch::new();
    let path = dir.file("f", b"\xEF\xBB\xBFtea\r\ncaf\xE9\r\nmilk\r\n");
    let words = [r"\xE9", "byte 11", "UTF-8", "encoding", "lossy", "as bytes"];
    assert_fails(tail(&path, 2), &path, InvalidData, &words);
    assert_fails(head(&path, 2), &path, InvalidData, &[&words[..], &["line 2"]].concat());
    assert_fails(read_text(&path), &path, InvalidData, &[&words[..], &["line 2"]].concat());
    let names_feature = head(&path, 2).unwrap_err().to_string().contains("feature");
    assert_eq!(names_feature, cfg!(not(feature = "encodings")));

    let lossy = ReadOptions::new().lossy(true);
    assert_eq!(lossy.tail(&path, 2).unwrap(), ["caf\u{FFFD}", "milk"]);
    assert_eq!(lossy.read_text(&path).unwrap(), "tea\r\ncaf\u{FFFD}\r\nmilk\r\n");
}

#[test]
fn a_bad_line_fails_only_the_call_that_asks_for_it() {
    let dir = Scratch::new();
    let lone_surrogate = [utf16le("\u{FEFF}a\n"), vec![0, 0xD8], utf16le("\nb\n")].concat();
    for content in [&b"a\n\xFF\nb\n"[..], b"a\r\xE4\xB8\rb", &lone_surrogate] {
        let path = dir.file("f", content);
        assert_eq!(head(&path, 1).unwrap(), ["a"]);
        assert_eq!(tail(&path, 1).unwrap(), ["b"]);
        assert_eq!(lines_after(&path, 2).unwrap(), ["b"]);
        let all: Vec<_> = Lines::open(&path).unwrap().map(Result::ok).collect();
        assert_eq!(all, [Some("a".into()), None, Some("b".into())]);
    }
}

#[test]
fn a_file_cut_within_a_character_is_an_error() {
    let dir = Scratch::new();
    for content in [&b"a\n\xF0\x9F"[..], b"\xFF\xFEa\0\n\0\n", b"\xFE\xFF\0a\0\n\xD8\x3D"] {
        let path = dir.file("f", content);
        assert_fails(tail(&path, 1), &path, InvalidData, &["not valid"]);
        assert_fails(read_text(&path), &path, InvalidData, &["line 2"]);
        assert_eq!(ReadOptions::new().lossy(true).tail(&path, 2).unwrap(), ["a", "\u{FFFD}"]);
    }
}

#[test]
fn unmarked_wide_text_is_refused_with_the_name_that_reads_it() {
    let chinese =
        "天地玄黄宇宙洪荒日月盈昃辰宿列张寒来暑往秋收冬藏闰余成岁律吕调阳云腾致雨露结为霜";
    let texts = [
        "a",
        "hi\n",
        "name,city\r\nZoë,Köln\r\n",
        "привет",
        "Привет, мир\nПока\n",
        "γειά σου\n",
        "مرحبا بالعالم\n",
        "สวัสดี",
        "नमस्ते दुनिया\n",
        "ਪੰਜਾਬੀ ਭਾਸ਼ਾ ਬਹੁਤ ਸੋਹਣੀ ਹੈ\n",
        "કલાકાર\n",
        "你好\n",
        "上海\n",
        "你好\n世界",
        "こんにちは\r\nさようなら\r\n",
        "안녕하세요\r세계\r",
        "😊😊\n",
        chinese,
        &chinese.repeat(2000),
        "\x07timed out waiting for input\n",
        &"a line 😊\n".repeat(9000),
    ];
    type Save = fn(&str) -> Vec<u8>;
    let saves: [(&str, Save); 4] = [
        ("utf-16le", utf16le),
        ("utf-16be", utf16be),
        ("utf-32le", utf32le),
        ("utf-32be", utf32be),
    ];
    let dir = Scratch::new();
    for (index, text) in texts.into_iter().enumerate() {
        for (name, save) in saves {
            let path = dir.file(format!("{index}-{}", &name[4..]), save(text));
            for options in [ReadOptions::new(), ReadOptions::new().lossy(true)] {
                assert_fails(options.head(&path, 1), &path, InvalidData, &[name]);
                assert_fails(options.tail(&path, 1), &path, InvalidData, &[name]);
                assert_fails(options.lines_after(&path, 1), &path, InvalidData, &[name]);
                assert_fails(options.read_text(&path), &path, InvalidData, &[name]);
            }
            assert_eq!(Lines::open(&path).unwrap().take(9).count(), 1, "one error, then the end");
            assert!(Lines::open(&path).unwrap().next_bytes().unwrap().is_some());
            assert_eq!(ReadOptions::new().encoding(name).read_text(&path).unwrap(), text);
        }
    }
}

#[test]
fn marked_utf32_is_not_taken_for_utf16() {
    let dir = Scratch::new();
    for content in [utf32le("\u{FEFF}a\r\n😊\r\n"), utf32be("\u{FEFF}a\r\n😊\r\n")] {
        let path = dir.file("f", content);
        assert_fails(head(&path, 1), &path, InvalidData, &["UTF-32"]);
        assert_fails(tail(&path, 1), &path, InvalidData, &["UTF-32"]);
        assert_lines(&ReadOptions::new().encoding("UTF-32"), &path, &["a", "😊"]);
    }
}

#[test]
fn control_characters_in_utf8_are_not_taken_for_utf16() {
    let holes = "\0".repeat(5000);
    let texts = [
        "\0",
        "a\0b",
        "a\0b\n",
        "a\0b\nc\n",
        "one\n\0two!\n",
        "sleep\x005\0",
        "./a.txt\0./b.txt\0./src\0./src/c.rs\0\0",
        "8=FIX.4.2\x019=65\x0135=A\x0149=S\x0156=C\x0134=17\x01\n",
        "N\x08NA\x08AM\x08ME\x08E\n  ls - list\n\n",
        "\x1B[1m1\x1B[0m\n",
        "1\t2\n3\t4\n",
        &format!("{holes}after\n"),
        &format!("ab\n{holes}\0"),
        &format!("before\n{holes}after!\n"),
    ];
    let dir = Scratch::new();
    for text in texts {
        assert_lines(&ReadOptions::new(), &dir.file("f", text), &text.lines().collect::<Vec<_>>());
    }
    let path = dir.file("f", "a\0b\0");
    assert_eq!(ReadOptions::new().encoding("utf8").head(path, 1).unwrap(), ["a\0b\0"]);
}

#[test]
fn an_unknown_encoding_is_refused() {
    let dir = Scratch::new();
    let path = dir.file("f", "a\n");
    let options = ReadOptions::new().encoding("klingon");
    let remedy = if cfg!(feature = "encodings") { "windows-1252" } else { "`encodings` feature" };
    assert_fails(options.head(&path, 1), &path, InvalidInput, &["klingon", remedy]);
    assert_fails(options.read_text(&path), &path, InvalidInput, &["klingon", remedy]);
}

#[cfg(feature = "encodings")]
#[test]
fn legacy_encodings_are_read_by_name() {
    let dir = Scratch::new();
    let cases: [(&str, &[u8], [&str; 2]); 5] = [
        ("windows-1252", b"caf\xE9\r\n\x805\r\n", ["café", "€5"]),
        ("Latin-1", b"\xC3\xA9\r\xFF", ["Ã©", "ÿ"]),
        ("shift_jis", b"\x95\x5C\n\x93\xFA\x96\x7B\n", ["表", "日本"]),
        ("iso-2022-jp", b"\x1B$BF|K\\\x1B(B\nx\n", ["日本", "x"]),
        ("windows-1252", b"\xEF\xBB\xBFmarked\n\xC3\xA9", ["marked", "é"]),
    ];
    for (name, content, want) in cases {
        assert_lines(&ReadOptions::new().encoding(name), &dir.file("f", content), &want);
    }
    let path = dir.file("f", [&b"\x93\xFA".repeat(2000)[..], b"\n\x93"].concat());
    let options = ReadOptions::new().encoding("sjis");
    assert_fails(options.read_text(&path), &path, InvalidData, &["line 2, byte 4001", "Shift_JIS"]);
    assert_eq!(options.lossy(true).read_text(&path).unwrap(), "日".repeat(2000) + "\n\u{FFFD}");
}
