//! Replacing in a file changes the matches and nothing else.

use std::fmt::Debug;
use std::fs;
use std::io::ErrorKind::{FileTooLarge, InvalidData, InvalidInput, IsADirectory, NotFound};
use std::time::{Duration, SystemTime};

use surefoot_file::{Replacer, WriteOptions, replace, replace_with};
use surefoot_testkit::Scratch;

use crate::saved::{MARKED, assert_fails, utf16be, utf16le, utf32le};

#[track_caller]
pub(crate) fn assert_gives(replacer: &Replacer, old: &[u8], want: &[u8], count: usize) {
    let (new, replaced) = replacer.apply(old, u64::MAX).unwrap();
    assert_eq!(
        (new.escape_ascii().to_string(), replaced),
        (want.escape_ascii().to_string(), count),
        "{replacer:?} on {}",
        old.escape_ascii()
    );
    assert!(count == 0 || replacer.may_match(old));
}

#[test]
fn literal_text_in_every_encoding() {
    let cases = [
        ("a.a a.a", "a.a", "$1", "$1 $1", 2),
        ("aaa", "aa", "aaaa", "aaaaa", 1),
        ("é😊é", "😊", "上", "é上é", 1),
        ("\u{4100}\u{100}", "A", "b", "\u{4100}\u{100}", 0),
        ("a", "\u{FEFF}", "", "a", 0),
        ("a", "a", "", "", 1),
        // `\n` is the line's own line end.
        ("a\r\nb\r\n", "a\nb", "x\ny\nz", "x\r\ny\r\nz\r\n", 1),
        ("a\r\nb\r\n", "a", "x\r\ny", "x\r\ny\r\nb\r\n", 1),
        ("a\rb\r", "a\n", "x\ny\n", "x\ry\rb\r", 1),
        ("a\r\nb\r\n", "\n", "\r\n", "a\r\nb\r\n", 2),
        ("a\r\nb\nc\r\n", "\n", ";\n", "a;\r\nb;\nc;\r\n", 3),
        ("a\nb\r\na", "a", "\n", "\n\nb\r\n\r\n", 2),
        ("a\r\r\nb\r\n", "b", "\n", "a\r\r\n\r\n\r\n", 1),
        // Unless the search spells out a CR, or the file is binary.
        ("a\r\nb\r\n", "\r\n", "\n", "a\nb\n", 2),
        ("a\r\nb\nc\r", "b", "x\ny", "a\r\nx\ny\nc\r", 1),
        ("a\0\0\0\0\0\0\0\r\nbc", "bc", "\n", "a\0\0\0\0\0\0\0\r\n\n", 1),
    ];
    for (old, search, replacement, want, count) in cases {
        for save in MARKED {
            assert_gives(
                &Replacer::literal(search, replacement).unwrap(),
                &save(old),
                &save(want),
                count,
            );
        }
    }
}

#[test]
fn what_cannot_be_decoded_is_kept() {
    let replacer = Replacer::literal("a", "\u{F0000}").unwrap();
    assert_gives(&replacer, b"\xE9a\xF0\x9F", b"\xE9\xF3\xB0\x80\x80\xF0\x9F", 1);
    let damaged = |text| [utf16le(text), vec![0, 0xD8, b' ', 0, 0, 0xDC, 7]].concat();
    assert_gives(
        &replacer,
        &damaged("\u{FEFF}a\u{F0800}"),
        &damaged("\u{FEFF}\u{F0000}\u{F0800}"),
        1,
    );
    let append = Replacer::from_fn(|text| format!("{text}!"));
    assert_gives(&append, b"\xFE\xFF\0a\x07", b"\xFE\xFF\0a\0!\x07", 1);
}

#[test]
fn any_bytes_survive_the_way_to_text_and_back() {
    let mut rng = fastrand::Rng::with_seed(7);
    let pieces: [&[u8]; 9] =
        [b"a", b"\r\n", b"\r", b"\n", b"\0", b"\xD8", b"\xDC", b"\xC3\xA9", b"\xF3\xB0\x80\x80"];
    let prefix = Replacer::from_fn(|text| format!("!{text}")).encoding("utf-8").unwrap();
    for round in 0..3000 {
        let save = MARKED[round % 4];
        let body: Vec<u8> =
            (0..rng.usize(..8)).flat_map(|_| pieces[rng.usize(..9)]).copied().collect();
        if round % 4 < 2 || !body.starts_with(b"\0\0") {
            assert_gives(
                &prefix,
                &[save(""), body.clone()].concat(),
                &[save("!"), body].concat(),
                1,
            );
        }
    }
}

