//! What a line is, for every reader.

use std::fmt::Debug;
use std::io::ErrorKind;
use std::path::Path;

use surefoot_file::{Lines, ReadOptions, field, head, lines_after, read_text, tail};
use surefoot_testkit::Scratch;

use crate::saved::{MARKED, assert_fails};

/// Checks that every reader finds exactly the lines in `want`.
#[track_caller]
pub(crate) fn assert_lines(options: &ReadOptions, path: &Path, want: &[&str]) {
    let all: Vec<String> = options.lines(path).unwrap().map(Result::unwrap).collect();
    assert!(all == want, "{} lines, starting {:?}", all.len(), all.first());
    let mut lines = options.lines(path).unwrap();
    for (index, line) in want.iter().enumerate() {
        match index % 3 {
            0 => assert_eq!(lines.next_bytes().unwrap(), Some(line.as_bytes())),
            _ => assert_eq!(lines.next_line().unwrap(), Some(*line)),
        }
    }
    assert_eq!(lines.next_line().unwrap(), None);
    let len = want.len();
    for count in [0, 1, 2, len / 2, len.saturating_sub(1), len, usize::MAX] {
        let split = count.min(len);
        assert!(options.head(path, count).unwrap() == want[..split], "head {count}");
        assert!(options.tail(path, count).unwrap() == want[len - split..], "tail {count}");
        assert!(options.lines_after(path, count).unwrap() == want[split..], "after {count}");
    }
}

#[test]
fn futil_examples() {
    let dir = Scratch::new();
    let path = dir.file("headtail", "one\ntwo\nthree\nfour\nfive\n");
    let all = ["one", "two", "three", "four", "five"];
    assert_eq!(head(&path, 2).unwrap(), ["one", "two"]);
    assert_eq!(head(&path, 20).unwrap(), all);
    assert_eq!(tail(&path, 2).unwrap(), ["four", "five"]);
    assert_eq!(tail(&path, 20).unwrap(), all);
    assert_eq!(lines_after(&path, 2).unwrap(), ["three", "four", "five"]);
    #[cfg(feature = "regex")]
    assert_eq!(surefoot_file::find_regex(&path, "thre+").unwrap().unwrap(), "three");
    let fields = dir.file("fieldtest", "one foo\ntwo bar x\nthree baz\n");
    assert_eq!(field(fields, 2).unwrap(), ["foo", "bar", "baz"]);
}

#[test]
fn line_ends_in_every_encoding() {
    let cases: [(&str, &[&str]); 14] = [
        ("", &[]),
        ("\n", &[""]),
        ("\r", &[""]),
        ("\r\n", &[""]),
        ("é", &["é"]),
        ("\n\na", &["", "", "a"]),
        ("a\n\n", &["a", ""]),
        ("a\r\nb\nc\r\n", &["a", "b", "c"]),
        ("a\r\r\n", &["a\r"]),
        ("a\rb\r\rc", &["a", "b", "", "c"]),
        ("a\rb\r\nc\n\nd\r", &["a\rb", "c", "", "d"]),
        ("a\n\u{FEFF}b", &["a", "\u{FEFF}b"]),
        ("a\u{2028}b\u{85}c\x0Cd\n", &["a\u{2028}b\u{85}c\x0Cd"]),
        // In UTF-16, the bytes of a line end are in these characters and between them.
        ("ਊ\u{100}ਊ上\u{D0D}\u{100}\u{D0D}\n😊", &["ਊ\u{100}ਊ上\u{D0D}\u{100}\u{D0D}", "😊"]),
    ];
    let dir = Scratch::new();
    for (text, want) in cases {
        for save in MARKED {
            let path = dir.file("f", save(text));
            assert_lines(&ReadOptions::new(), &path, want);
            assert_eq!(read_text(&path).unwrap(), text);
        }
    }
}

#[test]
fn the_first_64_kib_decide_whether_a_lone_cr_ends_a_line() {
    let dir = Scratch::new();
    let options = ReadOptions::new();
    let long = "x".repeat(65_533);
    let path = dir.file("f", format!("a\r{long}\nb\rc"));
    assert_lines(&options, &path, &[&format!("a\r{long}"), "b\rc"]);
    let path = dir.file("f", format!("a\r{long}x\nb\rc\r\n\r\nd\n\re"));
    assert_lines(&options, &path, &["a", &format!("{long}x"), "b", "c", "", "d", "", "e"]);
    let path = dir.file("f", format!("{long}xxx\ra\rb"));
    assert_lines(&options, &path, &[&format!("{long}xxx\ra\rb")]);
}

#[test]
fn line_ends_and_characters_across_a_block_boundary() {
    let dir = Scratch::new();
    for save in MARKED {
        let (mark, unit) = (save("").len(), save("x").len() - save("").len());
        // The third block starts at each place in turn. A first block with no LF makes CRs count.
        for first_end in ["\n", "\r"] {
            for shift in 1..9 {
                let long = "x".repeat((2 * 65_536 - mark) / unit - shift);
                let path = dir.file("f", save(&format!("{first_end}{long}\r\n😊\r\n\r\né")));
                assert_eq!(lines_after(&path, 2).unwrap(), ["😊", "", "é"]);
                assert_eq!(tail(&path, 3).unwrap(), ["😊", "", "é"]);
                assert!(tail(&path, 4).unwrap()[0] == long);
            }
        }
    }
}

