//! Archives that ask for too much, and large ones that must stay cheap.

use std::io::{self, Read};
use std::time::Duration;

use surefoot_archive::{Cancel, Failure, Unpack};
use surefoot_testkit::Scratch;

use crate::build::{Zipped, tar, zip, zipped};
use crate::{assert_failure, contents, failed, refused};

/// `start`, and then `unit` for ever.
fn endless(start: Vec<u8>, unit: Vec<u8>) -> impl Read {
    struct Cycle(io::Cursor<Vec<u8>>);
    impl Read for Cycle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            if self.0.position() == self.0.get_ref().len() as u64 {
                self.0.set_position(0);
            }
            self.0.read(buffer)
        }
    }
    io::Cursor::new(start).chain(Cycle(io::Cursor::new(unit)))
}

/// Runs `body` in a process of its own, whose memory may not pass 48 MiB where that can be told.
fn in_little_memory(body: impl FnOnce()) {
    surefoot_testkit::in_own_process(|| {
        body();
        #[cfg(target_os = "linux")]
        assert!(surefoot_testkit::unix::peak_memory() < 48 << 20);
    });
}

#[test]
fn a_limit_allows_exactly_its_value() {
    let entries = [zipped("a", "12"), zipped("b", "345")];
    for archive in [tar().file("a", "12").file("b", "345").end(), zip(&entries)] {
        assert_eq!(contents(&archive, |u| u.max_size(5).max_entries(2)), ["a=12", "b=345"]);
        assert_failure(&failed(&archive, |u| u.max_size(4)), Failure::TooLarge, "`max_size`");
        assert_failure(&failed(&archive, |u| u.max_entries(1)), Failure::TooLarge, r#""b" from"#);
    }
    let archive = tar().pax(&[("comment", &"x".repeat(1 << 20))]).file("a", "").end();
    refused(&archive, Failure::TooLarge, "`max_header_size`");
    assert_eq!(contents(&archive, |u| u.max_header_size(2 << 20)), ["a="]);
}

#[test]
fn a_stated_size_is_refused_at_once_and_a_false_one_is_noticed() {
    let huge = tar().raw(b'0', "a", b"", |header| header.set_size(65 << 30));
    refused(&huge.end(), Failure::TooLarge, "68719476736");
    let hole = tar().pax(&[("GNU.sparse.size", "99999999999999")]).file("a", "");
    refused(&hole.end(), Failure::TooLarge, "`max_size`");
    let lying = Zipped { stated_size: Some(1), ..zipped("a", [0; 100_000]) };
    refused(&zip(&[lying]), Failure::Damaged, "larger than");
    let deep = tar().pax(&[("path", &"d/".repeat(100_000))]).dir("d").end();
    assert_failure(&failed(&deep, |u| u.max_entries(20)), Failure::TooLarge, "directories");
}

#[test]
fn an_endless_archive_ends_in_an_error() {
    in_little_memory(|| {
        let sparse = tar().pax(&[("GNU.sparse.major", "1"), ("GNU.sparse.realsize", "8")]);
        let stating = |kind: u8| {
            move |tar: crate::build::Tar| tar.raw(kind, "a", b"", |h| h.set_size(1 << 40)).0
        };
        let cases = [
            (Vec::new(), tar().dir("a").0, "`max_entries`"),
            (tar().file("a", "").0, vec![0; 4096], "headers and padding"),
            (Vec::new(), tar().pax(&[("comment", &"x".repeat(900_000))]).dir("a").0, "headers and"),
            (Vec::new(), tar().raw(b'g', "g", b"", |_| {}).0, "headers and padding"),
            (stating(b'L')(tar()), vec![b'a'; 4096], "`max_header_size`"),
            (stating(b'0')(sparse), b"99999999\n".repeat(500), "`max_header_size`"),
        ];
        let scratch = Scratch::new();
        for (start, unit, words) in cases {
            let unpack = Unpack::from_reader(endless(start, unit)).max_size(1000).max_entries(1000);
            let unpack = unpack.cancel(&Cancel::after(Duration::from_secs(300)));
            assert_failure(&unpack.to(scratch.join("out")).unwrap_err(), Failure::TooLarge, words);
        }
        assert_eq!(scratch.names(), [""; 0]);
    });
}

#[test]
fn memory_does_not_grow_with_a_file() {
    in_little_memory(|| {
        let (scratch, size) = (Scratch::new(), 96 << 20);
        let header = tar().raw(b'0', "a", b"", |header| header.set_size(size)).0;
        let archive = endless(header, vec![1; 1 << 16]).take(512 + size).chain(&[0; 1024][..]);
        Unpack::from_reader(archive).durable(false).to(scratch.join("out")).unwrap();
        assert_eq!(scratch.join("out/a").metadata().unwrap().len(), size);
    });
}
