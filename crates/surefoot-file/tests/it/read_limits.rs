//! Going past a limit is a quick, clear error, and staying within one costs little memory.

use std::io::ErrorKind::{FileTooLarge, InvalidData};

use surefoot_file::ReadOptions;
use surefoot_testkit::Scratch;

use crate::read_lines::assert_lines;
use crate::saved::{assert_fails, utf16be};

#[test]
fn a_line_may_be_exactly_as_long_as_the_limit() {
    let dir = Scratch::new();
    for len in [4, 65_535, 65_536, 1 << 21] {
        let line = "x".repeat(len);
        for end in ["", "\n", "\r\n"] {
            let path = dir.file("f", format!("a\n{line}{end}"));
            assert_lines(&ReadOptions::new().max_line_size(len as u64), &path, &["a", &line]);
            let strict = ReadOptions::new().max_line_size(len as u64 - 1);
            assert_fails(strict.head(&path, 2), &path, InvalidData, &["line 2", "max_line_size"]);
            assert_fails(strict.tail(&path, 1), &path, InvalidData, &["at byte", "max_line_size"]);
            assert_eq!(strict.head(&path, 1).unwrap(), ["a"]);
        }
    }
    let path = dir.file("f", utf16be("\u{FEFF}too long\r\nab\r\n"));
    assert_eq!(ReadOptions::new().max_line_size(4).tail(path, 1).unwrap(), ["ab"]);
}

#[test]
fn the_lines_end_after_one_that_is_too_long() {
    let dir = Scratch::new();
    let lines = ReadOptions::new().max_line_size(2).lines(dir.file("f", "a\nlong\nb\n")).unwrap();
    assert_eq!(lines.take(9).map(Result::ok).collect::<Vec<_>>(), [Some("a".into()), None]);
}

#[test]
fn the_size_limit_is_on_what_is_returned() {
    let dir = Scratch::new();
    let path = dir.file("f", "1234\n".repeat(100));
    let options = ReadOptions::new().max_size(10);
    assert_eq!(options.head(&path, 2).unwrap().len(), 2);
    assert_eq!(options.tail(&path, 2).unwrap().len(), 2);
    assert_eq!(options.read_range(&path, 490..).unwrap().len(), 10);
    let words = ["10 bytes", "max_size"];
    assert_fails(options.head(&path, 3), &path, FileTooLarge, &words);
    assert_fails(options.tail(&path, 3), &path, FileTooLarge, &words);
    assert_fails(options.field(&path, 1), &path, FileTooLarge, &words);
    assert_fails(options.read_text(&path), &path, FileTooLarge, &words);
    assert_fails(options.read_range(&path, 489..), &path, FileTooLarge, &words);
    assert_fails(options.find_byte(&path, b'x', 0), &path, FileTooLarge, &words);
    let unlimited = options.max_size(u64::MAX).max_line_size(u64::MAX);
    assert_eq!(unlimited.read_text(&path).unwrap().len(), 500);
    assert_eq!(unlimited.tail(&path, usize::MAX).unwrap().len(), 100);
}

#[cfg(target_os = "linux")]
mod memory {
    use std::fs::File;
    use std::io::Write;
    use std::os::unix::fs::FileExt;

    use surefoot_file::{Lines, head, read_range, read_text, read_until, tail};
    use surefoot_testkit::{in_own_process, unix::peak_memory};

    use super::*;

    #[test]
    fn a_huge_sparse_file_gets_quick_answers_and_quick_errors() {
        in_own_process(|| {
            let dir = Scratch::new();
            let path = dir.join("sparse");
            let end = 256 << 30;
            File::create(&path).unwrap().write_all_at(b"\none\ntwo\n", end).unwrap();
            assert_eq!(tail(&path, 2).unwrap(), ["one", "two"]);
            assert_eq!(read_range(&path, end + 1..end + 4).unwrap(), b"one");
            assert_fails(tail(&path, 3), &path, InvalidData, &["longer than", "64.00M"]);
            assert_fails(head(&path, 1), &path, InvalidData, &["line 1", "64.00M"]);
            assert_fails(read_until(&path, b'\n', 0), &path, InvalidData, &["64.00M"]);
            assert_fails(read_text(&path), &path, FileTooLarge, &["1.00G"]);
            assert_fails(read_range(&path, ..), &path, FileTooLarge, &["1.00G"]);
            assert!(peak_memory() < 32 << 20, "{}", peak_memory());
        });
    }

    #[test]
    fn streamed_lines_use_memory_for_one_line() {
        in_own_process(|| {
            let dir = Scratch::new();
            let path = dir.join("log");
            let (mut file, block) = (File::create(&path).unwrap(), "x".repeat(4095) + "\n");
            (0..12_000).for_each(|_| file.write_all(block.as_bytes()).unwrap());
            assert_eq!(Lines::open(&path).unwrap().map(Result::unwrap).count(), 12_000);
            assert!(peak_memory() < 32 << 20, "{}", peak_memory());
        });
    }
}
