//! Stems, extensions and other questions about the last name.

use surefoot_path::Style::{Posix, Windows};

#[test]
fn ext_keeps_its_dot_and_its_case() {
    for (path, ext, ext_name) in [
        ("whatever.txt", ".txt", "txt"),
        ("whatever.TXT", ".TXT", "TXT"),
        ("whatever.Txt", ".Txt", "Txt"),
        ("whatever", "", ""),
        ("foo.tar.gz", ".gz", "gz"),
        (".bashrc", ".bashrc", "bashrc"),
        ("a.", ".", ""),
        ("a.b/", "", ""),
        ("a.js?v=1", ".js?v=1", "js?v=1"),
    ] {
        assert_eq!((Posix.ext(path), Posix.ext_name(path)), (ext, ext_name), "{path}");
    }
}

#[test]
fn stem_drops_one_extension() {
    for (path, stem) in [
        ("/var/www/file.js", "file"),
        ("file.js", "file"),
        ("foo.tar.gz", "foo.tar"),
        ("Footage from 04.04.83.mp4", "Footage from 04.04.83"),
        ("a.d/file", "file"),
        ("a/.bashrc", ".bashrc"),
        (".env.local", ".env"),
        ("a.", "a"),
        (".", "."),
        ("..", ".."),
        ("a/", ""),
        ("", ""),
    ] {
        assert_eq!(Posix.stem(path), stem, "{path}");
    }
    assert_eq!(Windows.stem("C:.rc"), ".rc");
}

#[test]
fn stem_ext_peels_parts_of_up_to_five_characters() {
    for (path, stem, ext) in [
        ("/path/to/file.tar.gz", "file", ".tar.gz"),
        ("hello-world.txt.s3", "hello-world", ".txt.s3"),
        ("v1.2.3.zip", "v1", ".2.3.zip"),
        ("a.xhtml", "a", ".xhtml"),
        ("a.turbot", "a.turbot", ""),
        ("a.jfif-tbnl", "a.jfif-tbnl", ""),
        ("my.report.pdf", "my.report", ".pdf"),
        ("f.abcdefg.gz", "f.abcdefg", ".gz"),
        ("f.gz.abcdefg", "f.gz.abcdefg", ""),
        ("f.日本語", "f", ".日本語"),
        ("f.日本語日本語", "f.日本語日本語", ""),
        (".env", ".env", ""),
        ("a/.env.local", ".env", ".local"),
        ("a.", "a", "."),
        ("a.b/c", "c", ""),
        (r"a\b.txt", r"a\b", ".txt"),
        ("..", "..", ""),
        ("a/b/", "", ""),
        ("", "", ""),
    ] {
        assert_eq!(Posix.stem_ext(path), (stem, ext), "{path}");
    }
    assert_eq!(Windows.stem_ext(r"a.b\c.txt"), ("c", ".txt"));
}

#[test]
fn the_size_of_an_extension_can_be_chosen() {
    assert_eq!(Posix.stem_ext_within("a.doc", 3), ("a", ".doc"));
    assert_eq!(Posix.stem_ext_within("a.docx", 3), ("a.docx", ""));
    assert_eq!(Posix.stem_ext_within("a.doc.gz", 3), ("a", ".doc.gz"));
    assert_eq!(Posix.stem_ext_within("a.docx.gz", 3), ("a.docx", ".gz"));
    assert_eq!(Posix.stem_ext_within("a.b", 0), ("a.b", ""));
    assert_eq!(Posix.stem_ext_within("a.jfif-tbnl.gz", usize::MAX), ("a", ".jfif-tbnl.gz"));
}

#[test]
fn has_ext_ignores_case_and_the_dot() {
    for style in [Posix, Windows] {
        for path in ["whatever.exe", "whatever.ExE", ".exe", "dir/.EXE", "a.txt.exe", "a.exe/"] {
            assert!(["exe", ".exe", "EXE"].iter().all(|ext| style.has_ext(path, ext)), "{path}");
        }
        for path in ["exe", "aexe", "a.exe.txt", "a.exe/b", "a.exes", "a.xexe", "", "."] {
            assert!(!style.has_ext(path, "exe"), "{path}");
        }
        assert!(style.has_ext("a.TAR.gz", "tar.gz") && style.has_ext("a.tar.gz", "gz"));
        assert!(!style.has_ext("a.tar.gz", "tar") && !style.has_ext("a.tar.gz", "ar.gz"));
        assert!(!style.has_ext("a.É", "é"));
        assert!(!style.has_ext("a", "") && !style.has_ext("a.", "") && !style.has_ext("a.", "."));
    }
}

#[test]
fn has_ext_sees_the_name_that_windows_opens() {
    for path in ["a.exe.", "a.exe ", "a.exe. . ", r"a.exe.\", "a.exe::$DATA", "a.exe::$data"] {
        assert!(Windows.has_ext(path, "exe") && !Posix.has_ext(path, "exe"), "{path}");
    }
}

#[test]
fn prefixes_and_suffixes_are_those_of_the_name() {
    assert!(
        Posix.name_starts_with("dir/.hidden/", ".") && !Posix.name_starts_with(".dir/shown", ".")
    );
    assert!(
        Posix.name_ends_with("a/b.txt", "b.txt") && !Posix.name_ends_with("a/b.txt", "a/b.txt")
    );
    assert!(!Posix.name_ends_with("b.TXT", ".txt"));
    assert!(Windows.name_starts_with(r"a\b", "b") && !Posix.name_starts_with(r"a\b", "b"));
}

#[test]
fn integer_names() {
    for (path, number) in
        [("/some/1", 1), ("100", 100), ("0", 0), ("007/", 7), ("+3", 3), ("-0", 0)]
    {
        assert_eq!(Posix.name_as_int(path), Some(number), "{path}");
    }
    assert_eq!(Posix.name_as_int("18446744073709551615"), Some(u64::MAX));
    for path in
        ["-100", "/some/-1", "/some/", "", "+", "1.0", " 1", "1_000", "٣", "18446744073709551616"]
    {
        assert_eq!(Posix.name_as_int(path), None, "{path}");
    }
}