#[test]
fn a_tail_may_start_at_any_line_near_a_block_boundary() {
    let dir = Scratch::new();
    for (len, end) in [(1023, "\n"), (1022, "\r\n"), (1000, "\n"), (1023, "\r\n")] {
        let lines: Vec<String> = (0..200).map(|number| format!("{number:0len$}")).collect();
        for last_end in ["", end] {
            let path = dir.file("f", lines.join(end) + last_end);
            for count in 0..=201 {
                let want = &lines[200_usize.saturating_sub(count)..];
                // Starting too early would give the same lines, but not within this limit.
                let exact = ReadOptions::new().max_size((want.len() * (len + end.len())) as u64);
                assert!(exact.tail(&path, count).unwrap() == want, "{count} of {len} {end:?}");
            }
        }
    }
}

#[test]
fn every_reader_agrees_on_random_text() {
    let dir = Scratch::new();
    let mut rng = fastrand::Rng::with_seed(2);
    let pieces = ["a", "word ", "é", "上", "ਊ", "\u{100}", "😊", "\t", &"long ".repeat(400)];
    for round in 0..12 {
        let line = |rng: &mut fastrand::Rng| -> String {
            (0..rng.usize(..4)).map(|_| pieces[rng.usize(..pieces.len())]).collect()
        };
        let lines: Vec<String> = (0..rng.usize(200..500)).map(|_| line(&mut rng)).collect();
        let ends: &[&str] = [&["\n", "\r\n"][..], &["\r\n"], &["\r"]][round % 3];
        let text: String =
            lines.iter().flat_map(|line| [line, ends[rng.usize(..ends.len())]]).collect();
        let want: Vec<&str> = lines.iter().map(String::as_str).collect();
        assert_lines(&ReadOptions::new(), &dir.file("f", MARKED[round % 4](&text)), &want);
    }
}

#[test]
fn long_lines_are_not_lost() {
    let dir = Scratch::new();
    for len in [65_535, 65_536, 65_537, 3 << 20] {
        let long = "x".repeat(len - 2) + "é";
        let path = dir.file("f", format!("a\n{long}\r\nb\n{long}"));
        assert_lines(&ReadOptions::new(), &path, &["a", &long, "b", &long]);
    }
}

#[test]
fn fields_are_numbered_from_one_and_short_lines_are_left_out() {
    let dir = Scratch::new();
    let path = dir.file("f", "\u{FEFF}  a\tb\r\nc\n\nd\u{A0}e  f\n");
    assert_eq!(field(&path, 1).unwrap(), ["a", "c", "d"]);
    assert_eq!(field(&path, 2).unwrap(), ["b", "e"]);
    assert!(field(&path, usize::MAX).unwrap().is_empty());
    assert_fails(field(&path, 0), &path, ErrorKind::InvalidInput, &["from 1"]);
}

#[cfg(feature = "regex")]
#[test]
fn the_first_match_sees_past_marks_and_line_ends() {
    use surefoot_file::find_regex;
    let dir = Scratch::new();
    for save in MARKED {
        let path = dir.file("f", save("a=é\r\nb=2\r\n"));
        assert_eq!(find_regex(&path, "^a=.*").unwrap().unwrap(), "a=é");
        assert_eq!(find_regex(&path, r"(?m)^b=\d$").unwrap().unwrap(), "b=2");
        assert_eq!(find_regex(&path, r"é\nb").unwrap().unwrap(), "é\r\nb");
        assert_eq!(find_regex(&path, r"é\r\nb").unwrap().unwrap(), "é\r\nb");
        assert_eq!(find_regex(&path, r"b[^\n]*").unwrap().unwrap(), "b=2");
        assert_eq!(find_regex(&path, "(?m)^$").unwrap(), None);
        assert_eq!(find_regex(dir.file("cr", save("a\rb")), "a\nb").unwrap().unwrap(), "a\rb");
        assert_eq!(find_regex(&path, "c").unwrap(), None);
        assert_fails(find_regex(&path, "a("), &path, ErrorKind::InvalidInput, &["a(", "unclosed"]);
    }
}

#[test]
fn a_missing_file_and_a_directory_are_errors_for_every_reader() {
    let dir = Scratch::new();
    for (path, kind) in
        [(dir.join("no"), ErrorKind::NotFound), (dir.dir("d"), ErrorKind::IsADirectory)]
    {
        for count in [0, 1] {
            assert_fails(head(&path, count), &path, kind, &[]);
            assert_fails(tail(&path, count), &path, kind, &[]);
            assert_fails(lines_after(&path, count), &path, kind, &[]);
        }
        assert_fails(Lines::open(&path), &path, kind, &[]);
        assert_fails(field(&path, 1), &path, kind, &[]);
        assert_fails(read_text(&path), &path, kind, &[]);
        assert_fails(surefoot_file::read_range(&path, 0..0), &path, kind, &[]);
        assert_fails(surefoot_file::find_byte(&path, 0, u64::MAX), &path, kind, &[]);
        assert_fails(surefoot_file::read_until(&path, 0, 0), &path, kind, &[]);
        assert_fails(surefoot_file::copy_to_writer(&path, Vec::new()), &path, kind, &[]);
    }
}

#[test]
fn readers_can_be_shared_and_printed() {
    fn assert_traits<T: Send + Sync + Debug>() {}
    assert_traits::<Lines>();
    assert_traits::<ReadOptions>();
}
