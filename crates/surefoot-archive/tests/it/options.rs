//! Stripping, filtering, replacing, progress and cancellation.

use std::io::{self, ErrorKind, Read};
use std::sync::{Arc, Mutex};

use surefoot_archive::{Cancel, Failure, Progress, Unpack, unpack};
use surefoot_testkit::Scratch;

use crate::build::{gzip, tar, zip, zipped};
use crate::{contents, failed, listing, streamed, unpacked};

#[test]
fn stripping_counts_as_tar_does_and_reports_what_it_drops() {
    let archive = tar().dir("top").file("top/a/b", "1").file("loose", "2").file("./c/d", "3").end();
    let (scratch, unpacked) = unpacked(&archive, |u| u.strip_components(1));
    assert_eq!(listing(&scratch.join("out")), ["a/b=1", "c/d=3"]);
    assert_eq!((unpacked.entries(), unpacked.left_out()), (2, 1));
}

#[test]
fn a_top_directory_is_stripped_only_if_it_holds_everything() {
    let top = || tar().dir("./").file("./top/a/b", "1").dir("top").hard_link("top/c", "top/a/b");
    let cases = [
        (top(), &["a/b=1", "c=1"][..]),
        (top().file("z", "2"), &["top/a/b=1", "top/c=1", "z=2"]),
        (top().dir("z"), &["top/a/b=1", "top/c=1", "z/"]),
        (tar().file("only", "1"), &["only=1"]),
    ];
    for (archive, expected) in cases.map(|(archive, expected)| (archive.end(), expected)) {
        assert_eq!(contents(&archive, |u| u.strip_top_dir(true)), expected);
        assert_eq!(streamed(Unpack::from_reader(&archive[..]).strip_top_dir(true)), expected);
    }
    let archive = zip(&[zipped("top/a", "1"), zipped("top/b", "2")]);
    assert_eq!(contents(&archive, |u| u.strip_top_dir(true).filter(|p| *p == "b")), ["b=2"]);
    let archive = zip(&[zipped("top/a", "1"), zipped("z", "2")]);
    assert_eq!(contents(&archive, |u| u.strip_top_dir(true)), ["top/a=1", "z=2"]);
}

#[test]
fn a_hard_link_finds_a_target_that_was_left_out() {
    let archive = tar().file("a", "1").hard_link("top/b", "a").file("a", "2").hard_link("c", "a");
    let archive = archive.hard_link("top/d", "c").hard_link("top/e", "top/b").end();
    let expected = ["b=1", "d=2", "e=1"];
    assert_eq!(contents(&archive, |u| u.strip_components(1)), expected);
    assert_eq!(streamed(Unpack::from_reader(&archive[..]).strip_components(1)), expected);
    assert_eq!(contents(&archive, |u| u.filter(|path| path.base() == "e")), ["top/e=1"]);
    assert_eq!(streamed(Unpack::from_reader(&archive[..]).filter(|path| *path == "c")), ["c=2"]);
}

#[test]
fn what_a_filter_rejects_takes_no_space_but_is_still_verified() {
    let archive = tar().file("big", "123456").raw(b'3', "dev", b"", |_| {}).file("a", "1").end();
    assert_eq!(contents(&archive, |u| u.max_size(1).filter(|path| *path == "a")), ["a=1"]);
    let mut archive = zip(&[zipped("b", "123456"), zipped("a", "1")]);
    archive[33] ^= 1;
    let error = failed(&archive, |u| u.filter(|path| *path == "a"));
    assert_eq!(Failure::of(&error), Some(Failure::Damaged));
}

#[test]
fn an_existing_target_is_refused_or_replaced() {
    let scratch = Scratch::new();
    let (archive, out) =
        (scratch.file("archive", tar().file("new", "1").end()), scratch.join("out"));
    scratch.file("out/old", "old");
    let error = unpack(&archive, &out).unwrap_err();
    assert_eq!((error.kind(), Failure::of(&error)), (ErrorKind::AlreadyExists, None));
    Unpack::new(&archive).replace(true).to(&out).unwrap();
    assert_eq!(listing(&out), ["new=1"]);
    let error = Unpack::new(&archive).replace(true).to(&archive).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotADirectory);
    assert_eq!(scratch.names(), ["archive", "out"]);
}

#[test]
fn missing_paths_are_told_apart() {
    let scratch = Scratch::new();
    let (archive, out) = (scratch.join("archive"), scratch.join("a/b"));
    let error = Unpack::new(&archive).create_parents(true).to(&out).unwrap_err();
    assert_eq!((error.kind(), scratch.names().len()), (ErrorKind::NotFound, 0));
    scratch.file("archive", tar().file("new", "1").end());
    assert!(unpack(&archive, &out).unwrap_err().to_string().contains("create_parents"));
    Unpack::new(&archive).create_parents(true).replace(true).to(&out).unwrap();
    assert_eq!(listing(&out), ["new=1"]);
}

fn large_archives() -> [Vec<u8>; 2] {
    let text = "0123456789".repeat(100_000);
    let tar = tar().file("top/a", &text).file("b", &text).end();
    [tar, zip(&[zipped("top/a", &text), zipped("b", &text)])]
}

#[test]
fn progress_only_rises_and_reaches_the_size_of_the_archive() {
    for archive in large_archives() {
        let reports = Arc::new(Mutex::new(Vec::new()));
        let seen = Arc::clone(&reports);
        unpacked(&archive, |u| {
            u.strip_top_dir(true).progress(move |p| seen.lock().unwrap().push(p))
        });
        let (reports, len) = (reports.lock().unwrap(), archive.len() as u64);
        assert!(reports.len() > 1 && reports.is_sorted_by_key(|report| report.done()));
        assert_eq!(reports.last(), Some(&Progress::new(len, Some(len))));
    }
}

#[test]
fn a_cancel_leaves_the_old_directory() {
    for archive in large_archives() {
        let cancel = Cancel::new();
        let error =
            failed(&archive, |u| u.cancel(&cancel.clone()).progress(move |_| cancel.cancel()));
        assert!(error.is_cancelled(), "{error}");
    }
}

#[test]
fn a_panic_in_the_callback_reaches_the_caller_and_leaves_nothing() {
    let scratch = Scratch::new();
    let (archive, out) = (scratch.file("archive", &large_archives()[1]), scratch.join("out"));
    let run = || Unpack::new(&archive).progress(|_| panic!("mine")).to(&out);
    assert_eq!(std::panic::catch_unwind(run).unwrap_err().downcast_ref(), Some(&"mine"));
    assert_eq!(scratch.names(), ["archive"]);
}

#[test]
fn the_error_of_a_reader_is_not_blamed_on_the_archive() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(ErrorKind::ConnectionReset.into())
        }
    }
    let (scratch, archive) = (Scratch::new(), gzip(&large_archives()[0]));
    let error = Unpack::from_reader(archive[..2000].chain(Broken)).to(scratch.join("out"));
    let error = error.unwrap_err();
    assert_eq!((error.kind(), Failure::of(&error)), (ErrorKind::ConnectionReset, None));
    assert_eq!(scratch.names(), [""; 0]);
}
