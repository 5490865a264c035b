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
    let cases: [(&str, &[u8]); _] = [
        ("utf-8", b"a\n\xF0\x9F"),
        ("utf-8", b"a\n\xC3"),
        ("utf-8", b"\xFF\xFEa\0\n\0\n"),
        ("utf-8", b"\xFE\xFF\0a\0\n\xD8\x3D"),
        ("utf-32le", b"a\0\0\0\n\0\0\0b\0"),
        #[cfg(feature = "encodings")]
        ("shift_jis", b"a\n\x93"),
        #[cfg(feature = "encodings")]
        ("gb18030", b"a\n\x94\x39\xFC"),
    ];
    for (name, content) in cases {
        let (path, options) = (dir.file("f", content), ReadOptions::new().encoding(name));
        let words = ["ends partway through a character"];
        assert_fails(options.tail(&path, 1), &path, InvalidData, &words);
        assert_fails(options.read_text(&path), &path, InvalidData, &[words[0], "line 2"]);
        assert!(!options.tail(&path, 1).unwrap_err().to_string().contains("encoding"));
        assert_eq!(options.lossy(true).tail(&path, 2).unwrap(), ["a", "\u{FFFD}"]);
    }
    // This may as well be Latin-1, and a line end shows that the writer had finished.
    let path = dir.file("f", b"caf\xE9");
    assert_fails(tail(&path, 1), &path, InvalidData, &["partway", "ReadOptions::encoding"]);
    let error = tail(dir.file("f", b"caf\xC3\n"), 1).unwrap_err().to_string();
    assert!(!error.contains("partway"), "{error}");
}

#[test]
fn utf16_that_was_added_to_other_text_is_an_error() {
    let dir = Scratch::new();
    let added = [
        utf16le("from PowerShell\r\n"),
        utf16le("\u{FEFF}with a mark\r\n"),
        utf16le("one\r\ntwo\r\n"),
        utf16le("x\n"),
        utf16le("привет\n"),
        utf16le("上海\r\n"),
        utf16le("no line end"),
        utf16be("big-endian\r\n"),
        utf16be("привет\n"),
    ];
    for added in &added {
        // Long and short, odd and even, and across the readers' blocks.
        for first in
            ["a\nb\n", "one\r\n", "\u{FEFF}é\n", &"x\n".repeat(32_766), &"ab\r\n".repeat(50_000)]
        {
            let path = dir.file("f", [first.as_bytes(), added].concat());
            let words = ["mixed encodings", "UTF-8", "UTF-16"];
            let all = Lines::open(&path).unwrap().collect::<Result<Vec<_>, _>>().map(drop);
            for result in [
                all,
                read_text(&path).map(drop),
                tail(&path, 1).map(drop),
                tail(&path, 3).map(drop),
            ] {
                let error = result.expect_err(&added.escape_ascii().to_string());
                let message = error.to_string();
                assert_eq!(error.kind(), InvalidData);
                assert!(
                    words.iter().all(|word| message.contains(word)),
                    "{} {}: {message}",
                    first.len(),
                    added.escape_ascii()
                );
            }
        }
    }
    let path =
        dir.file("f", ["first line\n".repeat(9).as_bytes(), &added[0], b"a\nlast\n"].concat());
    assert_eq!(head(&path, 1).unwrap(), ["first line"]);
    assert_eq!(tail(&path, 1).unwrap(), ["last"]);
    assert_fails(read_text(&path), &path, InvalidData, &["line 10, byte 99"]);
    assert_eq!(ReadOptions::new().encoding("utf-8").head(&path, 99).unwrap().len(), 12);
}

#[test]
fn other_text_that_was_added_to_utf16_is_an_error() {
    let dir = Scratch::new();
    for save in [utf16le, utf16be] {
        for added in [
            "from cmd\r\n",
            "from cmd.exe \r\n",
            "one\r\ntwo\r\n",
            "from bash!\n",
            "one\nand a second line from bash\n",
        ] {
            let path = dir.file("f", [&save("\u{FEFF}first\r\n"), added.as_bytes()].concat());
            assert_eq!(head(&path, 1).unwrap(), ["first"]);
            assert_fails(tail(&path, 1), &path, InvalidData, &["mixed encodings", "byte 16"]);
            assert_fails(read_text(&path), &path, InvalidData, &["mixed encodings", "line 2"]);
        }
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
        "a string in C\n\0",
        "name\0size\0\nlib.rs\x007\0\n",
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

#[test]
fn the_names_that_windows_and_python_use_are_known() {
    let dir = Scratch::new();
    let cases: [(&str, &[u8], &str); _] = [
        ("utf_8_sig U8 cp65001 65001 utf8NoBOM", b"\xC3\xA9", "é"),
        ("utf_16_le Unicode cp1200 u16 UCS-2", b"\xE9\0", "é"),
        ("utf_16_be BigEndianUnicode 1201", b"\0\xE9", "é"),
        ("utf_32_be cp12001", b"\0\0\0\xE9", "é"),
        #[cfg(feature = "encodings")]
        ("windows1252 Windows_1252 cp1252 1252 latin_1 iso8859_1 cp28591 us_ascii", b"\xE9", "é"),
        #[cfg(feature = "encodings")]
        ("cp936 ms936 936 windows-936 gb2312 euc_cn cp54936", b"\xD6\xD0", "中"),
        #[cfg(feature = "encodings")]
        ("cp932 ms_kanji mskanji shiftjis s_jis Windows-31J", b"\x92\x86", "中"),
        #[cfg(feature = "encodings")]
        ("cp950 big5_tw big5hkscs", b"\xA4\xA4", "中"),
        #[cfg(feature = "encodings")]
        ("cp949 uhc euc_kr ks_c_5601-1987 ksx1001", b"\xC7\xD1", "한"),
        #[cfg(feature = "encodings")]
        ("euc_jp ujis cp51932", b"\xC3\xE6", "中"),
        #[cfg(feature = "encodings")]
        ("iso2022_jp cp50220", b"\x1B$BCf\x1B(B", "中"),
        #[cfg(feature = "encodings")]
        ("cp437 IBM437 cp850 ibm00858 cp852", b"\x82", "é"),
        #[cfg(feature = "encodings")]
        ("mac_roman cp10000 mac_latin2 x-mac-turkish", b"\x8E", "é"),
        #[cfg(feature = "encodings")]
        ("koi8_r cp20866 koi8_u", b"\xD6", "ж"),
    ];
    for (names, content, want) in cases {
        let path = dir.file("f", content);
        for name in names.split(' ') {
            assert_eq!(ReadOptions::new().encoding(name).read_text(&path).unwrap(), want, "{name}");
        }
    }
    #[cfg(feature = "encodings")]
    for (name, why) in
        [("ANSI", "different computers"), ("cp99999", "not a known"), ("", "not a known")]
    {
        let path = dir.join("f");
        assert_fails(
            ReadOptions::new().encoding(name).read_text(&path),
            &path,
            InvalidInput,
            &[why],
        );
    }
}