#[test]
fn unmarked_wide_text_is_refused_until_it_is_named() {
    let dir = Scratch::new();
    for (name, old, want) in [
        ("utf-16be", utf16be("a b\n"), utf16be("é b\n")),
        ("utf-32le", utf32le("\u{FEFF}a b\n"), utf32le("\u{FEFF}é b\n")),
    ] {
        let path = dir.file("f", &old);
        assert_fails(replace(&path, "a", "é"), &path, InvalidData, &[name]);
        assert_eq!(fs::read(&path).unwrap(), old);
        assert_gives(&Replacer::literal("a", "é").unwrap().encoding(name).unwrap(), &old, &want, 1);
    }
    let unknown = Replacer::literal("a", "b").unwrap().encoding("klingon");
    assert_eq!(unknown.unwrap_err().kind(), InvalidInput);
}

#[cfg(feature = "encodings")]
#[test]
fn a_legacy_encoding_is_kept_or_the_replacement_refused() {
    let named = |search, new, name| Replacer::literal(search, new).unwrap().encoding(name).unwrap();
    assert_gives(&named("é", "€", "windows-1252"), b"caf\xE9\x81\r\n", b"caf\x80\x81\r\n", 1);
    // The second byte of the first character is a backslash, and the last byte means nothing.
    assert_gives(&named("\\", "/", "sjis"), b"\x95\\\\\xFF", b"\x95\\/\xFF", 1);
    let error = named("a", "上", "latin1").apply(b"a", 99).unwrap_err();
    assert!(error.to_string().contains("'上' cannot be written in windows-1252"), "{error}");
}

#[test]
fn a_file_that_would_not_change_is_not_touched() {
    let dir = Scratch::new();
    let path = dir.file("f", "one two\n");
    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    surefoot_file::set_modified(&path, long_ago).unwrap();
    assert_eq!(replace(&path, "three", "x").unwrap(), 0);
    assert_eq!(replace(&path, "one", "one").unwrap(), 1);
    assert!(!replace_with(&path, str::to_owned).unwrap());
    let replacer = Replacer::literal("o", "0").unwrap();
    assert_eq!(WriteOptions::new().would_replace(&path, &replacer).unwrap(), 2);
    assert_eq!(fs::metadata(&path).unwrap().modified().unwrap(), long_ago);
    assert_eq!(dir.names(), ["f"]);
}

/// The result is written as it is made, but only from where it first differs.
#[test]
fn a_large_file_is_right_wherever_it_first_differs() {
    let dir = Scratch::new();
    let filler = "a line that stays\r\n".repeat(300_000);
    for (layout, with) in [("@F", "new"), ("F@", "new"), ("F@F@", "\n"), ("F@", ""), ("@", "")] {
        let old = format!("\u{FEFF}{}", layout.replace('F', &filler));
        let path = dir.file("f", &old);
        assert_eq!(replace(&path, "@", with).unwrap(), layout.matches('@').count());
        assert!(dir.read("f") == old.replace('@', &with.replace('\n', "\r\n")), "{layout}");
    }
    assert_eq!(dir.names(), ["f"]);
}

#[test]
fn a_result_that_passes_the_limit_halfway_leaves_nothing_behind() {
    let dir = Scratch::new();
    let old = "ab".repeat(500_000);
    let (path, options) = (dir.file("f", &old), WriteOptions::new().max_size(2_000_000));
    let longer = Replacer::literal("a", "0123456789").unwrap();
    assert_fails(options.replace(&path, &longer), &path, FileTooLarge, &["max_size"]);
    assert!(dir.read("f") == old);
    assert_eq!(dir.names(), ["f"]);
}

#[test]
fn a_closure_edits_plain_text_and_its_result_of_the_same_length_is_written() {
    let dir = Scratch::new();
    let path = dir.file("f", b"\xEF\xBB\xBFcaf\xE9\r\nb\r\n");
    let shout = |text: &str| {
        assert_eq!((text.chars().count(), text.contains('\r')), (7, false));
        text.to_uppercase()
    };
    assert!(replace_with(&path, shout).unwrap());
    assert_eq!(fs::read(&path).unwrap(), b"\xEF\xBB\xBFCAF\xE9\r\nB\r\n");
}

