//! Bytes by offset, by path and in a reader.

use std::io::Cursor;
use std::io::ErrorKind::{InvalidInput, UnexpectedEof, WriteZero};
use std::ops::Range;

use surefoot_file::{ReadOptions, copy_to_writer, find_byte, read_range, read_until};
use surefoot_testkit::Scratch;

use crate::saved::assert_fails;

#[test]
fn a_range_is_read_in_full_or_not_at_all() {
    let dir = Scratch::new();
    let path = dir.file("f", "0123456789");
    assert_eq!(read_range(&path, 2..5).unwrap(), b"234");
    assert_eq!(read_range(&path, 8..=9).unwrap(), b"89");
    assert_eq!(read_range(&path, ..).unwrap(), b"0123456789");
    assert_eq!(read_range(&path, 3..3).unwrap(), b"");
    assert_fails(read_range(&path, 8..11), &path, UnexpectedEof, &["8..11"]);
    assert_fails(read_range(&path, ..=u64::MAX), &path, UnexpectedEof, &["past the end"]);
    assert_fails(read_range(&path, Range { start: 5, end: 2 }), &path, InvalidInput, &["5..2"]);
}

#[test]
fn the_next_byte_and_the_bytes_up_to_it() {
    let dir = Scratch::new();
    let path = dir.file("f", "ab\ncd");
    assert_eq!(find_byte(&path, b'\n', 0).unwrap(), Some(2));
    assert_eq!(find_byte(&path, b'\n', 2).unwrap(), Some(2));
    assert_eq!(find_byte(&path, b'\n', 3).unwrap(), None);
    assert_eq!(read_until(&path, b'\n', 0).unwrap(), b"ab\n");
    assert_eq!(read_until(&path, b'\n', 3).unwrap(), b"cd", "an unterminated tail is not lost");
    assert_eq!(ReadOptions::new().max_line_size(2).read_until(&path, b'\n', 0).unwrap(), b"ab\n");
    let too_long = ReadOptions::new().max_line_size(1).read_until(&path, b'\n', 0);
    assert_fails(too_long, &path, std::io::ErrorKind::InvalidData, &["max_line_size"]);
}

#[test]
fn a_reader_gives_the_same_answers_as_a_path_at_any_offset() {
    let dir = Scratch::new();
    let content = [&[b'x'; 200_000][..], b";tail"].concat();
    let path = dir.file("f", &content);
    let (options, mut reader) = (ReadOptions::new(), Cursor::new(&content));
    for from in [0, 1023, 199_999, 200_000, 200_001, 200_005, 1 << 50, i64::MAX as u64, u64::MAX] {
        let rest = content.get(from as usize..).unwrap_or_default();
        let found = (from <= 200_000).then_some(200_000);
        let until = rest.split_inclusive(|&byte| byte == b';').next().unwrap_or_default();
        assert_eq!(find_byte(&path, b';', from).unwrap(), found);
        assert_eq!(options.find_byte_in(&mut reader, b';', from).unwrap(), found);
        assert_eq!(read_until(&path, b';', from).unwrap(), until);
        assert_eq!(options.read_until_in(&mut reader, b';', from).unwrap(), until);
        assert_eq!(read_range(&path, from..).unwrap(), rest);
        assert_eq!(options.read_range_in(&mut reader, from..).unwrap(), rest);
    }
    assert_eq!(options.read_range_in(&mut reader, 0..300_000).unwrap_err().kind(), UnexpectedEof);
}

#[test]
fn a_writer_gets_the_bytes_as_they_are() {
    let dir = Scratch::new();
    let content = b"\xEF\xBB\xBFa\r\n\xFF".repeat(20_000);
    let path = dir.file("f", &content);
    let mut copy = Vec::new();
    assert_eq!(copy_to_writer(&path, &mut copy).unwrap(), 140_000);
    assert_eq!(copy, content);
    assert_fails(copy_to_writer(&path, &mut [0; 10][..]), &path, WriteZero, &[]);
}
