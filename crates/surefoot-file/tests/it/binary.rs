//! Telling text from other data.

use std::io::ErrorKind::InvalidData;

use surefoot_file::{head, is_binary, is_binary_content, read_text, replace};
use surefoot_testkit::Scratch;

use crate::saved::{assert_fails, utf16be, utf16le, utf32le};

#[test]
fn text_in_any_encoding_is_not_binary() {
    let dir = Scratch::new();
    let chinese =
        "天地玄黄，宇宙洪荒。日月盈昃，辰宿列张。寒来暑往，秋收冬藏。闰余成岁，律吕调阳。";
    let texts = [
        vec![],
        b"caf\xE9".into(),
        utf16be("\u{FEFF}a\n"),
        utf16le("ab\n"),
        utf32le("\u{FEFF}a"),
        utf16le(chinese),
        utf16be(&format!("\u{FEFF}{chinese}")),
        // These begin as zlib, bzip2, lzip and zip do.
        b"x^2 + y^2, d\xE9riv\xE9e\n".into(),
        b"x\x01y\x01caf\xE9\n".into(),
        b"HKEY_LOCAL_MACHINE\\Soci\xE9t\xE9\r\n".into(),
        b"BZh9 is a signature".into(),
        b"LZIP and PK".into(),
        b"8=FIX.4.2\x0149=Soci\xE9t\xE9\x0156=C\x01\r\n\x1A".into(),
        b"\x95\\\x8E\xA6\x01\x83\\\x83t\x83g\n".repeat(100),
        b"\x1B[1m\xE9\x07\x08\x0E\x0F done, and the prompt is back\n".repeat(9),
    ];
    for content in texts {
        assert!(!is_binary(dir.file("f", &content)).unwrap(), "{}", content.escape_ascii());
    }
}

#[test]
fn a_nul_character_is_binary() {
    let dir = Scratch::new();
    for content in [&b"\x7FELF\x02\x01\x01\0\0\0"[..], b"\xFF\xFEa\0\0\0", &[0; 9], b"one\0two\n"] {
        assert!(is_binary(dir.file("f", content)).unwrap(), "{content:?}");
    }
}

#[test]
fn compressed_data_is_binary_and_is_neither_read_nor_edited_as_text() {
    let dir = Scratch::new();
    let starts: [(&str, &[u8]); 9] = [
        ("gzip", b"\x1F\x8B\x08\x08"),
        ("compress", b"\x1F\x9D\x90"),
        ("bzip2", b"BZh91AY&SY"),
        ("xz", b"\xFD7zXZ\0"),
        ("zstd", b"\x28\xB5\x2F\xFD"),
        ("lz4", b"\x04\x22\x4D\x18"),
        ("lzip", b"LZIP\x01"),
        ("zip", b"PK\x03\x04"),
        ("zlib", b"\x78\x9C\x4B\xE4\x4C\x02\0\x01\x9A\0\xCD"),
    ];
    for (name, start) in starts {
        let path = dir.file("f", [start, b"a\tb"].concat());
        assert!(is_binary(&path).unwrap(), "{name}");
        assert_fails(head(&path, 1), &path, InvalidData, &["compressed", name]);
        assert_fails(read_text(&path), &path, InvalidData, &["compressed", name]);
        assert_fails(replace(&path, "\t", " "), &path, InvalidData, &["compressed", name]);
    }
}

#[cfg(feature = "gzip")]
#[test]
fn small_git_objects_and_raw_deflate_are_binary() {
    use std::io::Read;

    use flate2::Compression;
    use flate2::read::{DeflateEncoder, ZlibEncoder};

    let mut rng = fastrand::Rng::with_seed(5);
    let words = ["fn ", "main", "()", " {\n", "\t", "let ", "x", " = ", "42", ";\n", "}\n", "é"];
    let mut without_nul = 0;
    for round in 0..600 {
        let text: String = (0..rng.usize(8..90)).map(|_| words[rng.usize(..12)]).collect();
        let (object, level) =
            (format!("blob {}\0{text}", text.len()), Compression::new(round % 10));
        let (mut zlib, mut raw) = (Vec::new(), Vec::new());
        ZlibEncoder::new(object.as_bytes(), level).read_to_end(&mut zlib).unwrap();
        DeflateEncoder::new(object.as_bytes(), level).read_to_end(&mut raw).unwrap();
        assert!(is_binary_content(&zlib) && is_binary_content(&raw), "{object:?} at {level:?}");
        without_nul += usize::from(!zlib.contains(&0));
    }
    assert!(without_nul > 50, "only {without_nul} objects lack a NUL");
}

#[test]
fn noise_without_a_signature_or_a_nul_is_binary() {
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..1000 {
        let noise: Vec<u8> = (0..rng.usize(150..600)).map(|_| rng.u8(1..)).collect();
        assert!(is_binary_content(&noise), "{}", noise.escape_ascii());
    }
}