#[test]
fn only_content_that_is_sure_not_to_match_is_ruled_out() {
    let replacer = Replacer::literal("a\nb", "").unwrap();
    for save in MARKED {
        assert!(replacer.may_match(&save("a\r\nb")) && !replacer.may_match(&save("a b")));
    }
    assert!(replacer.may_match(&utf16le("this would be refused")));
    assert!(Replacer::from_fn(|_| unreachable!()).may_match(b""));
}

#[test]
fn bad_input_changes_nothing() {
    let dir = Scratch::new();
    let (path, missing, folder) = (dir.file("f", "abc"), dir.join("no/f"), dir.dir("d"));
    assert_fails(replace(&path, "", "x"), &path, InvalidInput, &["empty"]);
    assert_fails(replace(&missing, "a", "x"), &missing, NotFound, &[]);
    assert_fails(replace_with(&missing, |_| "x".into()), &missing, NotFound, &[]);
    assert_fails(replace(&folder, "a", "x"), &folder, IsADirectory, &[]);
    assert_eq!((dir.read("f"), dir.names()), ("abc".into(), vec!["d".into(), "f".into()]));
}

#[test]
fn the_size_limit_binds_the_result_too() {
    let dir = Scratch::new();
    let double = Replacer::literal("上", "上上").unwrap();
    for save in MARKED {
        let (old, new) = (save("上\r\n上\r\n"), save("上上\r\n上上\r\n"));
        let path = dir.file("f", &old);
        for max_size in [old.len() - 1, new.len() - 1] {
            let options = WriteOptions::new().max_size(max_size as u64);
            assert_fails(options.replace(&path, &double), &path, FileTooLarge, &["max_size"]);
            assert_fails(options.would_replace(&path, &double), &path, FileTooLarge, &["max_size"]);
            assert_fails(
                options.replace_with(&path, |text| text.repeat(3)),
                &path,
                FileTooLarge,
                &[],
            );
            assert_eq!(fs::read(&path).unwrap(), old);
        }
        WriteOptions::new().max_size(new.len() as u64).replace(&path, &double).unwrap();
        assert_eq!(fs::read(&path).unwrap(), new);
    }
    let terabyte = Replacer::literal("a", &"b".repeat(1 << 20)).unwrap();
    assert_eq!(terabyte.apply(&[b'a'; 1 << 20], 4 << 20).unwrap_err().kind(), FileTooLarge);
}

#[test]
fn concurrent_replacements_lose_nothing() {
    fn shareable<T: Send + Sync + Clone + Debug>(value: T) -> T {
        value
    }
    let dir = Scratch::new();
    let path = dir.file("f", ".");
    let replacer = shareable(Replacer::literal(".", "x.").unwrap());
    let options = WriteOptions::new().durable(false);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                (0..20).for_each(|_| assert_eq!(options.replace(&path, &replacer).unwrap(), 1));
            });
        }
    });
    assert_eq!((dir.read("f"), dir.names()), ("x".repeat(80) + ".", vec!["f".into()]));
}

#[cfg(unix)]
mod unix {
    use surefoot_testkit::in_own_process;
    use surefoot_testkit::unix::{as_ordinary_user, chmod, limit_file_size, mode};

    use super::*;

    #[test]
    fn a_link_and_the_mode_survive() {
        let dir = Scratch::new();
        let (real, link) = (dir.file("real.txt", "old"), dir.join("link.txt"));
        chmod(&real, 0o755);
        std::os::unix::fs::symlink("real.txt", &link).unwrap();
        replace(&link, "old", "new").unwrap();
        assert!(link.is_symlink());
        assert_eq!((dir.read("real.txt"), mode(real)), ("new".into(), 0o755));
    }

    #[test]
    fn a_file_that_cannot_be_read_is_not_wiped() {
        as_ordinary_user(|| {
            let dir = Scratch::new();
            let path = dir.file("f", "old");
            chmod(&path, 0o200);
            assert_fails(
                replace(&path, "o", "x"),
                &path,
                std::io::ErrorKind::PermissionDenied,
                &[],
            );
            chmod(&path, 0o600);
            assert_eq!(dir.read("f"), "old");
        });
    }

    #[test]
    fn a_full_disk_leaves_the_old_content() {
        in_own_process(|| {
            let dir = Scratch::new();
            let path = dir.file("f", "old content");
            limit_file_size(4);
            assert_fails(replace(&path, "old", "new"), &path, FileTooLarge, &[]);
            assert_eq!((dir.read("f"), dir.names()), ("old content".into(), vec!["f".into()]));
        });
    }
}
